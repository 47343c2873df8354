"""Where the ids go on a floor plan: inside their blocks, or else nearby. Lengths are in points."""

import functools
import itertools
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

SMALLEST, _LARGEST = 7.0, 11.0
LINE = 1.2
_PADDING = 3.0
_RINGS = 40


class Rectangle(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2


class Label(NamedTuple):
    text: str
    x: float
    y: float
    size: float
    is_upright: bool = False  # it reads from the bottom to the top
    is_outside: bool = False

    @property
    def extent(self) -> Rectangle:
        along, across = (side * self.size for side in _sides(self.text))
        width, height = (across, along) if self.is_upright else (along, across)
        dx, dy = (width + _PADDING) / 2, (height + _PADDING) / 2
        return Rectangle(self.x - dx, self.x + dx, self.y - dy, self.y + dy)


@functools.lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    font = FontProperties(family="DejaVu Sans", size=1)
    return text_to_path.get_text_width_height_descent(letter * 10, font, ismath=False)[0] / 10


def text_width(text: str) -> float:
    """At a size of 1."""
    return sum(map(_letter_width, text))


def _sides(text: str) -> tuple[float, float]:
    lines = text.split("\n")
    return max(*map(text_width, lines), 0.1), LINE * len(lines)


def inside(text: str, block: Rectangle) -> Label | None:
    """As large as fits: level if it can be, and else upright; on two lines if one is too long."""
    width, height = block.right - block.left - _PADDING, block.top - block.bottom - _PADDING
    breaks = [match.end() for match in re.finditer(r"[-_/. ](?=.)", text)]
    cut = min(breaks, key=lambda cut: abs(2 * cut - len(text)), default=0)
    forms = [text, f"{text[:cut].rstrip()}\n{text[cut:]}"] if cut else [text]
    for is_upright, form in itertools.product((False, True), forms):
        along, across = _sides(form)[::-1] if is_upright else _sides(form)
        if (size := min(width / along, height / across, _LARGEST)) >= SMALLEST:
            return Label(form, *block.centre, size, is_upright)
    return None


def labels_for(texts: Sequence[str], blocks: Sequence[Rectangle], room: Rectangle) -> list[Label]:
    """One for each block. Those outside theirs keep within `room`, and off the other labels."""
    fitted = [inside(text, block) for text, block in zip(texts, blocks, strict=True)]
    # A label must not hide a small block either.
    taken = [label.extent if label else block for label, block in zip(fitted, blocks, strict=True)]
    labels = []
    for text, block, label in zip(texts, blocks, fitted, strict=True):
        if label is None:
            label = _nearby(text, block, room, np.array(taken))
            taken.append(label.extent)
        labels.append(label)
    return labels


def _nearby(text: str, block: Rectangle, room: Rectangle, taken: np.ndarray) -> Label:
    lefts, rights, bottoms, tops = taken.T
    for x, y in _around(*block.centre):
        label = Label(text, x, y, SMALLEST, is_outside=True)
        left, right, bottom, top = label.extent
        is_within = (
            min(left - room.left, room.right - right, bottom - room.bottom, room.top - top) >= 0
        )
        if (
            is_within
            and not ((lefts < right) & (rights > left) & (bottoms < top) & (tops > bottom)).any()
        ):
            return label
    return Label(text, *block.centre, SMALLEST, is_outside=True)


def _around(x: float, y: float) -> Iterator[tuple[float, float]]:
    for ring in range(1, _RINGS + 1):
        radius, count = 2 * SMALLEST * ring, min(8 * ring, 32)
        for angle in (math.tau * step / count for step in range(count)):
            yield x + radius * math.sin(angle), y + radius * math.cos(angle)
