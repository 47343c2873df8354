"""Makes one cost of several objectives, for a search to walk on.

An aim only leads the search. The archive decides what is kept, by each state's own numbers.
"""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from tempra._base.costs import MOST_EXACT
from tempra._base.errors import PluginError
from tempra._base.objectives import HOLDS_NAN, numbers_of, require_tuple
from tempra._compiler.marks import is_kernel, kernel
from tempra._compiler.primitives import copy_state, present, tuple_or_none
from tempra._compiler.wiring import Routine, generated, optional_arguments
from tempra._contracts.components import Neighbourhood
from tempra._contracts.problem import Problem
from tempra._engine.archive import Archive, admits, enter
from tempra._engine.plain_costs import lent

INFINITY = math.inf
_EXACT = float(MOST_EXACT)
# A whole number this large is measured from its first value, or its small changes would be lost.
FAR_FROM_ZERO = 2.0**40


class Aim(NamedTuple):
    """Each objective costs `over` a unit above its `origin`, and gains `under` a unit below it.

    All is minimised. An infinite `over` forbids. `rests` are the digits that `origin` cannot hold.
    """

    origin: Sequence[float]
    over: Sequence[float]
    under: Sequence[float]
    rests: Sequence[float] = ()

    @classmethod
    def on(cls, board: Any) -> "Aim":
        """The one that counts now."""
        return cls(*map(list, (board.origin, board.over, board.under, board.origin_rests)))

    def cost_of(self, costs: Sequence[float]) -> float:
        """For objectives that are minimised."""
        gaps = (cost - origin for cost, origin in zip(costs, self.origin, strict=True))
        return sum(gap * (self.over if gap > 0 else self.under)[i] for i, gap in enumerate(gaps))

    def set_on(self, board: Any) -> None:
        """Let it count from the next evaluation on."""
        board.origin[:], board.over[:], board.under[:] = self.origin, self.over, self.under
        board.origin_rests[:] = self.rests if len(self.rests) else [0.0] * board.count


class Aimed(NamedTuple):
    """What the loop takes for `data`: the problem's own, the archive, and a state to try on."""

    inner: Any
    board: Any
    stock: Any
    spare: Any


def _note(board: Any, index: int, given: Any) -> bool:
    """Put an objective on the board as a float and the digits that it loses. False if infinite."""
    value, rest, sign = float(given), 0.0, board.signs[index]
    if not -_EXACT < value < _EXACT:
        if value != value:
            raise PluginError(HOLDS_NAN)
        if abs(value) < board.widest:
            rest = sign * float(given - int(value))
    board.values[index], board.rests[index] = sign * value, rest
    return -INFINITY < value < INFINITY


def _reader(count: int, *, compiled: bool) -> Routine:
    """`read(board, given)` puts what a hook gave on the board, and says whether it is feasible."""
    notes = " & ".join(f"note(board, {index}, found[{index}])" for index in range(count))
    if compiled:
        lines = [f"given = tuple_or_none(given, {count})", "if given is None: return False"]
        lines += ["found = present(given)", f"return {notes}"]
    else:  # the usual case takes no call to test
        plain = " and ".join(f"type(found[{index}]) in PLAIN" for index in range(count))
        lines = [f"if not (type(found := given) is tuple and len(found) == {count} and {plain}):"]
        lines += [f" if require_tuple(given, {count}) is None: return False"]
        lines += [" found = numbers_of(given)", f"return {notes}"]
    scope: dict[str, Any] = {"note": _note, "present": present, "tuple_or_none": tuple_or_none}
    scope |= {"PLAIN": (int, float), "require_tuple": require_tuple, "numbers_of": numbers_of}
    return generated("\n ".join(["def forward(board, given):", *lines]), **scope)


@kernel
def _aimed(board: Any) -> float:
    cost, values, origin = 0.0, board.values, board.origin
    for i in range(len(values)):
        gap = (values[i] - origin[i]) + (board.rests[i] - board.origin_rests[i])
        cost += gap * (board.over[i] if gap > 0.0 else board.under[i])
    return cost


