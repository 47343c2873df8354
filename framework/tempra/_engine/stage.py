"""A search for several objectives is a row of stages, each of which has a single cost.

An algorithm takes a stage for its run. All stages share the run's clock, generator and archive.
"""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tempra._base.fronts import as_costs
from tempra._compiler.marks import is_kernel
from tempra._contracts.components import Neighbourhood
from tempra._contracts.problem import Problem
from tempra._engine import states, stops
from tempra._engine.aims import Aim, Aimed, Aiming, with_aim_built_in
from tempra._engine.archive import Archive
from tempra._engine.budget import Budget
from tempra._engine.drift import MOST_DRIFT
from tempra._engine.incumbent import Incumbent
from tempra._engine.offers import working_size
from tempra._engine.run import Run


class Pursuit:
    """What the stages of one run share. It tells the run of the archive's best."""

    def __init__(self, run: Run) -> None:
        self.run, problem = run, run.problem
        self.first_state = state = states.working_copy(problem, run.first_state())
        is_compiled = run.compile and is_kernel(problem.objective)
        self.archive = archive = Archive(
            problem._signs, working_size(problem), state, compiled=is_compiled
        )
        self.board, self.aiming = archive.board, Aiming(problem, archive)
        self.data = Aimed(run.data, archive.board, archive.stock, states.clone(state))
        # A guide's numbers are not the objectives', so no aim can bend at one of their values.
        self.is_linear = problem.guide is not None
        run._archive = archive
        run.keep("archive", archive)
        self._told = self.board.changes

    def scales(self) -> Any:
        """How much a move usually changes each objective; 1 for one that has never changed."""
        steps, strides = np.array(self.board.steps), np.array(self.board.strides)
        return np.where((steps > 0) & np.isfinite(strides), strides / np.maximum(steps, 1), 1.0)

    def aim(self, aim: Aim) -> None:
        """Any engine must then evaluate its state afresh."""
        aim.set_on(self.board)
        self.weigh()

    def weigh(self) -> None:
        """Bring a model's weights into line with the board's."""
        if weighing := self.run.problem._weighing:
            weighing.weigh(self.run.data, self.board.under)

    def take(self, state: Any) -> None:
        """Show the archive a state that no engine has seen."""
        if self.run.problem.refresh:
            self.run.problem.refresh(self.run.data, state)
        self.aiming.score(self.data, state)

    def tell_the_run(self) -> None:
        """Make the archive's first point the run's best, unless the run has a better."""
        if self.board.changes == self._told:
            return
        self._told, run, best = self.board.changes, self.run, self.archive.best()
        # A running sum's last digits are noise, which only the archive knows to allow for.
        is_judged = run.problem._weighing is not None and not self.board.is_front
        if is_judged or run._best.is_outranked_by(best, run.problem._signs):
            run._best.record(best[0], run.iterations, state=self.archive.state(0), objectives=best)
            run._tell("improve")


class Stage(Run):
    """The part of a run that begins at its `first_move` and `first_second`.

    Its `problem` has the board's aim as the one objective. `marks` are values of the first
    objective at which it ends.
    """

    def __init__(
        self,
        pursuit: Pursuit,
        budget: Budget,
        start: Any,
        first_move: int = 0,
        first_second: float = 0.0,
        marks: Sequence[float] = (),
    ) -> None:
        self._whole = whole = pursuit.run
        vars(self).update(vars(whole))
        self.pursuit, self.budget, self.sign = pursuit, budget, 1
        self.problem = with_aim_built_in(whole.problem, Aim.on(pursuit.board))
        self.iterations, self.statistics, self.trace = whole.iterations - first_move, {}, []
        self._first_move, self._first_second, self._first_state = first_move, first_second, start
        self._marks = [whole.sign * mark for mark in marks]
        self._limits = dataclasses.replace(whole.budget, patience=None)
        self._best, self._costs = Incumbent(1), whole._costs.afresh(self._drift)
        self._at_end, self.kept = [], list[str]()
        self._has_unseen_best = False  # the archive sees only what an engine prices
        pursuit.weigh()

    @property
    def seconds(self) -> float:
        return self._clock.seconds - self._first_second

    def first_state(self) -> Any:
        return states.clone(self._first_state)

    def keep(self, name: str, memory: Any) -> bool:
        self.kept.append(name)
        return super().keep(name, memory)

    def offer(self, objective: Any, solution: Any, *, wins_ties: bool = False) -> bool:
        is_best = super().offer(objective, solution, wins_ties=wins_ties)
        self._has_unseen_best |= is_best
        return is_best

    def offer_state(self, objective: Any, state: Any, *, iteration: int | None = None) -> bool:
        is_best = super().offer_state(objective, state, iteration=iteration)
        self._has_unseen_best |= is_best
        return is_best

    def close(self) -> None:
        """Hand over all that it has found, however it has ended."""
        try:
            for action in self._at_end:
                action()
            if self._has_unseen_best:
                self.pursuit.take(states.working_copy(self.problem, self._state_of_best()))
        finally:
            self._catch_up()

    def _state_of_best(self) -> Any:
        assert self.problem.representation is not None
        if self._best.state is not None:
            return self._best.state
        return self.problem.representation.read(self.instance, self.data, self.solution())

    def _drift(self) -> float:
        """A cost near 0 may be what is left of objectives that are summed from deltas."""
        board = self.pursuit.board
        return MOST_DRIFT * float(np.abs(board.origin) @ np.array(board.under))

    def _as_walked(
        self, moves: Sequence[Neighbourhood]
    ) -> tuple[Problem, Sequence[Neighbourhood], Any]:
        return *self.pursuit.aiming.walked(moves), self.pursuit.data

    def _aside(self, evaluate: Callable[[], object]) -> None:
        """It must not change the scales, or a resumed run would take other aims."""
        board = self.pursuit.board
        before = list(board.last), list(board.steps), list(board.strides)
        evaluate()
        board.last[:], board.steps[:], board.strides[:] = before

    def _catch_up(self) -> None:
        self._whole.iterations = self._first_move + self.iterations
        self.pursuit.tell_the_run()

    def _tell(self, kind: str) -> None:
        self._catch_up()
        if kind == "tick":
            self._whole._tell(kind)
        elif self._marks:
            self.prove(max(self._marks) - self.pursuit.board.origin[0])

    def _reason_to_stop(self) -> str | None:
        whole = self._whole
        if not self._stop_requested():
            reached = stops.reason_to_stop(
                self._limits, whole._best, whole.iterations, whole.seconds
            )
            whole.stop_reason = whole.stop_reason or reached
        else:
            whole.stop("interrupted")
        return whole.stop_reason or super()._reason_to_stop()

    def _offer_state(self, objective: float, state: Any, found_at: int, error: float) -> bool:
        # Costs under one aim say nothing under the next.
        return not self.algorithm._aims and super()._offer_state(objective, state, found_at, error)

    def _offer_broken(self, state: Any, iteration: int) -> None:
        self._whole._offer_broken(state, self._first_move + iteration)

    def was_lured(self) -> bool:
        """Whether its own best is a state that ranks below the archive's."""
        archive, signs = self.pursuit.archive, self._whole.problem._signs
        if self.objective is None or not len(archive):
            return False
        ranked = Aim.on(archive.board).cost_of(as_costs(archive.best(), signs))
        return self.objective < ranked and not self._costs.may_be_one(self.objective, ranked)
