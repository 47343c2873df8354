"""From what the user asks for, and what the folder began with, to the search space."""

import dataclasses
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._released import unrecorded_defaults
from tempra_tuning._runs.folder import Refuser
from tempra_tuning._tune.dimensions import Dimension, dimensions_of
from tempra_tuning._tune.space import USUAL_SLOTS, Space, Wishes
from tempra_tuning._words import assignments, listed

_GENERAL = "sa"


def space_for(
    problem: tempra.Problem,
    algorithm: str | tempra.Algorithm,
    registry: toolkit.Registry,
    wishes: Wishes,
    instances: Sequence[tempra.Instance],
    stored: Mapping[str, Any],
    refuse: Refuser,
) -> Space:
    """A folder keeps its algorithm, ranges and defaults, whatever has been declared since.

    `stored` is its plan, or empty. What the user asks for by name must agree with that.
    """
    if stored.get("problem") != problem.name:
        stored = {}
    if algorithm == "auto":
        algorithm = stored.get("algorithm") or _worth_tuning(problem, registry, wishes)
    space = Space(problem, algorithm, registry, wishes, instances)
    if stored.get("algorithm") == (algorithm_name := space.algorithm.name):
        dimensions = dimensions_of(stored)
        _require_agreement(space, wishes, dimensions, refuse)
        usual = stored.get("values") or unrecorded_defaults(algorithm_name, space.default.values)
        held = _held(space, {**usual, **stored["defaults"]}, wishes)
        changes = [f"{name} = {'auto' if v is None else v}" for name, v in held.items()]
        changes += [
            f"{key} {_words(dimensions.get(key))}"
            for key in dimensions | space.dimensions
            if dimensions.get(key) != space.dimensions.get(key)
        ]
        if changes:
            warnings.warn(f"The folder goes on as it began, with {listed(changes)}.", stacklevel=3)
        kept = dataclasses.replace(wishes, dimensions=dimensions, held=held)
        space = Space(problem, algorithm, registry, kept, instances)
    if not space.dimensions:
        free = space.default.values.keys() - wishes.pinned.keys() - space.idle.keys()
        reasons = f" ({'; '.join(space.idle.values())})" if space.idle else ""
        raise tempra.InputError(
            f"'{space.algorithm.name}' has nothing to tune{reasons}. Pick another algorithm with "
            f"-a, or name a parameter with --only or --range. {toolkit.suggest('', free)}"
        )
    return space


def _words(dimension: Dimension | None) -> str:
    return f"from {dimension}" if dimension else "not tuned"


def _require_agreement(
    space: Space, wishes: Wishes, stored: Mapping[str, Dimension], refuse: Refuser
) -> None:
    named = {*wishes.named, *(USUAL_SLOTS if wishes.components else ())}
    for key, dimension in space.dimensions.items():
        is_other = dimension.name in wishes.ranges and stored.get(key) != dimension
        if is_other or (key in named and key not in stored):
            raise refuse(
                f"the range of {key} was {stored.get(key) or 'not tuned'} and is now {dimension}"
            )
    for key in stored.keys() - space.dimensions.keys():
        if stored[key].name in wishes.pinned or (wishes.only and key in space.default.values):
            raise refuse(f"the range of {key} was {stored[key]} and is now not tuned")


def _held(space: Space, earlier: Mapping[str, Any], wishes: Wishes) -> dict[str, Any]:
    """The folder's defaults where today's differ, as far as the algorithm still takes them."""
    held: dict[str, Any] = {}
    # Components first, as they bring parameters of their own.
    for name in sorted(earlier, key=lambda name: name not in space.algorithm.slots):
        today = space.configure(held).values
        if name not in wishes.pinned and today.get(name, earlier[name]) != earlier[name]:
            try:
                space.configure(held | {name: earlier[name]})
            except tempra.InputError as error:
                was = assignments({name: earlier[name]})
                warnings.warn(f"The folder began with {was}, but now: {error}", stacklevel=4)
            else:
                held[name] = earlier[name]
    return held


def _worth_tuning(problem: tempra.Problem, registry: toolkit.Registry, wishes: Wishes) -> str:
    algorithm = problem.auto or "great-deluge"  # `adaptive` leaves nothing to tune
    best = toolkit.configure(problem, algorithm, None, registry)
    is_bare = not (best.components or any(p.tune for p in best.declared.values()))
    known = best.values.keys() | problem.schema.model_fields.keys()
    named = set(wishes.named)
    wants_more = wishes.components or (named | wishes.pinned.keys()) - known
    if problem.auto is None and (wants_more or "acceptance" in named):
        return _GENERAL  # it has the temperatures and the slots that the other lacks
    if is_bare and not known & named and not registry.find("algorithm", _GENERAL).misfit(problem):
        warnings.warn(
            f"'{best.algorithm.name}' has nothing to tune, so this tunes '{_GENERAL}'.",
            stacklevel=4,
        )
        return _GENERAL
    return algorithm
