"""Instances as named tables plus settings."""

import functools
import hashlib
import typing
from typing import Any

from pydantic import BaseModel, ConfigDict, PrivateAttr

from tempra._base.errors import InputError, suggest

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
    """A hash of the content, whatever file or format it came from."""
    content = instance.model_dump_json(by_alias=True, exclude_defaults=True)
    return hashlib.sha256(content.encode()).hexdigest()


def require_exact(worst_cost: float) -> None:
    """Refuse an instance whose costs could pass 2**53, where 64-bit floats stop being exact."""
    if worst_cost >= 2**53:
        raise InputError(
            f"costs could reach about 1e{len(str(int(worst_cost))) - 1} and overflow what 64 bits "
            "hold exactly (9e15). Use larger units."
        )
