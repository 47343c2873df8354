"""A Pareto front by outings from the points of an archive, which sees every state that is priced.

After a descent to each end of the front and to its middle, outings are of two kinds. A visit tries
the neighbours of a least visited point, as in Pareto local search (Paquete et al., 2004). An
anneal cools from one of several temperatures under a weighted sum, or towards a point.
"""

import math
from typing import Any

import numpy as np

from tempra._contracts.components import Algorithm
from tempra._contracts.parameters import Parameter
from tempra._contracts.problem import Problem
from tempra._engine.aims import Aim
from tempra._engine.stage import Stage
from tempra._stock.adaptive.engine import BookedEngine
from tempra._stock.adaptive.forms import wider_moves
from tempra._stock.adaptive.trip import HOME, Trip
from tempra._stock.algorithms.effort import expected_moves

# Temperatures, as shares of what a usual move changes.
_HEATS = 0.5 ** np.arange(2, 10)
_COOLING_STEPS, _COOLING = 6, 0.65
_DESCENT_SHARE, _FIRST_STRETCH = 0.02, 16
_DIRECTIONS = 24
# An aim at a point weighs a loss this much more than the weights say, and a gain this much less.
_BEND = 3.0
_STAY = 1e6
_MEMORY, _EVEN_SHARE = 0.9, 0.25
_FEWEST_MOVES = 10
_NOISE = 1e-9
_VISIT = len(_HEATS)  # the kind of outing that comes after those of each heat


