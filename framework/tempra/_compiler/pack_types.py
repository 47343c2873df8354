"""Teaches numba what a pack is: a pointer to words, from which each attribute is read."""

import functools
from typing import Any

import numpy as np
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload_method,
    register_model,
    typeof_impl,
    unbox,
)

from tempra._compiler.pack_arrays import WORD, PackArray, apart, array_of
from tempra._compiler.packs import Form, Pack

_NUMBERS = {"int": types.int64, "float": types.float64, "bool": types.boolean}


class PackType(types.Type):  # type: ignore[misc]
    """The numba type of all packs of one form."""

    def __init__(self, form: Form) -> None:
        self.frozen = form.frozen
        self.places: dict[str, tuple[int, Any]] = {}
        offset = 0
        for member in form.members:
            self.places[member.name] = offset, member
            offset += member.words
        super().__init__(form.type_name)

    def type_of(self, name: str) -> Any:
        """The type of an attribute, or None if there is none."""
        if name not in self.places:
            return None
        _, kind, detail = self.places[name][1]
        if kind == "array":
            dtype = from_dtype(np.dtype(detail[0]))
            return PackArray(dtype, detail[1], readonly=not detail[2], wraps=self.frozen)
        if kind == "constant":
            return types.unicode_type if isinstance(detail, str) else types.literal(detail)
        return pack_type(detail) if kind == "pack" else _NUMBERS[kind]


pack_type = functools.cache(PackType)


@typeof_impl.register(Pack)
def _type_of(value: Pack, _context: Any) -> Any:
    return pack_type(value._form)


@register_model(PackType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: PackType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@unbox(PackType)
def _unbox(kind: PackType, value: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(value, "_address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer, is_error=c.pyapi.c_api_error())


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = PackType

    def generic_resolve(self, kind: PackType, name: str) -> Any:
        return kind.type_of(name)


def _word(builder: Any, pack: Any, offset: int, kind: Any = WORD) -> Any:
    return builder.bitcast(builder.gep(pack, [WORD(offset)], inbounds=True), kind.as_pointer())


def _load(builder: Any, pointer: Any, *, invariant: bool = True) -> Any:
    value = builder.load(pointer)
    if invariant:  # lets the compiler keep it in a register across stores to arrays
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    return apart(builder, value, "member")


@lower_getattr_generic(PackType)
def _get(context: Any, builder: Any, kind: PackType, pack: Any, name: str) -> Any:
    (offset, member), result = kind.places[name], kind.type_of(name)
    if member.kind == "constant":
        plain = types.unliteral(result)
        return context.get_constant_generic(builder, plain, member.detail)
    if member.kind == "bool":
        return builder.icmp_signed("!=", _load(builder, _word(builder, pack, offset)), WORD(0))
    if member.kind != "array":
        pointer = _word(builder, pack, offset, context.get_value_type(result))
        return _load(builder, pointer, invariant=kind.frozen or member.kind == "pack")
    shape = [_load(builder, _word(builder, pack, offset + 1 + n)) for n in range(result.ndim)]
    data = _load(
        builder, _word(builder, pack, offset, context.get_data_type(result.dtype).as_pointer())
    )
    return array_of(context, builder, result, data, shape)


@lower_setattr_generic(PackType)
def _set(context: Any, builder: Any, called: Any, arguments: Any, name: str) -> None:
    kind, given = called.args
    offset, member = kind.places[name]
    if kind.frozen or member.kind not in ("int", "float"):
        raise TypeError(f"`{name}` cannot be assigned to")
    value = context.cast(builder, arguments[1], given, kind.type_of(name))
    apart(builder, builder.store(value, _word(builder, arguments[0], offset, value.type)), "member")


@overload_method(PackType, "of", jit_options={"forceinline": True})
def _list_of_a_row(lists: PackType, row: Any) -> Any:
    def of(lists: Any, row: Any) -> Any:
        return lists.rows[lists.starts[row] : lists.starts[row + 1]]

    return of if lists.name.startswith("RowLists_") else None
