"""The paper's five low-level heuristics (its section 3.5), and the view of the pool that they get.

A heuristic is an operator of the role "pricing": `function(params, pool, rng)` gives the numbers of
some duties. Those with a negative reduced cost enter the master problem.
"""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.bus_driver._pool import Duties
from tempra_plugins.bus_driver._timetable import NONE

ROLE = "pricing"
NEGATIVE = -1e-6
_BATCH = 2000
_FAILURES_PER_CLASS = 10


class PoolView:
    """By duty number: `pieces` (a row, filled up with -1), `cost`, `type` and `spells`.

    `in_use` lists the duties of the master's solution.
    """

    def __init__(self, listed: Duties, pieces: int) -> None:
        rows, facts = listed
        used = max(1, int((rows != NONE).any(axis=0).sum()))
        self.pieces = np.ascontiguousarray(rows[:, :used])
        self.cost, self.type = facts["cost"].copy(), facts["kind"].copy()
        self.spells = facts["spells"].copy()
        self.in_use = np.zeros(0, np.int64)
        duties, positions = np.nonzero(self.pieces != NONE)
        held = self.pieces[duties, positions].astype(np.int16)  # which numpy sorts by radix
        self._holders = np.split(
            duties[np.argsort(held, kind="stable")], np.bincount(held, minlength=pieces).cumsum()
        )
        self._duals, self._fixed = np.zeros(pieces + 1), np.zeros(len(rows))
        self._priced = 0

    def __len__(self) -> int:
        return len(self.cost)

    def holding(self, piece: int) -> Any:
        """The duties that hold a piece, in order."""
        return self._holders[piece]

    def reduced_cost(self, duties: Any) -> Any:
        """Infinite for a duty that is in the master already or is barred by a branch."""
        self._priced += np.size(duties)
        return self._fixed[duties] - self._duals[self.pieces[duties]].sum(axis=-1)


class PricedPool(PoolView):
    """The side of the view that only the algorithm uses."""

    @property
    def priced(self) -> int:
        return self._priced

    def set_prices(self, duals: Any, costs: Any) -> None:
        self._duals[:-1], self._fixed = duals, costs


def _swap(params: Any, pool: PoolView, rng: Any) -> Any:
    """Cut a duty of the solution in two, and try all duties that hold either part."""
    for _ in range(params.attempts if len(pool.in_use) else 0):
        duty = pool.pieces[rng.choice(pool.in_use)]
        duty = duty[duty != NONE]
        cut = int(rng.integers(1, len(duty) // 2 + 1)) if len(duty) > 1 else 1
        found = []
        for part in filter(len, (duty[:cut], duty[cut:])):
            holders = pool.holding(part[0])
            for piece in part[1:]:
                holders = holders[(pool.pieces[holders] == piece).any(axis=1)]
            found.append(holders[pool.reduced_cost(holders) < NEGATIVE])
        if any(map(len, found)):
            return np.concatenate(found)
    return ()


def _descend(pool: PoolView, classes: Any, duty: int, moves: int, rng: Any) -> tuple[int, float]:
    """Algorithm 3: go to better duties of one class that exchange at most two of the pieces."""
    value = float(pool.reduced_cost(duty))
    for _ in range(moves):
        pieces = pool.pieces[duty][pool.pieces[duty] != NONE]
        near = pool.holding(pieces[rng.integers(len(pieces))])
        near = near[classes[near] == classes[duty]]
        is_held = np.zeros(int(pool.pieces[near].max()) + 2, np.int8)
        is_held[pieces] = 1
        near = near[is_held[pool.pieces[near]].sum(axis=1) >= len(pieces) - 2]
        values = pool.reduced_cost(near)
        if values.min() < value:
            duty, value = int(near[values.argmin()]), float(values.min())
    return duty, value


def _search_by_type(params: Any, pool: PoolView, rng: Any) -> Any:
    kind = rng.choice(np.flatnonzero(np.bincount(pool.type)))
    starts = rng.choice(np.flatnonzero(pool.type == kind), params.attempts)
    return [_descend(pool, pool.type, duty, params.moves, rng)[0] for duty in starts]


def _search_by_spells(params: Any, pool: PoolView, rng: Any) -> Any:
    for spells in np.flatnonzero(np.bincount(pool.spells))[::-1]:
        starts = rng.choice(np.flatnonzero(pool.spells == spells), _FAILURES_PER_CLASS)
        ends = [_descend(pool, pool.spells, duty, params.moves, rng) for duty in starts]
        if found := [duty for duty, value in ends if value < NEGATIVE]:
            return found
    return ()


def _first_paying(pool: PoolView, duties: Any) -> Any:
    """Those that pay in the first batch that has any."""
    for begin in range(0, len(duties), _BATCH):
        batch = duties[begin : begin + _BATCH]
        if len(found := batch[pool.reduced_cost(batch) < NEGATIVE]):
            return found
    return ()


def _threshold(params: Any, run: tempra.Run) -> dict[str, Any]:
    return {"eta": params.eta, "threshold": None}


def _greedy_by_cost(memory: dict[str, Any], pool: PoolView, rng: Any) -> Any:
    """Scan the duties under a threshold on cost, dearest first; raise it when none pays."""
    if memory["threshold"] is None:
        memory["order"] = np.argsort(pool.cost, kind="stable")
        memory["threshold"] = float(np.quantile(pool.cost, memory["eta"]))
    cheap = memory["order"][: np.count_nonzero(pool.cost <= memory["threshold"])]
    found = _first_paying(pool, cheap[::-1])
    if not len(found):
        memory["threshold"] += max(int(pool.cost.min()), 10)
    return found


def _greedy_at_random(params: Any, pool: PoolView, rng: Any) -> Any:
    return _first_paying(
        pool, rng.integers(len(pool), size=min(len(pool), params.attempts * _BATCH))
    )


_ATTEMPTS = tempra.Parameter(
    "attempts", 10, "A heuristic's tries in one call.", low=1, high=100, tune=(2, 40), log=True
)
_MOVES = tempra.Parameter(
    "moves", 3, "The exchanges of one local search.", low=1, high=30, tune=(1, 10)
)
_ETA = tempra.Parameter(
    "eta", 0.1, "The share of the pool under the first threshold.", low=0, high=1, tune=(0.01, 1)
)

HEURISTICS = (
    tempra.Operator(
        "swap-heuristic",
        ROLE,
        _swap,
        help="Duties that hold a part of one in the solution.",
        parameters=[_ATTEMPTS],
    ),
    tempra.Operator(
        "local-search-1",
        ROLE,
        _search_by_type,
        help="Exchange pieces within a random duty type.",
        parameters=[_ATTEMPTS, _MOVES],
    ),
    tempra.Operator(
        "local-search-2",
        ROLE,
        _search_by_spells,
        help="Exchange pieces within a number of spells, the greatest first.",
        parameters=[_MOVES],
    ),
    tempra.Operator(
        "greedy-1",
        ROLE,
        _greedy_by_cost,
        setup=_threshold,
        help="Scan the duties under an adaptive threshold on cost.",
        parameters=[_ETA],
    ),
    tempra.Operator(
        "greedy-2",
        ROLE,
        _greedy_at_random,
        help="Scan duties drawn at random.",
        parameters=[_ATTEMPTS],
    ),
)