class _Search:
    def __init__(self, run: Stage) -> None:
        self._run, self._pursuit = run, run.pursuit
        self._archive, self._board = run.pursuit.archive, run.pursuit.board
        self._trip = Trip(run, BookedEngine(run))
        count = self._board.count
        self._memory: dict[str, Any] = {"descents": 0, "began": 0, "cost": None, "changes": 0}
        self._memory |= {"kind": -1, "lowest": 0.0, "owed": 0.0, "stretch": _FIRST_STRETCH}
        self._scales = np.ones(count)
        # For each kind of outing, lately: its moves, its gains in cost, and its new points.
        self._moves, self._gains, self._points = np.zeros((3, _VISIT + 1))
        self._made = np.zeros(_VISIT + 1, np.int64)
        kept = (self._scales, self._moves, self._gains, self._points, self._made)
        run.keep("pareto", (self._memory, kept))
        # How often a weighted sum has lately moved the front out. Older checkpoints lack it.
        self._memory.setdefault("headway", 1.0)
        run.at_end(self._tell)

    def search(self) -> None:
        self._trip.follow(self._plan)

    def _plan(self) -> None:
        run, memory, board = self._run, self._memory, self._board
        new_points, memory["changes"] = board.changes - memory["changes"], board.changes
        if new_points:
            run.improved_at = run.iterations
        if memory["descents"] <= board.count + 1 and self._descend():
            return
        self._learn(new_points)
        memory["began"] = run.iterations
        if memory["owed"] > 0 and not self._pursuit.is_linear:
            self._visit()
        else:
            self._anneal()

    # The opening

    def _descend(self) -> bool:
        """Plan more of the descents: down the first objective, each other, and then all at once."""
        run, memory, trip, count = self._run, self._memory, self._trip, self._board.count
        cost, before = trip.engine.cost, memory["cost"]
        if not len(self._archive):
            trip.stretch(self._at_most(max(_FIRST_STRETCH, run.iterations // 8)), self._heat())
            return True
        spent = run.iterations - memory["began"]
        has_stalled = before is not None and cost >= before and memory["stretch"] > 8 * trip.size
        if has_stalled or spent > max(_DESCENT_SHARE * expected_moves(run), _FIRST_STRETCH):
            trip.engine.audit()  # the run may end on a visit, which sums no delta
            turn = memory["descents"] = memory["descents"] + 1
            self._scales[:] = self._pursuit.scales()
            if turn > count:
                memory["descents"] += 1
                return False
            weights = self._scaled(np.ones(count) if turn == count else np.eye(count)[turn] + 1e-3)
            self._go(int(np.argmin(self._archive.costs() @ weights)), weights, weights)
            memory.update(began=run.iterations, cost=None, stretch=_FIRST_STRETCH)
        else:
            memory.update(cost=cost, stretch=max(_FIRST_STRETCH, spent // 2))
        trip.stretch(self._at_most(memory["stretch"]))
        return True

    def _heat(self) -> float:
        """While a model has no legal plan, it is kept a little warm."""
        cost = self._trip.engine.cost
        return abs(cost) / self._trip.size / 20 if self._run.iterations and cost < math.inf else 0.0

    # Outings

    def _visit(self) -> None:
        board, size, visits = self._board, self._trip.size, self._visits()
        least = np.flatnonzero(visits == visits.min())
        place = int(least[self._run.rng.integers(len(least))])
        board.visits[board.slots[place]] += 1
        weights = self._scaled(np.ones(board.count))
        self._go(place, _STAY * weights, weights)
        roomy = expected_moves(self._run) / (8 * board.size)
        self._trip.stretch(self._at_most(min(max(2 * size, roomy), size * (size + 100))))
        self._memory["kind"] = _VISIT

    def _visits(self) -> Any:
        """How many each point has had."""
        return np.take(self._board.visits, self._board.slots[: self._board.held])

    def _anneal(self) -> None:
        run, rng, costs = self._run, self._run.rng, self._archive.costs()
        extent = np.maximum(np.ptp(costs, axis=0), self._scales)
        choices = (rng.dirichlet([0.7] * len(extent), _DIRECTIONS) + 1e-3) / extent
        sums = (costs - costs.min(axis=0)) @ choices.T
        if is_at_point := rng.random() < run.params["at_points"]:
            place = int(rng.integers(len(costs)))
            weights = choices[np.argmin(sums[place] - sums.min(axis=0))]
        else:
            place, weights = int(sums[:, 0].argmin()), choices[0]
        weights = weights / (weights @ self._scales)
        bend = _BEND if is_at_point and not self._pursuit.is_linear else 1.0
        self._go(place, weights * bend, weights / bend)
        kind = int(rng.choice(_VISIT, p=self._heat_shares()))
        self._memory.update(kind=kind, lowest=self._lowest())
        size = self._trip.size
        moves = min(expected_moves(run) / run.params["anneals"], 50 * size * (size + 10))
        for step in range(_COOLING_STEPS):
            heat = float(_HEATS[kind]) * _COOLING**step
            self._trip.stretch(self._at_most(moves / _COOLING_STEPS), heat)

    def _go(self, place: int, over: Any, under: Any) -> None:
        self._pursuit.aim(Aim(self._archive.point(place), over.tolist(), under.tolist()))
        self._trip.places[HOME] = self._archive.state(place)
        self._trip.go_to(HOME)

    def _scaled(self, weights: Any) -> Any:
        """Weights under which a usual move changes the cost by 1."""
        return weights / weights.sum() / self._scales

    def _at_most(self, moves: float) -> int:
        """Gains are counted between outings, so these must be short beside the patience."""
        patience = self._run.budget.patience or math.inf
        return max(_FEWEST_MOVES, int(min(moves, patience / (4 * _COOLING_STEPS))))

    # Learning what pays

    def _lowest(self) -> float:
        """The archive's least cost under the aim."""
        gaps = self._archive.costs() - self._board.origin
        return float((gaps * np.where(gaps > 0, self._board.over, self._board.under)).sum(1).min())

    def _learn(self, new_points: int) -> None:
        run, memory = self._run, self._memory
        kind, moves = memory["kind"], run.iterations - memory["began"]
        if kind < 0:
            return
        gain = 0.0 if kind == _VISIT else max(0.0, memory["lowest"] - self._lowest())
        if list(self._board.over) == list(self._board.under):
            memory["headway"] = (memory["headway"] + (gain > _NOISE)) / 2
        kept = _MEMORY ** (1 / 20 if kind == _VISIT else 1)
        for books, amount in (
            (self._moves, moves),
            (self._gains, gain),
            (self._points, new_points),
        ):
            books[kind] = kept * books[kind] + amount
        self._made[kind] += moves
        share = self._visit_share()
        memory["owed"] += -moves if kind == _VISIT else moves * share / (1 - share)

    def _heat_shares(self) -> Any:
        moves = self._moves[:_VISIT]
        if not moves.all():
            return (moves == 0) / (moves == 0).sum()
        yields = (self._gains + 1e-3 * self._points)[:_VISIT] / moves + 1e-300
        return (1 - _EVEN_SHARE) * yields / yields.sum() + _EVEN_SHARE / _VISIT

    def _visit_share(self) -> float:
        """Visits fill the front in, which is wasted until anneals have moved it out."""
        yields = self._points[_VISIT] / max(self._moves[_VISIT], 1.0)
        others = self._points[:_VISIT].sum() / max(self._moves[:_VISIT].sum(), 1.0)
        earned = (yields + 1e-12) / (yields + others + 2e-12)
        most = self._run.params["visits"]
        share = min(max(earned, 0.2), most * min(1.0, 0.15 + self._run.progress**2))
        is_due = len(self._archive) and not self._visits().all()
        return float(max(share, most * (1 - self._memory["headway"]) ** 2 if is_due else 0.0))

    def _tell(self) -> None:
        made = self._made.tolist()
        self._run.statistics["outings"] = {"anneals": sum(made[:_VISIT]), "visits": made[_VISIT]}


def _requires(problem: Problem) -> str | None:
    return "it searches for a front (front=True, --front)" if problem._front_size is None else None


PARETO = Algorithm(
    "pareto",
    lambda run: _Search(run).search(),
    help="Anneals and local search from the points of an archive. The `auto` for a front.",
    uses={"neighbourhood": None},
    requires=_requires,
    parameters=[
        Parameter(
            "anneals",
            150,
            "An anneal takes at most one part in so many of the budget.",
            low=1,
            tune=(10, 3000),
            log=True,
        ),
        Parameter(
            "at_points",
            0.5,
            "The share of anneals that aim at a point.",
            low=0,
            high=1,
            tune=(0, 1),
        ),
        Parameter(
            "visits",
            0.9,
            "The greatest share of the moves that goes to visits.",
            low=0,
            high=0.99,
            tune=(0, 0.99),
        ),
    ],
    _defaults_for=lambda problem, given: wider_moves(problem),
    _aims=True,
)
