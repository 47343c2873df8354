"""The compiled forms of the functions in `primitives`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.typing import signature
from numba.extending import intrinsic


def _without_owner(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        for index, member in enumerate(kind):
            item = _without_owner(context, builder, member, builder.extract_value(value, index))
            value = builder.insert_value(value, item, index)
        return value
    if isinstance(kind, types.Array | types.NumPyRandomGeneratorType):
        struct = cgutils.create_struct_proxy(kind)(context, builder, value=value)
        struct.meminfo = cgutils.get_null_value(struct.meminfo.type)
        return struct._getvalue()
    context.nrt.incref(builder, kind, value)
    return value


@intrinsic
def borrow(_typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _without_owner(context, builder, value, arguments[0])

    return value(value), generate


def _copy(context: Any, builder: Any, kind: Any, target: Any, source: Any) -> None:
    if isinstance(kind, types.BaseTuple):
        for index, member in enumerate(kind):
            parts = (builder.extract_value(whole, index) for whole in (target, source))
            _copy(context, builder, member, *parts)
    elif isinstance(kind, types.Array):
        into, out_of = (context.make_array(kind)(context, builder, a) for a in (target, source))
        cgutils.raw_memmove(builder, into.data, out_of.data, into.nitems, into.itemsize)


def _are_alike(target: Any, source: Any) -> bool:
    """Whether they hold contiguous arrays of the same kinds."""
    if isinstance(target, types.BaseTuple) and isinstance(source, types.BaseTuple):
        return len(target) == len(source) and all(map(_are_alike, target, source))
    if isinstance(target, types.Array) and isinstance(source, types.Array):
        is_contiguous = target.layout == source.layout == "C"
        return is_contiguous and (target.dtype, target.ndim) == (source.dtype, source.ndim)
    return target == source


@intrinsic
def copy_state(_typing: Any, target: Any, source: Any) -> Any:
    if not _are_alike(target, source):
        return None

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        _copy(context, builder, target, *arguments)
        return context.get_dummy_value()

    return types.none(target, source), generate


@intrinsic
def present(_typing: Any, value: Any) -> Any:
    plain = value.type if isinstance(value, types.Optional) else value

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        context.nrt.incref(builder, plain, arguments[0])
        return arguments[0]

    return plain(plain), generate


@intrinsic(prefer_literal=True)
def tuple_or_none(_typing: Any, given: Any, count: Any) -> Any:
    if not isinstance(count, types.IntegerLiteral):
        return None
    members = given.type if isinstance(given, types.Optional) else given
    is_tuple = isinstance(members, types.BaseTuple)
    if not is_tuple or len(members) != count.literal_value:
        found = f"a tuple of {len(members)}" if is_tuple else members
        raise TypingError(f"{count.literal_value} objectives, but got {found}\n")

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        context.nrt.incref(builder, given, arguments[0])
        return arguments[0]

    return given(given, count), generate


@intrinsic(prefer_literal=True)
def pick(_typing: Any, flag: Any, first: Any, second: Any) -> Any:
    if not isinstance(flag, types.BooleanLiteral):
        return None

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return arguments[1 if flag.literal_value else 2]

    return signature(first if flag.literal_value else second, flag, first, second), generate


@intrinsic
def call_back(_typing: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        builder.call(
            builder.inttoptr(arguments[0], ir.FunctionType(ir.VoidType(), []).as_pointer()), []
        )
        return context.get_dummy_value()

    return types.none(types.int64), generate
