"""The syntax that TSPLIB and VRPLIB share: `KEYWORD : value` lines, and sections of numbers."""

import math
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import tempra
from tempra import toolkit

_SIGN = re.compile(r"^[ \t]*(DIMENSION[ \t:]+\d|(NODE_COORD|EDGE_WEIGHT)_SECTION\b)", re.M | re.I)
_KEYWORD = re.compile(r"^[ \t]*([A-Za-z]\w*)[ \t]*:?", re.M)
_REMARK = re.compile(r"^[ \t]*#.*", re.M)
_REPEATABLE = ("COMMENT",)
_MOST_KEYWORDS = 1_000


@dataclass(frozen=True)
class Entry:
    """A keyword, and all the text up to the next one."""

    path: Path
    keyword: str
    row: int
    text: str

    def fault(self, cause: str, row: int | None = None) -> tempra.InputError:
        return tempra.InputError(f"{self.path}, row {row or self.row}: {cause}")

    @property
    def word(self) -> str:
        """A remark may follow it."""
        return next(iter(self.text.upper().split(None, 1)), "")[:40]

    def lines(self) -> Iterator[tuple[int, list[float]]]:
        """The numbers of each row that has any."""
        row, counted = self.row, 0
        for line in re.finditer(r"\S.*", self.text):
            row += self.text.count("\n", counted, line.start())
            counted = line.start()
            yield row, [self._number(word, row) for word in line[0].split()]

    def stream(self) -> Any:
        """All the numbers, wherever the rows end."""
        return np.fromiter((number for _, line in self.lines() for number in line), float)

    def value(self) -> float:
        numbers = self.stream()
        if len(numbers) != 1:
            raise self.fault(f"{self.keyword} takes one number, and has {len(numbers)}.")
        return float(numbers[0])

    def _number(self, word: str, row: int) -> float:
        try:
            if math.isfinite(number := float(word)):
                return number
        except ValueError:
            pass
        raise self.fault(f"'{word[:30]}' is not a number.", row)


class Keywords(dict[str, Entry]):
    """A file's entries. A missing one is an error that names the file."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        row, counted, marks = 1, 0, _KEYWORD.finditer(text)
        mark = next(marks)
        if text[: mark.start()].strip():
            raise tempra.InputError(f"{path}, row 1: it must begin with a keyword, such as NAME.")
        for _ in range(_MOST_KEYWORDS):
            following, keyword = next(marks, None), mark[1].upper()
            row += text.count("\n", counted, mark.start())
            counted = mark.start()
            body = text[mark.end() : following.start() if following else None]
            entry = Entry(path, keyword[:40], row, body)
            if keyword == "EOF":
                return
            if keyword in self and keyword not in _REPEATABLE:
                raise entry.fault(f"{entry.keyword} appears twice.")
            self[keyword] = entry
            if following is None:
                return
            mark = following
        raise tempra.InputError(f"{path}: over the limit of {_MOST_KEYWORDS:,} keywords.")

    def __missing__(self, keyword: str) -> Entry:
        raise tempra.InputError(f"{self.path}: it has no {keyword}.")

    def refuse_others(self, known: Collection[str], problem: str) -> None:
        """To drop a rule in silence would give a wrong answer."""
        for entry in (entry for keyword, entry in self.items() if keyword not in known):
            raise entry.fault(
                f"{problem} does not support {entry.keyword}. To solve without it, take it out "
                "of the file."
            )


def read_keywords(path: Path) -> Keywords | None:
    """None if the file is of another format."""
    if path.is_dir() or path.suffix.lower() in (".json", ".zip", ".csv"):
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # in these files, a code page matters only to comments
        text = toolkit.read_text(path)
    return Keywords(path, _REMARK.sub("", text)) if _SIGN.search(text) else None
