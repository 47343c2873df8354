"""An instance's settings as parameters to tune: a penalty weight, or a knob of a model's."""

import math
import types
import typing
from collections.abc import Iterable, Sequence
from typing import Any

import tempra


def setting_parameters(
    problem: tempra.Problem, names: Iterable[str], instances: Sequence[tempra.Instance]
) -> dict[str, tuple[tempra.Parameter, Any]]:
    """Those of the `names` that are settings, each with the instances' value, or None if they
    differ in it."""
    found = {}
    for name in (name for name in names if name in problem.schema.model_fields):
        if problem.noisy:
            raise tempra.InputError(
                f"The setting '{name}' cannot be tuned: with a noisy objective, nothing can show "
                "that the setting leaves it as it is."
            )
        values = [getattr(instance, name) for instance in instances]
        parameter = _parameter(name, problem.schema.model_fields[name])
        found[name] = parameter, values[0] if len(set(values)) == 1 else None
    return found


def _parameter(name: str, field: Any) -> tempra.Parameter:
    kind = field.annotation
    if typing.get_origin(kind) in (typing.Union, types.UnionType):
        kind, *_ = (each for each in typing.get_args(kind) if each is not type(None))
    marks = [*field.metadata, *getattr(kind, "__metadata__", ())]
    marks += [inner for mark in marks for inner in getattr(mark, "metadata", ())]
    if typing.get_origin(kind) is typing.Annotated:
        kind = typing.get_args(kind)[0]
    choices = typing.get_args(kind) if typing.get_origin(kind) is typing.Literal else ()
    if choices and all(isinstance(choice, str) for choice in choices):
        kind = str
    if kind not in (int, float, bool, str):
        raise tempra.InputError(f"'{name}' is no number, flag or choice, so it cannot be tuned.")
    low, high = _limit(marks, "ge", "gt", kind, 1), _limit(marks, "le", "lt", kind, -1)
    return tempra.Parameter(name, None, type=kind, low=low, high=high, choices=choices)


def _limit(marks: list[Any], closed: str, open_: str, kind: type, inward: int) -> float | None:
    for mark in marks:
        if (limit := getattr(mark, closed, None)) is not None:
            return float(limit)
        if (limit := getattr(mark, open_, None)) is not None:
            return float(
                limit + inward if kind is int else math.nextafter(limit, inward * math.inf)
            )
    return None
