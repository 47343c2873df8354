"""Which algorithm applies to which problem."""

import contextlib
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._compare.experiment import Contender, blaming
from tempra_tuning._released import unrecorded_defaults
from tempra_tuning._words import assignments

# A configuration, or the reason why there is none.
Entry = toolkit.Configuration | str


def line_up(
    problems: Sequence[tempra.Problem],
    contenders: Sequence[Contender],
    shared: Mapping[str, Any],
    registry: toolkit.Registry,
    stored: Mapping[str, Any],
) -> dict[str, dict[str, Entry]]:
    """By problem and label. Each `shared` parameter goes to the algorithms that have it.

    `stored` is the plan of the folder that is carried on, or empty.
    """
    for label, uses in Counter(contender.label for contender in contenders).items():
        if uses > 1:
            raise tempra.InputError(f"Two algorithms are called '{label}'. Give each a label.")
    lineup: dict[str, dict[str, Entry]] = {problem.name: {} for problem in problems}
    for contender in contenders:
        with blaming(contender.label if contender.params else ""):
            entries = _entries(problems, contender, registry)
        for problem, entry in zip(problems, entries, strict=True):
            if not isinstance(entry, str):
                entry = _as_begun(entry, contender, shared, registry, stored)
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


def _as_begun(
    entry: toolkit.Configuration,
    contender: Contender,
    shared: Mapping[str, Any],
    registry: toolkit.Registry,
    stored: Mapping[str, Any],
) -> toolkit.Configuration:
    """What the user leaves open stays as the folder began, although the defaults have changed."""
    problem = stored.get("problems", {}).get(entry.problem.name, {})
    earlier = problem.get("algorithms", {}).get(contender.label, {})
    if contender.algorithm == "auto":
        entry = _auto(entry, contender, shared, registry, earlier.get("name"))
    today = entry = _with_shared(entry, contender, shared, registry)
    values = {}
    if earlier.get("name") == entry.algorithm.name:
        values = unrecorded_defaults(entry.algorithm.name, entry.values) | earlier["parameters"]
    held: dict[str, Any] = {}
    # Components first, as they bring parameters of their own.
    for name in sorted(values, key=lambda name: name not in today.components):
        with contextlib.suppress(tempra.InputError):  # then the folder refuses it by name
            if name not in shared and entry.values.get(name, values[name]) != values[name]:
                entry = _with_shared(
                    today, contender, {**held, name: values[name], **shared}, registry
                )
                held[name] = values[name]
    if kept := {name: value for name, value in held.items() if name not in contender.params}:
        words = assignments({name: "auto" if v is None else v for name, v in kept.items()})
        warnings.warn(f"'{contender.label}' goes on as it began, with {words}.", stacklevel=1)
    return entry


def _auto(
    entry: toolkit.Configuration,
    contender: Contender,
    shared: Mapping[str, Any],
    registry: toolkit.Registry,
    earlier: str | None,
) -> toolkit.Configuration:
    """`auto` is what it was in the folder, and the first release's for that one's parameters."""
    if earlier and earlier != entry.algorithm.name:
        with contextlib.suppress(tempra.InputError):
            entry = toolkit.configure(entry.problem, earlier, contender.params, registry)
            warnings.warn(f"'{contender.label}' goes on as it began, as {earlier}.", stacklevel=1)
    if entry.algorithm.name != "adaptive" or entry.problem.auto:
        return entry
    first = toolkit.configure(entry.problem, "great-deluge", contender.params, registry)
    return first if shared.keys() & first.values.keys() - entry.values.keys() else entry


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
            if problem.name in owners:  # in its form with one objective
                return "it does not search for a front"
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
