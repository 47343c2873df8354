"""Raw tables and settings to a validated instance, with errors that point into the user's file."""

import difflib
import typing
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from pydantic import BaseModel, ValidationError

from tempra._base.errors import InputError, suggest
from tempra._contracts.schema import Instance, tables_of
from tempra._reading.doubts import warn_of_ignored_columns, warn_of_lookalike_names
from tempra._reading.numerals import plain_numbers
from tempra._reading.tables import MOST_ROWS, Table, drop_totals, plain_name


def columns_of(row_type: type[BaseModel]) -> dict[str, bool]:
    """Each column's name in files, and whether it is required."""
    return {f.alias or name: f.is_required() for name, f in row_type.model_fields.items()}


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


def validate(schema: type[Instance], raw: Mapping[str, Any], label: str) -> Instance:
    """`raw` holds settings, and tables as `Table` or as lists of rows."""
    known = {plain_name(name): name for name in schema.model_fields}
    fields = {known.get(plain_name(name), name): value for name, value in raw.items()}
    fields |= _numeric_settings(schema, fields, label)
    tables = {}
    for name, row_type in tables_of(schema).items():
        if fields.get(name) is not None:
            given, limit = fields[name], most_rows(schema, name)
            rows = given.rows if isinstance(given, Table) else given
            if isinstance(rows, list | tuple) and len(rows) > limit:
                raise InputError(f"{label}: {name} has {len(rows):,} rows; the limit is {limit:,}.")
            tables[name] = table = _as_table(given, f"{label}, table {name}", row_type)
            numeric = _numeric_columns(table, row_type)
            plain_numbers(table, numeric, has_points=table is not given)
            if table is given:
                drop_totals(table, numeric)
            _check_columns(table, row_type)
            fields[name] = table.rows
    try:
        instance = _build(schema, fields, tables)
    except ValidationError as error:
        raise InputError(_word(error, schema, tables, label)) from error
    except InputError as error:
        place = tables[error.table].place(error.row) if error.table in tables else label
        raise InputError(f"{place}: {error}") from error
    for name, table in tables.items():
        row_type = tables_of(schema)[name]
        if row_type.model_config.get("extra") != "allow":
            warn_of_ignored_columns(table, columns_of(row_type))
    warn_of_lookalike_names(instance, tables)
    return instance


def _numeric_settings(schema: type[Instance], fields: dict[str, Any], label: str) -> dict[str, Any]:
    declared = schema.model_fields
    numeric = {
        n: v for n, v in fields.items() if n in declared and _is_numeric(declared[n].annotation)
    }
    plain_numbers(Table(label, list(numeric), [numeric]), list(numeric), has_points=True)
    return numeric


def _build(schema: type[Instance], fields: dict[str, Any], tables: dict[str, Table]) -> Instance:
    # Repeated ids come first: a plugin's own validators may rely on unique ones.
    for name, table in tables.items():
        if "id" in tables_of(schema)[name].model_fields:
            first_seen: dict[str, int] = {}
            for index, row in enumerate(table.rows):
                key = str(row.get("id", "")).strip()
                if not key and "id" in row:
                    raise InputError("'id' is empty.", table=name, row=index)
                if key and first_seen.setdefault(key, index) != index:
                    message = f"the id '{key}' repeats that of row {table.lines[first_seen[key]]}."
                    raise InputError(message, table=name, row=index)
    return schema.model_validate(fields)


def _as_table(value: Any, label: str, row_type: type[BaseModel]) -> Table:
    if isinstance(value, Table):
        return value
    if not isinstance(value, list | tuple):
        raise InputError(f"{label}: a table is a list of rows, not {str(value)[:40]!r}.")
    expected = columns_of(row_type)
    aliases = {name: field.alias or name for name, field in row_type.model_fields.items()}
    names: dict[Any, str] = {}
    rows = []
    for number, given in enumerate(value, 1):
        row = given if type(given) is dict else _as_dict(given, f"{label}, row {number}")
        for key in row:
            if key not in names:
                names[key] = aliases.get(key) or (
                    plain_name(key) if plain_name(key) in expected else key
                )
        rows.append({names[key]: cell for key, cell in row.items() if cell is not None})
    columns = list(dict.fromkeys(names.values())) if rows else list(expected)
    return Table(label, columns, rows, list(range(1, len(rows) + 1)))


def _as_dict(row: Any, place: str) -> dict[Any, Any]:
    if isinstance(row, BaseModel):
        return row.model_dump(by_alias=True)
    if not isinstance(row, Mapping):
        raise InputError(f"{place}: a row is an object of named values.")
    return dict(row)


def _check_columns(table: Table, row_type: type[BaseModel]) -> None:
    expected = columns_of(row_type)
    strangers = [str(column) for column in table.columns if column not in expected]
    for name, required in expected.items():
        if name in table.columns:
            continue
        if name == "id" and not strangers:
            for number, row in enumerate(table.rows, 1):
                row["id"] = str(number)
            continue
        near = difflib.get_close_matches(name, strangers, n=1, cutoff=0.6 if required else 0.85)
        if required or near:
            hint = f"Is '{near[0]}' meant to be it?" if near else ""
            raise InputError(
                f"{table.label}: the column '{name}' is missing. It needs "
                f"{', '.join(n for n, must in expected.items() if must)} and has "
                f"{', '.join(map(str, table.columns))[:200]}. {hint}".strip()
            )


def _word(error: ValidationError, schema: type[Instance], tables: Any, label: str) -> str:
    # A misspelt name also shows as a missing one; the misspelling is the cause.
    fault = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    where, kind = fault["loc"], fault["type"]
    cause = fault["msg"].removeprefix("Value error, ").rstrip(".")
    cause = cause[:1].lower() + cause[1:]
    cause = cause.partition(", unable to parse")[0].replace(" after validation", "")
    shown = repr(fault["input"])[:60]
    if not where:
        return f"{label}: {cause}."
    name = str(where[0])
    if name in tables:
        if len(where) == 1:
            return f"{tables[name].label}: {cause}."
        place = tables[name].place(where[1])
        if len(where) == 2:
            return f"{place}: {cause}."
        if kind == "missing":
            return f"{place}: '{where[2]}' is empty."
        return f"{place}: {where[2]} is {shown}: {cause}."
    if kind == "extra_forbidden" and len(where) == 1:
        return f"{label}: unknown setting '{name}'. {suggest(name, schema.model_fields)}"
    if kind == "missing" and name in tables_of(schema):
        return f"{label}: the table '{name}' is missing."
    if kind == "missing" and len(where) == 1:
        return f"{label}: the setting '{name}' is missing. Give it with --with {name}=VALUE."
    return f"{label}: the setting {'.'.join(map(str, where))} is {shown}: {cause}."
