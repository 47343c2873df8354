"""Values as people read them."""

from typing import Any


def number(value: Any) -> str:
    """A whole number in full, any other to eight digits, and nothing as a dash."""
    if value is None:
        return "-"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e16 else f"{value:.8g}"
    return str(value)


def printable(text: str) -> str:
    """Text that cannot steer a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
