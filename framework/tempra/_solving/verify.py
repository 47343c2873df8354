"""`verify`: checks a result that came from anywhere."""

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any

from tempra._base.errors import PluginError, describe
from tempra._base.plain import jsonable
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance
from tempra._contracts.verdict import Verdict
from tempra._reading.instances import InstanceSource, field_named, load_filling_in
from tempra._registry.configuration import for_front
from tempra._registry.registry import Plugins, registry_for
from tempra._solving.checking import check_solution
from tempra._solving.claims import SolutionSource, claim_of
from tempra._solving.scrutiny import Scrutiny, expectations

_LONGEST_SHOWN = 60


def verify(
    problem: str | Problem,
    instance: InstanceSource,
    result: SolutionSource,
    *,
    settings: Mapping[str, Any] | None = None,
    plugins: Plugins = (),
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Verdict:
    """Check a result or a bare solution, and the objective, metrics, status and bound it claims.

    A false claim is a violation, and one that cannot be checked is named in `unchecked`. The
    settings that a result was solved with only fill in what neither the instance nor `settings`
    gives; `notes` shows them.
    """
    problem = registry_for(plugins).problem(problem)
    claim = claim_of(problem, result)
    if problem.front and claim.get("objectives"):
        problem = for_front(problem)
    recorded = claim["settings"] if isinstance(claim.get("settings"), Mapping) else {}
    given = {field_named(problem.schema, name): value for name, value in (settings or {}).items()}
    is_whole = isinstance(instance, Instance)
    offered = {
        name: value
        for name, value in recorded.items()
        if not is_whole and field_named(problem.schema, name) not in given
    }
    loaded = load_filling_in(problem, instance, settings, offered, columns, encoding)
    taken = {name: value for name, value in offered.items() if name in loaded._settings}
    changed = {
        name: value
        for name, value in recorded.items()
        if name not in taken and not _is_in_force(loaded, name, value)
    }
    try:
        verdict = check_solution(problem, loaded, claim["solution"], expectations(claim))
        scrutiny = Scrutiny(problem, loaded, claim, verdict, has_other_rules=bool(changed))
    except Exception as error:
        raise PluginError(f"The checker of '{problem.name}' raised {describe(error)}") from error
    return dataclasses.replace(
        verdict,
        violations=[*verdict.violations, *scrutiny.false],
        unchecked=scrutiny.unchecked,
        notes=[*_notes(loaded, taken, changed), *scrutiny.notes],
    )


def _in_force(instance: Instance, name: str) -> Any:
    field = field_named(type(instance), name)
    if field not in type(instance).model_fields:  # it was for a reader
        return instance._settings.get(name)
    return jsonable(instance.model_dump(include={field}).get(field))


def _is_in_force(instance: Instance, name: str, value: Any) -> bool:
    """The command line records every value as text."""
    actual = _in_force(instance, name)
    if name in instance._settings and jsonable(instance._settings[name]) == value:
        return True
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        return float(value) == float(actual)
    return bool(value == actual) or str(value).casefold() == str(actual).casefold()


def _notes(
    instance: Instance, taken: Mapping[str, Any], changed: Mapping[str, Any]
) -> Iterator[str]:
    for name, value in taken.items():
        yield f"checked with the result's own {name} = {_brief(value)}, as the instance gives none"
    for name, value in changed.items():
        yield (
            f"solved with {name} = {_brief(value)}, but checked with "
            f"{_brief(_in_force(instance, name))}; to check it as it was solved, give that setting"
        )


def _brief(value: Any) -> str:
    text = str(value)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]} ..."
