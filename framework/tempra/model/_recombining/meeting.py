"""Kernels that turn a plan's lists, and the shortest lists there are, into columns."""

import math
from typing import Any

from tempra._compiler.marks import kernel
from tempra._compiler.wiring import Routine
from tempra.model._orders.pool import FREE, OUT
from tempra.model._recombining.columns import MISSING, add

INFINITY = math.inf


def collector(appraise: Routine) -> Routine:
    """`(data, book, store, state)` adds the legal lists of a state."""

    @kernel
    def collect(data: Any, book: Any, store: Any, state: Any) -> None:
        for k in range(len(state.starts) - 1):
            items, owner = state.rows[state.starts[k] : state.starts[k + 1]], k * store.has_lists
            if len(items) or store.has_lists:
                cost = appraise(data, book, owner, items, INFINITY)
                if cost < INFINITY:
                    add(store, items, owner, cost, 1)

    return collect


def filler(appraise: Routine, appraise_out: Routine) -> Routine:
    """`(data, book, store, rows, dear)` adds, for each row, the cheapest column of it alone."""

    @kernel
    def fill(data: Any, book: Any, store: Any, rows: Any, dear: float) -> None:
        for n in range(len(rows)):
            row, owner, cost = rows[n], 0, INFINITY
            items = rows[n : n + int(row < store.items)]
            if row >= store.items:
                owner = row - store.items
            if row >= store.items or (book.pin_list[row] == FREE and not store.has_lists):
                cost = appraise(data, book, owner, items, INFINITY)
            if book.optional and row < store.items and book.pin_list[row] < 0:
                prize = appraise_out(data, book, row)
                if prize < cost:
                    owner, cost = int(OUT), prize
            if cost == INFINITY:
                items, owner, cost = rows[n : n + 1], int(MISSING), dear
            add(store, items, owner, cost, 0)

    return fill
