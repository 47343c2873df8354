"""Teaches numba the two ways into `data` that a plain named tuple lacks."""

import operator
from typing import Any

from numba import types
from numba.extending import intrinsic, overload, overload_method

from tempra._base.records import RowLists
from tempra._compiler.holders import field_name


@overload_method(types.BaseNamedTuple, "of", jit_options={"forceinline": True})
def _list_of_a_row(lists: Any, row: Any) -> Any:
    if lists.fields != RowLists._fields:
        return None

    def of(lists: Any, row: Any) -> Any:
        return lists.rows[lists.starts[row] : lists.starts[row + 1]]

    return of


@intrinsic(prefer_literal=True)
def _member(_typing: Any, record: Any, name: Any) -> Any:
    index = record.fields.index(field_name(name.literal_value))

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        value = builder.extract_value(arguments[0], index)
        context.nrt.incref(builder, record[index], value)
        return value

    return record[index](record, name), generate


@overload(operator.getitem, prefer_literal=True, jit_options={"forceinline": True})
def _member_by_key(record: Any, name: Any) -> Any:
    """`data["weight"]`, where the user's `data` is a dict."""
    is_key = isinstance(record, types.BaseNamedTuple) and isinstance(name, types.StringLiteral)
    if not is_key or field_name(name.literal_value) not in record.fields:
        return None

    def member(record: Any, name: Any) -> Any:
        return _member(record, name)

    return member
