"""Random positions from one uniform draw: `rng.integers` is several times slower."""

from typing import Any

from tempra._compiler.marks import kernel


@kernel
def random_index(rng: Any, count: int) -> int:
    """A position from 0 to `count` - 1."""
    return int(rng.random() * count)


@kernel
def random_pair(rng: Any, count: int) -> tuple[int, int]:
    """Two different positions below `count` (at least 2), the lesser first."""
    scaled = rng.random() * count
    first = int(scaled)
    second = int((scaled - first) * (count - 1))
    second += second >= first
    return min(first, second), max(first, second)