@kernel
def _measure(board: Any) -> None:
    """Sum how far each objective lies from the state before, which gives its scale."""
    values, last = board.values, board.last
    if not board.seen:
        board.seen = 1
        for i in range(len(values)):
            last[i] = values[i]
            if abs(values[i]) > board.far and not values[i] % 1.0:
                board.origin[i] = values[i]
    for i in range(len(values)):
        if values[i] != last[i]:
            board.strides[i] += abs(values[i] - last[i])
            board.steps[i] += 1.0
            last[i] = values[i]


@kernel
def _settle(board: Any) -> None:
    """The state at hand has become the current one."""
    for i in range(len(board.values)):
        board.current[i] = board.values[i]
    board.cost = _aimed(board)


def _inside(hook: Routine, *leading: str, **instead: str) -> Routine:
    """The hook for an `Aimed`. It takes the same optional arguments, but for those `instead`."""
    wanted = optional_arguments(hook, 1 + len(leading))
    takes = ", ".join(["data", *leading, *(name for name in wanted if name not in instead)])
    passes = ", ".join(["data.inner", *leading, *(instead.get(name, name) for name in wanted)])
    return generated(f"def forward({takes}):\n return hook({passes})", hook=hook)


def _with_copy(hook: Routine, *, is_flat: bool) -> Routine:
    """Plain Python may change the state that it gets, and the archive needs it whole."""

    def call(data: Any, state: Any) -> Any:
        return hook(data, state[:] if is_flat else lent(state))

    return hook if is_kernel(hook) else call


def _like(hook: Routine, wrapper: Routine) -> Routine:
    return kernel(wrapper) if is_kernel(hook) else wrapper


def _is_stock(hook: Routine) -> bool:
    """A stock move reads no `data`."""
    return str(getattr(hook, "__module__", "")).startswith("tempra._stock.")


class Aiming:
    """A problem of several objectives as one of a single cost, whose hooks take an `Aimed`."""

    def __init__(self, problem: Problem, archive: Archive) -> None:
        assert problem.objective is not None
        self._given = problem
        archive.board.far = INFINITY if problem.guide else FAR_FROM_ZERO
        self._read = read = _reader(archive.board.count, compiled=not archive.board.has_lists)
        objective, store = _with_copy(problem.objective, is_flat=archive.is_flat), archive.store

        def score(data: Aimed, state: Any) -> float:
            board = data.board
            if not read(board, objective(data.inner, state)):
                return INFINITY
            _measure(board)
            if admits(board):
                store(data.stock, enter(board), state)
            return _aimed(board)

        self.score = self._cost = _like(objective, score)
        if problem._weighing and problem.guide:
            self._cost = _inside(problem.guide, "state")
        elif guide := problem.guide:

            def cost(data: Aimed, state: Any) -> float:
                return (
                    _aimed(data.board) if read(data.board, guide(data.inner, state)) else INFINITY
                )

            self._cost = _like(guide, cost)

    def walked(self, moves: Sequence[Neighbourhood]) -> tuple[Problem, list[Neighbourhood]]:
        """The problem and these neighbourhoods, as an engine takes them."""
        given, adapted = self._given, [self._adapted(each) for each in moves]
        refresh = given.refresh and _inside(given.refresh, "state")
        if not given._weighing and any(each.delta for each in adapted):
            refresh = self._settling(refresh)
        penalties = given._penalties and dataclasses.replace(
            given._penalties, is_least_broken=_inside(given._penalties.is_least_broken, "cheapest")
        )
        hooks: dict[str, Any] = {"objective": self.score, "guide": given.guide and self._cost}
        hooks |= {"refresh": refresh, "_penalties": penalties}
        return as_one_cost(given, **hooks), adapted

    def _adapted(self, moves: Neighbourhood) -> Neighbourhood:
        given, propose, apply = self._given, moves.propose, moves.apply
        delta = given.deltas.get(moves.name, moves.delta)
        update = given.updates.get(moves.name, moves.update) if delta else None
        if given._weighing:
            delta = delta and _inside(delta, "state", "move")
            update = update and _inside(update, "state", "move")
        else:
            delta, update = delta and self._delta(delta, apply), update and _updating(update)
        return dataclasses.replace(
            moves,
            propose=propose if _is_stock(propose) else _inside(propose, "state", "rng"),
            apply=apply if _is_stock(apply) else _inside(apply, "state", "move"),
            delta=delta,
            update=update,
        )

    def _settling(self, refresh: Routine | None) -> Routine:
        cost = self._cost
        lines = ["def forward(data, state):", "refresh(data, state)" if refresh else "pass"]
        lines += ["cost(data, state)", "settle(data.board)"]
        return generated("\n ".join(lines), refresh=refresh or cost, cost=cost, settle=_settle)

    def _delta(self, delta: Routine, apply: Routine) -> Routine:
        """The change in cost from a tuple of changes. A state for the archive is evaluated."""
        hooks = {
            "delta": _inside(delta, "state", "move", limit="float('inf')"),
            "apply": _inside(apply, "state", "move"),
        }
        takes = {name: ", params" * bool(optional_arguments(h, 3)) for name, h in hooks.items()}
        lines = [
            f"def forward(data, state, move{max(takes.values())}):",
            "board = data.board",
            f"if not read(board, delta(data, state, move{takes['delta']})): return INFINITY",
            "for i in range(board.count): board.values[i] += board.current[i]",
            "change = aimed(board) - board.cost",
        ]
        if not self._given.guide:
            lines += [
                "measure(board)",
                "if admits(board):",
                " copy(data.spare, state)",
                f" apply(data, data.spare, move{takes['apply']})",
                " score(data, data.spare)",
            ]
        shape = self._given.representation
        scope: dict[str, Any] = {"read": self._read, "aimed": _aimed, "INFINITY": INFINITY}
        scope |= {"measure": _measure, "admits": admits, "score": self.score}
        scope["copy"] = (shape and shape.copy) or copy_state
        forward = generated("\n ".join([*lines, "return change"]), **hooks, **scope)
        return _like(hooks["delta"], forward) if is_kernel(self.score) else forward


