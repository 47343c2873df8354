"""Strip packing files: the count, the strip's width (and best height), then `width height` rows."""

from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit


def read_strip_packing(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    """The strip is a place of width 1, and a rectangle's height is its duration."""
    lines = toolkit.read_numbers(path)
    if lines is None:
        return None
    if len(lines) < 2 or len(lines[0]) != 1 or len(lines[1]) > 2:
        raise tempra.InputError(
            f"{path}: a strip packing file starts with the number of rectangles, "
            "then a line with the strip's width."
        )
    (count,), (strip, *_), *rectangles = lines
    if len(rectangles) != count:
        raise tempra.InputError(
            f"{path}: it announces {count} rectangles but has {len(rectangles)}."
        )
    blocks = []
    for number, sizes in enumerate(rectangles, 1):
        if len(sizes) != 2:
            raise tempra.InputError(
                f"{path}: rectangle {number} needs a width and a height, not {len(sizes)} numbers."
            )
        length, duration = sizes
        blocks.append(
            {"id": number, "duration": duration, "length": length, "width": 1, "rotatable": False}
        )
    return [{"places": [{"id": "strip", "length": strip, "width": 1}], "blocks": blocks}]
