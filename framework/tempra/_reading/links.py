"""Fits what names rows, references and matrices, to the ids that the tables were given."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tempra._contracts.fields import types_of
from tempra._contracts.references import as_id, named_in
from tempra._contracts.schema import Instance, links_of, matrices_of, tables_of
from tempra._reading.frames import as_text
from tempra._reading.headers import Headers, columns_of
from tempra._reading.matrices import Axes, Axis, Sheet, arranged
from tempra._reading.matrix_forms import as_sheet
from tempra._reading.tables import Table


def _axis(schema: type[Instance], tables: Mapping[str, Table], name: str) -> Axis | None:
    if name not in tables:
        return None
    has_ids = "id" in tables_of(schema)[name].model_fields
    numbered = enumerate(tables[name].rows, 1)
    return Axis(name, [str(row.get("id", "") if has_ids else n).strip() for n, row in numbered])


def split_references(
    schema: type[Instance], fields: dict[str, Any], tables: Mapping[str, Table]
) -> None:
    """Make a list of a cell that names several rows. The instance checks the ids."""
    for link in links_of(schema):
        owner = schema if link.table is None else tables_of(schema)[link.table]
        field, axis = owner.model_fields[link.field], _axis(schema, tables, link.target)
        known = axis.known if axis else frozenset()
        if link.table is None:
            rows = [fields]
        else:
            is_given = link.table in tables and link.header in tables[link.table].columns
            rows = tables[link.table].rows if is_given else []
        keeps_text = link.is_list and str in types_of(field)
        for row in () if keeps_text else rows:
            cell = row.get(link.header)
            if type(cell) in (str, int, float):
                text = str(cell).strip() if str(cell) in known else as_text(cell)
                is_blank = not text and not link.is_list and not field.is_required()
                found = named_in(text, known) if link.is_list else as_id(text, known)
                row[link.header] = field.get_default() if is_blank else found
            elif link.is_list and isinstance(cell, list | tuple):
                row[link.header] = [as_text(c) if type(c) is float else c for c in cell]
            elif link.is_list and cell is None and link.table and field.is_required():
                row[link.header] = []


def implied_tables(schema: type[Instance]) -> dict[str, list[str]]:
    """The tables that need no more than ids, each with the matrices that can supply those."""
    found: dict[str, list[str]] = {}
    for matrix, sides in matrices_of(schema).items():
        for table in dict.fromkeys(sides or ()):
            columns = columns_of(tables_of(schema)[table])
            if not any(required for column, required in columns.items() if column != "id"):
                found.setdefault(table, []).append(matrix)
    return found


def read_matrices(
    schema: type[Instance],
    fields: dict[str, Any],
    tables: dict[str, Table],
    label: str,
    headers: Headers,
) -> None:
    """Turn the matrices into arrays, and add the tables that they imply."""
    for name, sides in matrices_of(schema).items():
        if (value := fields.get(name)) is None:
            continue
        axes = _axes(schema, tables, sides)
        is_square = not sides or sides[0] == sides[1]
        place = f"{label}, matrix {name}"
        sheet = as_sheet(name, value, place, axes, headers, is_square=is_square)
        for number, table in enumerate(sides or ()):
            if table not in tables and table in implied_tables(schema):
                ids = _ids_along(sheet, value, number, is_square)
                has_ids = "id" in tables_of(schema)[table].model_fields
                rows = [{"id": text} if has_ids else {} for text in ids]
                tables[table] = Table(sheet.label if sheet else place, ["id"] * has_ids, rows)
        if sheet:
            axes = _axes(schema, tables, sides) if sides else _alike(schema, tables, sheet)
            fields[name] = array = arranged(sheet, axes)
            array.flags.writeable = False  # it is ours, so the schema need not copy it


def _axes(schema: type[Instance], tables: Mapping[str, Table], sides: Any) -> Axes:
    if not sides:
        return None, None
    return _axis(schema, tables, sides[0]), _axis(schema, tables, sides[1])


def _alike(schema: type[Instance], tables: Mapping[str, Table], sheet: Sheet) -> Axes:
    """A matrix that declares no table still follows the one whose ids it has."""
    axes = [axis for name in tables if (axis := _axis(schema, tables, name))]
    side, top = (
        next((axis for axis in axes if ids and axis.known == set(ids)), None)
        for ids in (sheet.side or sheet.top, sheet.top or sheet.side)
    )
    return side, top


def _ids_along(sheet: Sheet | None, value: Any, number: int, is_square: bool) -> list[str]:
    if sheet:
        own, other = (sheet.top, sheet.side) if number else (sheet.side, sheet.top)
        if ids := own or (other if is_square else None):
            return ids
    try:
        size = np.shape(sheet.values if sheet else value)[number]
    except (ValueError, IndexError):  # the schema says what is wrong with it
        size = 0
    return [str(count) for count in range(1, size + 1)]
