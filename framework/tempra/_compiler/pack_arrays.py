"""The arrays of a pack in compiled code: numba's arrays, but for a much shorter way to an entry.

A pack keeps its arrays alive, so they need no reference counts, and they are contiguous. Leaving
out what numba emits for the general case halves the time to compile, and speeds up the result.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model
from numba.np import arrayobj

WORD = ir.IntType(64)


class PackArray(types.Array):  # type: ignore[misc]
    """A negative index counts from the end only in a frozen pack, which holds a user's data."""

    def __init__(self, dtype: Any, ndim: int, *, readonly: bool, wraps: bool) -> None:
        self.wraps = wraps
        name = f"{'readonly ' * readonly}array({dtype}, {ndim}d, {'C' if wraps else 'packed'})"
        super().__init__(dtype, ndim, "C", readonly=readonly, name=name)

    @property
    def key(self) -> Any:
        return (*super().key, self.wraps)

    @property
    def mangling_args(self) -> Any:
        name, arguments = super().mangling_args
        return name, [*arguments, self.wraps]


@register_model(PackArray)
class _Model(models.ArrayModel):  # type: ignore[misc]
    def traverse(self, builder: Any) -> list[Any]:
        return []

    def inner_models(self) -> list[Any]:
        return []


def apart(builder: Any, access: Any, kind: str) -> Any:
    """Tell the compiler that a load or store touches no memory of another kind."""
    module = builder.module
    leaf = module.add_metadata([kind, module.add_metadata(["pack"]), WORD(0)])
    access.set_metadata("tbaa", module.add_metadata([leaf, leaf, WORD(0)]))
    return access


def array_of(context: Any, builder: Any, kind: PackArray, data: Any, shape: list[Any]) -> Any:
    """The value of an array with this address and shape."""
    model = context.data_model_manager[kind]
    size = WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    value = builder.insert_value(
        model.get_value_type()(None), data, model.get_field_position("data")
    )
    value = builder.insert_value(value, size, model.get_field_position("itemsize"))
    entries = None
    for axis in reversed(range(kind.ndim)):
        stride = size if entries is None else builder.mul(size, entries)
        value = builder.insert_value(value, stride, [model.get_field_position("strides"), axis])
        value = builder.insert_value(value, shape[axis], [model.get_field_position("shape"), axis])
        entries = shape[axis] if entries is None else builder.mul(entries, shape[axis])
    return builder.insert_value(value, entries, model.get_field_position("nitems"))


def _entry(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    """The address of the entry, or None unless there is a whole number for each axis."""
    kind, index = called.args[:2]
    kinds = list(index) if isinstance(index, types.BaseTuple) else [index]
    if len(kinds) != kind.ndim or not all(isinstance(each, types.Integer) for each in kinds):
        return None
    model, offset = context.data_model_manager[kind], None
    numbers = cgutils.unpack_tuple(builder, arguments[1]) if kinds != [index] else [arguments[1]]
    for axis, (each, number) in enumerate(zip(kinds, numbers, strict=True)):
        number = context.cast(builder, number, each, types.intp)
        if axis or kind.wraps or context.enable_boundscheck:
            length = builder.extract_value(arguments[0], [model.get_field_position("shape"), axis])
        if kind.wraps:
            is_negative = builder.icmp_signed("<", number, WORD(0))
            number = builder.select(is_negative, builder.add(number, length), number)
        if context.enable_boundscheck:
            with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", number, length)):
                context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))
        offset = builder.add(builder.mul(offset, length), number) if axis else number
    return builder.gep(
        builder.extract_value(arguments[0], model.get_field_position("data")),
        [offset],
        inbounds=True,
    )


@lower_builtin(operator.getitem, PackArray, types.Integer)
@lower_builtin(operator.getitem, PackArray, types.BaseTuple)
def _get(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    kind, index = called.args
    if (pointer := _entry(context, builder, called, arguments)) is None:
        is_tuple = isinstance(index, types.BaseTuple)
        usual = arrayobj.getitem_array_tuple if is_tuple else arrayobj.getitem_arraynd_intp
        return usual(context, builder, called, arguments)
    if isinstance(kind.dtype, types.Record):
        return context.unpack_value(builder, kind.dtype, pointer)
    value = apart(builder, builder.load(pointer), str(kind.dtype) if kind.mutable else "constant")
    return context.data_model_manager[kind.dtype].from_data(builder, value)


@lower_builtin(operator.setitem, PackArray, types.Any, types.Any)
def _set(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    kind, _, given = called.args
    is_record = isinstance(kind.dtype, types.Record)
    if is_record or (pointer := _entry(context, builder, called, arguments)) is None:
        return arrayobj.setitem_array(context, builder, called, arguments)
    value = context.cast(builder, arguments[2], given, kind.dtype)
    stored = context.data_model_manager[kind.dtype].as_data(builder, value)
    apart(builder, builder.store(stored, pointer), str(kind.dtype))
    return context.get_dummy_value()


@lower_builtin(len, PackArray)
def _length(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    model = context.data_model_manager[called.args[0]]
    return builder.extract_value(arguments[0], [model.get_field_position("shape"), 0])
