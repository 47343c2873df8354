"""Runs an algorithm for one cost on several objectives: once for each of a row of aims.

In rank, the first objective is searched alone. Each later one is then searched with a price on
worsening those before it, and last of all with that forbidden. For a front, the aims are weighted
sums from all over it.
"""

import copy
import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from tempra._engine.aims import FAR_FROM_ZERO, Aim
from tempra._engine.budget import Budget
from tempra._engine.engine import Engine
from tempra._engine.run import Run
from tempra._engine.stage import Pursuit, Stage

_FIRST_SHARE, _PRICED_SHARES, _STRICT_SHARE = 0.4, (0.25, 0.2), 0.15
# A usual worsening of an earlier objective costs this many usual gains of the next.
_PRICE = 2.0
_DEARER, _PROHIBITIVE = 8.0, 30.0
_DIVISIONS = {2: 9, 3: 4, 4: 3}  # of the weights, by the count of objectives
_TIE_BREAK = 1e-3
_LEAST_PATIENCE = 100_000


class _Step(NamedTuple):
    share: float
    objective: int = 0
    is_strict: bool = False
    weights: tuple[float, ...] = ()


def search(run: Run) -> None:
    """Let the run's algorithm search."""
    if run.problem.objectives and run.algorithm.slots:
        _Stages(run).search()
    elif run.algorithm.search:
        run.algorithm.search(run)
    else:
        Engine(run).anneal()


def _steps(run: Run) -> list[_Step]:
    count = len(run.problem.objectives)
    if run.algorithm._aims:
        return [_Step(1.0)]
    if run.problem._front_size is not None:
        parts = _DIVISIONS[count]
        lattice = (w for w in itertools.product(range(parts + 1), repeat=count) if sum(w) == parts)
        ends_first = sorted(lattice, key=lambda w: (max(w) < parts, [-each for each in w]))
        return [_Step(1.0, weights=tuple(each / parts for each in w)) for w in ends_first]
    steps = [_Step(_FIRST_SHARE * max(count - 1, 1))]
    for objective in range(1, count):
        steps += [_Step(share, objective) for share in _PRICED_SHARES]
        steps.append(_Step(_STRICT_SHARE, objective, is_strict=True))
    return steps


