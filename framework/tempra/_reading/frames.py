"""Tables as programs hold them: data frames, dicts of columns, lists of rows."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from tempra._base.errors import InputError
from tempra._reading.tables import MOST_CELLS, Expected, Table, from_columns, header_key, plain_name

_PLAIN = frozenset((int, bool, type(None)))


def is_frame(value: Any) -> bool:
    """Whether it is a frame of pandas, polars or another library that narwhals knows."""
    if not hasattr(type(value), "columns") or isinstance(value, BaseModel):
        return False
    from narwhals import dependencies

    return bool(dependencies.is_into_dataframe(value) or dependencies.is_polars_lazyframe(value))


def opened(frame: Any, label: str) -> Any:
    """The frame under narwhals' one interface, with text for headers."""
    import narwhals

    if narwhals.dependencies.is_pandas_like_dataframe(frame):
        frame = frame.set_axis([as_text(header) for header in frame.columns], axis=1)
        if frame.columns.has_duplicates:
            twice = frame.columns[frame.columns.duplicated()][0]
            raise InputError(f"{label}: the column '{twice}' appears twice.")
    wrapped = narwhals.from_native(frame)
    return wrapped.collect() if isinstance(wrapped, narwhals.LazyFrame) else wrapped


def index_of(frame: Any) -> Any:
    """A pandas frame's index, or None for a frame that has none."""
    import narwhals

    return narwhals.maybe_get_index(frame)


def as_text(cell: Any) -> str:
    """An id as its author wrote it: a frame makes 2 into 2.0 in a column that has gaps."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


def as_table(value: Any, label: str, expected: Expected, most_rows: int) -> Table:
    """The table in any of these forms. A missing value in a column is an empty cell."""
    if isinstance(value, Table):
        return value
    if isinstance(value, list | tuple):
        return _from_rows(value, label, expected)
    if is_frame(value):
        frame = opened(value, label)
        _require_size(label, len(frame), len(frame.columns), most_rows)
        columns = _index_columns(frame, expected) | {
            s.name: _cells(s) for s in frame.iter_columns()
        }
    elif isinstance(value, np.ndarray) and value.dtype.names and value.ndim == 1:
        _require_size(label, len(value), len(value.dtype.names), most_rows)
        columns = {name: _tidied(value[name]) for name in value.dtype.names}
    elif isinstance(value, Mapping) and value and all(map(_is_column, value.values())):
        if len(lengths := {len(cells) for cells in value.values()}) > 1:
            raise InputError(f"{label}: its columns have {min(lengths)} to {max(lengths)} cells.")
        _require_size(label, lengths.pop(), len(value), most_rows)
        columns = {as_text(name): _tidied(cells) for name, cells in value.items()}
    else:
        raise InputError(
            f"{label}: a table is a list of rows or a data frame, not {str(value)[:40]!r}."
        )
    return from_columns(columns, label)


def _is_column(cells: Any) -> bool:
    return isinstance(cells, list | tuple | range) or len(getattr(cells, "shape", ())) == 1


def _require_size(label: str, height: int, width: int, most_rows: int) -> None:
    if height > most_rows:
        raise InputError(f"{label}: {height:,} rows; the limit is {most_rows:,}.")
    if height * width > MOST_CELLS:
        raise InputError(f"{label}: over the limit of {MOST_CELLS:,} cells.")


def _index_columns(frame: Any, expected: Expected) -> dict[str, list[Any]]:
    """An index with a name is a column. One of text without a name is the id, if there is none."""
    if (index := index_of(frame)) is None:
        return {}
    names = [name if name is None else as_text(name) for name in index.names]
    id_keys = set(map(header_key, ("id", *expected.others.get("id", ()))))
    has_id = not id_keys.isdisjoint(map(header_key, frame.columns))
    if names == [None] and "id" in expected and not has_id and index.inferred_type == "string":
        names = [""]
    levels = {name: index.get_level_values(at) for at, name in enumerate(names) if name is not None}
    return {
        name or "id": _tidied(level.to_numpy(object, na_value=None))
        for name, level in levels.items()
        if name not in frame.columns
    }


def _cells(series: Any) -> list[Any]:
    import narwhals

    if series.dtype == narwhals.Float32:  # its 0.1 is 0.10000000149 in 64 bits
        cells = series.to_numpy().astype(str).astype(float).tolist()
    else:
        cells = series.to_list()
    for row in np.flatnonzero(series.is_null().to_numpy()).tolist():
        cells[row] = None
    return cells if series.dtype.is_integer() else _tidied(cells)


def _tidied(cells: Iterable[Any]) -> list[Any]:
    return [
        cell.strip() or None
        if type(cell) is str
        else cell
        if type(cell) in _PLAIN
        else _plain(cell)
        for cell in cells
    ]


def _plain(cell: Any) -> Any:
    if isinstance(cell, float):
        return float(cell) if cell == cell else None
    if isinstance(cell, np.datetime64 | np.timedelta64):
        return cell.astype(f"{cell.dtype.kind}8[us]").item()
    if isinstance(cell, np.generic):
        return _tidied([cell.item()])[0]
    if isinstance(cell, np.ndarray):
        return cell.tolist()
    if type(cell).__name__ in ("NAType", "NaTType"):
        return None
    return cell.to_pydatetime(warn=False) if hasattr(cell, "to_pydatetime") else cell


def _from_rows(given_rows: Iterable[Any], label: str, expected: Expected) -> Table:
    names: dict[Any, str] = {}
    rows = []
    for number, given in enumerate(given_rows, 1):
        row = given if type(given) is dict else _as_dict(given, f"{label}, row {number}")
        for key in row:
            if key not in names:
                plain = plain_name(key) if plain_name(key) in expected else key
                names[key] = expected.of_field.get(key, plain)
        rows.append({names[key]: cell for key, cell in row.items() if cell is not None})
    columns = list(dict.fromkeys(names.values())) if rows else list(expected)
    return Table(label, columns, rows, list(range(1, len(rows) + 1)))


def _as_dict(row: Any, place: str) -> dict[Any, Any]:
    if isinstance(row, BaseModel):
        return row.model_dump(by_alias=True)
    if dataclasses.is_dataclass(row):
        return {field.name: getattr(row, field.name) for field in dataclasses.fields(row)}
    if hasattr(row, "_asdict"):
        return row._asdict()
    if not isinstance(row, Mapping):
        raise InputError(f"{place}: a row is an object of named values.")
    return dict(row)
