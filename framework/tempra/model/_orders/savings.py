"""A start for as many lists as needed, after Clarke and Wright (1964).

Each item begins on a list of its own. Pairs are taken by what a step between them would save, and
their lists joined end to end wherever the model's terms say that it gains.
"""

from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.wiring import Routine
from tempra.model._ledger import commit, reset
from tempra.model._orders.pool import begin_move, end_list, stretch


def joiner(
    load: Routine, keep: Routine, offer: Routine, apply: Routine, update: Routine
) -> Routine:
    """`join(data, book, state, firsts, seconds)`: each second follows its first, if that gains."""

    @kernel
    def join(data: Any, book: Any, state: Any, firsts: Any, seconds: Any) -> None:
        reset(book.ledger)
        load(data, book, state)
        keep(data, book, state)
        for n in range(len(firsts)):
            a, b = firsts[n], seconds[n]
            k, other = book.list_of[a], book.list_of[b]
            size, other_size = book.size[k], book.size[other]
            turns, other_turns = book.position[a] < size - 1, book.position[b] > 0
            if (
                k == other
                or (turns and book.position[a] > 0)
                or (other_turns and book.position[b] < other_size - 1)
            ):
                continue
            begin_move(book)
            stretch(book, k, 0, size, turns)
            stretch(book, other, 0, other_size, other_turns)
            end_list(book, min(k, other))
            end_list(book, max(k, other))
            if offer(data, book, 0.0) < 0.0:
                apply(book, state)
                update(data, book, state)
        commit(book.ledger)

    return join


def pairs_by_saving(book: Any) -> tuple[Any, Any]:
    """Each item with each of its near ones, the greatest saving first."""
    near, gaps = book.survey.near[book.visits], book.survey.gaps[book.visits]
    firsts, seconds = np.repeat(book.visits, near.shape[1]), near.ravel()
    order = np.argsort(
        gaps.ravel() - book.remoteness[firsts] - book.remoteness[seconds], kind="stable"
    )
    return firsts[order], seconds[order]