class _Stages:
    def __init__(self, run: Run) -> None:
        self._run, self._steps = run, _steps(run)
        self._pursuit = Pursuit(run)
        self._limits = [run.budget.time, run.budget.iterations]
        self._plan: dict[str, Any] = {"step": 0, "began": None, "price": _PRICE, "moves": {}}
        self._plan |= {"limits": self._limits[:], "past": []}
        if run.keep("stages", self._plan) and self._plan["limits"] != self._limits:
            self._share_anew()

    def search(self) -> None:
        run, plan = self._run, self._plan
        while True:
            stage = self._stage()
            try:
                search(stage)
                if stage.stop_reason in (None, "no-moves", "bound", "target"):
                    stage.stop_reason = stage._reason_to_stop() or stage.stop_reason
            finally:
                stage.close()
                self._report(stage)
            if run.stop_reason or plan["step"] == len(self._steps) - 1:
                is_own = stage.stop_reason in ("time", "iterations", "no-improvement", "no-moves")
                run.stop(stage.stop_reason if stage.stop_reason and is_own else "finished")
                return
            step, following = self._steps[plan["step"] : plan["step"] + 2]
            if following.objective != step.objective:
                plan["price"] = _PRICE
            elif stage.was_lured():
                plan["price"] *= _DEARER
            plan["past"].append(self._account(stage))
            plan.update(step=plan["step"] + 1, began=None)
            plan["moves"] = stage.statistics.get("neighbourhoods", {})
            run._memory.forget(stage.kept)

    def _share_anew(self) -> None:
        """A run that is resumed with a greater budget goes back to the stage that is now due."""
        run, plan = self._run, self._plan
        ends = np.cumsum([step.share for step in self._steps])
        due = int(np.searchsorted(ends, run.progress * ends[-1]))
        plan["limits"] = self._limits
        if due < plan["step"]:
            plan.update(step=due, began=None, price=_PRICE)
            run._memory.forget_unclaimed()

    def _stage(self) -> Stage:
        run, plan, pursuit = self._run, self._plan, self._pursuit
        step = self._steps[plan["step"]]
        if plan["began"] is None:
            plan["began"] = [run.iterations, run.seconds]
            pursuit.aim(self._weighted(step) if step.weights else self._ranked(step))
        first_move, first_second = plan["began"]
        share = step.share / sum(each.share for each in self._steps[plan["step"] :])
        time, iterations, patience = run.budget.time, run.budget.iterations, run.budget.patience
        if time is None and iterations is None and plan["step"]:
            patience = patience or max(_LEAST_PATIENCE, first_move)
        budget = Budget(
            time and max(0.0, time - first_second) * share,
            iterations and math.ceil(max(0, iterations - first_move) * share),
            patience,
        )
        is_first_alone = not (step.objective or step.weights or run.algorithm._aims)
        marks = [m for m in (run.bound, run.budget.target) if m is not None and is_first_alone]
        stage = Stage(pursuit, budget, self._start(), first_move, first_second, marks)
        stage.statistics["neighbourhoods"] = copy.deepcopy(plan["moves"])
        return stage

    def _start(self) -> Any:
        archive, broken = self._pursuit.archive, self._run._best.state
        if not len(archive):
            return self._pursuit.first_state if broken is None else broken
        return archive.state(int(np.argmin(archive.costs() @ np.array(archive.board.under))))

    def _ranked(self, step: _Step) -> Aim:
        pursuit, problem = self._pursuit, self._run.problem
        board, scales = pursuit.board, pursuit.scales()
        turn = step.objective if len(pursuit.archive) else 0
        weights = np.zeros(board.count)
        earlier = scales[turn] / scales[:turn]
        weights[:turn] = earlier * self._plan["price"] * _PRICE ** np.arange(turn)[::-1]
        weights[turn] = 1.0
        if not len(pursuit.archive):
            return Aim([0.0] * board.count, weights.tolist(), weights.tolist())
        if problem._weighing:
            board.slack[:] = problem._weighing.rounding(self._run.data)
        if step.is_strict:
            weights[:turn] *= _PROHIBITIVE
        over = weights.copy()
        # A sum of deltas may drift over a limit that its state keeps.
        if step.is_strict and not (pursuit.is_linear or self._has_deltas()):
            over[:turn] = math.inf
        origin = np.array(pursuit.archive.point(0))
        origin[turn] *= abs(origin[turn]) > FAR_FROM_ZERO
        return Aim(origin.tolist(), over.tolist(), weights.tolist(), list(board.best_rests))

    def _has_deltas(self) -> bool:
        moves = self._run.components.get("neighbourhood", ())
        return bool(self._run.problem.deltas) or any(each.delta for each in moves)

    def _weighted(self, step: _Step) -> Aim:
        """Weights count by the front's extent. Costs have the first objective's scale."""
        archive, scales = self._pursuit.archive, self._pursuit.scales()
        origin, weights = np.zeros(len(scales)), np.array(step.weights)
        if len(archive):
            origin, extent = archive.costs().min(axis=0), np.ptp(archive.costs(), axis=0)
            weights = (weights + _TIE_BREAK) / np.maximum(extent, scales)
            weights *= scales[0] / (weights @ scales)
        return Aim(origin.tolist(), weights.tolist(), weights.tolist())

    def _account(self, stage: Stage) -> dict[str, Any]:
        step, names = self._steps[self._plan["step"]], self._run.problem.objectives
        aim = {"weights": list(step.weights)} if step.weights else {"for": names[step.objective]}
        return aim | {"moves": stage.iterations}

    def _report(self, stage: Stage) -> None:
        statistics = self._run.statistics
        statistics.update(stage.statistics)
        if not self._run.algorithm._aims:
            statistics["aims"] = [*self._plan["past"], self._account(stage)]
