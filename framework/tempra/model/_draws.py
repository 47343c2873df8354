"""Random numbers as the moves want them."""

from typing import Any


def below(rng: Any, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(rng.random() * count)


def mostly_small(rng: Any, most: int) -> int:
    """A whole number from 1 to `most`, as likely to be in 1 to 9 as in 10 to 99."""
    return min(most, int((most + 1.0) ** rng.random()))
