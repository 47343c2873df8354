"""The links of a pair term, from the forms that users have."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from tempra._base.errors import InputError, PluginError
from tempra.model._source import Labels, Source
from tempra.model._terms import Term

_MOST_MATES = 4
_MOST_LINKS = 5 * 10**6


class Links(NamedTuple):
    """Link n joins the items `first[n]` and `second[n]`, and is `row[n]` of its table."""

    first: Any
    second: Any
    row: Any


def pair_form(names: tuple[str, ...]) -> list[str]:
    """What a pair term gets before the values: its table's row, or else the two items."""
    return ["link"] if len(names) == 2 else ["a", "b"]


def links_of(term: Term, source: Source, items: Labels) -> Links:
    """From two columns of ids, a square matrix, a column of other items, or nothing: all pairs."""
    names, count = term.options["links"], len(items)
    if len(names) == 2:
        homes = [table for table, own in source.tables.items() if set(names) <= own.keys()]
        columns = [source.column(name, term.label, *homes) for name in names]
        first, second = (
            source.references(n, c, items) for n, c in zip(names, columns, strict=True)
        )
        if first.ndim != 1 or first.shape != second.shape:
            raise PluginError(f"{term.label}: {' and '.join(names)} must be columns of one table.")
        rows = np.flatnonzero((first >= 0) & (second >= 0))
        return Links(first[rows], second[rows], rows)
    if not names:
        _require_few(term, count * (count - 1) // 2)
        first, second = np.triu_indices(count, 1)
    elif is_listing(matrix := (column := source.column(names[0], term.label, items.table)).values):
        if source.target(items.table, names[0]) != items.table:
            raise PluginError(f"{term.label}: '{names[0]}' must list rows of '{items.table}'.")
        first, second = owners(matrix), matrix.rows
    elif np.shape(matrix) == (count,):
        named = source.references(names[0], column, items)
        first, second = np.flatnonzero(named >= 0), named[named >= 0]
    else:
        if getattr(matrix, "shape", None) != (count, count) and (count or np.size(matrix)):
            raise InputError(
                f"'{names[0]}' must be a matrix of {count} x {count}, for {term.label}."
            )
        _require_few(term, int(np.count_nonzero(matrix)))
        first, second = np.nonzero(np.reshape(matrix, (count, count)))
    return Links(first.astype(np.int64), second.astype(np.int64), np.arange(len(first)))


def is_listing(values: Any) -> bool:
    """Whether a column holds a list of references in each row."""
    return hasattr(values, "starts")


def owners(listing: Any) -> Any:
    """For each reference of such a column, the row that lists it."""
    return np.repeat(np.arange(len(listing.starts) - 1), np.diff(listing.starts))


def _require_few(term: Term, links: int) -> None:
    if links > _MOST_LINKS:
        raise InputError(f"{term.label} would have {links:,} pairs; the limit is {_MOST_LINKS:,}.")


def grouped(keys: Any, count: int, *then: Any) -> tuple[Any, Any]:
    """An order of the entries by key, and where each key's entries begin in it."""
    order = np.lexsort((*then, keys)).astype(np.int64)
    return order, np.concatenate([[0], np.cumsum(np.bincount(keys, minlength=count))]).astype(
        np.int64
    )


def adjacency(links: Links, count: int) -> dict[str, Any]:
    """Each item's links, those that it is first in and then those that it is second in.

    The entries of item i on side s are `begin[2 i + s]` up to `begin[2 i + s + 1]`, by `other`.
    """
    numbers = np.arange(len(links.first))
    apart = links.first != links.second
    keys = np.concatenate([2 * links.first, 2 * links.second[apart] + 1])
    other = np.concatenate([links.second, links.first[apart]])
    number = np.concatenate([numbers, numbers[apart]])
    order, begin = grouped(keys, 2 * count, other)
    return {
        "loops": np.bincount(links.first[~apart], minlength=count),
        "begin": begin,
        "other": other[order],
        "number": number[order],
        "row": links.row[number[order]],
    }


def mates_of(parts: Iterable[Mapping[str, Any]], count: int) -> dict[str, Any]:
    """Whom hard pair terms tie each item to, where such ties are few: they may have to move as one.

    Item i's are `mates[mates_begin[i]:mates_begin[i + 1]]`. `parts` are those terms' adjacencies.
    """
    sparse = [part for part in parts if len(part["other"]) <= _MOST_MATES * count]
    none = [np.zeros(0, np.int64)]
    items = np.concatenate(
        none + [np.repeat(np.arange(count), np.diff(p["begin"][::2])) for p in sparse]
    )
    order, begin = grouped(items, count)
    return {
        "mates_begin": begin,
        "mates": np.concatenate(none + [p["other"] for p in sparse])[order],
    }
