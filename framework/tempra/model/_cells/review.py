"""What an assignment or a grid adjusts between slices of the search."""

from typing import Any

import numpy as np

from tempra.model._cells.book import FEW_VALUES
from tempra.model._terms import KEPT, Term

_TABLE_LOAD = 2.0


def review_tables(book: Any) -> None:
    """Use the pair terms' tables while few moves are taken."""
    memory = book.memory
    if not book.may_table or book.count <= FEW_VALUES or memory.priced < 200 * book.count:
        return
    # A table saves a look at each link, and taking a move costs a look for each value.
    load = memory.taken * book.count / memory.priced
    was_tabled, memory.priced, memory.taken = memory.tabled, 0, 0
    memory.tabled = int(load < _TABLE_LOAD * (2 if was_tabled else 1))
    book.has_tables &= memory.tabled


def review_focus(book: Any) -> None:
    """List the rows that have a part in what is broken."""
    ledger, memory, found = book.ledger, book.memory, []
    for term, part in book.hard_parts if ledger.broken else ():
        account = next(account for account in ledger.accounts if account.term is term)
        broken = np.flatnonzero(ledger.amount[account.first : account.first + account.slots] > KEPT)
        if len(broken) and term.kind == "each_pair":
            found += [_linked_rows(book, part["table"])] if book.has_tables else []
        elif len(broken):
            found.append(_rows_of(term, part, broken[: len(memory.focus)], book.value.shape[1]))
    rows: Any = np.concatenate(found) if found else ()
    rows = rows[:: len(rows) // len(memory.focus) + 1]
    memory.focus[: len(rows)], memory.focused = rows, len(rows)


def _linked_rows(book: Any, table: Any) -> Any:
    amounts = np.take_along_axis(table, (book.value - book.none)[..., None], axis=2)
    return np.flatnonzero((amounts > KEPT).any(axis=(1, 2)))


def _rows_of(term: Term, part: dict[str, Any], slots: Any, columns: int) -> Any:
    if term.kind == "each_total" and "row" in term.options["by"]:
        is_broken = np.zeros(part["depth"] + 1, bool)  # the last is for rows of no group
        is_broken[slots // (part["across"] * part["deep"])] = True
        return np.flatnonzero(is_broken[part["row_group"]])
    if term.kind in ("each_total", "each_sum", "each_column"):
        return slots[:0]  # nearly any row could mend these
    return slots if term.kind in ("each_row", "along") else slots // columns
