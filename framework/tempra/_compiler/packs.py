"""Named arrays and numbers that compiled code reaches through one pointer.

numba passes a tuple member by member, so a function that takes thirty arrays is slow to compile and
to call. A pack costs what one number does, and its numbers can be assigned to. Python code sees the
same memory through the same attributes.
"""

import ctypes
import functools
import hashlib
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

Record = TypeVar("Record")
_NUMBERS: dict[str, Any] = {"int": ctypes.c_int64, "float": ctypes.c_double, "bool": ctypes.c_int64}


class Member(NamedTuple):
    """`kind` is int, float, bool, array, pack or constant, and `detail` the rest of its type."""

    name: str
    kind: str
    detail: Any = None

    @property
    def words(self) -> int:
        """How many 8-byte words it takes: an array has its address and its shape."""
        if self.kind == "array":
            return 1 + self.detail[1]
        return int(self.kind != "constant")


class Form(NamedTuple):
    """All that compiled code knows of a pack."""

    name: str
    members: tuple[Member, ...]
    frozen: bool

    @property
    def type_name(self) -> str:
        """Equal for equal forms, in any process."""
        return f"{self.name}_{hashlib.sha256(repr(self).encode()).hexdigest()[:20]}"


class Pack(ctypes.Structure):
    """Made by `pack`. What compiled code cannot take is an attribute in Python only."""

    _form: Form
    _type_name: str
    _address: int


def _member(name: str, value: Any) -> Member | None:
    if isinstance(value, Pack):
        return Member(name, "pack", value._form)
    if isinstance(value, np.ndarray):
        is_records = bool(value.dtype.names) and not value.dtype.hasobject
        is_plain = is_records or value.dtype.kind in "biuf"
        is_fit = is_plain and value.flags.c_contiguous and value.ndim > 0
        entry = value.dtype if is_records else value.dtype.name
        return Member(name, "array", (entry, value.ndim, value.flags.writeable)) if is_fit else None
    if isinstance(value, str):
        return Member(name, "constant", value)
    if isinstance(value, bool | np.bool_):
        return Member(name, "bool")
    if isinstance(value, int | np.integer):
        return Member(name, "int") if abs(int(value)) < 2**63 else None
    return Member(name, "float") if isinstance(value, float) else None


def _refuse(self: Any, name: str, value: Any) -> None:
    raise AttributeError(f"`data.{name}` cannot be assigned to: the data is read-only")


def _is_field(form: Form, member: Member) -> bool:
    """Whether Python reads it from the pack's memory, as compiled code may have changed it."""
    return member.kind in ("int", "float") and not form.frozen


@functools.cache
def _class_of(form: Form) -> Any:
    fields = [
        (member.name, _NUMBERS[member.kind])
        if _is_field(form, member)
        else (f"_raw_{member.name}", _NUMBERS.get(member.kind, ctypes.c_int64) * member.words)
        for member in form.members
    ]
    body: dict[str, Any] = {"_fields_": fields, "_form": form, "_type_name": form.type_name}
    return type(form.name, (Pack,), body | ({"__setattr__": _refuse} if form.frozen else {}))


def pack(
    name: str,
    members: Mapping[str, Any],
    *,
    fixed: Mapping[str, bool] | None = None,
    frozen: bool = False,
) -> Any:
    """A pack of these members. The `fixed` ones are part of its type, so they cost no test."""
    known = [member for item in members.items() if (member := _member(*item))]
    known += [Member(key, "constant", bool(value)) for key, value in (fixed or {}).items()]
    made = _class_of(Form(name, tuple(known), frozen))()
    fields = {member.name for member in known if _is_field(made._form, member)}
    vars(made).update({key: value for key, value in members.items() if key not in fields})
    vars(made).update(fixed or {}, _address=ctypes.addressof(made))
    for member in known:
        if member.kind != "constant":
            _store(made, member, members[member.name])
    return made


def packed(record: Record) -> Record:
    """A named tuple of numbers, contiguous arrays and other such tuples, behind one pointer.

    It has the same attributes, and is no longer a tuple. As the `data` of a problem with many
    arrays, it compiles much faster.
    """
    fields: dict[str, Any] = record._asdict()  # type: ignore[attr-defined]
    members = {key: packed(v) if hasattr(v, "_asdict") else v for key, v in fields.items()}
    for key, value in members.items():
        if _member(key, value) is None:
            raise TypeError(f"`{key}` cannot be packed: it is no number or contiguous array")
    return pack(type(record).__name__, members, frozen=True)


def _store(target: Any, member: Member, value: Any) -> None:
    if _is_field(target._form, member):
        setattr(target, member.name, value)
    elif member.kind == "array":
        getattr(target, f"_raw_{member.name}")[:] = [value.ctypes.data, *value.shape]
    else:
        plain = value._address if member.kind == "pack" else np.asarray(value).item()
        getattr(target, f"_raw_{member.name}")[0] = plain


def replace_array(target: Any, name: str, array: Any) -> None:
    """Put an array of another shape in a pack, between two calls of compiled code."""
    member = _member(name, array)
    assert member in target._form.members, f"{name} must keep its type"
    assert member is not None
    vars(target)[name] = array
    _store(target, member, array)


def members_of(source: Any) -> dict[str, Any]:
    """What compiled code sees of a pack, by name."""
    return {member.name: getattr(source, member.name) for member in source._form.members}
