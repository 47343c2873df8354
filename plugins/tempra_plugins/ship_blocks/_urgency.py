"""What due dates ask of each block, and the ways in which a pass of the beam can heed them."""

from typing import Any, NamedTuple

import numpy as np

from tempra_plugins.ship_blocks._yard import NEVER, Yard, in_precedence_order, successors


def urgency(yard: Yard) -> tuple[Any, Any]:
    """Each block's latest start that makes nothing late, and the most weight that waits for it."""
    weights, durations = yard.dues["weight"].tolist(), yard.blocks["duration"].tolist()
    latest = np.where(yard.dues["weight"] > 0, yard.dues["time"] // yard.tick, NEVER).tolist()
    after = successors(yard)
    for block in reversed(in_precedence_order(yard, yard.blocks["head"])):
        latest[block] = min([latest[block], *(latest[b] for b in after[block])]) - durations[block]
        weights[block] = max([weights[block], *(weights[b] for b in after[block])])
    return np.array(latest, np.int64), np.array(weights)


class Style(NamedTuple):
    """A block's priority is a sum of the logarithms of its traits, less a term for its slack."""

    area: float
    duration: float
    weight: float
    urgency: float  # that term at its greatest
    calm: float  # the slack at which it is, in mean durations
    packing: float  # what it is worth to fill the yard for a unit of time, in mean weights
    overrun: float  # what time past the target costs, against time that is filled


# Chosen on generated yards. The last two names give the objective, and then the tie-break.
FOR_TARDINESS = (
    Style(area=0.6, duration=-0.2, weight=0.25, urgency=3.5, calm=3.6, packing=0.8, overrun=0.0),
    Style(area=0.55, duration=-0.35, weight=0.35, urgency=5.0, calm=4.2, packing=0.35, overrun=0.0),
)
ON_TIME_AND_SHORT = Style(
    area=0.7, duration=0.3, weight=0.0, urgency=2.5, calm=2.5, packing=0.5, overrun=2.0
)
SHORT_AND_ON_TIME = (
    Style(area=0.6, duration=0.0, weight=0.25, urgency=3.5, calm=3.6, packing=0.8, overrun=100.0),
    Style(area=0.7, duration=0.3, weight=0.1, urgency=2.0, calm=2.5, packing=2.0, overrun=10.0),
)
