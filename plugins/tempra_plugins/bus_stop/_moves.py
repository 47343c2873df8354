"""The move of the general algorithms."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.bus_stop._model import Trials, most_berths

_LONGEST_ZONE_MOVE = 8  # berths


def _watch_the_clock(params: Any, run: tempra.Run) -> Any:
    # Algorithms look at the clock between moves, and one move here is a whole simulation.
    run.data.serve(run)
    return most_berths(run.instance)


def _propose(data: Trials, state: Any, rng: Any, params: Any) -> tuple[int, int] | None:
    stop, zone = int(state[0]), int(state[1])
    sign = 1 if rng.random() < 0.5 else -1
    if rng.random() < 0.5:
        stop += sign * (1 + toolkit.random_index(rng, 2))
        zone = max(zone, stop + 1)
    else:
        zone += sign * (1 + toolkit.random_index(rng, _LONGEST_ZONE_MOVE))
    return (stop, zone) if 1 <= stop <= params[0] and stop < zone <= params[1] else None


def _apply(data: Trials, state: Any, move: tuple[int, int]) -> None:
    state[0], state[1] = move


RESIZE = tempra.Neighbourhood(
    "resize",
    _propose,
    _apply,
    help="Lengthen or shorten the stop or the zone by a few berths.",
    setup=_watch_the_clock,
)
