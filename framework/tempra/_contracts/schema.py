"""Instances as named tables plus settings."""

import functools
import hashlib
import itertools
import typing
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, PrivateAttr, model_validator

from tempra._base.errors import InputError, suggest
from tempra._contracts.faults import Faults
from tempra._contracts.fields import Ref, is_list, is_matrix, mark_of
from tempra._contracts.references import as_id, named_in, unknown_id

_SHARED = ConfigDict(
    frozen=True,
    allow_inf_nan=False,
    coerce_numbers_to_str=True,
    str_strip_whitespace=True,
    populate_by_name=True,
)


class Row(BaseModel):
    """A table's row: a pydantic model with a field per column. A column `id` must be unique."""

    model_config = _SHARED | ConfigDict(extra="ignore")


class Instance(BaseModel):
    """A pydantic model whose `list[SomeRow]` fields are tables and whose others are settings."""

    model_config = _SHARED | ConfigDict(extra="forbid")

    _name: str = PrivateAttr("instance")
    _settings: dict[str, Any] = PrivateAttr(default_factory=dict)

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        """This runs before a subclass's own validators, which may rely on it."""
        _check_references(self)
        _check_shapes(self)
        return self

    def __eq__(self, other: object) -> bool:
        if not (matrices := matrices_of(type(self))) or type(other) is not type(self):
            return super().__eq__(other)
        return self.__pydantic_private__ == other.__pydantic_private__ and all(
            np.array_equal(value, vars(other)[name])
            if name in matrices
            else value == vars(other)[name]
            for name, value in vars(self).items()
            if name in type(self).model_fields
        )


class Link(NamedTuple):
    """A field that names rows of `target`: a column of `table`, or a setting if that is None."""

    table: str | None
    field: str
    header: str
    target: str
    is_list: bool


def _row_type(annotation: Any) -> type[BaseModel] | None:
    if typing.get_origin(annotation) in (list, tuple):
        inner = typing.get_args(annotation)[0]
        return inner if isinstance(inner, type) and issubclass(inner, BaseModel) else None
    return next(filter(None, map(_row_type, typing.get_args(annotation))), None)


@functools.lru_cache(maxsize=256)
def tables_of(schema: type[Instance]) -> dict[str, type[BaseModel]]:
    """Each table's name and row type."""
    types = {name: _row_type(field.annotation) for name, field in schema.model_fields.items()}
    return {name: row_type for name, row_type in types.items() if row_type}


def _target(schema: type[Instance], field: str, table: str) -> str:
    if table not in tables_of(schema):
        advice = suggest(table, tables_of(schema))
        raise TypeError(f"'{field}' refers to '{table}', which is no table. {advice}")
    return table


@functools.lru_cache(maxsize=256)
def matrices_of(schema: type[Instance]) -> dict[str, tuple[str, str] | None]:
    """Each matrix's name, and the tables that label its rows and its columns, if any do."""
    found: dict[str, tuple[str, str] | None] = {}
    for name, field in schema.model_fields.items():
        if is_matrix(field):
            found[name] = None
            if ref := mark_of(field, Ref):
                sides = ref.table, ref.columns or ref.table
                found[name] = _target(schema, name, sides[0]), _target(schema, name, sides[1])
    return found


@functools.lru_cache(maxsize=256)
def links_of(schema: type[Instance]) -> list[Link]:
    """The settings and columns that are references."""
    owners: dict[str | None, type[BaseModel]] = {None: schema}
    owners.update(tables_of(schema).items())
    return [
        Link(table, name, field.alias or name, _target(schema, name, ref.table), is_list(field))
        for table, owner in owners.items()
        for name, field in owner.model_fields.items()
        if (ref := mark_of(field, Ref)) and not is_matrix(field)
    ]


def _names(instance: Instance, link: Link, known: Mapping[str, int]) -> Iterator[list[str]]:
    """The ids that a reference has in each row; a setting has one row."""
    split = functools.cache(lambda cell: named_in(cell, known))
    for row in [instance] if link.table is None else rows_of(instance, link.table):
        cell = getattr(row, link.field)
        if cell is None:
            yield []
        elif not link.is_list:
            yield [str(cell)]
        elif isinstance(cell, str):
            yield split(cell)
        else:
            yield [as_id(str(name), known) for name in cell if name != ""]


