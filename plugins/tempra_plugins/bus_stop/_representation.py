"""A layout as a state: the lengths of the stop and of the zone, in berths."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.bus_stop._model import Trials, as_layout, most_berths
from tempra_plugins.bus_stop._moves import RESIZE
from tempra_plugins.bus_stop._schema import BERTH, BusStop, Layout, layout_faults


def _create(instance: BusStop, data: Trials, rng: np.random.Generator) -> Any:
    most = most_berths(instance)
    stop = rng.integers(1, most[0], endpoint=True)
    return np.array([stop, rng.integers(stop + 1, most[1], endpoint=True)])


def _write(instance: BusStop, data: Trials, state: Any) -> dict[str, Any]:
    return as_layout(state)._asdict()


def _read(instance: BusStop, data: Trials, solution: Any) -> Any:
    layout = Layout(solution["stop_length"], solution["zone_length"])
    if faults := layout_faults(instance, layout):
        raise tempra.InputError(f"{faults[0]}.")
    return np.array(layout) // BERTH


def _crossover(data: Trials, child: Any, first: Any, second: Any, rng: Any) -> None:
    """One parent's stop and the other's zone, if that is long enough."""
    child[0], child[1] = first[0], second[1] if second[1] > first[0] else first[1]


REPRESENTATION = tempra.Representation(
    "stop-layout",
    _create,
    _write,
    _read,
    help="The lengths of the stop and of the lane-changing zone.",
    neighbourhoods=(RESIZE.name,),
    crossover=_crossover,
)
