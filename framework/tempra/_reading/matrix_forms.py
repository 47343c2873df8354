"""Tells the forms of a matrix apart, and reads those that are pairs or frames."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from tempra._base.errors import InputError
from tempra._contracts.faults import MOST_SHOWN, refuse
from tempra._reading.doubts import warn_of_unused
from tempra._reading.frames import as_table, as_text, index_of, is_frame, opened
from tempra._reading.headers import Headers, require_columns
from tempra._reading.matrices import Axes, Sheet, blank
from tempra._reading.matrix_grids import Layout, finite, has_ids_twice, read_grid
from tempra._reading.numerals import plain_numbers
from tempra._reading.tables import MOST_ROWS, Table, from_grid, parse_csv

_UNNAMED = re.compile(r"column_\d+")  # by polars
_MOST_PAIR_COLUMNS = 50


def _are_pairs(name: str, cells: list[Any], headers: Headers) -> bool:
    if len(cells) > _MOST_PAIR_COLUMNS:
        return False
    found = headers.resolve(name, map(as_text, cells))
    # A sheet may have the ids i and j, but then it has more than one column besides.
    is_letter = len(found.get("from", "")) == 1
    return {"from", "to"} <= found.keys() and not (is_letter and as_text(cells[0]) != found["from"])


def looks_like_matrix(name: str, value: Any, headers: Headers) -> bool:
    """For a lone file or frame, which might also be a table."""
    if isinstance(value, Layout):
        return has_ids_twice(value) or any(_are_pairs(name, row, headers) for row in value.head)
    if not is_frame(value):
        return isinstance(value, np.ndarray) and value.ndim == 2
    frame = opened(value, "instance")
    index = index_of(frame)
    sides = [*([] if index is None else [index]), *(frame[c] for c in frame.columns[:1])]
    return _are_pairs(name, frame.columns, headers) or any(
        len(side) and set(map(as_text, side[:30])) <= set(frame.columns) for side in sides
    )


def headers_in(value: Any, label: str) -> list[str]:
    """Whatever could be the headers of pairs, to look for `--column`'s in."""
    if isinstance(value, Layout):
        return [as_text(cell) for row in value.head for cell in row[:_MOST_PAIR_COLUMNS]]
    if is_frame(value):
        return list(opened(value, label).columns)
    first = value[0] if isinstance(value, list | tuple) and value else None
    return list(first) if isinstance(first, Mapping) else list(getattr(value, "columns", ()))


def as_sheet(
    name: str, value: Any, label: str, axes: Axes, headers: Headers, *, is_square: bool
) -> Sheet | None:
    """None for bare numbers, which the schema takes as they are."""
    expected, sheet = headers.expected(name), None
    if _has_labels(value):
        value = Layout(label, list(enumerate(value, 1)))
    if isinstance(value, Layout):
        if not any(_are_pairs(name, row, headers) for row in value.head):
            return read_grid(value, axes)
        if value.delimiter:
            value = parse_csv(value.text, value.label, expected)
        else:
            value = from_grid(value.rows, value.label, expected)
    elif is_frame(value):
        frame = opened(value, label)
        if not _are_pairs(name, frame.columns, headers):
            return _from_frame(frame, value, label, axes)
        sheet = _from_long_frame(frame, _pair_headers(name, frame.columns, headers), label)
    elif isinstance(value, Mapping):
        value = _as_pairs(value, label)
    elif not headers_in(value, label):
        return None
    if sheet is None:
        table = as_table(value, label, expected, MOST_ROWS)
        sheet = _from_pairs(name, table, headers, has_points=table is not value)
    # Without a table to say so, it is square if an id stands on both sides.
    is_square = is_square and (
        axes[0] is not None
        or not set(sheet.side or ()).isdisjoint(sheet.top or ())
        or sheet.values.size == 1
    )
    return _on_one_axis(sheet) if is_square else sheet


def _has_labels(value: Any) -> bool:
    """Whether it is a list of rows with more than numbers in the first."""
    if not (isinstance(value, list | tuple) and value):
        return False
    are_rows = all(isinstance(row, list | tuple) for row in value)
    return are_rows and any(isinstance(cell, str | None) for cell in value[0])


def _as_pairs(nested: Mapping[Any, Any], label: str) -> list[dict[str, Any]]:
    if all(isinstance(key, tuple) and len(key) == 2 for key in nested):
        return [{"from": a, "to": b, "value": value} for (a, b), value in nested.items()]
    if not all(isinstance(row, Mapping) for row in nested.values()):
        raise InputError(f"{label}: a matrix as a dict is {{from: {{to: value}}}}.")
    return [{"from": a, "to": b, "value": v} for a, row in nested.items() for b, v in row.items()]


def _pair_headers(name: str, columns: list[str], headers: Headers) -> dict[str, str]:
    """The one column besides from and to is the value, whatever it is called."""
    found = headers.resolve(name, columns)
    rest = [column for column in columns if column not in found.values()]
    return found | ({"value": rest[0]} if "value" not in found and len(rest) == 1 else {})


