"""What a schema can say of a field beyond its type: a matrix, a reference, other names."""

import types
import typing
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, PlainValidator, WrapValidator
from pydantic.fields import FieldInfo
from pydantic_core import core_schema

MOST_MATRIX_CELLS = 100_000_000
_CELLS_AT_ONCE = 2**18
_Mark = TypeVar("_Mark")


@dataclass(frozen=True)
class Ref:
    """Marks a field that names rows of a table: `Annotated[str, Ref("machines")]`.

    The type may also be `str | None`, `list[str]`, or `str | list[str]` for a list whose cell stays
    as it was written. The instance keeps the ids, and `data` has the rows' numbers, from 0: -1 for
    an empty cell, and `data.column.of(row)` for a list. On a `Matrix`, `table` labels the rows, and
    `columns` the columns if that is another table.
    """

    table: str
    columns: str | None = None


@dataclass(frozen=True, init=False)
class Also:
    """Other headers that a column goes by, the likeliest first: `Annotated[str, Also("job")]`."""

    names: tuple[str, ...]

    def __init__(self, *names: str) -> None:
        object.__setattr__(self, "names", names)


def as_matrix(value: Any) -> NDArray[Any]:
    """A read-only 2-D array that the caller cannot change: int64 if all whole, else float64."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "OU":
            array = array.astype(np.float64)
    except (ValueError, TypeError, OverflowError):
        raise ValueError("a matrix is rows of numbers, all of one length") from None
    if array.shape == (0,):
        array = array.reshape(0, 0)
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise ValueError("a matrix is rows of numbers, all of one length")
    if array.size > MOST_MATRIX_CELLS:
        raise ValueError(f"over the limit of {MOST_MATRIX_CELLS:,} cells")
    is_sealed = not array.flags.writeable and array.flags.owndata
    kind = np.int64 if _is_whole(array) else np.float64
    array = array.astype(kind, order="C", copy=not is_sealed)
    array.flags.writeable = False
    return array


def _is_whole(array: NDArray[Any]) -> bool:
    """Refuses what is not finite. It goes by blocks, to need no second array of this size."""
    if array.dtype.kind != "f":
        return array.dtype != np.uint64 or bool(array.max(initial=0) < 2**63)
    whole, step = True, max(1, _CELLS_AT_ONCE // max(1, array.shape[1]))
    for first in range(0, len(array), step):
        block = array[first : first + step]
        if not np.isfinite(block).all():
            row, column = np.argwhere(~np.isfinite(block))[0]
            raise ValueError(f"row {first + row + 1}, column {column + 1} is empty or not finite")
        whole = whole and bool((block == np.rint(block)).all())
        whole = whole and float(np.abs(block).max(initial=0)) <= 2**53
    return whole


class _MatrixMark:
    def __get_pydantic_core_schema__(self, _source: Any, _handler: Any) -> Any:
        as_json = core_schema.plain_serializer_function_ser_schema(
            np.ndarray.tolist, when_used="json"
        )
        return core_schema.no_info_plain_validator_function(as_matrix, serialization=as_json)


Matrix = Annotated[NDArray[Any], _MatrixMark()]
"""A field that holds a read-only 2-D array: int64 if all its numbers are whole, else float64."""


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in typing.get_args(annotation):
        yield from _parts(argument)


def mark_of(field: FieldInfo, kind: type[_Mark]) -> _Mark | None:
    """The field's mark of this kind, however deep in its annotation."""
    found = (*field.metadata, *_parts(field.annotation))
    return next((mark for mark in found if isinstance(mark, kind)), None)


def mentions(field: FieldInfo, *kinds: type) -> bool:
    """Whether one of these types stands in the field's annotation, as in `list[date] | None`."""
    return any(part is kind for part in _parts(field.annotation) for kind in kinds)


def reads_raw_input(field: FieldInfo) -> bool:
    """Whether a validator in its annotation sees a cell before pydantic does."""
    return any(mark_of(field, kind) for kind in (BeforeValidator, PlainValidator, WrapValidator))


def is_matrix(field: FieldInfo) -> bool:
    return mark_of(field, _MatrixMark) is not None


def _options(annotation: Any) -> list[Any]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (Annotated, typing.Union, types.UnionType):
        members = arguments[:1] if origin is Annotated else arguments
        return [option for member in members for option in _options(member)]
    if origin is typing.Literal:
        return [type(argument) for argument in arguments]
    return [origin or annotation]


def types_of(field: FieldInfo) -> set[Any]:
    """The plain types that a field may have, such as {int, NoneType} or {list}."""
    return set(_options(field.annotation))


def is_list(field: FieldInfo) -> bool:
    return bool(types_of(field) & {list, tuple})
