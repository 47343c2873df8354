"""For bus_stop.py: the paper's experiment with one suspected cause of lost flow switched off."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_stop import _road as at
from tempra_plugins.bus_stop._automaton import advance
from tempra_plugins.bus_stop._check import audit
from tempra_plugins.bus_stop._schema import BERTH, BusStop, present_layout, warm_up_of
from tempra_plugins.bus_stop._traffic import FRESH, Traffic

_PAPER = BusStop()
_FRONT = _PAPER.stop_position
_STANDING = np.dtype([("shut_in", "i8"), ("cars", "i8")])


class Meddling(NamedTuple):
    """What is done to the traffic between steps."""

    no_cutting_in: bool = False
    lift_buses: bool = False
    lift_cars: bool = False
    bar_cars: bool = False


class Trial(NamedTuple):
    rules: str
    road: dict[str, Any]
    meddling: Meddling = Meddling()


TRIALS = {
    "flexible": Trial("flexible", {}),
    "nobody yields": Trial("flexible", {"drivers_yield": False}),
    "no bus pulls out": Trial("flexible", {"buses_pull_out": False}),
    "no bus cuts in ahead of one in the stop": Trial("flexible", {}, Meddling(no_cutting_in=True)),
    "buses wait two berths back": Trial("flexible", {"waiting_line": _FRONT - 2 * BERTH}),
    "buses wait at the entrance": Trial("flexible", {"waiting_line": _FRONT - _PAPER.stop_length}),
    "cars that stand in the stop are lifted out": Trial("flexible", {}, Meddling(lift_cars=True)),
    "buses that are shut in are lifted out": Trial("flexible", {}, Meddling(lift_buses=True)),
    "cars may not enter the stop": Trial("flexible", {}, Meddling(bar_cars=True)),
    "fifo": Trial("fifo", {}),
    "fifo, but buses wait at the front": Trial("fifo", {"waiting_line": _FRONT}),
    "fifo, and cars may not enter the stop": Trial("fifo", {}, Meddling(bar_cars=True)),
}


class Outcome(NamedTuple):
    buses: float  # served in 1,000 steps
    flow: float
    shut_in: float  # served buses that stand behind a dwelling one, at a time
    cars: float  # cars and coaches that stand in the stop, at a time


@tempra.kernel
def _forbid_cutting_in(road: at.Road, fleet: Any, counts: Any, step: int) -> None:
    """A bus beside the stop keeps its lane while one that has opened its doors is behind it."""
    rearmost = at.OPEN_ROAD
    for other in fleet[0, : counts[0]]:
        if other["head"] > road.stop_start and other["stage"] in (at.DWELLING, at.SERVED):
            rearmost = other["head"]
    for me in fleet[1, : counts[1]]:
        if me["stage"] == at.DUE and me["head"] > rearmost:
            me["changed_at"] = step  # a vehicle changes lanes once in a step


@tempra.kernel
def _bar_cars(road: at.Road, kerb_lane: Any) -> None:
    """A car or a coach that has not left the kerb lane waits at the stop's entrance."""
    for me in kerb_lane:
        if me["stage"] == at.PRIVATE and me["head"] <= road.stop_start:
            me["speed"] = min(me["speed"], road.stop_start - me["head"] - 1)  # it then gains 1


@tempra.kernel
def _watch_stop(road: at.Road, memory: Any, meddling: Meddling, standing: Any) -> None:
    fleet, counts, tallies, _ = memory
    kept, is_behind_dwelling = 0, False
    for index in range(counts[0]):
        me = fleet[0, index]
        stands = me["speed"] == 0 and road.stop_start < me["head"] <= road.stop_end
        is_shut_in = stands and me["stage"] == at.SERVED and is_behind_dwelling
        is_car = stands and me["stage"] == at.PRIVATE
        is_behind_dwelling |= me["stage"] == at.DWELLING
        standing[0]["shut_in"] += is_shut_in
        standing[0]["cars"] += is_car
        if (is_shut_in and meddling.lift_buses) or (is_car and meddling.lift_cars):
            tallies[0]["left"] += 1
        else:
            fleet[0, kept] = me
            kept += 1
    counts[0] = kept


@tempra.kernel
def _advance(road: at.Road, memory: Any, meddling: Meddling, standing: Any, steps: Any) -> None:
    fleet, counts, _, _ = memory
    for step in range(*steps):
        if meddling.no_cutting_in:
            _forbid_cutting_in(road, fleet, counts, step)
        if meddling.bar_cars:
            _bar_cars(road, fleet[0, : counts[0]])
        advance(road, memory, step, step + 1)
        _watch_stop(road, memory, meddling, standing)


def run_trial(trial: Trial, replication: int) -> Outcome:
    """On the traffic of that replication of the problem's final value."""
    instance = BusStop(rules=trial.rules)
    traffic = Traffic(instance, present_layout(instance), (FRESH, replication))
    standing, warm_up = np.zeros(1, _STANDING), warm_up_of(instance)
    given = traffic.road._replace(**trial.road), traffic._memory, trial.meddling, standing
    simulate = toolkit.compiled(_advance, *given, (0, 0))
    simulate(*given, (0, warm_up))
    before, standing[0] = traffic.tally.copy(), 0
    simulate(*given, (warm_up, instance.steps))
    audit(traffic)
    steps = instance.steps - warm_up
    return Outcome(
        1000 * (traffic.tally["buses_served"] - before["buses_served"]) / steps,
        (traffic.tally["moved"] - before["moved"]) / (at.LANES * instance.road_length * steps),
        standing[0]["shut_in"] / steps,
        standing[0]["cars"] / steps,
    )
