"""Which algorithm applies to which problem."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._compare.experiment import Contender, blaming

# A configuration, or the reason why there is none.
Entry = toolkit.Configuration | str


def line_up(
    problems: Sequence[tempra.Problem],
    contenders: Sequence[Contender],
    shared: Mapping[str, Any],
    registry: toolkit.Registry,
    stored: Mapping[str, Any] | None = None,
) -> dict[str, dict[str, Entry]]:
    """By problem and label. Each `shared` parameter goes to the algorithms that have it.

    `stored` is the plan of the folder that is carried on.
    """
    for label, uses in Counter(contender.label for contender in contenders).items():
        if uses > 1:
            raise tempra.InputError(f"Two algorithms are called '{label}'. Give each a label.")
    lineup: dict[str, dict[str, Entry]] = {problem.name: {} for problem in problems}
    for contender in contenders:
        with blaming(contender.label if contender.params else ""):
            entries = _entries(problems, contender, registry)
        for problem, entry in zip(problems, entries, strict=True):
            if not isinstance(entry, str) and contender.algorithm == "auto":
                entry = _auto(entry, contender, shared, registry, stored)
            if not isinstance(entry, str):
                usual = _stored_operators(entry, contender, stored)
                entry = _with_shared(entry, contender, {**usual, **shared}, registry)
            lineup[problem.name][contender.label] = entry
    ready = [e for entries in lineup.values() for e in entries.values() if not isinstance(e, str)]
    if not ready:
        reason = lineup[problems[0].name][contenders[0].label]
        raise tempra.InputError(f"No algorithm applies to any problem. {reason}")
    known = {name for configuration in ready for name in configuration.values}
    for name in shared.keys() - known:
        advice = toolkit.suggest(name, known)
        raise tempra.InputError(f"No algorithm here has a parameter '{name}'. {advice}")
    return lineup


def _earlier(
    entry: toolkit.Configuration, contender: Contender, stored: Mapping[str, Any] | None
) -> Any:
    """What the folder's plan says of this contender on this problem."""
    problem = (stored or {}).get("problems", {}).get(entry.problem.name, {})
    return problem.get("algorithms", {}).get(contender.label, {})


def _stored_operators(
    entry: toolkit.Configuration, contender: Contender, stored: Mapping[str, Any] | None
) -> dict[str, str]:
    """A slot that takes every operator of its role keeps those that the folder began with."""
    earlier = _earlier(entry, contender, stored).get("parameters", {})
    return {
        slot: earlier[slot]
        for slot, filled in entry.components.items()
        if filled[0].kind == "operator" and entry.algorithm.slots[slot] is None and slot in earlier
    }


def _auto(
    entry: toolkit.Configuration,
    contender: Contender,
    shared: Mapping[str, Any],
    registry: toolkit.Registry,
    stored: Mapping[str, Any] | None,
) -> toolkit.Configuration:
    """`auto` is the first release's in a folder that it began, and for that one's parameters."""
    if entry.algorithm.name != "adaptive" or entry.problem.auto:
        return entry
    first = toolkit.configure(entry.problem, "great-deluge", contender.params, registry)
    was_first = _earlier(entry, contender, stored).get("name") == first.algorithm.name
    return (
        first if was_first or shared.keys() & first.values.keys() - entry.values.keys() else entry
    )


def _entries(
    problems: Sequence[tempra.Problem], contender: Contender, registry: toolkit.Registry
) -> list[Entry]:
    """What fails for one problem is a misfit, but what suits none is taken for a slip."""
    entries: list[Entry] = []
    slip = None
    for problem in problems:
        try:
            toolkit.configure(problem, contender.algorithm, None, registry)
        except tempra.InputError as error:
            reason = _misfit(problem, contender.algorithm, problems, registry, error)
            entries.append(f"{contender.label} does not apply to {problem.name}: {reason}.")
            continue
        try:
            entries.append(
                toolkit.configure(problem, contender.algorithm, contender.params, registry)
            )
        except tempra.InputError as error:
            entries.append(f"{contender.label} does not apply to {problem.name}: {error}")
            slip = error
    if slip and all(isinstance(entry, str) for entry in entries):
        raise slip
    return entries


def _misfit(
    problem: tempra.Problem,
    algorithm: Any,
    problems: Sequence[tempra.Problem],
    registry: toolkit.Registry,
    error: tempra.InputError,
) -> str:
    if isinstance(algorithm, str):
        if algorithm not in registry.names("algorithm") and not _owners(algorithm, [problem]):
            owners = _owners(algorithm, problems) or _owners(algorithm, registry.all("problem"))
            if not owners:
                raise error
            return f"it is written for {', '.join(owners)}"
        algorithm = registry.find("algorithm", algorithm, problem)
    return algorithm.misfit(problem) or _cause(error, problem)


def _cause(error: tempra.InputError, problem: tempra.Problem) -> str:
    return str(error).rpartition(f"does not apply to {problem.name}: ")[2].rstrip(".")


def _owners(name: str, problems: Sequence[tempra.Problem]) -> list[str]:
    wanted = ("algorithm", name)
    return [p.name for p in problems if any((c.kind, c.name) == wanted for c in p.components)]


def _with_shared(
    configuration: Any, contender: Contender, shared: Mapping[str, Any], registry: toolkit.Registry
) -> toolkit.Configuration:
    # Components first, as they bring parameters of their own.
    for _ in range(2):
        taken = {name: value for name, value in shared.items() if name in configuration.values}
        configuration = toolkit.configure(
            configuration.problem, configuration.algorithm, {**taken, **contender.params}, registry
        )
    return configuration
