"""The `data` that a run's hooks get: the problem's own, or the instance's columns."""

import datetime
import itertools
from decimal import Decimal
from typing import Any

import numpy as np
from pydantic.fields import FieldInfo

from tempra._base.errors import InputError
from tempra._base.records import RowLists, record_type
from tempra._compiler.marks import is_kernel
from tempra._contracts.fields import types_of
from tempra._contracts.problem import Problem
from tempra._contracts.schema import (
    Instance,
    Link,
    links_of,
    matrices_of,
    referenced_rows,
    rows_of,
    tables_of,
)
from tempra._engine.states import wants_lists

_EPOCH = datetime.datetime(1970, 1, 1)
_MINUTE = datetime.timedelta(minutes=1)
_NUMBERS = {int, float, bool}
_TIMES = (datetime.datetime, datetime.date, datetime.time, datetime.timedelta)


class _ListOfLists(list[list[int]]):
    """`RowLists` for interpreted code."""

    of = list.__getitem__


def prepare(problem: Problem, instance: Instance) -> Any:
    """Fresh `data` for one run."""
    if problem.prepare:
        return problem.prepare(instance)
    fields = _as_lists(instance) if wants_lists(problem) else _as_arrays(problem, instance)
    return record_type("Data", tuple(fields))(*fields.values())


def columns_of(instance: Instance) -> dict[str, dict[str, Any]]:
    """Each table's columns as fresh arrays.

    A reference is a row number, or -1 where empty; a list of references is a `RowLists`, the one
    column that is no array. A date is days since 1970, a date with a time is minutes since then,
    and an optional number or date is a float, NaN where empty. Text is an array of objects.
    """
    links = {(link.table, link.field): link for link in links_of(type(instance))}
    return {
        table: {
            name: _reference_column(instance, links[table, name])
            if (table, name) in links
            else _column(name, field, _cells(instance, table, name))
            for name, field in row_type.model_fields.items()
        }
        for table, row_type in tables_of(type(instance)).items()
    }


def settings_of(instance: Instance) -> dict[str, Any]:
    """The settings, with references and dates as in `columns_of`, and lists as arrays.

    A matrix is the instance's own array, and read-only. An empty setting stays None, unless it is
    a reference.
    """
    schema = type(instance)
    links = {link.field: link for link in links_of(schema) if link.table is None}
    settings: dict[str, Any] = {}
    for name in (name for name in schema.model_fields if name not in tables_of(schema)):
        value = getattr(instance, name)
        if name in links:
            numbers = _references(instance, links[name])[0]
            settings[name] = np.array(numbers, np.int64) if links[name].is_list else numbers
        elif isinstance(value, float | str | None):
            settings[name] = value
        elif name in matrices_of(schema):
            value.flags.writeable = False  # lost on the way to another process
            settings[name] = value
        else:
            array = _array(name, _number(value))
            settings[name] = array if array.ndim else array.item()
    return settings


def _cells(instance: Instance, table: str, column: str) -> list[Any]:
    return [getattr(row, column) for row in rows_of(instance, table)]


def _references(instance: Instance, link: Link) -> list[Any]:
    found = referenced_rows(instance, link.table, link.field)
    return _ListOfLists(found) if link.is_list else found


def _reference_column(instance: Instance, link: Link) -> Any:
    found = _references(instance, link)
    if not link.is_list:
        return np.array(found, np.int64)
    starts = np.fromiter(itertools.accumulate(map(len, found), initial=0), np.int64)
    return RowLists(starts, np.fromiter(itertools.chain.from_iterable(found), np.int64))


def _column(name: str, field: FieldInfo, cells: list[Any]) -> Any:
    kinds = types_of(field)
    if len(kinds) == 1 and kinds <= _NUMBERS:
        return _array(name, cells, *kinds)
    if kinds == {datetime.date}:
        return np.array(_number(cells), np.int64)
    if kinds - {type(None)} <= {*_NUMBERS, *_TIMES, Decimal} and kinds - _NUMBERS:
        return _array(name, _number(cells), float)
    array = None if kinds == {str} else _array(name, cells)
    if array is not None and array.dtype.kind in "ifb" and (cells or str not in kinds):
        return array
    return np.fromiter(cells, object, len(cells))


def _number(value: Any) -> Any:
    """Dates and times as numbers, in a list too. Anything else stays as it is."""
    if isinstance(value, list | tuple):
        return [_number(item) for item in value]
    if isinstance(value, datetime.datetime):
        since = value.replace(tzinfo=None) - _EPOCH
        return (since - (value.utcoffset() or 0 * _MINUTE)) / _MINUTE
    if isinstance(value, datetime.date):
        return (value - _EPOCH.date()).days
    if isinstance(value, datetime.time):
        return _number(datetime.datetime.combine(_EPOCH, value, None))
    return value / _MINUTE if isinstance(value, datetime.timedelta) else value


def _array(name: str, values: Any, dtype: Any = None) -> Any:
    try:
        return np.array(values, dtype=dtype)
    except OverflowError as error:
        raise InputError(f"'{name}' holds a number that would overflow 64 bits.") from error
    except ValueError:  # ragged
        return np.array(values, dtype=object)


def _key(instance: Instance, table: str | None, column: str) -> str:
    """With several tables, a column is `table_column`."""
    return f"{table}_{column}" if table and len(tables_of(type(instance))) > 1 else column


def _as_lists(instance: Instance) -> dict[str, Any]:
    """Python's own values, text and dates included; only references become numbers."""
    tables = tables_of(type(instance))
    fields: dict[str, Any] = {}
    for name in type(instance).model_fields:
        if name in tables:
            for column in tables[name].model_fields:
                fields[_key(instance, name, column)] = _cells(instance, name, column)
        else:
            fields[name] = getattr(instance, name)
    for link in links_of(type(instance)):
        found = _references(instance, link)
        fields[_key(instance, link.table, link.field)] = found if link.table else found[0]
    return fields


def _as_arrays(problem: Problem, instance: Instance) -> dict[str, Any]:
    """The settings and the numeric columns.

    Plugins of version 0.1 get what they got then: an optional column without gaps has the type of
    its cells, and the columns that it left out (dates, gaps) come after all the others.
    """
    tables, columns, settings = (
        tables_of(type(instance)),
        columns_of(instance),
        settings_of(instance),
    )
    linked = {(link.table, link.field) for link in links_of(type(instance))}
    fields: dict[str, Any] = {}
    last: dict[str, Any] = {}
    for name in type(instance).model_fields:
        if name in settings:
            value = getattr(instance, name)
            stays = isinstance(value, _TIMES) and not is_kernel(problem.objective)
            fields[name] = value if stays else settings[name]
        for column, array in columns.get(name, {}).items():
            key, declared = _key(instance, name, column), tables[name].model_fields[column]
            if (name, column) in linked or declared.annotation in (int, float, bool):
                fields[key] = array
            elif declared.annotation is not str:
                as_given = _array(column, _cells(instance, name, column))
                if as_given.dtype.kind in "ifb":
                    fields[key] = as_given
                elif array.dtype != object:
                    last[key] = array
    return fields | {key: array for key, array in last.items() if key not in fields}
