"""Benchmark files that hold nothing but whole numbers."""

import re
from pathlib import Path

from tempra._errors import InputError
from tempra._reading.text import read_text

_WHOLE = re.compile(r"[+-]?[0-9]{1,30}")


def read_numbers(path: Path) -> list[list[int]] | None:
    """The numbers on each line that has any, or None unless the file starts with such a line."""
    if path.is_dir() or path.suffix.lower() in (".json", ".zip"):
        return None
    lines: list[list[int]] = []
    for number, line in enumerate(read_text(path).rstrip("\x1a \n").split("\n"), 1):
        words = line.split()
        stranger = next((word for word in words if not _WHOLE.fullmatch(word)), None)
        if stranger is not None:
            if not lines:
                return None
            raise InputError(f"{path}, row {number}: '{stranger[:30]}' is not a whole number.")
        if words:
            lines.append([int(word) for word in words])
    return lines or None