def _row_numbers(instance: Instance, table: str) -> dict[str, int]:
    return {name: number for number, name in enumerate(ids_of(rows_of(instance, table)))}


def referenced_rows(instance: Instance, table: str | None, column: str) -> list[Any]:
    """For a `prepare`: the row number that a `Ref` column names in each row, or -1 if none.

    A column of lists gives lists. For a setting, `table` is None and there is one row.
    """
    links = (link for link in links_of(type(instance)) if link[:2] == (table, column))
    if (link := next(links, None)) is None:
        raise TypeError(f"'{column}' of {table or 'the settings'} is not declared as a Ref")
    numbers = _row_numbers(instance, link.target)
    if link.is_list:
        return [[numbers[name] for name in names] for names in _names(instance, link, numbers)]
    return [numbers[names[0]] if names else -1 for names in _names(instance, link, numbers)]


def _check_references(instance: Instance) -> None:
    def wording(link: Link, name: str) -> str:
        subject = link.header if link.table else f"the setting {link.header}"
        unknown = unknown_id(name, link.target, ids[link.target])
        return f"{subject} {'has' if link.is_list else 'is'} {unknown}"

    links, faults = links_of(type(instance)), Faults()
    ids = {target: _row_numbers(instance, target) for target in {link.target for link in links}}
    for table, group in itertools.groupby(links, lambda link: link.table):
        columns = {link: _names(instance, link, ids[link.target]) for link in group}
        for row, cells in enumerate(zip(*columns.values(), strict=True)):
            for link, names in zip(columns, cells, strict=True):
                for name in names:
                    if name not in ids[link.target]:
                        fault = functools.partial(wording, link, name)
                        faults.add(fault, table, row if table else None)
    if faults.count:
        raise faults


def _check_shapes(instance: Instance) -> None:
    for name, sides in matrices_of(type(instance)).items():
        if sides and (matrix := getattr(instance, name)) is not None:
            for table, size, word in zip(sides, matrix.shape, ("rows", "columns"), strict=True):
                if (count := len(rows_of(instance, table))) != size:
                    raise InputError(
                        f"the matrix {name} has {size:,} {word}, but {table} has {count:,} rows."
                    )


def rows_of(instance: Instance, table: str | None) -> list[Any]:
    """The rows of a table, by default of the first."""
    tables = tables_of(type(instance))
    name = table or next(iter(tables), None)
    if name is None or name not in tables:
        advice = suggest(name or "", tables) if tables else "Give it a size: permutation(20)."
        raise InputError(f"The representation is over a table that the instance lacks. {advice}")
    return getattr(instance, name) or []


def ids_of(rows: list[Any]) -> list[str]:
    """The rows' ids; where they have none, they count from 1."""
    return [str(getattr(row, "id", number)) for number, row in enumerate(rows, 1)]


def instance_name(instance: Instance) -> str:
    """Where an instance came from, as results name it."""
    return instance._name


def instance_json(instance: Instance) -> dict[str, Any]:
    """The JSON object that reads back as this instance."""
    return instance.model_dump(mode="json", by_alias=True, exclude_none=True)


def instance_digest(instance: Instance) -> str:
    """A hash of the content, whatever file or format it came from.

    A schema's serializer sees the context `{"fingerprint": True}`, and may leave out mere labels.
    """
    matrices = matrices_of(type(instance))
    content = instance.model_dump_json(
        by_alias=True, exclude_defaults=True, exclude=set(matrices), context={"fingerprint": True}
    )
    digest = hashlib.sha256(content.encode())
    for name in matrices:
        if (matrix := getattr(instance, name)) is not None:
            digest.update(f"{name}{matrix.dtype}{matrix.shape}".encode())
            digest.update(np.ascontiguousarray(matrix).ravel().data)
    return digest.hexdigest()


def require_exact(worst_cost: float) -> None:
    """Refuse an instance whose costs could pass 2**53, where 64-bit floats stop being exact."""
    if worst_cost >= 2**53:
        raise InputError(
            f"costs could reach about 1e{len(str(int(worst_cost))) - 1} and overflow what 64 bits "
            "hold exactly (9e15). Use larger units."
        )