def _from_pairs(name: str, table: Table, headers: Headers, *, has_points: bool) -> Sheet:
    found = _pair_headers(name, table.columns, headers)
    ours = {theirs: column for column, theirs in found.items()}
    renamed = Table(table.label, [ours.get(column, column) for column in table.columns])
    require_columns(renamed, headers.expected(name), f"{name}.")
    start, end, value = (found[column] for column in ("from", "to", "value"))
    warn_of_unused(table.label, [column for column in table.columns if column not in ours])
    plain_numbers(table, [value], has_points=has_points)
    numbers: tuple[dict[str, int], dict[str, int]] = ({}, {})
    places: tuple[dict[str, str], dict[str, str]] = ({}, {})
    cells: dict[tuple[int, ...], float] = {}
    faults = []
    for index, row in enumerate(table.rows):
        if empty := [column for column in (start, end) if column not in row]:
            faults.append(f"{table.place(index)}: '{empty[0]}' is empty.")
            continue
        ends = as_text(row[start]), as_text(row[end])
        for text, numbered, placed in zip(ends, numbers, places, strict=True):
            if text not in numbered:
                numbered[text], placed[text] = len(numbered), table.place(index)
        if value not in row:
            continue
        if (number := finite(row[value])) is None:
            shown = repr(row[value])[:60]
            faults.append(f"{table.place(index)}: {value} is {shown}, not a finite number.")
        elif cells.setdefault((numbers[0][ends[0]], numbers[1][ends[1]]), number) != number:
            faults.append(
                f"{table.place(index)}: a second, different value from '{ends[0]}' to '{ends[1]}'."
            )
    refuse(faults[:MOST_SHOWN], len(faults))
    values = blank(table.label, *map(len, numbers))
    values[tuple(np.array(list(cells), np.intp).reshape(-1, 2).T)] = list(cells.values())
    return Sheet(table.label, values, list(numbers[0]), list(numbers[1]), places)


def _from_long_frame(frame: Any, found: Mapping[str, str], label: str) -> Sheet | None:
    """Sound pairs, with no object for each. Others are left to the reader that words faults."""
    import narwhals

    if len(frame.columns) != 3 or "value" not in found or not len(frame):
        return None
    start, end, numbers = (frame[found[column]] for column in ("from", "to", "value"))
    if start.null_count() or end.null_count() or not numbers.dtype.is_numeric():
        return None
    ids, codes = [], []
    for series in (start, end):
        series = series if series.dtype.is_numeric() else series.cast(narwhals.String)
        unique = series.unique(maintain_order=True).to_list()
        coded = series.replace_strict(unique, range(len(unique)), return_dtype=narwhals.Int32)
        ids.append([as_text(name) for name in unique])
        codes.append(coded.to_numpy())
    given = numbers.cast(narwhals.Float64).to_numpy()
    values = blank(label, len(ids[0]), len(ids[1]))
    values[codes[0], codes[1]] = given
    is_sound = np.array_equal(values[codes[0], codes[1]], given, equal_nan=True)
    return Sheet(label, values, ids[0], ids[1]) if is_sound else None


def _on_one_axis(sheet: Sheet) -> Sheet:
    """Pairs that are given one way only never start from the last id."""
    assert sheet.side is not None
    assert sheet.top is not None
    ids = list(dict.fromkeys([*sheet.side, *sheet.top]))
    if all(name.isascii() and name.isdecimal() and len(name) < 20 for name in ids):
        ids.sort(key=int)
    if ids == sheet.side == sheet.top:
        return sheet
    position = {name: at for at, name in enumerate(ids)}
    values = blank(sheet.label, len(ids), len(ids))
    rows, columns = ([position[name] for name in names] for names in (sheet.side, sheet.top))
    values[np.ix_(np.array(rows, np.intp), np.array(columns, np.intp))] = sheet.values
    places = {**sheet.places[1], **sheet.places[0]}
    return Sheet(sheet.label, values, ids, ids, (places, places))


def _is_counted(index: Any) -> bool:
    """Whether pandas numbered these itself."""
    is_range = type(index).__name__ == "RangeIndex" and index.name is None
    return is_range and (index.start, index.step) == (0, 1)


def _from_frame(frame: Any, native: Any, label: str, axes: Axes) -> Sheet:
    import narwhals

    index, top = index_of(frame), list(frame.columns)
    side = None if index is None or _is_counted(index) else [as_text(name) for name in index]
    has_top = not all(map(_UNNAMED.fullmatch, top)) and (
        index is None or not _is_counted(native.columns)
    )
    if side is None and top:
        is_extra = top[0] not in axes[1].known if axes[1] else len(top) == len(frame) + 1
        is_wider = len(top) > len(axes[1].ids) if axes[1] else True
        if not frame[top[0]].dtype.is_numeric() or (has_top and is_extra and is_wider):
            side = [as_text(name) for name in frame[top.pop(0)].to_list()]
    values = blank(label, len(top), len(frame)).T  # so that each column is one stretch of memory
    for at, column in enumerate(top):
        series = frame[column]
        if series.dtype.is_numeric() or series.dtype == narwhals.Boolean:
            values[:, at] = series.cast(narwhals.Float64).to_numpy()
            continue
        for row, (cell, is_empty) in enumerate(zip(series, series.is_null(), strict=True)):
            if not is_empty and cell not in ("", "-"):
                if (number := finite(cell)) is None:
                    raise InputError(
                        f"{label}, row {row + 1}: the cell under '{column}' is "
                        f"{repr(cell)[:60]}, not a finite number."
                    )
                values[row, at] = number
    return Sheet(label, values, side, top if has_top else None)
