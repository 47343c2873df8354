"""Random yards of two places."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.ship_blocks._schema import MOST_BLOCKS

PARAMETERS = (
    tempra.Parameter("n", 80, "How many blocks.", low=0, high=MOST_BLOCKS),
    tempra.Parameter("linked", 0.4, "The share of blocks with a predecessor.", low=0, high=1),
    tempra.Parameter("assigned", 0.0, "The share of blocks bound to one place.", low=0, high=1),
)
_PLACES = ({"id": "1", "length": 60, "width": 30}, {"id": "2", "length": 45, "width": 35})


def generate(rng: np.random.Generator, n: int, linked: float, assigned: float) -> dict[str, Any]:
    blocks = []
    for earlier in range(n):
        duration, length, width = rng.integers((4, 8, 6), (25, 24, 16), endpoint=True).tolist()
        predecessor, place = rng.integers(1, (max(earlier, 1), len(_PLACES)), endpoint=True)
        is_linked, is_assigned = rng.random(2) < (linked, assigned)
        blocks.append(
            {
                "id": str(earlier + 1),
                "duration": duration,
                "length": length,
                "width": width,
                "place": str(place) if is_assigned else "",
                "predecessors": str(predecessor) if earlier and is_linked else "",
            }
        )
    return {"places": list(_PLACES), "blocks": blocks}
