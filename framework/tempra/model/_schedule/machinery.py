"""Puts the kernels of a schedule's terms and moves together."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._compiler.primitives import pick
from tempra._compiler.wiring import Routine
from tempra.model._draws import below
from tempra.model._folding import summed
from tempra.model._ledger import commit, reset
from tempra.model._schedule import pricing, shifts
from tempra.model._schedule.columns import NONE
from tempra.model._schedule.decoding import copy_draft, sort_by
from tempra.model._schedule.frame import Plan
from tempra.model._schedule.shifts import EITHER, alter, propose_critical
from tempra.model._schedule.walk import walk
from tempra.model._shape import Machinery, Move, Priced

_PLACES_TRIED = 8


def _nothing(data: Any, book: Any, part: Any, is_fresh: bool) -> float:
    return 0.0


def _if_used(price: Routine) -> Routine:
    def guarded(data: Any, book: Any, part: Any, is_fresh: bool) -> float:
        return pick(part.is_used, price, _nothing)(data, book, part, is_fresh)

    return guarded


def _take(book: Any, state: Any) -> None:
    net, draft, none = book.net, book.new, len(book.new.order)
    start, end, mode, machines, order, hold = state
    for machine in range(len(net.last)):
        net.last[machine] = none
    for place in range(none):
        task = draft.order[place] = order[place]
        draft.start[task], draft.end[task], draft.hold[task] = start[task], end[task], hold[task]
        machine = draft.machine[task] = machines[task]
        draft.mode[task], draft.before[task] = mode[task], none
        if machine != NONE:
            draft.before[task], net.last[machine] = net.last[machine], task


@kernel(inline=False)
def _apply(book: Any, state: Any) -> None:
    draft = book.new
    start, end, mode, machine, order, hold = state
    sort_by(draft.order, draft.start)
    for task in range(len(draft.order)):
        start[task], end[task], mode[task] = draft.start[task], draft.end[task], draft.mode[task]
        machine[task], order[task] = draft.machine[task], draft.order[task]
        hold[task] = draft.hold[task]


def _keep(data: Any, book: Any, state: Any) -> None:
    copy_draft(book.now, book.new)
    book.sores = NONE


def _walked(data: Any, book: Any, state: Any, rng: Any) -> bool:
    return len(book.free) > 0 and walk(book, rng)


def _propose_walk(data: Any, book: Any, state: Any, rng: Any) -> bool:
    return pick(book.walks, _walked, propose_critical)(data, book, state, rng)


_MOVES = {
    "shift": ("Move a task in the list, or to another mode or time.", shifts.propose_shift),
    "critical": ("Shift a task on the way to one that costs something.", propose_critical),
    "justify": (
        "Shifts in one stretch of time, then a backward and a forward pass.",
        shifts.propose_justified,
    ),
    "walk": ("A tabu walk on critical blocks, for a makespan on machines.", _propose_walk),
}


def machinery(name: str, terms: Priced) -> Machinery:
    """The kernels of a schedule with these terms."""
    kernels = {i: _if_used(pricing.OF_KIND[term.kind](own)) for i, (term, own) in terms.items()}
    post_all = summed(kernels, "is_fresh", inline=False)

    @kernel(inline=False)
    def load(data: Any, book: Any, state: Any) -> None:
        _take(book, state)
        post_all(data, book, bool(1))

    def price(data: Any, book: Any, limit: float) -> float:
        reset(book.ledger)
        return post_all(data, book, bool(0))

    def remove(data: Any, book: Any, state: Any, count: int, rng: Any) -> int:
        """A schedule has no holes, so tasks that are near in time are put out of place instead.

        Until they are put back, their holds are below 0 in the state.
        """
        _take(book, state)
        _keep(data, book, state)
        size, outs = len(book.now.order), 0
        place = below(rng, size)
        for _ in range(size):
            place = (place + 1) % size
            if outs < count and book.is_free[book.now.order[place]]:
                book.out[outs] = book.now.order[place]
                outs += 1
        for entry in range(outs):
            if rng.random() < 0.5 and alter(book, book.out[entry], int(EITHER), rng):
                _apply(book, state)
                _keep(data, book, state)
        for entry in range(outs):
            state.hold[book.out[entry]] = ~state.hold[book.out[entry]]
        return outs

    def insert(data: Any, book: Any, state: Any, count: int, rng: Any) -> int:
        outs = 0
        for task in range(len(state.hold)):
            if state.hold[task] < 0:
                state.hold[task], book.out[outs] = ~state.hold[task], task
                outs += 1
        reset(book.ledger)
        load(data, book, state)
        _keep(data, book, state)
        commit(book.ledger)
        for trial in range(outs * _PLACES_TRIED):
            is_found = alter(book, book.out[trial % outs], int(EITHER), rng)
            if is_found and price(data, book, 0.0) <= 0.0:
                _apply(book, state)
                _keep(data, book, state)
                commit(book.ledger)
        return outs * _PLACES_TRIED

    moves = [
        Move(f"{name}-{kind}", text, propose, price, _apply, _keep)
        for kind, (text, propose) in _MOVES.items()
    ]
    return Machinery(load, _keep, moves, remove, insert, state_type=Plan)
