"""Draws a sheet in points. It imports matplotlib, so import it only to draw."""

import math
from typing import Any

from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Affine2D

from tempra_plugins.ship_blocks._labels import LINE, Label, Rectangle, text_width

# From the middle of a line of capitals down to its baseline, at a size of 1.
_DROP = 0.36


class _Words(Artist):
    """For the PDF renderer, whose unit is the point. matplotlib's own layout of text is slow."""

    zorder = 3

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[tuple[float, float, str, float, float, str]] = []

    def draw(self, renderer: Any) -> None:
        context, fonts = renderer.new_gc(), {}
        for x, y, text, size, angle, colour in self.lines:
            if size not in fonts:
                fonts[size] = FontProperties(size=size)
            context.set_foreground(colour)
            renderer.draw_text(context, x, y, text, fonts[size], angle)
        context.restore()


class Pen:
    def __init__(self, width: float, height: float) -> None:
        self.figure, self._words = Figure(figsize=(width / 72, height / 72), dpi=72), _Words()
        self._points = Affine2D().scale(1 / 72) + self.figure.dpi_scale_trans
        self.figure.add_artist(self._words)

    def text(self, x: float, y: float, text: str, size: float, before: float = 0.0) -> None:
        """On the baseline `y`, with a share of it `before` x."""
        self._words.lines.append((x - before * size * text_width(text), y, text, size, 0, "black"))

    def label(self, label: Label, colour: str) -> None:
        lines, size = label.text.split("\n"), math.floor(2 * label.size) / 2
        for number, line in enumerate(lines):
            back = size * text_width(line) / 2
            down = size * (_DROP + LINE * (number - (len(lines) - 1) / 2))
            dx, dy, angle = (down, -back, 90) if label.is_upright else (-back, -down, 0)
            self._words.lines.append((label.x + dx, label.y + dy, line, size, angle, colour))

    def boxes(self, boxes: list[Rectangle], **style: Any) -> None:
        corners = [[(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for x0, x1, y0, y1 in boxes]
        self.figure.add_artist(PolyCollection(corners, transform=self._points, **style))

    def lines(self, lines: list[Any], **style: Any) -> None:
        self.figure.add_artist(LineCollection(lines, transform=self._points, **style))
