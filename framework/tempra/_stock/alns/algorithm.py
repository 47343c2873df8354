"""Adaptive large neighbourhood search (Ropke and Pisinger, 2006).

Each round takes some items out of the current state, puts them back, and asks the acceptance rule
about the result. The selector chooses an `Operator` of each role:

- `destroy(data, state, count, rng)` takes about `count` items out of the state, in place, and
  gives how many it took. In a permutation, the items that are out stand at the end.
- `repair(data, state, count, rng)` puts those `count` items back, and gives the number of
  placements that it priced. A call is never interrupted, so it should be short.

Either may add the argument `params`. Neither can rely on the problem's cache, and both may
overwrite it. By default the rounds take turns with single moves, which `polish.py` makes.
"""

import math
from collections.abc import Mapping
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
from tempra._stock.adaptive.forms import wider_moves
from tempra._stock.algorithms.verdicts import cooling_of
from tempra._stock.alns.loop import compose, is_due
from tempra._stock.alns.polish import Polish
from tempra._stock.neighbourhoods.insert import INSERT
from tempra._stock.operators import workshop as at
from tempra._stock.operators.insertion import GREEDY_INSERTION
from tempra._stock.operators.random_removal import RANDOM_REMOVAL
from tempra._stock.operators.workshop import Workshop

_ROLES = ("destroy", "repair")
_SAMPLES = 200
_LATEST_BEGIN = 0.9  # of the cooling, as a share of the budget
_POLISHED_HEAT = 8.0  # rounds from a local optimum of the moves change little
_MOST_OF_MODEL = 15  # its repair tries only near places, so it can afford more items
_NEVER = 2**62


