"""Values as people read them."""

import math
from collections.abc import Iterable, Mapping
from typing import Any


def printable(text: Any) -> str:
    """One line of text that cannot steer a terminal or break a markup language's parser."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def number(value: Any, digits: int = 8) -> str:
    """A whole number in full, any other rounded, and nothing as a dash."""
    if isinstance(value, float):
        is_whole = value.is_integer() and abs(value) < 1e16
        return str(int(value)) if is_whole else f"{float(f'{value:.{digits}g}'):.12g}"
    return "-" if value is None else str(value)


def fixed(value: float | None) -> str:
    """Two decimals, or more where those would hide that a value is not zero."""
    if value is None:
        return "-"
    return f"{value:.1g}" if 0 < abs(value) < 0.005 or abs(value) > 1e9 else f"{value + 0.0:.2f}"


def interval(ends: Iterable[float] | None) -> str:
    """A confidence interval."""
    return "-" if ends is None else " to ".join(map(fixed, ends))


def p_value(p: float | None) -> str:
    """A p-value to two significant digits."""
    return "-" if p is None else f"{p:.2g}"


def counted(count: int, noun: str) -> str:
    """'1 run', '2 runs'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], last_word: str = "and") -> str:
    """'a', 'a and b', 'a, b and c'."""
    *first, last = list(names) or [""]
    return f"{', '.join(first)} {last_word} {last}" if first else last


def assignments(values: Mapping[str, Any]) -> str:
    """'a=1, b=2'."""
    return ", ".join(f"{name}={number(value)}" for name, value in values.items())


def duration(seconds: float) -> str:
    """'0.2 s', '95 s', '20 min', '2.5 h'."""
    size, unit = _unit_of(seconds)
    amount = seconds / size
    return f"{amount:.2g} {unit}" if amount < 10 else f"{amount:,.0f} {unit}"


def duration_flag(seconds: float) -> str:
    """Rounded up, as --total-time takes it."""
    size, unit = _unit_of(seconds)
    return f"{math.ceil(seconds / size)}{unit[0]}"


def _unit_of(seconds: float) -> tuple[int, str]:
    return (1, "s") if seconds < 300 else (60, "min") if seconds < 7200 else (3600, "h")


def budget_words(budget: Mapping[str, Any]) -> str:
    """What each run was allowed."""
    limits = [f"{budget['time']:g} s"] if budget.get("time") is not None else []
    if budget.get("iterations") is not None:
        limits.append(counted(budget["iterations"], "iteration"))
    return " or ".join(limits) or "the algorithm's own"
