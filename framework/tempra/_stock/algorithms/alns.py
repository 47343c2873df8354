"""Adaptive large neighbourhood search (Ropke and Pisinger, 2006).

Each round takes some items out of the current state, puts them back, and asks the acceptance rule
about the result. The selector chooses an `Operator` of each role:

- `destroy(data, state, count, rng)` takes about `count` items out of the state, in place, and
  gives how many it took. In a permutation, the items that are out stand at the end.
- `repair(data, state, count, rng)` puts those `count` items back, and gives the number of
  placements that it priced. A call is never interrupted, so it should be short.

Either may add the argument `params`. Neither can rely on the problem's cache, and both may
overwrite it.
"""

import math
from typing import Any

import numpy as np

from tempra._base.errors import PluginError
from tempra._compiler.marks import is_kernel
from tempra._compiler.native import compiled
from tempra._contracts.components import Algorithm
from tempra._contracts.parameters import Parameter
from tempra._contracts.problem import Problem
from tempra._engine import calibration, states
from tempra._engine.machine import (
    ACCEPTED,
    IMPROVED,
    MOST_IDLE,
    NEW_BEST,
    OUTCOMES,
    params_of,
    reprice,
)
from tempra._engine.run import Run
from tempra._stock.algorithms.alns_loop import compose, is_due
from tempra._stock.algorithms.effort import entries
from tempra._stock.algorithms.verdicts import cooling_of
from tempra._stock.neighbourhoods.insert import INSERT
from tempra._stock.operators import workshop as at
from tempra._stock.operators.workshop import Workshop

_ROLES = ("destroy", "repair")
_SAMPLES = 200
_USUAL_MOST = 6


def _removed(run: Run, state: Any) -> tuple[int, int]:
    """The fewest and the most items that a round takes out."""
    fewest, most = run.params["min_removed"], run.params["max_removed"]
    most = most or max(fewest, _USUAL_MOST)
    if fewest > most:
        reason = f"min_removed = {fewest} is above max_removed = {most}"
        fewest, most = most, fewest
        run._use_instead(reason, min_removed=fewest, max_removed=most)
    is_order = run.problem.representation and run.problem.representation.name == "permutation"
    if is_order and fewest > max(len(state), run._declared["min_removed"].default):
        reason = f"min_removed = {fewest} is more than the {len(state)} items"
        fewest = max(len(state), 1)
        run._use_instead(reason, min_removed=fewest)
    return fewest, most


