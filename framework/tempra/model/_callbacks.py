"""A term that numba cannot compile stays Python, and the compiled search calls back to it."""

import ctypes
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.packs import pack
from tempra._compiler.primitives import call_back
from tempra._compiler.wiring import Routine, generated

_MOST_ARGUMENTS = 8
_REALS = ("total", "running")


def calling_back(takes: Sequence[str], index: int, *, runs: bool) -> Routine:
    """A kernel that takes what the term does, and sends it down `data._line`."""
    lines = [f"def forward({', '.join(['data', *takes])}):", "line = data._line"]
    for position, name in enumerate(takes):
        if name == "items":
            lines += [
                "line.size = len(items)",
                "for n in range(len(items)): line.items[n] = items[n]",
            ]
        elif name in _REALS:
            lines.append(f"line.real = {name}")
        elif not name.startswith("state_"):
            lines.append(f"line.numbers[{position}] = {name}")
    lines += [f"line.term = {index}", "line.amount = NAN", "call_back(line.address)"]
    lines.append("return line.real, line.amount" if runs else "return line.amount")
    return kernel(generated("\n ".join(lines), call_back=call_back, NAN=math.nan))


def new_line(longest: int) -> Any:
    """Where arguments and answers pass between compiled code and Python."""
    arrays = {"numbers": np.zeros(_MOST_ARGUMENTS, np.int64), "items": np.zeros(longest, np.int64)}
    numbers = {"address": 0, "term": 0, "size": 0, "real": 0.0, "amount": 0.0}
    return pack("Line", arrays | numbers | {"errors": []})


def connect(data: Any, terms: Mapping[int, Any], states: Mapping[str, Any]) -> None:
    """Answer calls for these terms. What one raises gives NaN, and is left in `line.errors`."""
    line = data._line
    items = line.items.view()
    items.flags.writeable = False
    scope = {"data": data, "line": line, "numbers": line.numbers.data, "items": items, **states}
    answers = {
        index: generated(_answer(term), term=term.plain, **scope) for index, term in terms.items()
    }

    def answer() -> None:
        try:
            answers[line.term]()
        except BaseException as error:  # nothing can be raised through compiled code
            line.errors.append((terms[line.term], error))

    line.callback = ctypes.CFUNCTYPE(None)(answer)
    line.address = ctypes.cast(line.callback, ctypes.c_void_p).value


def _answer(term: Any) -> str:
    special = {"items": "items[: line.size]", **dict.fromkeys(_REALS, "line.real")}
    passed = [
        name if name.startswith("state_") else special.get(name, f"numbers[{position}]")
        for position, name in enumerate(term.takes)
    ]
    targets = "line.real, given" if term.runs else "given"
    return (
        f"def forward():\n {targets} = term(data, {', '.join(passed)})\n line.amount = float(given)"
    )
