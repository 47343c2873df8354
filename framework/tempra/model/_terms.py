"""A term: one of the user's functions, and how the search and the checker call it."""

import inspect
import math
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tempra._base.errors import PluginError, describe, is_authors_file, suggest
from tempra._compiler.marks import kernel
from tempra._compiler.primitives import pick
from tempra._compiler.wiring import Routine, generated
from tempra.model._callbacks import calling_back

# A hard amount up to this is the rounding error of a sum, such as 0.1 + 0.2 - 0.3.
KEPT = 1e-9


def authors_line() -> str:
    """The line of the user's code that is running."""
    frame: Any = sys._getframe(1)
    while frame.f_back and not is_authors_file(frame.f_code.co_filename):
        frame = frame.f_back
    return f"{frame.f_code.co_filename}, line {frame.f_lineno}"


@dataclass(frozen=True, eq=False)
class Term:
    """The search offers `arguments` after `data`, and the function `takes` some of them.

    An argument named `total` or `running` is a real number, `items` an array, `state_N` a shape's
    state, and any other a whole number. A `costly` term is skipped once a move is lost.
    """

    kind: str
    function: Routine
    arguments: tuple[str, ...]
    takes: tuple[str, ...]
    hard: bool = False
    worst: bool = False
    costly: bool = False
    options: Mapping[str, Any] = field(default_factory=dict)
    # In a model with several objectives: the one that a soft term is in, and if that is maximised.
    objective: int = -1
    is_gain: bool = False

    @property
    def is_weighed(self) -> bool:
        """Whether its weights in the ledger may be other than 1."""
        return self.hard or self.objective >= 0

    @property
    def name(self) -> str:
        """As results list it."""
        return str(self.options.get("name") or getattr(self.function, "__name__", self.kind)).strip(
            "<>"
        )

    @property
    def plain(self) -> Routine:
        """The function as Python, also if numba's `njit` wraps it."""
        return getattr(self.function, "py_func", self.function)

    @property
    def label(self) -> str:
        """Its name and where it stands, for messages."""
        code = getattr(self.plain, "__code__", None)
        place = f" ({code.co_filename}, line {code.co_firstlineno})" if code else ""
        return f"the term '{self.name}'{place}"

    @property
    def runs(self) -> bool:
        """Whether it gives a running value beside its amount."""
        return "running" in self.arguments

    @property
    def is_change(self) -> bool:
        """Whether it is the charge for leaving the previous plan, which gets a book as `data`."""
        return bool(self.options.get("change"))

    def sign(self, maximize: bool) -> float:
        """The factor that makes its amounts costs."""
        return -1.0 if (maximize or self.is_gain) and not (self.hard or self.is_change) else 1.0

    def fault(self, found: str) -> PluginError:
        """The error for a value that no term may give."""
        rule = (
            "A hard term gives 0 where its rule holds, and otherwise a finite amount above 0"
            if self.hard
            else "A term gives a finite number; to forbid something, add a term with hard=True"
        )
        return PluginError(f"{self.label} gave {found}. {rule}.")


def declare(
    kind: str,
    function: Any,
    arguments: Sequence[str],
    forms: Sequence[Sequence[str]],
    **traits: Any,
) -> Term:
    """A term whose function takes `data` and then one of the `forms`, told apart by length."""
    try:
        found = list(inspect.signature(getattr(function, "py_func", function)).parameters.values())
    except (TypeError, ValueError) as error:
        raise PluginError(
            f"{authors_line()}: {kind} needs a function, not {function!r}."
        ) from error
    needed = [p.name for p in found if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]
    takes = next((form for form in forms if len(form) + 1 == len(needed)), forms[0])
    term = Term(kind, function, tuple(arguments), tuple(takes), **traits)
    if len(takes) + 1 != len(needed):
        wanted = " or ".join(f"({', '.join(['data', *form])})" for form in forms)
        raise PluginError(f"{term.label} takes ({', '.join(needed)}); this {kind} gives {wanted}.")
    if term.hard and term.worst:
        raise PluginError(f"{term.label} cannot be both hard and worst: a hard term holds for all.")
    return term


def priced(term: Term, index: int, maximize: bool) -> Routine:
    """A kernel `(data, *term.arguments)` that gives the amount as a cost, or raises."""
    if term.is_change:
        return term.function
    passed = ", ".join(["data", *term.takes])
    call = f"pick(data._direct_{index}, term, callback)({passed})"
    lines = [
        f"def forward({', '.join(['data', *term.arguments])}):",
        f"running, given = {call}" if term.runs else f"given = {call}",
        f"amount = {term.sign(maximize)} * given",
        f"if not ({'-KEPT <= amount' if term.hard else 'abs(amount)'} < INFINITY):",
        " raise PluginError(FAULT)",
    ]
    if term.costly and not term.hard:
        lines.append("if amount < 0.0: data._ledger.memory.signed = 1")
    lines.append("return float(running), amount" if term.runs else "return amount")
    fault = term.fault("NaN, infinity or an amount below 0" if term.hard else "NaN or infinity")
    scope = {"PluginError": PluginError, "FAULT": str(fault), "INFINITY": math.inf, "KEPT": KEPT}
    callback = calling_back(term.takes, index, runs=term.runs)
    return kernel(
        generated("\n ".join(lines), pick=pick, term=term.function, callback=callback, **scope)
    )


def checked(term: Term, data: Any, heard: Callable[[list[Any]], Any] = bool) -> Routine:
    """The term in plain Python: `(*term.arguments)` gives what the user's function does."""
    function, positions = term.plain, [term.arguments.index(name) for name in term.takes]
    least = -KEPT if term.hard else -math.inf

    def call(*arguments: Any) -> Any:
        taken = [arguments[position] for position in positions]
        heard(taken)
        try:
            given = function(data, *taken)
        except Exception as error:
            raise PluginError(f"{term.label} raised {explain_error(error, data)}") from error
        if term.runs and not (isinstance(given, tuple) and len(given) == 2):
            raise PluginError(f"{term.label} gave {given!r}; it must give (running value, amount).")
        amount = given[1] if term.runs else given
        if isinstance(amount, np.generic):
            amount = amount.item()
        if isinstance(amount, bool):
            amount = int(amount)
        if not (isinstance(amount, int | float) and least <= amount and math.isfinite(amount)):
            shown = ", ".join(f"{n}={v}"[:40] for n, v in zip(term.takes, taken, strict=True))
            raise term.fault(f"{amount!r} for {shown}")
        return (float(given[0]), amount) if term.runs else amount

    return call


def explain_error(error: BaseException, data: Any) -> str:
    """What a term raised, with the likely fix."""
    if isinstance(error, AttributeError) and error.obj is data and error.name:
        known = [name for name in vars(data) if not name.startswith("_")]
        missing = LookupError(f"`data` has no '{error.name}'").with_traceback(error.__traceback__)
        return f"{describe(missing)}. {suggest(error.name, known)}"
    advice = ". A term may not change its data or its items" if "read-only" in str(error) else ""
    return describe(error) + advice
