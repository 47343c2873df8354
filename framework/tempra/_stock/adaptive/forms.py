"""Keener ways to draw the stock moves. A move keeps its form, so a problem's deltas still fit.

On a permutation the two positions of a move lie within a reach: 2, 8, 32... places, or any. In a
good order few distant items gain from changing places, and a uniform draw meets little else.
"""

import dataclasses
from math import floor
from typing import Any, NamedTuple

from tempra._compiler.marks import kernel
from tempra._compiler.primitives import present
from tempra._contracts.components import Neighbourhood
from tempra._contracts.problem import Problem
from tempra._engine.interpreted import uniform_draws
from tempra._engine.run import Run
from tempra._stock.neighbourhoods.draws import POSITIONS, random_pair
from tempra._stock.neighbourhoods.gaussian import GAUSSIAN
from tempra._stock.neighbourhoods.insert import INSERT
from tempra._stock.neighbourhoods.reassign import REASSIGN
from tempra._stock.neighbourhoods.reverse import REVERSE
from tempra._stock.neighbourhoods.step import MOST_LABELS, STEP
from tempra._stock.neighbourhoods.swap import SWAP

TICKETS = 256
# Lanes learn which moves pay, so where a problem names none they can afford more than the usual.
_WIDER_MOVES = {
    "permutation": ("swap", "insert", "reverse"),
    "integer-vector": ("step", "swap"),
    "real-vector": ("step",),
}
_TRIES_FOR_UNLIKE = 32


class Reaches(NamedTuple):
    """A move draws one of the `tickets`, which names its lane, and notes that in `drawn`."""

    tickets: Any
    of_lane: Any
    drawn: Any


@uniform_draws
@kernel
def _within_reach(data: Any, state: Any, rng: Any, params: Reaches) -> tuple[int, int] | None:
    count = len(state)
    if count < 2:
        return None
    scaled = rng.random() * TICKETS
    ticket = floor(scaled) & POSITIONS
    params.drawn[0] = lane = params.tickets[ticket]
    reach = params.of_lane[lane]
    first = floor((scaled - ticket) * count) & POSITIONS
    least, most = max(0, first - reach), min(count - 1, first + reach)
    second = least + (floor(rng.random() * (most - least)) & POSITIONS)
    return first, second + (second >= first)


@uniform_draws
@kernel
def _pair_within_reach(data: Any, state: Any, rng: Any, params: Reaches) -> tuple[int, int] | None:
    move = _within_reach(data, state, rng, params)
    if move is None:
        return None
    first, second = present(move)
    return min(first, second), max(first, second)


@uniform_draws
@kernel
def _unlike_pair(data: Any, state: Any, rng: Any) -> tuple[int, int] | None:
    for _ in range(_TRIES_FOR_UNLIKE if len(state) > 1 else 0):
        i, j = random_pair(rng, len(state))
        if state[i] != state[j]:
            return i, j
    return None


def _is(moves: Neighbourhood, *stock: Neighbourhood) -> bool:
    """By its functions, as a worker process has only a copy of the component."""
    return any((moves.propose, moves.apply) == (each.propose, each.apply) for each in stock)


def wider_moves(problem: Problem) -> dict[str, Any]:
    """The default of the slot `neighbourhood`, where it is not the usual one."""
    shape = problem.representation
    has_own = any(each.kind == "neighbourhood" for each in problem.components)
    if shape is None or problem.neighbourhoods or problem.deltas or has_own:
        return {}
    is_stock = tuple(shape.neighbourhoods) in (("swap", "insert"), ("reassign",), ("gaussian",))
    names = _WIDER_MOVES.get(shape.name) if is_stock else None
    return {"neighbourhood": names} if names else {}


def reaches_of(run: Run, moves: Neighbourhood, size: int) -> list[int]:
    """The reaches at which a neighbourhood can be drawn, ending with the whole state."""
    assert run.problem.representation is not None
    if run.problem.representation.name != "permutation" or not _is(moves, SWAP, INSERT, REVERSE):
        return [size]
    return [reach for power in range(15) if (reach := 2 * 4**power) <= size // 3] + [size]


def with_reaches(moves: Neighbourhood, reaches: Reaches) -> Neighbourhood:
    """A stock move on a permutation, drawn as these tickets say."""
    propose = _within_reach if _is(moves, INSERT) else _pair_within_reach
    return dataclasses.replace(moves, propose=propose, setup=lambda params, run: reaches)


def keener(run: Run, moves: Neighbourhood) -> Neighbourhood:
    """The neighbourhood without the draws that are sure to be wasted on this problem."""
    shape = run.problem.representation
    assert shape is not None
    if _is(moves, SWAP) and shape.name == "binary":
        return dataclasses.replace(moves, propose=_unlike_pair)
    if _is(moves, REASSIGN, GAUSSIAN) and shape.limits:
        low, high = shape.limits(run.instance)
        is_usual = all(run.params[each.name] == each.default for each in moves.parameters)
        if is_usual and (_is(moves, GAUSSIAN) or (high - low >= MOST_LABELS).any()):
            step = STEP._on(shape)
            return dataclasses.replace(moves, propose=step.propose, setup=step.setup)
    return moves
