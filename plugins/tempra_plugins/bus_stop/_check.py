"""The final value, from traffic that no search has seen, with an audit of each simulation."""

import contextvars
import functools
import math
import statistics
from typing import Any

import tempra
from tempra_plugins.bus_stop import _road as at
from tempra_plugins.bus_stop._schema import BusStop, Layout, layout_faults
from tempra_plugins.bus_stop._traffic import FRESH, Figures, Traffic

_SECONDS_PER_CELL_STEP = 4e-9


class Solution(tempra.Row):
    stop_length: int
    zone_length: int


def audit(traffic: Traffic) -> bool:
    """Raise if vehicles overlap, one is lost or doubled, or a bus has passed the stop unserved."""
    lanes = [traffic.vehicles(lane) for lane in range(at.LANES)]
    numbers = [number for lane in lanes for number in lane["number"].tolist()]
    expected = traffic.tally["entered"] - traffic.tally["left"]
    faults = [] if len(set(numbers)) == len(numbers) == expected else ["a vehicle is lost"]
    for lane in lanes:
        heads = lane["head"]
        if (heads[1:] > (heads - lane["length"])[:-1]).any():
            faults.append("two vehicles overlap")
        if (heads[lane["stage"] == at.DUE] > traffic.road.stop_end).any():
            faults.append("a bus has missed the stop")
    if faults:
        raise tempra.PluginError(f"the simulation is wrong at step {traffic.step}: {faults[0]}.")
    return True


def fresh_figures(instance: BusStop, layout: Layout, replication: int) -> Figures:
    # Outside the run's context it is compiled even under --no-compile, or it would take minutes.
    traffic = contextvars.Context().run(Traffic, instance, layout, (FRESH, replication))
    figures = traffic.measure(functools.partial(audit, traffic))
    audit(traffic)
    assert figures is not None
    return figures


def check_seconds(instance: BusStop) -> float:
    cell_steps = instance.road_length * instance.steps * instance.replications
    return cell_steps * _SECONDS_PER_CELL_STEP


def check(instance: BusStop, solution: Any) -> tempra.Verdict:
    layout = Layout(**solution)
    if faults := layout_faults(instance, layout):
        return tempra.Verdict(violations=faults)
    from scipy.special import stdtrit

    count = instance.replications
    runs = [fresh_figures(instance, layout, replication) for replication in range(count)]
    means = Figures(*map(statistics.fmean, zip(*runs, strict=True)))
    error = statistics.stdev(figures.flow for figures in runs) / math.sqrt(count)
    margin = float(stdtrit(count - 1, 0.975)) * error
    cost = instance.stop_cost * layout.stop_length + instance.zone_cost * layout.zone_length
    value = means.flow - cost
    metrics = {"interval_95": [value - margin, value + margin], "cost": cost, **means._asdict()}
    return tempra.Verdict(value, metrics)
