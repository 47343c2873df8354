"""Iterated dynasearch as one move of the engine: a few random swaps, then a deep descent.

A step of the descent finds, by dynamic programming, the best set of swaps and insertions whose
stretches do not overlap. Such moves do not affect each other, so their gains add up.
"""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.weighted_tardiness._model import Data, Placed, place, room_to_place
from tempra_plugins.weighted_tardiness._moves import delay_cost, delay_one

# The first two keep one move short on a large instance.
_WINDOW = 250
_MOST_STEPS = 50
_ROUGH_SHARE = 0.7

_SEEDS = 2**31 - 1
_SWAP, _TO_END, _TO_FRONT = range(3)


class _Table(NamedTuple):
    """By the length of a prefix."""

    change: Any  # the best
    begin: Any  # of its last move
    kind: Any  # of its last move
    tardy_weight: Any
    cost: Any
    pulled: Any  # by position: the change in the later jobs if this one goes behind them


class _Work(NamedTuple):
    kicks: int
    order: Any  # the window, as the move leaves it
    placed: Placed
    table: _Table
    done: Any  # the seed of the move that `order` belongs to


def _setup(params: Any, run: tempra.Run) -> _Work:
    size = min(len(run.instance.jobs), _WINDOW)
    order, done = np.zeros(size, np.int64), np.zeros(1, np.int64)
    table = _Table(*np.zeros((len(_Table._fields), size + 1), np.int64))
    return _Work(params.kicks, order, room_to_place(size), table, done)


@tempra.kernel
def _plan(placed: Placed, table: _Table, size: int) -> None:
    """Fill the table for every prefix."""
    for j in range(size):
        late_j, weight_j = placed.lateness[j], placed.weight[j]
        start_j, end_j = placed.start[j], placed.start[j + 1]
        table.tardy_weight[j + 1] = table.tardy_weight[j] + weight_j * (late_j > 0)
        table.cost[j + 1] = table.cost[j] + weight_j * max(late_j, 0)
        table.pulled[j] = pushed = 0
        lowest, begin, kind = table.change[j], j, _SWAP
        for i in range(j - 1, -1, -1):
            start_i, end_i = placed.start[i], placed.start[i + 1]
            i_last = delay_one(placed, i, end_j - end_i)
            j_first = delay_one(placed, j, start_i - start_j)
            pushed += delay_one(placed, i, end_j - start_j)
            table.pulled[i] += delay_one(placed, j, start_i - end_i)
            before = table.change[i]
            if before + i_last + table.pulled[i] < lowest:
                lowest, begin, kind = before + i_last + table.pulled[i], i, _TO_END
            if before + j_first + pushed < lowest:
                lowest, begin, kind = before + j_first + pushed, i, _TO_FRONT
            # Two bounds on what the jobs in between can gain spare most swaps their loop.
            delay = (end_j - start_j) - (end_i - start_i)
            slope = table.tardy_weight[j] - table.tardy_weight[i + 1]
            swapped = before + i_last + j_first
            if swapped + max(delay * slope, table.cost[i + 1] - table.cost[j]) < lowest:
                swapped += delay_cost(placed, i + 1, j, delay)
                if swapped < lowest:
                    lowest, begin, kind = swapped, i, _SWAP
        table.change[j + 1], table.begin[j + 1], table.kind[j + 1] = lowest, begin, kind


@tempra.kernel
def _follow_plan(order: Any, table: _Table) -> None:
    end = len(order)
    while end > 0:
        i, j, kind = table.begin[end], end - 1, table.kind[end]
        first, last = order[i], order[j]
        if kind == _TO_END:
            for position in range(i, j):
                order[position] = order[position + 1]
        elif kind == _TO_FRONT:
            for position in range(j, i, -1):
                order[position] = order[position - 1]
        if kind != _TO_END:
            order[i] = last
        if kind != _TO_FRONT:
            order[j] = first
        end = i


@tempra.kernel
def _propose(data: Data, state: Any, rng: Any) -> tuple[int, int] | None:
    if len(state) < 2:
        return None
    # Windows that would stick out are pushed back in, so that both ends get their share.
    begin = toolkit.random_index(rng, len(state)) - _WINDOW // 2
    return max(0, min(begin, len(state) - _WINDOW)), 1 + toolkit.random_index(rng, _SEEDS - 1)


@tempra.kernel(inline=False)
def _delta(data: Data, state: Any, move: tuple[int, int], params: _Work) -> float:
    begin, seed = move
    order, placed, table = params.order, params.placed, params.table
    size, cost = len(order), 0
    params.done[0] = seed
    for position in range(size):
        order[position] = state[begin + position]
        late = data.placed.lateness[begin + position]
        cost += data.placed.weight[begin + position] * max(late, 0)
    # The swaps follow from the move's seed, so that a move always means the same.
    for _ in range(1 + seed % params.kicks):
        seed = seed * 48271 % _SEEDS
        i, j = seed % size, seed // size % size
        order[i], order[j] = order[j], order[i]
    placed.start[0] = data.placed.start[begin]
    for _ in range(_MOST_STEPS):
        place(Data(data.jobs, placed), order, 0, size)
        _plan(placed, table, size)
        if table.change[size] == 0:
            break
        _follow_plan(order, table)
    return table.cost[size] + table.change[size] - cost


@tempra.kernel
def _apply(data: Data, state: Any, move: tuple[int, int], params: _Work) -> None:
    if params.done[0] != move[1]:
        _delta(data, state, move, params)
    for position in range(len(params.order)):
        state[move[0] + position] = params.order[position]


KICK_AND_DESCEND = tempra.Neighbourhood(
    "kick-and-descend",
    _propose,
    _apply,
    delta=_delta,
    setup=_setup,
    help="Make a few random swaps, then descend by dynasearch.",
    parameters=[
        tempra.Parameter("kicks", 12, "The most random swaps.", low=1, high=1000, tune=(2, 30))
    ],
)


def _search(run: tempra.Run) -> None:
    if len(run.instance.jobs) <= _WINDOW:
        toolkit.Engine(run).anneal()
        return
    # A window cannot carry a job far, so plain moves give the sequence its shape first.
    plain_moves = toolkit.configure(run.problem, "sa").components["neighbourhood"]
    rough = toolkit.Engine(run, name="rough", neighbourhoods=plain_moves)
    rough.anneal(0.0, _ROUGH_SHARE)
    if run.stop_reason is None:
        toolkit.Engine(run, rough.best_state).anneal(_ROUGH_SHARE, 1.0)


DYNASEARCH = tempra.Algorithm(
    "dynasearch",
    _search,
    help="Iterated dynasearch: annealing over the local optima of swaps and insertions.",
    uses={
        "neighbourhood": KICK_AND_DESCEND.name,
        **dict.fromkeys(("selector", "acceptance", "cooling")),
    },
    defaults={"heat": 2.0, "chill": 4.0},
)
