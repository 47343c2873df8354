"""One run of one algorithm: its clock, its stops, its best solution and its observers."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tempra._components import Component
from tempra._configuration import Configuration
from tempra._engine import states
from tempra._engine.budget import Budget
from tempra._engine.machine import params_of
from tempra._engine.memory import Memory
from tempra._schema import prepare

_SLICE_SECONDS = 0.02
_SHORTEST_SLICE = 0.0005


@dataclass(frozen=True)
class Event:
    """`kind` is start, compile, improve, tick (between slices) or finish."""

    kind: str
    iterations: int
    seconds: float
    progress: float
    objective: float | None
    bound: float | None


class Run:
    """What an algorithm's `search` works with. Tempra makes it; a search calls `running()` often.

    Read `problem`, `instance`, `data`, `params`, `components` (by slot), `rng`, `budget` and
    `start` (a solution to begin from, or None). Add to `iterations`, `statistics` and `metrics`.
    """

    def __init__(
        self,
        configuration: Configuration,
        instance: Any,
        budget: Budget,
        seed: int,
        *,
        start: Mapping[str, Any] | None = None,
        checkpoint: Path | None = None,
        compile: bool = True,
        stop_requested: Callable[[], bool] = bool,
    ) -> None:
        self.problem = configuration.problem
        self.algorithm = configuration.algorithm
        self.params = configuration.values
        self.components = configuration.components
        self.instance = instance
        self.budget = budget
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.start = start
        self.checkpoint = checkpoint
        self.compile = compile
        self.compiled = False
        self.sign = -1 if self.problem.maximize else 1
        self.data: Any = None
        self.iterations = 0
        self.objective: float | None = None
        self.bound: float | None = None
        self.stop_reason: str | None = None
        self.statistics: dict[str, Any] = {}
        self.metrics: dict[str, Any] = {}
        self.trace: list[tuple[float, int, float]] = []
        self.rounding = 0.0
        self._stop_requested = stop_requested
        self._listeners: list[Callable[[Event], None]] = []
        self._at_end: list[Callable[[], None]] = []
        self._memory = Memory(self.rng)
        self._solution: Any = None
        self._state: Any = None
        self._spare_data: Any = None
        self._first_state: Any = None
        self.improved_at = 0
        self._began = time.perf_counter()
        self._paused_at: float | None = None

    # The clock and the stops

    @property
    def seconds(self) -> float:
        """Search time so far, compilation excluded."""
        return (self._paused_at or time.perf_counter()) - self._began

    @property
    def seconds_left(self) -> float:
        """Infinite without a time limit."""
        limit = self.budget.time
        return math.inf if limit is None else max(0.0, limit - self.seconds)

    @property
    def progress(self) -> float:
        """The share of the budget that is used, from 0 to 1."""
        origin, anchor, rate = self.pace()
        return min(1.0, origin + (self.iterations - anchor) * rate)

    def pace(self) -> tuple[float, int, float]:
        """`origin`, `anchor` and `rate`, where progress is origin + (iteration - anchor) * rate."""
        seconds = self.seconds
        span = self.budget.span(self.iterations, seconds)
        return (0.0, span[0], 1 / span[1]) if span else (self.budget.clock(seconds), 0, 0.0)

    @property
    def goal(self) -> float:
        """The minimised cost at which the target or the bound is reached."""
        marks = (self.budget.target, self.bound)
        return max((self.sign * mark for mark in marks if mark is not None), default=-math.inf)

    def running(self) -> bool:
        """False once the run must stop. Observers and checkpoints get their turn here.

        Call it at least every few tenths of a second, where everything given to `keep` is whole.
        """
        if self.stop_reason is None:
            self._tell("tick")
            self.stop_reason = self._reason_to_stop()
        return self.stop_reason is None

    @property
    def halted(self) -> bool:
        """Whether time is up or Ctrl-C was pressed: the check for set-up work, before any step."""
        return self._stop_requested() or self.seconds_left == 0

    def stop(self, reason: str) -> None:
        """End the run at the next `running()`."""
        self.stop_reason = self.stop_reason or reason

    def _reason_to_stop(self) -> str | None:
        budget = self.budget
        if self._stop_requested():
            return "interrupted"
        if self.objective is not None:
            for reason, mark in (("bound", self.bound), ("target", budget.target)):
                if mark is not None and self.sign * self.objective <= self.sign * mark:
                    return reason
        if budget.iterations is not None and self.iterations >= budget.iterations:
            return "iterations"
        if budget.patience and self.iterations - self.improved_at >= budget.patience:
            return "no-improvement"
        return "time" if self.seconds_left == 0 else None

    def slices(self, end: float = 1.0) -> Iterator[int]:
        """Counts of iterations that take some milliseconds each, until progress reaches `end`.

        Do at most that many, add them to `iterations`, and come back for more.
        """
        size = 1.0
        aim = min(_SLICE_SECONDS, max(_SHORTEST_SLICE, (self.budget.time or math.inf) / 100))
        while self.running():
            began, before = self.seconds, self.iterations
            most = int(size)
            if self.budget.iterations is not None:
                most = min(most, self.budget.iterations - before)
            if self.budget.patience:
                most = min(most, self.improved_at + self.budget.patience - before)
            if span := self.budget.span(before, began):
                most = min(most, span[0] + math.ceil(end * span[1]) - before)
            elif self.budget.clock(began) >= end and end < 1:
                return
            if most <= 0:
                return
            yield most
            speed = max(self.iterations - before, 1) / max(self.seconds - began, 1e-7)
            size = max(1.0, min(4 * size, speed * min(aim, self.seconds_left)))

    @contextlib.contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """Do not count the time inside. It is for loading code, not for work on the instance."""
        if self._paused_at is not None:
            yield
            return
        self._paused_at = paused_at = time.perf_counter()
        try:
            yield
        finally:
            self._began += time.perf_counter() - paused_at
            self._paused_at = None

    # Solutions and bounds

    def first_state(self) -> Any:
        """The warm start, or else the algorithm's start, the problem's, or a random state."""
        representation = self.problem.representation
        assert representation is not None
        if self.start is not None:
            return representation.read(self.instance, self.data, self.start)
        if self.algorithm.start:
            state = self.algorithm.start(self)
        else:
            create = self.problem.start or representation.create
            state = create(self.instance, self.data, self.rng)
        self._first_state = state
        return state

    def offer(self, objective: float, solution: Any, *, wins_ties: bool = False) -> bool:
        """Report a feasible solution, or a function that gives it. True if it is now the best."""
        if not (self._beats_best(objective) or (wins_ties and objective == self.objective)):
            return False
        self._record(objective, solution, None, self.iterations)
        return True

    def offer_state(self, objective: float, state: Any, *, iteration: int | None = None) -> bool:
        """As `offer`, for a state of the problem's representation. The state is copied."""
        if not self._beats_best(objective):
            return False
        found_at = self.iterations if iteration is None else iteration
        self._record(objective, None, states.clone(state), found_at)
        return True

    def _beats_best(self, objective: float) -> bool:
        best = math.inf if self.objective is None else self.sign * self.objective
        return not math.isinf(objective) and self.sign * objective < best

    def _record(self, objective: float, solution: Any, state: Any, iteration: int) -> None:
        self.objective, self._solution, self._state = objective, solution, state
        self.improved_at = iteration
        self._tell("improve")

    def prove(self, bound: float) -> None:
        """Report that no solution is better than `bound`. Meeting it makes a result optimal."""
        if self.bound is None or self.sign * bound > self.sign * self.bound:
            self.bound = bound

    def solution(self) -> Any:
        """The best solution so far, or None."""
        if self._solution is None and self._state is not None:
            assert self.problem.representation is not None
            data = self.data
            if self.stop_reason is None:
                # Writing may decode into the data's arrays, which the search is still using.
                data = self._spare_data = self._spare_data or prepare(self.problem, self.instance)
            self._solution = self.problem.representation.write(self.instance, data, self._state)
        elif callable(self._solution):
            self._solution = self._solution()
        return self._solution

    def agree(self, first: float, second: float) -> bool:
        """Whether two costs differ by no more than this run's rounding error."""
        return math.isclose(first, second, rel_tol=1e-9, abs_tol=max(self.rounding, 1e-12))

    # Components and memory

    def setup(self, component: Component, context: Any) -> Any:
        """A component's `params`: its parameter values, through its `setup` if it has one."""
        params = params_of(component, self.params)
        setup = getattr(component, "setup", None)
        return setup(params, context) if setup else params

    def keep(self, name: str, memory: Any) -> bool:
        """Checkpoint arrays, lists and dicts (nested at will) under a name.

        In a resumed run they are filled in place, the generator is set back, and this gives True.
        """
        return self._memory.keep(name, memory)

    def at_end(self, action: Callable[[], None]) -> None:
        """Have something done when the search ends, however it ends."""
        self._at_end.append(action)

    def _tell(self, kind: str) -> None:
        event = Event(
            kind, self.iterations, self.seconds, self.progress, self.objective, self.bound
        )
        for listener in self._listeners:
            listener(event)
