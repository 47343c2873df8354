"""Shortcuts for the interpreted loop. They give the same run as the code that they stand in for."""

import contextlib
import dataclasses
import itertools
import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from tempra._compiler.marks import Function
from tempra._contracts.components import Neighbourhood

_BLOCK = 512


def on_lists(general: Callable[..., Any]) -> Callable[[Function], Function]:
    """Register a quicker form of a stock `apply`, for states that are lists."""

    def register(quicker: Function) -> Function:
        general.__dict__["_tempra_on_lists"] = quicker
        return quicker

    return register


def for_lists(neighbourhood: Neighbourhood) -> Neighbourhood:
    """The neighbourhood with its quicker `apply`, if it has one."""
    quicker = getattr(neighbourhood.apply, "_tempra_on_lists", None)
    return dataclasses.replace(neighbourhood, apply=quicker) if quicker else neighbourhood


def uniform_draws(hook: Function) -> Function:
    """Mark a hook that uses nothing of its generator but `random()`, which can be prefetched."""
    hook.__dict__["_tempra_uniform"] = True
    return hook


def draws_uniformly(hook: Callable[..., Any] | None) -> bool:
    """Whether a hook is known to use nothing of its generator but `random()`."""
    return hook is None or hasattr(hook, "_tempra_uniform")


class _Draws:
    __slots__ = ("random",)
    random: Callable[[], float]


@contextlib.contextmanager
def prefetched(rng: np.random.Generator) -> Iterator[Any]:
    """A stand-in whose `random()` is ten times quicker. Afterwards `rng` is where it would be."""
    before, block = rng.bit_generator.state, iter(())
    size = 0

    def blocks() -> Iterator[Iterator[float]]:
        nonlocal before, block, size
        while True:
            before, size = rng.bit_generator.state, _BLOCK
            block = iter(rng.random(size).tolist())
            yield block

    draws = _Draws()
    draws.random = itertools.chain.from_iterable(blocks()).__next__
    try:
        yield draws
    finally:
        rng.bit_generator.state = before
        rng.random(size - operator.length_hint(block))
