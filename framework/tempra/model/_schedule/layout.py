"""A schedule over one instance: its states, solutions and bound."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from tempra._base.errors import InputError
from tempra._compiler.native import compiled, host
from tempra._compiler.wiring import Routine
from tempra.model._ledger import Accounts
from tempra.model._schedule import book as books
from tempra.model._schedule import crossing, entries, pictures
from tempra.model._schedule.bounds import least_makespan
from tempra.model._schedule.charges import charges
from tempra.model._schedule.columns import NEVER, NONE
from tempra.model._schedule.decoding import decode
from tempra.model._schedule.frame import Frame, Plan
from tempra.model._schedule.net import FORWARD, net_of, new_draft
from tempra.model._schedule.pins import pin_down
from tempra.model._schedule.starts import Dispatcher, in_order, priorities
from tempra.model._schedule.tastes import Tastes
from tempra.model._shape import Charge, Effort, Layout
from tempra.model._terms import Term, checked


class ScheduleLayout(Layout):
    """Every state comes out of the decoder, so none has a task that is out."""

    def __init__(self, name: str, frame: Frame, terms: Sequence[Term]) -> None:
        self.name, self._frame = name, frame
        pin_down(frame, name)
        self._terms = [term for term in terms if frame.weight(term)]

    @functools.cached_property
    def free(self) -> int:
        return int(books.free_tasks(self._frame).sum())

    @property
    def longest(self) -> int:
        return 0

    def uses(self, term: Term) -> bool:
        return bool(self._frame.weight(term))

    @functools.cached_property
    def _net(self) -> Any:
        return net_of(self._frame, self._tastes.latest)

    @functools.cached_property
    def _tastes(self) -> Tastes:
        return Tastes(self._frame, self._terms)

    @functools.cached_property
    def _least_makespan(self) -> int:
        has_span = any(term.kind == "makespan" for term in self._terms)
        return least_makespan(self._frame) if has_span else 0

    def bound(self) -> float | None:
        soft = [term for term in self._terms if not (term.hard or term.is_change)]
        if any(term.kind != "makespan" for term in soft):
            return None  # nothing is known of the user's own
        return sum(self._frame.weight(term) * self._least_makespan for term in soft)

    # States

    @functools.cached_property
    def _decoder(self) -> tuple[Routine, Any]:
        draft = new_draft(len(self._frame.tasks))
        return compiled(decode, self._net, draft, 0, FORWARD) if host.get() else decode, draft

    def _decoded(self, order: Any, mode: Any, hold: Any = 0) -> Plan:
        frame, (decoder, draft) = self._frame, self._decoder
        draft.order[:], draft.hold[:] = order, hold
        draft.mode[:] = np.where(frame.pinned_mode == NONE, mode, frame.pinned_mode)
        if not decoder(self._net, draft, 0, FORWARD):
            draft.mode[:] = np.where(frame.pinned_start == NONE, draft.mode, frame.safe_mode)
            is_whole = decoder(self._net, draft, 0, FORWARD)
            assert is_whole, "the pins were found to fit in these modes"
        draft.order[:] = order[np.argsort(draft.start[order], kind="stable")]
        return Plan(*(getattr(draft, name).copy() for name in Plan._fields))

    def create(self, rng: Any) -> Plan:
        frame, (modes, begin) = self._frame, self._frame.choices
        pair = modes[begin[:-1] + rng.integers(np.diff(begin), size=(2, len(begin) - 1))]
        mode = np.where(frame.modes.duration[pair[0]] <= frame.modes.duration[pair[1]], *pair)
        length = (frame.shortest + 1) * rng.exponential(size=len(mode))
        keys = -frame.precedences.tails(np.zeros(len(mode)), length) - length
        return self._decoded(in_order(frame, keys), mode)

    def start(self, data: Any, book: Any, rng: Any, insert: Callable[[Any, int], Any]) -> Plan:
        frame, net, plans = self._frame, self._net, []
        for keys in priorities(frame, self._tastes):
            if net.has_resources or not net.has_machines:
                plans.append(self._decoded(in_order(frame, keys), frame.safe_mode))
            for saves_setups in (False, True)[: net.has_machines * (1 + net.has_setups)]:
                order, mode = Dispatcher(frame, keys, saves_setups=saves_setups).run()
                plans.append(self._decoded(order, mode))
        if self._tastes.waits:
            wish = self._tastes.wish
            plans += [self._decoded(plan.order, plan.mode, wish) for plan in plans]
            plans.append(self._decoded(in_order(frame, wish), plans[0].mode, wish))
        return min(plans, key=functools.partial(self._costs, data)) if plans[1:] else plans[0]

    def _costs(self, data: Any, plan: Plan) -> list[float]:
        """The hard amounts and the soft ones, but for `whole` terms."""
        costs = [0.0, 0.0]
        for term in (term for term in self._terms if term.kind != "whole"):
            sign = term.sign(self._frame.source.maximize)
            amounts = [sign * c.amount for c in self.charges(term, checked(term, data), plan)]
            costs[not term.hard] += max(amounts, default=0) if term.worst else sum(amounts)
        return costs

    def adapt(self, entry: Any) -> Plan:
        frame = self._frame
        start, mode = entries.parsed(frame, self.name, entry, strict=False)
        if entry and len(start) and (start == NONE).all():
            raise InputError(f"nothing in its '{self.name}' is in this instance.")
        start = np.where(frame.pinned_start == NONE, start, frame.pinned_start)
        # A new task goes just before the first that waits for it, or else last.
        keys = np.where(start == NONE, NEVER, start).tolist()
        for task in (task for task in reversed(frame.precedences.order) if start[task] == NONE):
            following = frame.precedences.following[task]
            keys[task] = min((keys[then] - 1 for then, _ in following), default=NEVER)
        order = in_order(frame, np.array(keys, np.int64))
        hold = np.clip(start, 0, self._tastes.latest)
        return self._decoded(order, np.where(mode == NONE, frame.safe_mode, mode), hold)

    def complete(self, state: Any, rng: Any, insert: Callable[[Any, int], Any] | None) -> Any:
        return state

    def cross(self, first: Any, second: Any, rng: Any) -> Plan:
        if self._net.has_resources:
            order, is_seconds = crossing.spliced(self._frame, first, second, rng)
        else:
            order, is_seconds = crossing.blended(first, second, rng)
        mode = np.where(is_seconds, second.mode, first.mode)
        return self._decoded(order, mode, np.where(is_seconds, second.hold, first.hold))

    # The search

    def book(
        self, terms: Mapping[int, Term], accounts: Accounts
    ) -> tuple[dict[str, Any], dict[str, bool]]:
        least = self._least_makespan
        return books.members(self._frame, self._net, self._tastes, least, terms, accounts)

    def efforts(self, book: Any) -> Mapping[str, Effort]:
        net = self._net
        decoding = 100.0 + len(self._frame.tasks) * (50.0 if net.has_resources else 10.0)
        justifies = net.has_resources and not book.waits
        efforts = {
            "shift": Effort(0.4 * self.free, decoding),
            "critical": Effort(0.6 * self.free, decoding),
            "justify": Effort(0.3 * self.free * justifies, 3 * decoding),
            "walk": Effort(0.05 * self.free * book.walks, 20 * decoding),
        }
        return {f"{self.name}-{kind}": effort for kind, effort in efforts.items()}

    # Solutions

    def write(self, state: Any) -> Any:
        return entries.written(self._frame, state)

    def read(self, entry: Any) -> Plan:
        return entries.read(self._frame, self.name, entry)

    def charges(self, term: Term, call: Routine, state: Any) -> Iterator[Charge]:
        return charges(self._frame, term, call, state)

    def table(self, state: Any) -> list[dict[str, Any]]:
        rows = zip(self.write(state), state.end.tolist(), strict=True)
        return [row | {"end": end} for row, end in rows]

    def draw(self, state: Any, figure: Any) -> None:
        pictures.draw(self._frame, state, figure)
