"""The states that a search for several objectives keeps: the best in rank, or a Pareto front.

The kernels work on a `board`, whose `values` are the objectives of the state at hand, as costs.
They compare the objectives themselves, never a sum of them.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tempra._base.costs import MOST_EXACT
from tempra._compiler.marks import kernel
from tempra._compiler.packs import pack
from tempra._compiler.primitives import copy_state, pick
from tempra._compiler.wiring import Routine, generated
from tempra._engine import states
from tempra._engine.plain_costs import lent

INFINITY = math.inf
# A full archive is thinned to the first share of its size; below the second it gets finer again.
_THINNED, _ROOMY = 0.9, 0.8
_COARSER, _FINER = 1.1, 0.99
_MOST_ENTRIES = 8_000_000  # of all stored states together
_FEWEST_PLACES = 20
_KEPT_NUMBERS = ("held", "changes", "mesh", "seen", "cost")
_PER_OBJECTIVE = (
    *("values", "rests", "best_rests", "slack", "least"),
    *("origin", "origin_rests", "over", "under", "current", "last", "steps", "strides"),
)


def _ranks_first(board: Any) -> bool:
    if not board.held:
        return True
    for i in range(board.count):
        gap = (board.values[i] - board.points[i]) + (board.rests[i] - board.best_rests[i])
        if abs(gap) > board.slack[i]:
            return gap < 0.0
    return False


def _place_after(board: Any, value: float) -> int:
    """How many of the points, which are sorted by their first objective, have at most this."""
    points, slots, count = board.points, board.slots, board.count
    low, high = 0, board.held
    while low < high:
        middle = (low + high) >> 1
        if points[slots[middle] * count] <= value:
            low = middle + 1
        else:
            high = middle
    return low


def _cover(board: Any, values: Any, first: int, end: int) -> int:
    """A point before `end` that is, within the slack, as good as `values[first:]`; or else -1."""
    points, slots, slack, count = board.points, board.slots, board.slack, board.count
    # With two objectives, the last of those points is the best in the second.
    for place in range(end - 1, -1 if count > 2 or not end else end - 2, -1):
        point, i = slots[place] * count, 1
        while i < count and points[point + i] <= values[first + i] + slack[i]:
            i += 1
        if i == count:
            return point
    return -1


@kernel
def admits(board: Any) -> bool:
    """Whether the state at hand belongs in the archive."""
    if not board.is_front:
        return _ranks_first(board)
    values = board.values
    point = _cover(board, values, 0, _place_after(board, values[0] + board.slack[0]))
    if point < 0 or not board.mesh:
        return point < 0
    # One that is near a point still counts if it beats it, or is the best in something.
    better = worse = False
    for i in range(board.count):
        if values[i] < board.least[i]:
            return True
        better |= values[i] < board.points[point + i]
        worse |= values[i] > board.points[point + i]
    return better and not worse


def _shift(slots: Any, source: int, target: int) -> None:
    slot, step = slots[source], 1 if target > source else -1
    while source != target:
        slots[source] = slots[source + step]
        source += step
    slots[target] = slot


def _shift_in_list(slots: list[int], source: int, target: int) -> None:
    slots.insert(target, slots.pop(source))


def _move(board: Any, source: int, target: int) -> None:
    pick(board.has_lists, _shift_in_list, _shift)(board.slots, source, target)


def _drop(board: Any, place: int) -> None:
    board.held -= 1
    _move(board, place, board.held)


def _thin(board: Any) -> None:
    """Coarsen the mesh until there is room. The best in each objective stays."""
    points, slots, count = board.points, board.slots, board.count
    while board.held > _THINNED * board.size:
        board.mesh = max(board.mesh * _COARSER, 0.25 / board.size)
        for i in range(count):
            most = board.least[i]
            for place in range(board.held):
                most = max(most, points[slots[place] * count + i])
            board.slack[i] = board.mesh * (most - board.least[i])
        place, has_best = 0, 0
        while place < board.held:
            point, is_best = slots[place] * count, 0
            for i in range(count):
                is_best |= int(points[point + i] == board.least[i]) << i
            if is_best & ~has_best or _cover(board, points, point, place) < 0:
                place, has_best = place + 1, has_best | is_best
            else:
                _drop(board, place)


@kernel(inline=False)
def enter(board: Any) -> int:
    """Take in a state that `admits` has passed. Gives the slot in which to store it."""
    values, points, slots, count = board.values, board.points, board.slots, board.count
    board.changes += 1
    slot = 0
    if board.is_front:
        if board.held == board.size:
            _thin(board)
        elif board.mesh and board.held < _ROOMY * board.size:
            board.mesh *= _FINER
            for i in range(count):
                board.slack[i] *= _FINER
        first = _place_after(board, values[0])
        while first and points[slots[first - 1] * count] == values[0]:
            first -= 1
        place = first
        while place < board.held:
            point, i = slots[place] * count, 1
            while i < count and values[i] <= points[point + i]:
                i += 1
            if i == count:
                _drop(board, place)
            else:
                place = place + 1 if count > 2 else board.held
        slot = slots[board.held]
        _move(board, board.held, first)
    board.held = board.held + 1 if board.is_front else 1
    board.visits[slot] = 0
    for i in range(count):
        points[slot * count + i], board.best_rests[i] = values[i], board.rests[i]
        board.least[i] = min(board.least[i], values[i])
    return slot


def _arrays(state: Any, path: str = "state") -> Iterator[tuple[str, Any]]:
    if isinstance(state, np.ndarray):
        yield path, state
    elif isinstance(state, tuple):
        for index, part in enumerate(state):
            yield from _arrays(part, f"{path}[{index}]")


def _store_in_list(stock: list[Any], slot: int, state: Any) -> None:
    stock[slot] = lent(state)


class Archive:
    """Holds up to `size` states like this one; with `size` 0, only the best in rank.

    For compiled code, `stock` has an array for each of a state's, with a row for each slot.
    `store(stock, slot, state)` fills a slot.
    """

    def __init__(self, signs: Sequence[int], size: int, state: Any, *, compiled: bool) -> None:
        arrays, count = dict(_arrays(state)), len(signs)
        if size:
            entries = sum(np.size(array) for array in arrays.values()) if arrays else 0
            entries = entries or (len(state) if isinstance(state, list) else 1)
            size = max(_FEWEST_PLACES, min(size, _MOST_ENTRIES // max(entries, 1)))
        places = max(size, 1)
        self._like = states.clone(state)
        self.is_flat = states.is_flat_list(state)
        self.stock: Any
        self.store: Routine = _store_in_list
        if compiled and arrays:
            self.stock = tuple(np.zeros((places, *a.shape), a.dtype) for a in arrays.values())
            lines = (f"copy(stock[{n}][slot], {path})" for n, path in enumerate(arrays))
            source = "\n ".join(["def forward(stock, slot, state):", *lines])
            self.store = generated(source, copy=copy_state)
        else:
            self.stock = [self._like] * places
        self._tables: dict[str, Any] = {name: np.zeros(count) for name in _PER_OBJECTIVE}
        self._tables |= {"least": np.full(count, INFINITY), "points": np.zeros(places * count)}
        self._tables |= {"slots": np.arange(places), "visits": np.zeros(places, np.int64)}
        self._tables["signs"] = np.array(signs, float)
        if not compiled:  # the interpreter indexes a list faster
            self._tables = {name: table.tolist() for name, table in self._tables.items()}
        numbers = {"count": count, "size": size, "is_front": int(size > 0), "held": 0, "seen": 0}
        numbers |= {"changes": 0}
        reals = {"mesh": 0.0, "cost": 0.0, "far": 0.0, "widest": 2.0**63 if compiled else INFINITY}
        self.board = pack(
            "Board", self._tables | numbers | reals, fixed={"has_lists": not compiled}
        )

    def __len__(self) -> int:
        return self.board.held

    def costs(self) -> Any:
        """The points, a row for each, in order of the first objective."""
        board = self.board
        return np.reshape(board.points, (-1, board.count))[board.slots[: board.held]]

    def point(self, place: int) -> list[float]:
        """One row of `costs`."""
        board = self.board
        first = board.slots[place] * board.count
        return [float(value) for value in board.points[first : first + board.count]]

    def best(self) -> tuple[float, ...]:
        """The first point as objectives, with all the digits of whole numbers."""
        board, found = self.board, []
        for i, cost in enumerate(self.point(0)):
            is_long = abs(cost) >= MOST_EXACT and not board.is_front
            found.append(
                int(board.signs[i]) * (int(cost) + int(board.best_rests[i]) if is_long else cost)
            )
        return tuple(found)

    def state(self, place: int) -> Any:
        """A copy of a point's state."""
        slot = self.board.slots[place]
        if isinstance(self.stock, list):
            return lent(self.stock[slot])
        state = states.clone(self._like)
        for (_, array), stored in zip(_arrays(state), self.stock, strict=True):
            array[...] = stored[slot]
        return state

    def snapshot(self) -> dict[str, Any]:
        """What a checkpoint must hold: the board, and the states that are in use."""
        numbers = {name: getattr(self.board, name) for name in _KEPT_NUMBERS}
        return numbers | self._tables | {"states": [self.state(n) for n in range(len(self))]}

    def restore(self, saved: dict[str, Any], fill: Routine) -> None:
        """Take a snapshot as JSON gave it back. `fill(target, saved)` gives the target's types."""
        for name in _KEPT_NUMBERS:
            setattr(self.board, name, saved[name])
        for name, table in self._tables.items():
            if len(table) != len(saved[name]):
                raise ValueError("its archive has another size")
            table[:] = saved[name]
        for slot, state in zip(self.board.slots, saved["states"], strict=False):
            self.store(self.stock, slot, fill(states.clone(self._like), state))
