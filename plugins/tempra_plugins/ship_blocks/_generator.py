"""Random yards of two places."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.ship_blocks._schema import MOST_BLOCKS

PARAMETERS = (
    tempra.Parameter("n", 80, "How many blocks.", low=0, high=MOST_BLOCKS),
    tempra.Parameter("linked", 0.4, "The share of blocks with a predecessor.", low=0, high=1),
    tempra.Parameter("assigned", 0.0, "The share of blocks bound to one place.", low=0, high=1),
    tempra.Parameter("due_share", 0.0, "The share of blocks with a due date.", low=0, high=1),
    tempra.Parameter(
        "due_range",
        1.2,
        "The last due date, over the time that the floor area needs.",
        low=0,
        high=100,
    ),
)
_PLACES: tuple[dict[str, Any], ...] = (
    {"id": "1", "length": 60, "width": 30},
    {"id": "2", "length": 45, "width": 35},
)


def generate(
    rng: np.random.Generator,
    n: int,
    linked: float,
    assigned: float,
    due_share: float = 0.0,
    due_range: float = 1.2,
) -> dict[str, Any]:
    blocks: list[dict[str, Any]] = []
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
    if due_share:
        _add_dues(rng, blocks, due_share, due_range)
    return {"places": list(_PLACES), "blocks": blocks}


def _add_dues(rng: np.random.Generator, blocks: list[Any], share: float, reach: float) -> None:
    """Evenly spread, but none before the block could end in an empty yard."""
    volume = sum(block["length"] * block["width"] * block["duration"] for block in blocks)
    last = reach * volume / sum(place["length"] * place["width"] for place in _PLACES)
    ends = {"": 0}
    for block in blocks:
        end = ends[block["id"]] = ends[block["predecessors"]] + block["duration"]
        due, weight = (
            round(rng.uniform(end, max(end, last))),
            int(rng.integers(1, 5, endpoint=True)),
        )
        if rng.random() < share:
            block |= {"due": due, "weight": weight}
