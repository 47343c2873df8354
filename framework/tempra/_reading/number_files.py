"""Benchmark files that hold nothing but whole numbers."""

import itertools
import re
import warnings
from pathlib import Path

from tempra._base.errors import InputError
from tempra._base.text import read_text

_WHOLE = re.compile(r"[+-]?[0-9]{1,30}")
_MOST_CHARACTERS = 8 * 2**20
_MOST_LINES = 100_000
_MOST_NUMBERS = 1_200_000


def read_numbers(path: Path) -> list[list[int]] | None:
    """The numbers on each line that has any, or None unless the file starts with such a line."""
    if path.is_dir() or path.suffix.lower() in (".json", ".zip"):
        return None
    lines: list[list[int]] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a code page matters only to the reader that comes next
        text = read_text(path)
    if not all(map(_WHOLE.fullmatch, text[:10_000].lstrip().partition("\n")[0].split()[:50])):
        return None
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"{path}: larger than the limit of {_MOST_CHARACTERS >> 20} MB.")
    if text.count("\n") > _MOST_LINES or len(text.split(None, _MOST_NUMBERS)) > _MOST_NUMBERS:
        raise InputError(
            f"{path}: over the limit of {_MOST_LINES:,} rows or {_MOST_NUMBERS:,} numbers."
        )
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        stranger = next(itertools.filterfalse(_WHOLE.fullmatch, words), None)
        if stranger is not None:
            if not lines:
                return None
            raise InputError(f"{path}, row {number}: '{stranger[:30]}' is not a whole number.")
        if words:
            lines.append(list(map(int, words)))
    return lines or None
