"""Calls a problem's hooks one by one, uncompiled, and watches what each does."""

import itertools
import json
import math
import random
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from tempra._base.costs import plain_number, rounding_error
from tempra._base.plain import jsonable
from tempra._compiler.wiring import Routine, optional_arguments
from tempra._contracts.components import Neighbourhood
from tempra._contracts.moments import Now
from tempra._engine import states
from tempra._engine.data import prepare
from tempra._engine.drift import LONG_SUM
from tempra._engine.run import Run
from tempra._solving.checking import check_solution
from tempra._stock.algorithms.effort import entries
from tempra.testing._edges import Extremes, boundary_moves
from tempra.testing._report import FaultError, Finding, calling

_ENOUGH_TRIES = 200
_IDLE_APPLY = "never changed the state"
_IN_PLACE = "Change the state in place; what `apply` returns is ignored."
_DREW_ELSEWHERE = ("no other generator used", "a draw from `random` or `numpy.random`")
_USE_THE_GENERATOR = "Draw every random number from the `rng` argument."


def snapshot(state: Any) -> Any:
    """A state as plain nested lists, to compare and to show."""
    if isinstance(state, list | tuple):
        return [snapshot(part) for part in state]
    if isinstance(state, dict):
        return {key: snapshot(part) for key, part in state.items()}
    if isinstance(state, set):
        return sorted(state, key=repr)
    if hasattr(state, "tolist"):
        return state.tolist()
    return snapshot(vars(state)) if hasattr(state, "__dict__") else state


def _containers(state: Any) -> Iterator[Any]:
    if isinstance(state, np.ndarray | set):
        yield state
    elif isinstance(state, list | tuple | dict):
        yield from () if isinstance(state, tuple) else (state,)
        for part in state.values() if isinstance(state, dict) else state:
            yield from _containers(part)
    elif hasattr(state, "__dict__"):
        yield from _containers(vars(state))


def _share_memory(first: Any, second: Any) -> bool:
    ours, theirs = list(_containers(first)), list(_containers(second))
    arrays = [part for part in theirs if isinstance(part, np.ndarray)]
    return bool({id(part) for part in ours} & {id(part) for part in theirs}) or any(
        np.shares_memory(part, other)
        for part in ours
        if isinstance(part, np.ndarray)
        for other in arrays
    )


def _global_randomness() -> Any:
    legacy: Any = np.random.get_state()
    return random.getstate(), legacy[1].tobytes(), legacy[2]


def call(hook: Routine, *leading: Any, **offered: Any) -> Any:
    """Call a hook uncompiled, with those of the offered arguments that it asks for."""
    plain = getattr(hook, "py_func", hook)
    return plain(*leading, *(offered[name] for name in optional_arguments(hook, len(leading))))


