"""The search's cache for an assignment or a grid."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tempra._base.errors import InputError
from tempra._compiler.packs import pack
from tempra.model._cells.frame import Frame
from tempra.model._cells.values import UNKNOWN
from tempra.model._ledger import Accounts
from tempra.model._links import adjacency, grouped, links_of, mates_of
from tempra.model._source import first_values
from tempra.model._terms import Term

_MOST_TABLE_ENTRIES = 8 * 10**6
_MOST_GROUPS = 2 * 10**7
FEW_VALUES = 4
_MOST_IN_FOCUS = 64
_MOST_CARRIED = 24
_SEPARABLE = ("each_pair", "each_item", "each_cell", "each_left_out", "change")
_ROW_KINDS = ("each_row", "along")


def _whole(size: Any) -> Any:
    return np.zeros(size, np.int64)


def members(
    frame: Frame, terms: Mapping[int, Term], accounts: Accounts
) -> tuple[dict[str, Any], dict[str, bool]]:
    """The book's members, and those that are fixed."""
    rows, columns = size = frame.pinned.shape
    values, first_slot = frame.values, accounts.size
    parts = {index: _part(frame, term, accounts) for index, term in terms.items()}
    kinds = {term.kind for term in terms.values()}
    free_rows, free_columns = np.nonzero(frame.pinned == UNKNOWN)
    tabled = [part for part in parts.values() if "table" in part]
    entries = len(tabled) * rows * columns * (values.count + 1)
    may_table = bool(tabled) and entries <= _MOST_TABLE_ENTRIES
    for part in tabled:
        part["table"] = np.zeros((*size, values.count + 1) if may_table else (0, 0, 0))
    links = sum(len(part.get("other", ())) for part in parts.values()) / max(rows, 1)

    def slots_of(*wanted: str) -> Any:
        return np.array([parts[i]["first"] for i, t in terms.items() if t.kind in wanted], np.int64)

    most = max(2 * columns + 2, _MOST_CARRIED)
    book: dict[str, Any] = {
        "value": np.full(size, values.none),
        "spare": _whole(size),
        "low": values.low,
        "count": values.count,
        "none": values.none,
        "pinned": frame.pinned != UNKNOWN,
        "free_row": free_rows.astype(np.int64),
        "free_column": free_columns.astype(np.int64),
        "previous": frame.previous,
        "change_cost": float(frame.source.replanning.change_cost),
        "holder": _whole(values.count if frame.different else 0),  # the item of each value, or -1
        "first_slot": first_slot,
        "end_slot": accounts.size,
        "row_slots": slots_of(*_ROW_KINDS),
        "column_slots": slots_of("each_column"),
        # The move: `writes` cells, each at most once, and the rows and columns that they are in.
        "writes": 0,
        **{name: _whole(most) for name in ("row", "column", "old", "new")},
        "rows": _whole(max(rows, most)),
        "columns": _whole(max(columns, most)),
        "keeps_columns": 0,  # whether it only moves values within their columns
        "row_count": 0,
        "column_count": 0,
        "line": _whole(rows),
        "holes": _whole(len(free_rows)),
        **_partners(frame, terms, parts),
        **mates_of((parts[i] for i, t in terms.items() if t.kind == "each_pair" and t.hard), rows),
        "swap_share": _swap_share(frame, kinds | ({"whole"} if accounts.has_whole else set())),
        "memory": pack(
            "Memory",
            {
                "tabled": int(may_table and values.count <= FEW_VALUES),
                "priced": 0,
                "taken": 0,
                "turn": 0,
                "focus": _whole(_MOST_IN_FOCUS),
                "focused": 0,
            },
        ),
        "hard_parts": [(term, parts[index]) for index, term in terms.items() if term.hard],
        "may_table": may_table,
        "has_tables": 0,
        "has_holes": 1,
        "is_repairing": 0,
        "nanoseconds": 30.0 + 30.0 * len(terms) * (3 if frame.is_grid else 1) + links,
        **{f"term_{index}": pack("Part", part) for index, part in parts.items()},
    }
    is_separable = all(t.kind in _SEPARABLE for t in terms.values())
    has_tables = not tabled or (may_table and values.count <= FEW_VALUES)
    charges = frame.source.replanning.change_cost > 0
    fixed = {
        "glances": is_separable and has_tables and not (charges or accounts.has_whole),
        "flips": values.count == 2
        and not (values.optional or frame.different or book["swap_share"] or len(book["mates"])),
        "has_hard": any(term.hard for term in terms.values()),
        "has_weights": any(term.is_weighed for term in terms.values()),
        "has_mates": len(book["mates"]) > 0,
        "from_zero": values.low == 0,
        "from_one": values.low == 1,
        "has_pins": len(free_rows) < rows * columns,
        "optional": values.optional,
        "different": frame.different,
        "is_scale": not values.labels.table and values.count > 2 * FEW_VALUES,
        "by_rows": bool(kinds & set(_ROW_KINDS)),
        "by_columns": "each_column" in kinds,
        "charges": charges,
    }
    return book, fixed


