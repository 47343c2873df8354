"""What the automaton's kernels share: the road's constants, the vehicles' fields and chance.

`fleet[lane, i]` is the i-th vehicle of a lane, counted from the front, and `counts[lane]` is how
many there are. Lane 0 is at the kerb. A vehicle covers the cells from head - length + 1 to head.
"""

from typing import NamedTuple

import numpy as np

import tempra

LANES = 3
CAR_LENGTH, LONG_LENGTH = 5, 10
CAR_SPEED, LONG_SPEED = 25, 15
OPEN_ROAD = 1 << 30  # the gap where there is no other vehicle

VEHICLE = np.dtype(
    [
        (name, "i8")
        for name in ("head", "speed", "length", "stage", "number", "dwell", "stood", "changed_at")
    ],
    align=True,
)
# Stages: a car or a coach, and the paper's k = 0, 1 and 2 for a bus.
PRIVATE, DUE, DWELLING, SERVED = range(4)
TALLY = np.dtype(
    [
        ("entered", "i8"),
        ("left", "i8"),
        ("covered", "i8"),  # the vehicles' lengths, summed over the steps
        ("moved", "i8"),  # the same for length x speed
        ("buses_served", "i8"),
        ("yields", "i8"),
        ("side_entries", "i8"),
        ("pull_outs", "i8"),
    ],
    align=True,
)


class Keys(NamedTuple):
    """What chance decides, each with a stream of its own."""

    entry: int
    slowdown: int
    courtesy: int
    impatience: int
    kind: int
    boarding: int


class Road(NamedTuple):
    length: int
    stop_end: int
    stop_start: int  # the last cell before the stop
    zone_start: int  # the last cell before the zone
    # The three rules in which the two stops differ:
    waiting_line: int  # the cell where a bus that is not yet in the kerb lane waits
    drivers_yield: bool
    buses_pull_out: bool
    entry: float
    slowdown: float
    bus_share: float
    coach_share: float
    shortest_dwell: int
    longest_dwell: int
    longest_wait: int


@tempra.kernel
def scramble(key: int, counter: int) -> int:
    """A 32-bit hash. No product passes 63 bits, so Python and compiled code agree."""
    bits = (key + counter * 0x3C6EF35F) & 0xFFFFFFFF
    bits = ((bits ^ (bits >> 16)) * 0x21F0AAAD) & 0xFFFFFFFF
    bits = ((bits ^ (bits >> 15)) * 0x735A2D97) & 0xFFFFFFFF
    return bits ^ (bits >> 15)


@tempra.kernel
def chance(key: int, counter: int) -> float:
    """Uniform on [0, 1), and fixed by its arguments.

    A generator's stream would shift with the first decision on which two layouts differ. This way
    the n-th vehicle is the same, with the same dwell, under every layout.
    """
    return scramble(key, counter) / 4294967296.0


@tempra.kernel
def top_speed(length: int) -> int:
    return CAR_SPEED if length == CAR_LENGTH else LONG_SPEED
