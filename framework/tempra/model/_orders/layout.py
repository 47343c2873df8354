"""A sequence or lists over one instance: its states and solutions."""

import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from tempra._base.errors import InputError
from tempra._compiler.wiring import Routine
from tempra.model._ledger import Accounts
from tempra.model._orders import book as books
from tempra.model._orders import pictures, pins, starts
from tempra.model._orders.charges import charges
from tempra.model._orders.frame import Frame
from tempra.model._orders.pins import Plan
from tempra.model._orders.pool import FREE, OUT
from tempra.model._shape import Charge, Effort, Layout
from tempra.model._terms import Term


class OrderLayout(Layout):
    """Works on plans: a Python list of row numbers for each list."""

    def __init__(self, name: str, frame: Frame, items_as: str | None) -> None:
        self._name, self._frame, self._items_as = name, frame, items_as
        previous = frame.source.replanning.previous
        if previous is not None and name in previous:
            frame.previous = self._plan(previous[name], strict=False)
        pins.take_pins(frame, name)

    @functools.cached_property
    def free(self) -> int:
        frame = self._frame
        is_fixed = (frame.pin_position != FREE) | (frame.pin_list == OUT) | frame.is_end
        if frame.rank is not None:
            is_fixed |= frame.pin_list != FREE
        count = int((~is_fixed).sum()) if len(frame.lists) else 0
        return 0 if count == 1 and frame.is_sequence else count

    @property
    def longest(self) -> int:
        return len(self._frame.items)

    def create(self, rng: Any) -> Any:
        frame = self._frame
        return frame.state(pins.dealt(frame, pins.settled(frame, []), rng))

    def write(self, state: Any) -> Any:
        frame = self._frame
        plan = frame.plan(state)
        if frame.anonymous:  # a pin names its list by its place, so those keep their places
            kept = int(frame.pin_list.max(initial=-1)) + 1
            plan = [items for k, items in enumerate(plan) if items or k < kept]
        named: list[Any] = [[frame.items[item] for item in items] for items in plan]
        if frame.is_sequence:
            return named[0]
        if self._items_as:
            named = [{self._items_as: names} for names in named]
        return dict(zip(frame.lists.names, named, strict=True)) if frame.lists.table else named

    def _entries(self, entry: Any, *, strict: bool) -> Iterator[tuple[int, Any]]:
        frame, lists = self._frame, self._frame.lists
        if not isinstance(entry, Mapping if lists.table else list):
            raise InputError(
                f"the solution has no {'object' if lists.table else 'list'} '{self._name}'."
            )
        if frame.is_sequence:
            entry = [entry]
        elif frame.anonymous and len(entry) > len(lists):
            entry = [held for held in entry if self._ids_in(held)]
        for name, held in entry.items() if isinstance(entry, Mapping) else enumerate(entry):
            names = self._ids_in(held)
            if (k := lists.row(name)) is not None:
                yield k, names
            elif strict:
                cause = (
                    f"the unknown list '{name}'" if lists.table else f"more than {len(lists)} lists"
                )
                raise InputError(f"'{self._name}' has {cause}.")

    def _ids_in(self, held: Any) -> list[Any]:
        key, names = self._items_as, held
        if key:
            names = held.get(key) if isinstance(held, Mapping) else None
        if not isinstance(names, list):
            wanted = f"objects with a list '{key}'" if key else "lists"
            raise InputError(f"'{self._name}' must hold {wanted} of ids, not {str(held)[:40]!r}.")
        return names

    def _plan(self, entry: Any, *, strict: bool) -> Plan:
        frame = self._frame
        plan: Plan = [[] for _ in range(len(frame.lists))]
        is_taken = frame.is_end.tolist()
        for k, names in self._entries(entry, strict=strict):
            for name in names:
                item = frame.items.row(name)
                if item is not None and not is_taken[item]:
                    is_taken[item] = True
                    plan[k].append(item)
                elif strict:
                    if item is None:
                        raise InputError(f"'{self._name}' has the unknown id '{name}'.")
                    cause = (
                        f"its end '{name}' among the items"
                        if frame.is_end[item]
                        else f"the id '{name}' twice"
                    )
                    raise InputError(f"'{self._name}' has {cause}.")
        if strict and not frame.optional and not all(is_taken):
            raise InputError(f"'{self._name}' lacks the id '{frame.items[is_taken.index(False)]}'.")
        return plan

    def read(self, entry: Any) -> Any:
        frame, plan = self._frame, self._plan(entry, strict=True)
        pins.require_kept(frame, plan)
        for k, items in enumerate(plan if frame.rank is not None else ()):
            if (np.diff(frame.key[items]) < 0).any():
                raise InputError(
                    f"list {frame.list_name(k)} of '{self._name}' is not in its fixed order."
                )
        return frame.state(plan)

    def adapt(self, entry: Any) -> Any:
        frame, plan = self._frame, self._plan(entry, strict=False)
        if (
            not (any(plan) or frame.optional)
            and len(frame.visits)
            and any(names for _, names in self._entries(entry, strict=False))
        ):
            raise InputError(f"nothing in its '{self._name}' is in this instance.")
        return frame.state(pins.settled(frame, plan))

    def complete(self, state: Any, rng: Any, insert: Callable[[Any, int], Any] | None) -> Any:
        return state if self._frame.optional else starts.completed(self._frame, state, rng, insert)

    def start(self, data: Any, book: Any, rng: Any, insert: Callable[[Any, int], Any]) -> Any:
        return starts.first_state(self._frame, data, book, rng, insert)

    def cross(self, first: Any, second: Any, rng: Any) -> Any:
        """A stretch takes the second parent's order; or some lists are the second parent's."""
        frame = self._frame
        ours, theirs = frame.plan(first), frame.plan(second)
        if frame.is_sequence:
            begin, end = sorted(rng.integers(len(ours[0]) + 1, size=2).tolist())
            inside = set(ours[0][begin:end])
            ours[0][begin:end] = [item for item in theirs[0] if item in inside]
            return frame.state(pins.settled(frame, ours))
        given = [k for k, items in enumerate(theirs) if items and rng.random() < 0.3]
        moved = {item for k in given for item in theirs[k]}
        child = [[item for item in items if item not in moved] for items in ours]
        for k in given:
            child[k] = theirs[k]
        return frame.state(pins.settled(frame, child))

    def charges(self, term: Term, call: Routine, state: Any) -> Iterator[Charge]:
        return charges(self._frame, term, call, self._frame.plan(state))

    def book(
        self, terms: Mapping[int, Term], accounts: Accounts
    ) -> tuple[dict[str, Any], dict[str, bool]]:
        return books.members(self._frame, terms, accounts)

    def separable(self, book: Any) -> Frame | None:
        frame = self._frame
        is_tied = any(term.worst or term.kind == "each_pair" for term in book.terms)
        return None if is_tied or len(frame.lists) < 2 else frame

    def warm_up(self, data: Any, book: Any) -> None:
        starts.warm_up(self._frame, data, book)

    def efforts(self, book: Any) -> Mapping[str, Effort]:
        return {
            f"{self._name}-{move}": effort
            for move, effort in books.efforts(self._frame, book, self.free).items()
        }

    def table(self, state: Any) -> list[dict[str, Any]]:
        frame, plan = self._frame, self._frame.plan(state)
        rows = [
            ({} if frame.is_sequence else {"list": frame.list_name(k)})
            | {"position": position, "id": frame.items[item]}
            for k, items in enumerate(plan)
            for position, item in enumerate(items, 1)
        ]
        out = np.setdiff1d(frame.visits, [item for items in plan for item in items])
        return rows + [
            {"list": None, "position": None, "id": frame.items[item]} for item in out.tolist()
        ]

    def draw(self, state: Any, figure: Any) -> None:
        pictures.draw(self._frame, self._frame.plan(state), figure.subplots())
