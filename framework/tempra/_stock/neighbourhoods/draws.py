"""Random positions from one uniform draw: `rng.integers` is several times slower."""

from math import floor
from typing import Any

from tempra._compiler.marks import kernel

# Masking shows the compiler that a position is not negative, which saves a test at every use.
POSITIONS = 2**30 - 1


@kernel
def random_index(rng: Any, count: int) -> int:
    """A position from 0 to `count` - 1."""
    return floor(rng.random() * count)


@kernel
def random_pair(rng: Any, count: int) -> tuple[int, int]:
    """Two different positions below `count` (at least 2), the lesser first."""
    scaled = rng.random() * count
    first = floor(scaled) & POSITIONS
    second = floor((scaled - first) * (count - 1)) & POSITIONS
    return (first, second + 1) if second >= first else (second, first)