def _updating(update: Routine) -> Routine:
    params = ", params" * bool(optional_arguments(update, 3))
    lines = [f"def forward(data, state, move{params}):", f"update(data.inner, state, move{params})"]
    return generated("\n ".join([*lines, "settle(data.board)"]), update=update, settle=_settle)


def as_one_cost(problem: Problem, **hooks: Any) -> Problem:
    """The problem with these hooks, and one objective that is minimised."""
    single: dict[str, Any] = {"maximize": False, "objectives": (), "_maximized": (), "front": None}
    single["_front_size"] = None
    return dataclasses.replace(problem, **single, deltas={}, updates={}, bound=None, **hooks)


def with_aim_built_in(problem: Problem, aim: Aim) -> Problem:
    """The problem for a loop that is not the engine. A kernel is compiled anew for each aim."""
    if problem._weighing:
        return as_one_cost(problem, objective=problem._weighing.value)
    count, signs = len(aim.origin), tuple(map(float, problem._signs))
    origin, over, under = (tuple(map(float, each)) for each in (aim.origin, aim.over, aim.under))
    lines = ["def forward(data, state):", f"given = tuple_or_none(hook(data, state), {count})"]
    lines += ["if given is None: return INFINITY", "cost = 0.0"]
    for i in range(count):
        lines += [f"gap = signs[{i}] * float(present(given)[{i}]) - origin[{i}]"]
        lines += ["if abs(gap) == INFINITY: return INFINITY"]
        lines += [f"cost += gap * (over[{i}] if gap > 0.0 else under[{i}])"]
    scope: dict[str, Any] = {"signs": signs, "origin": origin, "over": over, "under": under}
    scope |= {"tuple_or_none": tuple_or_none, "present": present, "INFINITY": INFINITY}

    def built_in(hook: Routine | None) -> Routine | None:
        source = "\n ".join([*lines, "return cost"])
        return hook and _like(hook, generated(source, hook=hook, **scope))

    return as_one_cost(
        problem, objective=built_in(problem.objective), guide=built_in(problem.guide)
    )
