"""Rules on a whole list that only say yes or no.

One illegal list of all the items would break such a rule least, and no move would lead away from
it. So the search counts the rule once for each item of an illegal list.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tempra._compiler.wiring import Routine
from tempra.model._terms import KEPT

_SIZES = (1, 2, 3, 5, 8, 13, 34, 89)
_FEWEST_BROKEN = 3


def _samples(book: Any) -> Iterator[Any]:
    """Lists of many sizes: of items in a row, and of items from all over."""
    order = book.visits[np.argsort(book.rank[book.visits])] if book.sorted else book.visits
    for size in sorted({min(size, len(order)) for size in _SIZES}):
        yield order[:size]
        yield order[np.linspace(0, len(order) - 1, size).astype(int)]


def count_verdicts_by_item(data: Any, book: Any, rules: dict[int, Routine]) -> None:
    """Mark those of the rules, by their index, that are always broken by one amount."""
    for index, rule in rules.items():
        amounts = (rule(data, 0, items) for items in _samples(book))
        broken = [amount for amount in amounts if amount > KEPT]
        if len(broken) >= _FEWEST_BROKEN and min(broken) == max(broken):
            getattr(book, f"term_{index}").by_item = book.is_behind = 1
