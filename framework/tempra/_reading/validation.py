"""Raw tables and settings to a validated instance."""

import datetime
import typing
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from pydantic import BaseModel, ValidationError

from tempra._base.errors import InputError
from tempra._contracts.fields import types_of
from tempra._contracts.schema import Instance, matrices_of, tables_of
from tempra._reading import dates, doubts
from tempra._reading.frames import as_table, as_text
from tempra._reading.headers import Headers, columns_of, require_columns
from tempra._reading.links import read_matrices, split_references
from tempra._reading.matrix_forms import headers_in
from tempra._reading.numerals import plain_numbers
from tempra._reading.tables import MOST_ROWS, Table, drop_totals, plain_name
from tempra._reading.wording import RowFaults, located, worded


def most_rows(schema: type[Instance], table: str) -> int:
    """A table's `max_length`, or else the general limit."""
    limits = (getattr(rule, "max_length", None) for rule in schema.model_fields[table].metadata)
    return next(filter(None, limits), MOST_ROWS)


def _is_numeric(annotation: Any) -> bool:
    if annotation in (int, float, Decimal):
        return True
    is_list = typing.get_origin(annotation) in (list, tuple, dict, set)
    return not is_list and any(map(_is_numeric, typing.get_args(annotation)))


def _numeric_columns(table: Table, row_type: type[BaseModel]) -> list[str]:
    """Columns that a row type takes without naming them, such as machines, count as numbers."""
    named = {f.alias or n: _is_numeric(f.annotation) for n, f in row_type.model_fields.items()}
    takes_more = row_type.model_config.get("extra") == "allow"
    return [column for column in table.columns if named.get(column, takes_more)]


def validate(
    schema: type[Instance], raw: Mapping[str, Any], label: str, headers: Headers
) -> Instance:
    """`raw` holds settings, and tables and matrices in any of their forms."""
    known = {plain_name(name): name for name in (dates.ORDER_SETTING, *schema.model_fields)}
    fields = {known.get(plain_name(name), name): value for name, value in raw.items()}
    order = _date_order(schema, fields, label)
    _read_settings(schema, fields, label, order)
    tables = {
        name: _table(schema, name, fields[name], label, headers)
        for name in tables_of(schema)
        if fields.get(name) is not None
    }
    found = {name: table.columns for name, table in tables.items()}
    found |= {name: headers_in(fields.get(name), label) for name in matrices_of(schema)}
    headers.require_mapped(label, found)
    for name, table in tables.items():
        headers.rename(name, table)
        _read_cells(table, tables_of(schema)[name], order, has_points=table is not fields[name])
    given = dict(tables)
    read_matrices(schema, fields, tables, label, headers)
    split_references(schema, fields, tables)
    instance = _build(schema, fields | {n: t.rows for n, t in tables.items()}, tables, label)
    for name, table in given.items():
        doubts.warn_of_ignored_columns(table, tables_of(schema)[name])
    doubts.warn_of_lookalike_names(instance, tables)
    return instance


def _date_order(schema: type[Instance], fields: dict[str, Any], label: str) -> str | None:
    """The reader's own setting, for a schema that has dates and no setting of that name."""
    has_dates = any(map(dates.date_fields, (schema, *tables_of(schema).values())))
    if not has_dates or dates.ORDER_SETTING in schema.model_fields:
        return None
    return dates.date_order(fields.pop(dates.ORDER_SETTING, None), label)


def _read_settings(
    schema: type[Instance], fields: dict[str, Any], label: str, order: str | None
) -> None:
    table, declared = Table(label, list(fields), [fields]), schema.model_fields
    for name, field in dates.date_fields(schema).items():
        if fields.get(name) is not None:
            dates.read_dates(table, name, field, order)
    numeric = [n for n in fields if n in declared and _is_numeric(declared[n].annotation)]
    plain_numbers(table, numeric, has_points=True)


def _table(schema: type[Instance], name: str, given: Any, label: str, headers: Headers) -> Table:
    given = _listed_dates(tables_of(schema)[name], given)
    rows, limit = given.rows if isinstance(given, Table) else given, most_rows(schema, name)
    if isinstance(rows, list | tuple) and len(rows) > limit:
        raise InputError(f"{label}: {name} has {len(rows):,} rows; the limit is {limit:,}.")
    return as_table(given, f"{label}, table {name}", headers.expected(name), limit)


def _listed_dates(row_type: type[BaseModel], given: Any) -> Any:
    """A table that needs only a date in each row, such as holidays, may be a list of dates."""
    needed = [column for column, is_required in columns_of(row_type).items() if is_required]
    if len(needed) != 1 or needed[0] not in dates.date_fields(row_type):
        return given
    cells = dates.items_in(given)
    is_listed = all(isinstance(cell, str | datetime.date) for cell in cells)
    return [{needed[0]: cell} for cell in cells] if is_listed else given


def _read_cells(
    table: Table, row_type: type[BaseModel], order: str | None, *, has_points: bool
) -> None:
    numeric = _numeric_columns(table, row_type)
    for column, field in dates.date_fields(row_type).items():
        dates.read_dates(table, column, field, order)
    if table._is_typed or has_points:  # a plugin's reader knows what its own format means
        doubts.warn_of_bare_clock_times(table, row_type, numeric)
    plain_numbers(table, numeric, has_points=has_points)
    if table._is_typed or not has_points:
        drop_totals(table, numeric)
    if table._is_typed and has_points:
        _whole_ids(table, row_type)
    require_columns(table, columns_of(row_type))


def _whole_ids(table: Table, row_type: type[BaseModel]) -> None:
    for name, field in row_type.model_fields.items():
        if types_of(field) - {type(None)} == {str} and (column := field.alias or name):
            for row in table.rows:
                if type(row.get(column)) is float:
                    row[column] = as_text(row[column])


def _faulty_ids(schema: type[Instance], tables: Mapping[str, Table]) -> RowFaults:
    faults: RowFaults = {}
    for name, table in tables.items():
        first_seen: dict[str, int] = {}
        for index, row in enumerate(
            table.rows if "id" in tables_of(schema)[name].model_fields else ()
        ):
            key = str(row.get("id", "")).strip()
            if not key and "id" in row:
                faults[name, index] = {("id",): "'id' is empty"}
            elif key and (first := first_seen.setdefault(key, index)) != index:
                line = table.lines[first] if table.lines else first + 1
                faults[name, index] = {("id",): f"the id '{key}' repeats that of row {line}"}
    return faults


def _build(
    schema: type[Instance], fields: dict[str, Any], tables: Mapping[str, Table], label: str
) -> Instance:
    faults = _faulty_ids(schema, tables)
    try:
        instance = schema.model_validate(fields)
    except ValidationError as error:
        raise InputError(worded(error, faults, schema, tables, label)) from error
    except Exception as error:
        # A plugin's own validators may rely on unique ids; then those are the cause.
        if faults:
            raise InputError(worded(None, faults, schema, tables, label)) from error
        if isinstance(error, InputError):
            raise InputError(located(error, tables, label)) from error
        raise
    if faults:
        raise InputError(worded(None, faults, schema, tables, label))
    return instance
