"""What an algorithm sees of its run: one face for the clock, the stops and the incumbent."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from tempra._base.costs import plain_number, same_cost
from tempra._base.errors import PluginError
from tempra._base.objectives import numbers_of, require_tuple, unforeseen
from tempra._base.once import warn_once
from tempra._contracts.components import Component, Neighbourhood
from tempra._contracts.moments import Event
from tempra._contracts.problem import Problem
from tempra._engine import states, stops
from tempra._engine.budget import Budget
from tempra._engine.clock import Clock
from tempra._engine.data import prepare
from tempra._engine.drift import CostsMet
from tempra._engine.incumbent import Incumbent
from tempra._engine.machine import params_of
from tempra._engine.memory import Memory
from tempra._engine.offers import Offers, Point
from tempra._engine.widths import has_single_precision
from tempra._registry.configuration import Configuration

Value = TypeVar("Value")
_USUAL_TERMS = 1024


class _OfIncumbent(Generic[Value]):
    """An attribute of the run that its incumbent holds."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, run: Any, owner: type | None = None) -> Value:
        return getattr(run._best, self._name) if run is not None else self  # type: ignore[return-value]

    def __set__(self, run: Any, value: Value) -> None:
        setattr(run._best, self._name, value)


class Run:
    """What an algorithm's `search` works with. Tempra makes it; a search calls `running()` often.

    Read `problem`, `instance`, `data`, `params`, `components` (by slot), `rng`, `budget` and
    `start` (a solution to begin from, or None). Add to `iterations`, `statistics` and `metrics`;
    a metric that the checker also gives is the checker's.
    """

    objective = _OfIncumbent[float | None]()
    bound = _OfIncumbent[float | None]()
    improved_at = _OfIncumbent[int]()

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
        self.stop_reason: str | None = None
        self.statistics: dict[str, Any] = {}
        self.metrics: dict[str, Any] = {}
        self.trace: list[tuple[float, int, float]] = []
        self.rounding = 0.0
        self._stop_requested = stop_requested
        self._listeners: list[Callable[[Event], object]] = []
        self._at_end: list[Callable[[], None]] = []
        self._memory = Memory(self.rng)
        self._spare_data: Any = None
        self._first_state: Any = None
        self._is_compiling = False
        self._usual = configuration._usual
        self._declared = configuration.declared
        self._used_instead: dict[str, Any] = {}
        self._likeness: dict[str, Any] = {}
        self._costs = CostsMet(lambda: has_single_precision(self.data, self.problem.objective))
        self._best = Incumbent(self.sign)
        self._offers = Offers(self.problem)
        self._archive: Any = None
        self._clock = Clock()

    # The clock and the stops

    @property
    def seconds(self) -> float:
        """Search time so far, compilation excluded."""
        return self._clock.seconds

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
        if self._stop_requested():
            return "interrupted"
        return stops.reason_to_stop(self.budget, self._best, self.iterations, self.seconds)

    def slices(self, end: float = 1.0) -> Iterator[int]:
        """Counts of iterations that take some milliseconds each, until progress reaches `end`.

        Do at most that many, add them to `iterations`, and come back for more.
        """
        size = 1.0
        aim = stops.slice_seconds(self.budget)
        while self.running():
            began, before = self.seconds, self.iterations
            most = int(min(size, stops.room(self.budget, self._best, before, began, end)))
            if most <= 0:
                return
            yield most
            speed = max(self.iterations - before, 1) / max(self.seconds - began, 1e-7)
            size = max(1.0, min(4 * size, speed * min(aim, self.seconds_left)))

    @contextlib.contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """Do not count the time inside. It is for loading code, not for work on the instance."""
        with self._clock.paused():
            yield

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

    def offer(self, objective: Any, solution: Any, *, wins_ties: bool = False) -> bool:
        """Report a feasible solution, or a function that gives it. True if it is now the best.

        With several objectives give their tuple. For a front, offer every point.
        """
        if self.problem.objectives or isinstance(objective, tuple):
            return self._offer_several(objective, solution, wins_ties=wins_ties)
        objective = plain_number(objective)
        if not (self._best.is_beaten_by(objective) or (wins_ties and objective == self.objective)):
            return False
        self._costs.add(self.sign * objective)
        self._best.record(objective, self.iterations, solution=solution)
        self._tell("improve")
        return True

    def offer_state(self, objective: Any, state: Any, *, iteration: int | None = None) -> bool:
        """As `offer`, for a state of the problem's representation. The state is copied."""
        if self.problem.objectives or isinstance(objective, tuple):
            return self.offer(objective, functools.partial(self._write, states.clone(state)))
        found_at = self.iterations if iteration is None else iteration
        return self._offer_state(plain_number(objective), state, found_at, 0.0)

    def _offer_several(self, given: Any, solution: Any, *, wins_ties: bool) -> bool:
        if not self.problem.objectives:
            raise unforeseen("the search", given)
        values = numbers_of(require_tuple(given, len(self.problem.objectives)) or [math.inf])
        if math.inf in map(abs, values):
            return False
        self._offers.add(Point(values, solution))
        is_tie = wins_ties and values == self._best.objectives
        if not (is_tie or self._best.is_outranked_by(values, self.problem._signs)):
            return False
        self._best.record(values[0], self.iterations, solution=solution, objectives=values)
        self._tell("improve")
        return True

    def _offer_state(self, objective: float, state: Any, found_at: int, error: float) -> bool:
        if not self._best.is_beaten_by(objective):
            return False
        self._costs.add(self.sign * objective)
        self._best.record(objective, found_at, state=states.clone(state), error=error)
        self._tell("improve")
        return True

    def prove(self, bound: float) -> None:
        """Report that no solution is better than `bound`. Meeting it makes a result optimal."""
        self._best.prove(plain_number(bound))

    def solution(self) -> Any:
        """The best solution so far, or None."""
        return None if self.objective is None else self._best.solution(self._write)

    def _offer_broken(self, state: Any, iteration: int) -> None:
        """Keep a model's least broken state, for as long as there is no feasible one."""
        if self.objective is None:
            self._best.record(None, iteration, state=states.clone(state))

    def _least_broken(self) -> Any:
        return self._best.solution(self._write) if self.objective is None else None

    def _write(self, state: Any) -> Any:
        assert self.problem.representation is not None
        data = self._spare() if self.stop_reason is None else self.data
        return self.problem.representation.write(self.instance, data, state)

    def _spare(self) -> Any:
        """Writing and reading may decode into `data`, which the search is still using."""
        if self._spare_data is None:
            self._spare_data = prepare(self.problem, self.instance)
        return self._spare_data

    def agree(self, first: float, second: float) -> bool:
        """`toolkit.same_cost`, allowing for the deltas that an engine has summed."""
        return same_cost(first, second, terms=_USUAL_TERMS, error=self.rounding)

    # Components and memory

    def setup(self, component: Component, context: Any) -> Any:
        """A component's `params`: its parameter values, through its `setup` if it has one."""
        params = params_of(component, self.params)
        setup = getattr(component, "setup", None)
        return setup(params, context) if setup else params

    def _as_walked(
        self, moves: Sequence[Neighbourhood]
    ) -> tuple[Problem, Sequence[Neighbourhood], Any]:
        """The problem, the moves and the `data` that an engine gives its loop."""
        if self.problem.objectives:
            raise PluginError(
                "an engine walks on one cost, and there are several objectives. An algorithm that "
                "declares a slot, as with uses={'neighbourhood': None}, gets one at a time."
            )
        return self.problem, moves, self.data

    def _aside(self, evaluate: Callable[[], object]) -> None:
        """Evaluate a state again, which is no step of the search."""
        evaluate()

    def _use_instead(self, reason: str, **values: Any) -> None:
        """Say that parameters cannot be honoured. The result gives these values for them."""
        self._used_instead |= values
        used = " and ".join(f"{name} = {value:g}" for name, value in values.items())
        warn_once(reason, lambda: f"{reason}, so the run uses {used}.")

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