class Probe:
    """Each method raises `FaultError` at the first thing that is wrong."""

    def __init__(self, run: Run) -> None:
        assert run.problem.representation is not None
        self.run, self.problem, self.shape = run, run.problem, run.problem.representation
        self.asked: Counter[str] = Counter()
        self.proposed: Counter[str] = Counter()
        self.effective: Counter[str] = Counter()
        with calling("prepare", run.seed):
            run.data = prepare(run.problem, run.instance)
            # Reference values come from data of their own, which no delta has touched.
            self._spare = prepare(run.problem, run.instance)

    def _fault(self, hook: str, fault: str, fix: str, *details: Any) -> FaultError:
        return FaultError(Finding(hook, fault, fix, self.run.seed, *details))

    def repeatable(self, name: str, draw: Routine) -> Any:
        """What `draw(rng)` gives, if it gives the same again from the same generator."""
        rng = self.run.rng
        before, others = rng.bit_generator.state, _global_randomness()
        with calling(name, self.run.seed):
            first = snapshot(draw(rng))
            rng.bit_generator.state = before
            second = draw(rng)
        if repr(first) != repr(snapshot(second)) or others != _global_randomness():
            fault = "its randomness ignores the given generator"
            seen = (first, snapshot(second)) if first != snapshot(second) else _DREW_ELSEWHERE
            raise self._fault(name, fault, _USE_THE_GENERATOR, None, *seen)
        return second

    def new_state(self, *, at_random: bool) -> Any:
        """The problem's start, or a random state."""
        start = None if at_random else self.problem.start
        make, run = start or self.shape.create, self.run
        name = "start" if start else "create"
        state = self.repeatable(name, lambda rng: make(run.instance, run.data, rng))
        return states.working_copy(self.problem, state)

    def value(self, state: Any, *, of_guide: bool = False) -> float:
        """The objective or the guide, evaluated afresh."""
        problem = self.problem
        guide = problem.guide if of_guide else None
        name, function = ("guide", guide) if guide else ("objective", problem.objective)
        assert function is not None
        if problem.guide and problem.refresh and not guide:
            with calling("refresh", self.run.seed):
                call(problem.refresh, self._spare, state)
        before = snapshot(state)
        value = self.repeatable(
            name, lambda rng: float(plain_number(call(function, self._spare, state)))
        )
        self.require_unchanged(name, before, state, None)
        if math.isnan(value):
            fix = "Return tempra.INFEASIBLE for a state that has no value."
            raise self._fault(name, "gives NaN", fix, None, "a number", f"NaN for {before}")
        self.run._costs.add(self.run.sign * value)
        return math.inf if math.isinf(value) else value

    def require_unchanged(self, name: str, before: Any, state: Any, move: Any) -> None:
        """`before` is the state's snapshot."""
        if repr(before) != repr(after := snapshot(state)):
            fix = "Only `apply` may change the state; work on a copy, or undo the change."
            raise self._fault(name, "changes the state", fix, move, before, after)

    def check_copy(self, state: Any, other: Any) -> None:
        """A copy must equal its source and be independent of it."""
        source, target = states.clone(state), states.clone(other)
        with calling("copy", self.run.seed):
            call(states.copier(self.problem, state), target, source)
        if repr(snapshot(target)) != repr(snapshot(state)):
            fix = "Fill every part of `target` in place."
            raise self._fault("copy", "is incomplete", fix, None, snapshot(state), snapshot(target))
        if _share_memory(target, source):
            fix = "Copy the contents of nested parts, or leave `copy` out to get a deep one."
            details = (None, "separate storage", "a part that both states hold")
            raise self._fault("copy", "shares memory with its source", fix, *details)

    def check_solution(self, state: Any) -> float:
        """Write, read back and check a state. Gives its objective."""
        run, value = self.run, self.value(state)
        with calling("write", run.seed):
            written = self.shape.write(run.instance, self._spare, state)
            solution = json.loads(json.dumps(jsonable(written)))
        if value < math.inf:
            self._check_round_trip(solution, value)
        with calling("check", run.seed):
            verdict = check_solution(self.problem, run.instance, solution)
        checked = verdict.objective if verdict.feasible else math.inf
        assert checked is not None
        is_estimate = self.problem.noisy and max(value, checked) < math.inf
        if not (is_estimate or run._costs.may_be_one(checked, value)):
            said = checked if verdict.feasible else f"infeasible: {verdict.violations[0]}"
            raise self._fault(
                "check",
                "disagrees with the objective",
                f"Work out this solution by hand to see which is wrong: {str(solution)[:300]}",
                None,
                "infeasible" if value == math.inf else value,
                said,
            )
        return value

    def _check_round_trip(self, solution: Any, value: float) -> None:
        run = self.run
        with calling("read, after JSON", run.seed):
            state = self.shape.read(run.instance, self._spare, solution)
        again = self.value(states.working_copy(self.problem, state))
        # Decoding a schedule again may close up its gaps, but it must not lose anything.
        if not run._costs.may_be_one(again, value) and (
            again == math.inf or run.sign * again > run.sign * value or not self.problem.check
        ):
            fix = "`read` must undo `write`. JSON has no tuples or sets, and only text keys."
            fault = "the solution does not survive JSON: its objective changes"
            raise self._fault("write and read", fault, fix, None, value, again)

    def walk(
        self, neighbourhood: Neighbourhood, state: Any, *, at_edges: bool = False
    ) -> Iterator[Any]:
        """Take every feasible move in turn, comparing deltas with evaluation; yields each state.

        `at_edges` it takes a stock neighbourhood's boundary moves, or makes extreme draws.
        """
        run, problem, name = self.run, self.problem, neighbourhood.name
        delta = problem.deltas.get(name, neighbourhood.delta)
        update = problem.updates.get(name, neighbourhood.update) if delta else None
        with calling(f"{name}: setup", run.seed):
            params = run.setup(neighbourhood, run)
        self._refresh(state)
        cost = self.value(state, of_guide=True)
        listed = boundary_moves(neighbourhood, state, params) if at_edges else None
        for move in itertools.repeat(None) if listed is None else listed:
            before, now = snapshot(state), Now(run.sign * cost, run.sign * cost, 1.0, 0.5)
            if move is None:
                move = self._propose(neighbourhood, state, params, now, at_edges)
            self.asked[name] += 1
            if move is not None:
                trial = states.clone(state)
                with calling(f"{name}: apply", run.seed, move):
                    given = call(neighbourhood.apply, run.data, trial, move, params=params)
                if isinstance(given, type(state)) and repr(snapshot(trial)) == repr(before) != repr(
                    snapshot(given)
                ):
                    raise self._fault(f"{name}: apply", _IDLE_APPLY, _IN_PLACE, move)
                self.proposed[name] += 1
                self.effective[name] += repr(snapshot(trial)) != repr(before)
                after = self.value(trial, of_guide=True)
                if delta and cost < math.inf:
                    self._check_delta(name, delta, state, move, params, cost, after)
                    self.require_unchanged(f"{name}: delta", before, state, move)
                if after < math.inf or cost == math.inf:
                    if update and cost < math.inf:
                        with calling(f"{name}: update", run.seed, move):
                            call(update, run.data, trial, move, params=params)
                    else:
                        self._refresh(trial)
                    state, cost = trial, after
            yield state

    def check_activity(self, name: str) -> None:
        """After its walks, a neighbourhood must have done something."""
        if self.asked[name] >= _ENOUGH_TRIES and not self.proposed[name]:
            fix = "Return the move. None means that there is none."
            raise self._fault(f"{name}: propose", "never gave a move", fix, None, "a move", "None")
        # One kind of move may have nothing to change, as a swap among zeros; not every kind.
        if self.proposed[name] >= _ENOUGH_TRIES and not self.effective.total():
            raise self._fault(f"{name}: apply", _IDLE_APPLY, _IN_PLACE)

    def _propose(
        self, neighbourhood: Neighbourhood, state: Any, params: Any, now: Now, at_edges: bool
    ) -> Any:
        name, before = f"{neighbourhood.name}: propose", snapshot(state)

        def draw(rng: Any) -> Any:
            rng = Extremes(rng, entries(state)) if at_edges else rng
            move = call(neighbourhood.propose, self.run.data, state, rng, params=params, now=now)
            self.require_unchanged(name, before, state, move)
            return move

        return self.repeatable(name, draw)

    def _refresh(self, state: Any) -> None:
        if self.problem.refresh:
            with calling("refresh", self.run.seed):
                call(self.problem.refresh, self.run.data, state)

    def _check_delta(
        self,
        name: str,
        delta: Routine,
        state: Any,
        move: Any,
        params: Any,
        cost: float,
        after: float,
    ) -> None:
        run = self.run

        def priced(limit: float) -> float:
            with calling(f"{name}: delta", run.seed, move):
                change = float(call(delta, run.data, state, move, params=params, limit=limit))
            return math.inf if math.isinf(change) else change

        def is_right(change: float) -> bool:
            return run._costs.may_be_one(cost + change, after, rounding_error(cost, LONG_SUM))

        expected = after - cost
        if "limit" in optional_arguments(delta, 3) and after < math.inf:
            generous = run.sign * expected + 1e-6 * (1 + abs(cost))
            if is_right(priced(math.inf)) and not is_right(early := priced(generous)):
                fix = "Give up early only when the move is sure to be worse than `limit`."
                fault = f"gives up on a move that is within its limit {generous:g}"
                raise self._fault(f"{name}: delta", fault, fix, move, expected, early)
        if is_right(actual := priced(math.inf)):
            return
        self._refresh(state)
        if self.problem.refresh and is_right(priced(math.inf)):
            fix = "After a move, `update` must leave the cache just as `refresh` would."
            fault = "leaves the cache wrong, so a later delta differs from re-evaluation"
            raise self._fault(f"{name}: update", fault, fix, move, expected, actual)
        fix = "Return the value after the move minus the value before it, or tempra.INFEASIBLE."
        if is_right(-actual):
            fix = "The sign is turned: a delta is after minus before, also when maximising."
        fault = "differs from re-evaluation"
        raise self._fault(f"{name}: delta", fault, fix, move, expected, actual)
