"""Joins the kernels of any number of terms into one, as numba cannot loop over functions."""

import math
from collections.abc import Mapping

from tempra._compiler.marks import kernel
from tempra._compiler.primitives import pick
from tempra._compiler.wiring import Routine, generated

# By a term's index. Each takes `data`, the shape's `book`, the term's own part of it, and more.
Kernels = Mapping[int, Routine]


def _call(index: int, arguments: str, change: int | None) -> str:
    function = f"pick(book.charges, f{index}, idle)" if index == change else f"f{index}"
    return f"{function}(data, book, book.term_{index}, {arguments})"


def _joined(lines: list[str], kernels: Kernels, count: int, *, inline: bool) -> Routine:
    names = ", ".join(f"a{n}" for n in range(count + 3))
    idle = generated(f"def forward({names}):\n return 0.0")
    scope = {f"f{index}": function for index, function in kernels.items()}
    joined = generated("\n ".join(lines), pick=pick, idle=idle, INFINITY=math.inf, **scope)
    return kernel(inline=inline)(joined)


def summed(
    kernels: Kernels, arguments: str, change: int | None = None, *, inline: bool = True
) -> Routine:
    """`(data, book, *arguments)` gives the sum of the kernels' results.

    The term `change` is compiled and called only if `book.charges`.
    """
    lines = [f"def forward(data, book, {arguments}):", "cost = 0.0"]
    lines += [f"cost += {_call(index, arguments, change)}" for index in kernels]
    return _joined([*lines, "return cost"], kernels, arguments.count(",") + 1, inline=inline)


def summed_until_lost(kernels: Kernels, arguments: str) -> Routine:
    """`(data, book, *arguments, cost, limit)` adds results to `cost`, while it is within `limit`.

    Each kernel also gets the room that is left. Past the limit, the sum is infinite.
    """
    lines = [f"def forward(data, book, {arguments}, cost, limit):"]
    for index in kernels:
        lines.append("if cost > limit: return INFINITY")
        lines.append(f"cost += {_call(index, f'{arguments}, limit - cost', None)}")
    return _joined([*lines, "return cost"], kernels, 0, inline=True)
