"""The `data` that a run's hooks get: the problem's own, or the instance's columns."""

from typing import Any

import numpy as np
from pydantic import BaseModel

from tempra._base.errors import InputError
from tempra._base.records import record_type
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance, tables_of
from tempra._engine.states import wants_lists


def prepare(problem: Problem, instance: Instance) -> Any:
    """Fresh `data` for one run."""
    if problem.prepare:
        return problem.prepare(instance)
    return _columns(instance, as_lists=wants_lists(problem))


def _columns(instance: Instance, *, as_lists: bool) -> Any:
    """Settings and columns by name. With several tables, a column is `table_column`."""
    tables = tables_of(type(instance))
    fields: dict[str, Any] = {}
    for name in type(instance).model_fields:
        value = getattr(instance, name)
        if name in tables:
            cells = {c: [getattr(row, c) for row in value or ()] for c in tables[name].model_fields}
            columns = cells if as_lists else _numeric(cells, tables[name])
            prefix = f"{name}_" if len(tables) > 1 else ""
            fields |= {prefix + column: values for column, values in columns.items()}
        elif as_lists or isinstance(value, float | str | None):
            fields[name] = value
        else:
            array = _array(name, value)
            fields[name] = array if array.ndim else array.item()
    return _record(fields)


def _numeric(cells: dict[str, list[Any]], row_type: type[BaseModel]) -> dict[str, Any]:
    arrays = {}
    for name, values in cells.items():
        declared = row_type.model_fields[name].annotation
        array = _array(name, values, declared if declared in (int, float, bool, str) else None)
        if array.dtype.kind in "ifb":
            arrays[name] = array
    return arrays


def _array(name: str, values: Any, dtype: Any = None) -> Any:
    try:
        return np.array(values, dtype=dtype)
    except OverflowError as error:
        raise InputError(f"'{name}' holds a number that would overflow 64 bits.") from error
    except ValueError:  # ragged
        return np.array(values, dtype=object)


def _record(fields: dict[str, Any]) -> Any:
    return record_type("Data", tuple(fields))(*fields.values())
