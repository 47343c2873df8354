"""What the schema refused, as messages that point into the user's file."""

import datetime
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from tempra._base.errors import InputError, suggest
from tempra._contracts.faults import MOST_SHOWN, Faults, report
from tempra._contracts.schema import Instance, matrices_of, tables_of
from tempra._reading.tables import Table

# The faults of each row, by its table and its index there, and then by column.
RowFaults = dict[tuple[str, int], dict[Any, Any]]
_A_DATE = "a date such as 2026-03-31, 31/03/2026 or 31 March 2026"
_NUMBERS = ("float", "int")


def located(error: InputError, tables: Mapping[str, Table], label: str) -> str:
    """A validator's own error, with the file and row in front."""
    first, count = (error.first, error.count) if isinstance(error, Faults) else ([error], 1)
    lines = [
        f"{tables[str(e.table)].place(e.row) if e.table in tables else label}: {e}" for e in first
    ]
    return report(lines, count)


def worded(
    error: ValidationError | None,
    rows: RowFaults,
    schema: type[Instance],
    tables: Mapping[str, Table],
    label: str,
) -> str:
    """The faults outside the rows, then a line for each bad row. `rows` has some already."""
    others: dict[Any, str] = {}
    for fault in _faults(error) if error else ():
        where = fault["loc"]
        if len(where) > 1 and where[0] in tables and isinstance(where[1], int):
            # Each member of a union has its own complaint; the first will do.
            rows.setdefault((str(where[0]), where[1]), {}).setdefault(where[2:3], fault)
        elif fault["type"] == "extra_forbidden" and len(where) == 1:
            # A misspelt name also shows as a missing one; the misspelling is the cause.
            name = str(where[0])
            return f"{label}: unknown setting '{name}'. {suggest(name, schema.model_fields)}"
        elif where[:1] not in others and (where or not rows):
            others[where[:1]] = _outside_rows(fault, schema, tables, label)
    order = list(tables)
    lines = [
        f"{tables[name].place(row)}: {_of_a_row(rows[name, row].values())}."
        for name, row in sorted(rows, key=lambda at: (order.index(at[0]), at[1]))[:MOST_SHOWN]
    ]
    return report([*others.values(), *lines], len(others) + len(rows))


def _faults(error: ValidationError) -> list[Any]:
    """Text in a field that takes numbers or dates is said to be neither."""
    faults: list[Any] = error.errors(include_url=False, include_context=False)
    dated = {fault["loc"][:-1] for fault in faults if fault["type"].startswith("date")}
    for fault in faults:
        if fault["type"] in ("float_parsing", "int_parsing") and fault["loc"][:-1] in dated:
            is_union = not str(fault["loc"][-1]).isidentifier() or fault["loc"][-1] in _NUMBERS
            fault["msg"] = f"neither a number nor {_A_DATE}" if is_union else fault["msg"]
    return faults


def _of_a_row(faults: Iterable[Any]) -> str:
    parts = []
    for fault in faults:
        if isinstance(fault, str):
            parts.append(fault)
        elif len(fault["loc"]) == 2:
            parts.append(_cause(fault))
        elif fault["type"] == "missing":
            parts.append(f"'{fault['loc'][2]}' is empty")
        else:
            parts.append(f"{fault['loc'][2]} is {_shown(fault['input'])}: {_cause(fault)}")
    return "; ".join(parts[:3]) + (f"; and {len(parts) - 3} more" if parts[3:] else "")


def _shown(value: Any) -> str:
    return f"the date {value}" if isinstance(value, datetime.date) else repr(value)[:60]


def _cause(fault: Any) -> str:
    if fault["type"].startswith("date") and fault["type"].endswith("parsing"):
        return f"not {_A_DATE}"
    cause = fault["msg"].removeprefix("Value error, ").rstrip(".")
    cause = cause[:1].lower() + cause[1:]
    return cause.partition(", unable to parse")[0].replace(" after validation", "")


def _outside_rows(
    fault: Any, schema: type[Instance], tables: Mapping[str, Table], label: str
) -> str:
    where, is_missing = fault["loc"], fault["type"] == "missing"
    if not where:
        return f"{label}: {_cause(fault)}."
    name = str(where[0])
    if name in tables:
        return f"{tables[name].label}: {_cause(fault)}."
    if name in matrices_of(schema):
        cause = " is missing" if is_missing else f": {_cause(fault)}"
        return f"{label}: the matrix '{name}'{cause}."
    if is_missing and name in tables_of(schema):
        return f"{label}: the table '{name}' is missing."
    if is_missing and len(where) == 1:
        return f"{label}: the setting '{name}' is missing. Give it with --with {name}=VALUE."
    shown = _shown(fault["input"])
    return f"{label}: the setting {'.'.join(map(str, where))} is {shown}: {_cause(fault)}."
