"""Runs one stage after another, and tells the result which they were."""

from typing import Any

from tempra._contracts.components import Algorithm
from tempra._engine.run import Run
from tempra._stock.adaptive.allowance import Allowance
from tempra._stock.adaptive.course import Course, summary
from tempra._stock.adaptive.engine import BookedEngine
from tempra._stock.adaptive.final_race import FIRST_PLACE, RACE_SHARE, RUNNERS, FinalRace
from tempra._stock.adaptive.forms import wider_moves
from tempra._stock.adaptive.numeric import Numeric, numeric_limits
from tempra._stock.adaptive.stages import Descent, Kicks, Stage, Sweep
from tempra._stock.adaptive.trip import Trip

_STAGES: dict[str, type[Stage]] = {"descent": Descent, "annealing": Sweep, "kicks": Kicks}
_NAMES = {kind: name for name, kind in _STAGES.items()}
_MOST_TOLD = 50
_LEAST_STAGE = 20


class _Search:
    def __init__(self, run: Run) -> None:
        self._run, limits = run, numeric_limits(run)
        has_race = run.problem.noisy and not run.problem.guide
        self._trip = trip = Trip(run, BookedEngine(run, limits), FIRST_PLACE + RUNNERS * has_race)
        self._numeric = Numeric(run, trip, limits) if limits else None
        self._race = FinalRace(run, trip) if has_race else None
        self._course = Course(keep=RACE_SHARE * has_race)
        self._memory: dict[str, Any] = {"stage": "numeric" if limits else "", "own": {}, "past": []}
        self._stage: Stage | None = None
        run.keep("adaptive", (self._memory, self._course))
        if kind := _STAGES.get(self._memory["stage"]):
            own = self._memory["own"]
            self._begin(kind(**own | {"allowance": Allowance(**own["allowance"])}))
        run.at_end(self._tell)

    def search(self) -> None:
        self._trip.follow(self._plan)

    def _plan(self) -> None:
        run, trip = self._run, self._trip
        if self._race and self._race.plan(self._estimate):
            return
        if self._numeric and self._memory["stage"] == "numeric" and self._numeric.plan():
            return
        if self._stage and self._stage.plan(run, trip):
            return
        if self._stage and self._course.left(run).length(run) < _LEAST_STAGE:
            trip.stretch(_LEAST_STAGE // 4)
            return
        if self._stage and len(self._memory["past"]) < _MOST_TOLD:
            self._memory["past"].append(self._account(self._stage))
        stage = self._course.after(self._stage, run, trip)
        self._begin(stage)
        if not (trip.has_legs or stage.plan(run, trip)):
            trip.stretch(1)

    def _begin(self, stage: Stage) -> None:
        self._stage = stage
        self._memory.update(stage=_NAMES[type(stage)], own=stage)

    def _estimate(self) -> Any:
        if self._numeric and self._memory["stage"] == "numeric" and self._run.iterations:
            return self._numeric.estimate
        return self._trip.engine.state

    def _account(self, stage: Stage) -> dict[str, Any]:
        run = self._run
        moves = run.iterations - stage.allowance.first_move
        return {"stage": _NAMES[type(stage)], "moves": moves, "best": run.objective} | summary(
            stage
        )

    def _tell(self) -> None:
        stages = self._numeric.accounts() if self._numeric else []
        stages += self._memory["past"] + ([self._account(self._stage)] if self._stage else [])
        lanes, statistics = self._trip.engine.lanes, self._run.statistics
        shares = (lanes.used / max(lanes.used.sum(), 1.0)).round(3).tolist()
        statistics.update(stages=stages, shares=dict(zip(lanes.names, shares, strict=True)))


ADAPTIVE = Algorithm(
    "adaptive",
    lambda run: _Search(run).search(),
    help="Measure the problem and the budget, then descend, anneal or kick. The usual `auto`.",
    uses={"neighbourhood": None},
    _defaults_for=lambda problem, given: wider_moves(problem),
)