def _swap_share(frame: Frame, kinds: set[str]) -> float:
    """Where nothing is summed over items, a swap is only two changes at once."""
    if kinds & {"each_total", "each_sum", "whole"}:
        return 0.6
    return 0.0 if frame.values.count <= 2 else 0.1


def _part(frame: Frame, term: Term, accounts: Accounts) -> dict[str, Any]:
    rows, columns = frame.pinned.shape
    if term.kind == "each_pair":
        links = links_of(term, frame.source, frame.rows)
        return adjacency(links, rows) | {"first": accounts.open(term, 1), "table": None}
    if term.kind == "each_total":
        totals, by = frame.totals(term), term.options["by"]
        across = columns if "column" in by else 1
        deep = frame.values.count if "value" in by else 1
        groups = len(totals.groups) * across * deep
        if groups > _MOST_GROUPS:
            raise InputError(
                f"{term.label} would have {groups:,} totals; the limit is {_MOST_GROUPS:,}."
            )
        slots = {"first": accounts.open(term, groups), "sums": accounts.notes(groups)}
        return (
            totals._asdict()
            | slots
            | {
                "ignores_rows": int("row" not in by and np.ptp(totals.by_row) == 0) if rows else 0,
                "depth": len(totals.groups),
                "across": across,
                "deep": deep,
            }
        )
    if term.kind == "each_sum":
        sums = frame.sums(term)
        count = len(sums.rows)
        order, begin = grouped(sums.item, rows)
        slots = {"first": accounts.open(term, count), "sums": accounts.notes(count), "size": count}
        return slots | {
            "begin": begin,
            "row": sums.row[order].astype(np.int64),
            "weight": sums.weight[order],
        }
    if term.kind == "along":
        return {
            "first": accounts.open(term, rows),
            "start": first_values(frame.source, term, frame.rows),
        }
    if term.kind in ("each_row", "each_column"):
        return {"first": accounts.open(term, rows if term.kind == "each_row" else columns)}
    is_idle = term.is_change and not frame.source.replanning.change_cost
    return {"first": accounts.open(term, 0 if is_idle else rows * columns, columns)}


def _partners(frame: Frame, terms: Mapping[int, Term], parts: Mapping[int, Any]) -> dict[str, Any]:
    """Whom an item is likely to gain from trading with: those in a link, sum or group with it."""
    count = len(frame.rows)
    items, circles, total = [_whole(0)], [_whole(0)], 0
    for index, term in terms.items():
        part = parts[index]
        if term.kind == "each_pair" and 4 * len(part["other"]) < count * count:
            item, circle = part["other"], part["number"]
        elif term.kind == "each_sum" and part["size"] > 1:
            item, circle = np.repeat(np.arange(count), np.diff(part["begin"])), part["row"]
        elif term.kind == "each_total" and term.options["group"]:
            item = np.flatnonzero(part["row_group"] >= 0)
            circle = part["row_group"][item]
        else:
            continue
        items.append(item)
        circles.append(circle + total)
        total += int(circle.max(initial=-1)) + 1
    item, circle = np.concatenate(items), np.concatenate(circles)
    by_item, item_begin = grouped(item, count)
    by_circle, circle_begin = grouped(circle, total)
    return {
        "circles_begin": item_begin,
        "circles": circle[by_item],
        "members_begin": circle_begin,
        "members": item[by_circle],
    }
