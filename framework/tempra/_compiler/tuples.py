"""Lets a kernel give a tuple on one path and `INFEASIBLE` on another, which numba cannot unify."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import lower_cast, models, register_model

from tempra._base.errors import PluginError
from tempra._base.objectives import SAME_LENGTH

_ONE_NUMBER = f"one number was given in place of the tuple of objectives. {SAME_LENGTH}."


class TupleOrInfeasible(types.Optional):  # type: ignore[misc]
    """A tuple, or None in place of an infinite number."""

    def __init__(self, members: Any) -> None:
        super().__init__(members)
        self.name = f"TupleOrInfeasible({members})"


register_model(TupleOrInfeasible)(models.OptionalModel)


@lower_cast(types.Number, TupleOrInfeasible)
def _from_number(context: Any, builder: Any, given: Any, wanted: Any, value: Any) -> Any:
    real = context.cast(builder, value, given, types.float64)
    ends = (builder.fcmp_ordered("==", real, real.type(end)) for end in (math.inf, -math.inf))
    with cgutils.if_unlikely(builder, builder.not_(builder.or_(*ends))):
        context.call_conv.return_user_exc(builder, PluginError, (_ONE_NUMBER,))
    return context.make_optional_none(builder, wanted.type)


def _members(kind: Any) -> Any:
    return kind.type if isinstance(kind, TupleOrInfeasible) else kind


@contextlib.contextmanager
def unifying() -> Iterator[None]:
    """While it lasts, numba finds a type for both. Hold the compiler's lock."""
    context = cpu_target.typing_context
    usual = context.unify_pairs

    def unify(first: Any, second: Any) -> Any:
        parts = [_members(first), _members(second)]
        tuples = [part for part in parts if isinstance(part, types.BaseTuple)]
        if len(tuples) == 1 and any(isinstance(part, types.Number) for part in parts):
            return TupleOrInfeasible(tuples[0])
        if len(tuples) == 2 and parts != [first, second]:
            both = usual(*tuples)
            return None if both is None else TupleOrInfeasible(both)
        return usual(first, second)

    context.unify_pairs = unify
    try:
        yield
    finally:
        context.unify_pairs = usual