class _Search:
    def __init__(self, run: Run) -> None:
        self._run, problem = run, run.problem
        state = states.working_copy(problem, run.first_state())
        self._copy = states.copier(problem, state)
        self._cooling = cooling_of(run)
        self._removed = _removed(run, state)
        self._m = m = self._workshop(state)
        loop = compose(run, self._copy)
        self._rebuild = compiled(loop, m, 0, 0, 0, 0) if is_kernel(loop) else loop
        run.at_end(self._tally)
        run.at_end(self._offer_best)  # an error or Ctrl-C may have cut a slice short

        self._calibrated: dict[str, float] = {}
        memory = m._asdict() | {"calibrated": self._calibrated}
        for transient in ("data", "trial", "cooling", "rng", "growth"):
            del memory[transient]
        if problem._penalties:
            problem._penalties.begin(run)
        run.keep("alns-growth", m.growth)
        if run.keep("alns", memory):
            m.integers[0]["stale"] = 1
            return
        self._begin_from(state)
        fallbacks = problem.representation and problem.representation.fallbacks
        for other in fallbacks(run.instance, run.data) if fallbacks and not run.start else ():
            if m.reals[0]["cost"] == math.inf:
                self._begin_from(other)
        m.integers[0]["sampling"] = calibration.is_needed(m.cooling)

    def _workshop(self, state: Any) -> Workshop:
        run = self._run
        destroyers, repairers = (run.components[role] for role in _ROLES)
        selector = run.components["selector"][0]
        return Workshop(
            data=run.data,
            state=states.clone(state),
            trial=states.clone(state),
            current=states.clone(state),
            best=states.clone(state),
            reals=at.new_reals(),
            integers=at.new_integers(),
            counts=np.zeros((len(destroyers) + len(repairers)) * OUTCOMES, np.int64),
            samples=np.zeros(_SAMPLES),
            rng=run.rng,
            moves=(run.setup(INSERT, run),),
            destroyers=tuple(run.setup(operator, run) for operator in destroyers),
            repairers=tuple(run.setup(operator, run) for operator in repairers),
            selectors=(run.setup(selector, len(destroyers)), run.setup(selector, len(repairers))),
            acceptance=run.setup(run.components["acceptance"][0], run),
            cooling=params_of(self._cooling, run.params),
            growth=at.new_growth(
                1.0 if run.params["max_removed"] else entries(state) / self._removed[1]
            ),
        )

    def search(self) -> None:
        cooling = calibration.cooling_params(self._run, self._cooling, self._calibrate)
        self._m = self._m._replace(cooling=cooling)
        for moves in self._run.slices():
            self._step(moves)

    def _calibrate(self) -> tuple[float, float]:
        """Temperatures from the changes that the first rounds made; these take only gains."""
        m = self._m
        for moves in self._run.slices():
            if not m.integers[0]["sampling"]:
                break
            self._step(moves)
        cost = float(m.reals[0]["cost"])
        if not m.integers[0]["sampling"]:  # a resumed run must come to the same temperatures
            cost = self._calibrated.setdefault("cost", cost)
        return calibration.temperatures(m.samples[: m.integers[0]["sampled"]], cost)

    def _begin_from(self, state: Any) -> None:
        self._copy(self._m.state, states.working_copy(self._run.problem, state))
        self._m.integers[0]["destroyer"] = at.FIRST_STATE
        self._step(1)

    def _step(self, moves: int) -> None:
        run, m = self._run, self._m
        reals, integers = m.reals[0], m.integers[0]
        reals["origin"], integers["anchor"], reals["rate"] = run.pace()
        reals["goal"], integers["iteration"] = run._best.goal(run.budget.target), run.iterations
        penalties = run.problem._penalties
        period = penalties.period(run.data) if penalties else 0
        self._rebuild(m, moves, period, *self._removed)
        # A problem's own repair may run past the limit, but then its result is never looked at.
        run.iterations = int(integers["iteration"])
        if run.budget.iterations is not None:
            run.iterations = min(run.iterations, run.budget.iterations)
        if integers["fault"]:
            raise PluginError(
                "the objective or a delta returned NaN. "
                "Return tempra.INFEASIBLE for a state that has no value."
            )
        self._offer_best()
        if penalties and period and is_due(integers, period):
            assert run.problem.refresh is not None
            run.problem.refresh(run.data, m.current)
            reprice(reals, penalties.reweigh(run.data))
            integers["began_at"] = integers["iteration"]
        if integers["idle"] >= MOST_IDLE:
            run.stop("no-moves")

    def _offer_best(self) -> None:
        run, m = self._run, self._m
        best, found_at = float(m.reals[0]["best"]), int(m.integers[0]["improved_at"])
        run.offer_state(run.sign * best, m.best, iteration=found_at)
        if run.problem._penalties and best == math.inf:
            run._offer_broken(m.best, found_at)

    def _tally(self) -> None:
        run = self._run
        operators = [operator for role in _ROLES for operator in run.components[role]]
        rows = np.reshape(self._m.counts, (-1, OUTCOMES)).tolist()
        run.statistics["rounds"] = int(self._m.integers[0]["rounds"])
        run.statistics["operators"] = {
            operator.name: {
                "used": sum(row),
                "accepted": sum(row[ACCEPTED:]),
                "improved": sum(row[IMPROVED:]),
                "new_best": row[NEW_BEST],
            }
            for operator, row in zip(operators, rows, strict=True)
        }


def _search(run: Run) -> None:
    _Search(run).search()


def _requires(problem: Problem) -> str | None:
    if not (problem.representation and problem.objective):
        return "the problem has no representation to search"
    return None


ALNS = Algorithm(
    "alns",
    _search,
    help="Adaptive large neighbourhood search: take some items out and put them back.",
    uses={
        "destroy": None,
        "repair": None,
        "selector": "roulette",
        "acceptance": None,
        "cooling": None,
    },
    parameters=[
        Parameter(
            "min_removed",
            2,
            "The fewest items a round takes out.",
            low=1,
            tune=(1, 6),
            at_most="max_removed",
        ),
        Parameter(
            "max_removed",
            None,
            "The most items a round takes out; by default 6, or more while most rounds gain.",
            type=int,
            low=1,
            tune=(2, 40),
            log=True,
        ),
    ],
    requires=_requires,
)
