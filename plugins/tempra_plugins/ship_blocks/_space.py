"""The free space of a place, as its maximal empty boxes in x, y and time.

A floor is an array with a box per row, from row 1; `floor[0, 0]` counts them. The work depends on
how many boxes there are, never on their size. One box always spans the whole floor for ever.
"""

from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._yard import NEVER, Yard

# The sides of a box. `occupy` loops over them, so they are numbers.
X0, X1, Y0, Y1, T0, T1 = range(6)
Box = tuple[int, int, int, int, int, int]


def empty_floors(yard: Yard, capacity: int) -> Any:
    floors = np.zeros((len(yard.places), capacity + 1, 6), np.int64)
    floors[:, 0, 0] = 1
    floors[:, 1, [X1, Y1]], floors[:, 1, T1] = yard.places, NEVER
    return floors


def thinned(floors: Any, capacity: int) -> Any:
    """Floors with room for fewer boxes. Each keeps those that it would forget last."""
    few = floors[:, : capacity + 1].copy()
    for into, floor in zip(few, floors, strict=True):
        boxes = floor[1 : floor[0, 0] + 1]
        x0, x1, y0, y1, _, t1 = boxes.T
        kept = boxes[np.lexsort((x1 - x0 + y1 - y0, t1))[-capacity:]]
        into[0, 0], into[1 : len(kept) + 1] = len(kept), kept
    return few


def scratch_for(capacity: int) -> Any:
    return np.zeros((3, capacity + 1, 6), np.int64)


@tempra.kernel
def box_at(rows: Any, row: int) -> Box:
    box = rows[row]
    return box[0], box[1], box[2], box[3], box[4], box[5]


@tempra.kernel
def store(rows: Any, row: int, box: Box) -> None:
    into = rows[row]
    into[0], into[1], into[2], into[3], into[4], into[5] = box


@tempra.kernel(inline=False)
def copy_floors(target: Any, source: Any) -> None:
    target, source = toolkit.borrow((target, source))
    for place in range(len(source)):
        into, out_of = target[place], source[place]
        for row in range(out_of[0, 0] + 1):
            store(into, row, box_at(out_of, row))


@tempra.kernel(inline=False)
def _least_useful(floor: Any) -> int:
    """The row of the box that ends first; among those that never end, of the smallest."""
    worst, worst_key = 1, (NEVER, NEVER, NEVER)
    for row in range(1, floor[0, 0] + 1):
        x0, x1, y0, y1, t0, t1 = box_at(floor, row)
        key = (t1, x1 - x0 + y1 - y0, t0)
        if key < worst_key:
            worst, worst_key = row, key
    return worst


@tempra.kernel(inline=False)
def occupy(floor: Any, scratch: Any, taken: Box, least: tuple[int, int, int], sides: int) -> None:
    """Replace each box that `taken` cuts by its pieces on each side.

    With 6 `sides` the holes before it are kept, with 5 they are not. Pieces that are too small for
    every block are dropped. A floor that is full forgets its oldest hole.
    """
    floor, scratch = toolkit.borrow((floor, scratch))
    hit, touching, pieces = scratch[0], scratch[1], scratch[2]
    left, right, front, back, start, end = taken
    kept = hits = touches = 0
    for row in range(1, floor[0, 0] + 1):
        box = x0, x1, y0, y1, t0, t1 = box_at(floor, row)
        overlap = min(x1 - left, right - x0, y1 - front, back - y0, t1 - start, end - t0)
        # Rows are written first and counted after: a branch here would be hard to predict.
        store(hit, hits, box)
        hits += overlap > 0
        store(touching, touches, box)
        touches += overlap == 0
        store(floor, kept + 1, box)
        kept += overlap <= 0
    floor[0, 0] = kept

    # A piece can lie only within a piece of the same side, or a box that touches that side.
    for side in range(sides):
        wall = (right, left, back, front, end, start)[side]
        count = 0
        for row in range(hits):
            x0, x1, y0, y1, t0, t1 = box_at(hit, row)
            x0, x1 = wall if side == X0 else x0, wall if side == X1 else x1
            y0, y1 = wall if side == Y0 else y0, wall if side == Y1 else y1
            t0, t1 = wall if side == T0 else t0, wall if side == T1 else t1
            store(pieces, count, (x0, x1, y0, y1, t0, t1))
            short, long = min(x1 - x0, y1 - y0), max(x1 - x0, y1 - y0)
            count += min(short - least[0], long - least[1], t1 - t0 - least[2]) >= 0
        rivals = count
        if count:
            for row in range(touches):
                store(pieces, rivals, box_at(touching, row))
                rivals += touching[row, side] == wall
        for row in range(count):
            piece = x0, x1, y0, y1, t0, t1 = box_at(pieces, row)
            holders = 0
            for other in range(rivals):
                a0, a1, b0, b1, c0, c1 = box_at(pieces, other)
                holders += (x0 - a0) | (a1 - x1) | (y0 - b0) | (b1 - y1) | (t0 - c0) | (
                    c1 - t1
                ) >= 0
            if holders > 1:
                pieces[row, T0] = NEVER  # holds nothing now, so one of two equal pieces stays
            elif floor[0, 0] < len(floor) - 1:
                floor[0, 0] += 1
                store(floor, floor[0, 0], piece)
            else:
                store(floor, _least_useful(floor), piece)
