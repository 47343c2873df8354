"""Values as JSON and CSV hold them."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from typing import Any

_PLAIN = (str, int, type(None))


def jsonable(value: Any) -> Any:
    """Plain JSON values: numpy's become Python's, and what is not finite becomes None."""
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [item if type(item) in _PLAIN else jsonable(item) for item in value]
    if hasattr(value, "solution"):  # a result, given as the setting `previous`
        return jsonable(value.solution)
    return jsonable(value.tolist()) if hasattr(value, "tolist") else str(value)


def csv_text(rows: Iterable[Mapping[str, Any]]) -> str:
    """Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    listed = list(rows)
    columns = list(dict.fromkeys(column for row in listed for column in row))
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_inert, columns))
    writer.writerows([_inert(row.get(column)) for column in columns] for row in listed)
    return buffer.getvalue()


def _inert(cell: Any) -> Any:
    if isinstance(cell, list | tuple):
        cell = " ".join(map(str, cell))
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r"))
    return f"'{cell}" if is_formula else cell