def _removed(run: Run, state: Any) -> tuple[int, int]:
    """The fewest and the most items that a round takes out."""
    fewest, most = run.params["min_removed"], run.params["max_removed"]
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
        self._rebuild = compiled(loop, m, 0, 0, 0, 0, 0) if is_kernel(loop) else loop
        run.at_end(self._tally)
        run.at_end(self._offer_best)  # an error or Ctrl-C may have cut a slice short

        self._calibrated: dict[str, float] = {}
        memory = m._asdict() | {"calibrated": self._calibrated}
        for transient in ("data", "trial", "cooling", "rng"):
            del memory[transient]
        if problem._penalties:
            problem._penalties.begin(run)
        m.integers[0]["stale"] = 1
        if not run.keep("alns", memory):
            self._start(state)
        self._polish = Polish(run, self) if run.params["polish"] else None
        m.integers[0]["stale"] = 1

    def _start(self, state: Any) -> None:
        run, problem, m = self._run, self._run.problem, self._m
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
        )

    def search(self) -> None:
        run, integers = self._run, self._m.integers[0]
        if self._polish:
            if "cost" in self._calibrated or not calibration.is_needed(self._m.cooling):
                self._set_temperatures()
            self._polish.search()
        else:
            for moves in run.slices():
                if not integers["sampling"]:
                    break
                self._step(moves)
            self._set_temperatures()
            for moves in run.slices():
                self._step(moves)
        if calibration.is_needed(self._m.cooling):
            self._set_temperatures()

    def _set_temperatures(self) -> None:
        cooling = calibration.cooling_params(self._run, self._cooling, self._calibrate)
        self._m = self._m._replace(cooling=cooling)

    def _calibrate(self) -> tuple[float, float]:
        """Temperatures from the changes that the sampled rounds made; these take only gains."""
        m = self._m
        cost = float(m.reals[0]["cost"])
        if not self._run.stop_reason:  # a resumed run must come to the same temperatures
            cost = self._calibrated.setdefault("cost", cost)
        hot, cold = calibration.temperatures(m.samples[: m.integers[0]["sampled"]], cost)
        return hot * (_POLISHED_HEAT if self._polish else 1.0), cold

    # What `Polish` asks of its `Rounds`

    @property
    def current(self) -> Any:
        return self._m.current

    @property
    def temperature(self) -> float:
        if calibration.is_needed(self._m.cooling):
            return 0.0
        begin, rounds = self._calibrated.get("begin", 0.0), int(self._m.integers[0]["rounds"])
        progress = max(0.0, (self._run.progress - begin) / (1 - begin))
        return float(self._cooling.temperature(self._m.cooling, progress, rounds))

    def advance(self, moves: int, until: int) -> bool:
        integers = self._m.integers[0]
        self._step(moves, until)
        is_sampled = calibration.is_needed(self._m.cooling) and not integers["sampling"]
        is_between = integers["destroyer"] == at.BETWEEN_ROUNDS
        return bool(is_between and (is_sampled or self._run.iterations >= until))

    def begin_anew(self) -> bool:
        run, m = self._run, self._m
        destroyers, repairers = ([(o.name, o.function) for o in run.components[r]] for r in _ROLES)
        removal, insertion = ((o.name, o.function) for o in (RANDOM_REMOVAL, GREEDY_INSERTION))
        if removal not in destroyers or insertion not in repairers:
            return False
        self._copy(m.state, m.current)
        run.rng.shuffle(m.state)
        integers = m.integers[0]
        integers["destroyer"] = destroyers.index(removal)
        integers["repairer"] = repairers.index(insertion)
        integers["left"], integers["began_at"] = len(m.state) - 1, run.iterations
        return True

    def go_on_from(self, state: Any, *, has_gained: bool) -> None:
        integers = self._m.integers[0]
        self._m.reals[0]["cost"] = math.inf  # so that it is taken
        self._begin_from(state)
        if not calibration.is_needed(self._m.cooling):
            return
        if has_gained:  # far from a local optimum, the rounds' changes are far too large
            integers["sampled"], integers["sampling"] = 0, 1
            self._calibrated["begin"] = min(self._run.progress, _LATEST_BEGIN)
        elif not integers["sampling"]:
            self._set_temperatures()

    def _begin_from(self, state: Any) -> None:
        self._copy(self._m.state, states.working_copy(self._run.problem, state))
        self._m.integers[0]["destroyer"] = at.FIRST_STATE
        self._step(1)

    def _step(self, moves: int, until: int = _NEVER) -> None:
        run, m = self._run, self._m
        reals, integers = m.reals[0], m.integers[0]
        origin, integers["anchor"], rate = run.pace()
        begin = self._calibrated.get("begin", 0.0)
        reals["origin"], reals["rate"] = (origin - begin) / (1 - begin), rate / (1 - begin)
        reals["goal"], integers["iteration"] = run._best.goal(run.budget.target), run.iterations
        penalties = run.problem._penalties
        period = penalties.repair_period(run.data) if penalties else 0
        self._rebuild(m, moves, period, until, *self._removed)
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


def _defaults_for(problem: Problem, given: Mapping[str, Any]) -> dict[str, Any]:
    """Whoever names the operators gets just those, as does a problem with no moves."""
    assert problem.representation is not None
    shape = problem.representation
    named = problem.neighbourhoods or problem.deltas or shape.neighbourhoods
    has_moves = bool(named) or any(each.kind == "neighbourhood" for each in problem.components)
    is_usual = "neighbourhood" in given or (has_moves and given.keys().isdisjoint(_ROLES))
    share = _POLISH.parse(given.get("polish", _POLISH.default if is_usual else 0.0))
    moves = wider_moves(problem) if share else {"neighbourhood": (), "polish": 0.0}
    return moves | ({"max_removed": _MOST_OF_MODEL} if problem._penalties else {})


_POLISH = Parameter(
    "polish",
    0.5,
    "The share of the effort for single moves between rounds; 0 if `destroy` or `repair` is set.",
    low=0,
    high=0.95,
    tune=(0.0, 0.95),
)


ALNS = Algorithm(
    "alns",
    _search,
    help="Adaptive large neighbourhood search: take some items out and put them back.",
    uses={
        "destroy": None,
        "repair": None,
        "neighbourhood": None,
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
            6,
            "The most items a round takes out; 15 for a model.",
            low=1,
            tune=(2, 40),
            log=True,
        ),
        _POLISH,
    ],
    _defaults_for=_defaults_for,
)
