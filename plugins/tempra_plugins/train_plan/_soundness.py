"""The instance as it is read: refused with its cause if no plan could be made for it."""

import warnings
from itertools import pairwise
from typing import Self

from pydantic import model_validator

import tempra
from tempra_plugins.train_plan._clock import clock_text
from tempra_plugins.train_plan._schema import Section, TrainPlan

MOST_LINES = 50
# Pairs of an origin and a time at which its demand changes: each takes a row of rates.
MOST_DEMAND_CHANGES = 50_000


class SoundTrainPlan(TrainPlan):
    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.closes <= self.opens:
            raise tempra.InputError(
                f"closes ({clock_text(self.closes)}) must be after opens "
                f"({clock_text(self.opens)}). Write an hour after midnight as 25:00."
            )
        least_gap = max(self.departure_headway, self.arrival_headway, 1)
        if self.max_gap is not None and self.max_gap < least_gap:
            raise tempra.InputError(
                f"max_gap is {self.max_gap:g} minutes, but it must be at least {least_gap:g}: "
                "a minute, and no less than departure_headway and arrival_headway."
            )
        _check_sections(self)
        _check_lines(self)
        _check_connected(self)
        _check_demand(self)
        _check_routes(self)
        _warn_of_rows_left_out(self)
        return self


def _check_sections(instance: TrainPlan) -> None:
    joined: dict[frozenset[str], Section] = {}
    for row, section in enumerate(instance.sections):
        ends = section.from_, section.to
        first, cause = joined.get(frozenset(ends)), ""
        if ends[0] == ends[1]:
            cause = f"it leads from '{ends[0]}' to itself."
        elif first and first.lines() == section.lines():
            cause = f"'{ends[0]}' and '{ends[1]}' are joined already; a section serves both ways."
        elif first and first.km != section.km:
            cause = f"'{ends[0]}' and '{ends[1]}' are {first.km:g} km apart in an earlier row."
        if cause:
            raise tempra.InputError(cause, table="sections", row=row)
        joined.setdefault(frozenset(ends), section)


def _check_lines(instance: TrainPlan) -> None:
    lines = instance.lines()
    if len(lines) > MOST_LINES:
        message = f"there are {len(lines)} lines, and the limit is {MOST_LINES}."
        raise tempra.InputError(message, table="sections")
    spelt: dict[str, str] = {}
    for row, section in enumerate(instance.sections if lines else ()):
        if not section.lines():
            message = "line is empty, but other sections have one. Write several as red;blue."
            raise tempra.InputError(message, table="sections", row=row)
        for name in section.lines():
            if (first := spelt.setdefault(name.casefold(), name)) != name:
                message = f"the line '{name}' is spelt '{first}' in an earlier row."
                raise tempra.InputError(message, table="sections", row=row)


def _check_connected(instance: TrainPlan) -> None:
    toward = instance.network().toward
    hub = min(range(len(toward)), key=lambda station: toward[station].count(-1))
    for row, station in enumerate(instance.stations):
        if row != hub and toward[hub][row] < 0:
            raise tempra.InputError(
                f"station '{station.id}' is cut off: no sections join it to "
                f"'{instance.stations[hub].id}'.",
                table="stations",
                row=row,
            )


def _check_demand(instance: TrainPlan) -> None:
    for row, flow in enumerate(instance.demand):
        if flow.end <= flow.start:
            span = f"from {clock_text(flow.start)} to {clock_text(flow.end)}"
            message = f"demand {span} must end after it starts. Write midnight as 24:00."
            raise tempra.InputError(message, table="demand", row=row)
    journeys = instance.journeys()
    if instance.demand and not journeys:
        raise tempra.InputError(f"no row is left: {_left_out(instance)}.", table="demand")
    changes = {(flow.origin, time) for flow in journeys for time in (flow.start, flow.end)}
    if len(changes) > MOST_DEMAND_CHANGES:
        raise tempra.InputError(
            f"demand changes {len(changes):,} times over all origins, and the limit is "
            f"{MOST_DEMAND_CHANGES:,}. Round start and end to common periods.",
            table="demand",
        )


def _check_routes(instance: TrainPlan) -> None:
    network, names = instance.network(), [station.id for station in instance.stations]
    if sum(network.technical) < 2:
        message = "trains start and end at technical stations; mark at least two as technical."
        raise tempra.InputError(message, table="stations")
    if not network.routes:
        message = "no line joins two technical stations; mark the ends of each line as technical."
        raise tempra.InputError(message, table="stations")
    lengths = {route: network.length(route) for route in network.routes}
    paying = [r for r in lengths if instance.least_vehicles(lengths[r]) <= instance.max_vehicles]
    if not paying:
        raise tempra.InputError(
            f"there is no route on which a train can pay (constraint 14): over the longest, "
            f"{max(lengths.values()):g} km, a full train of {instance.max_vehicles} vehicles earns "
            "less than it costs. Raise fare, vehicle_capacity or max_vehicles, or lower the costs."
        )
    unused = set(network.lanes).difference(*map(pairwise, paying))
    number, seen = instance.numbers(), set()
    for row, flow in enumerate(instance.demand if unused else ()):
        ends = number[flow.origin], number[flow.destination]
        if flow.passengers and ends not in seen and flow.within(instance.opens, instance.closes):
            seen.add(ends)
            for here, there in sorted(unused.intersection(pairwise(network.way(*ends)))):
                raise tempra.InputError(
                    f"these passengers are cut off: the section from '{names[here]}' to "
                    f"'{names[there]}' is on no route between technical stations on which a train "
                    "can pay (constraint 14). Mark the end of its line as technical.",
                    table="demand",
                    row=row,
                )


def _left_out(instance: TrainPlan) -> str:
    """Counts what fare gates record, and no plan can serve."""
    same, outside = [], []
    for flow in instance.demand:
        if flow.origin == flow.destination:
            same.append(flow.passengers)
        elif (part := flow.within(instance.opens, instance.closes)) is not flow:
            outside.append(flow.passengers - (part.passengers if part else 0))
    hours = f"{clock_text(instance.opens)} to {clock_text(instance.closes)}"
    kinds = (
        (same, "from a station to itself"),
        (outside, f"outside the operating hours, {hours} (the settings opens and closes)"),
    )
    return ", and ".join(
        f"{len(rows):,} row{'s' * (len(rows) > 1)} with {sum(rows):,.10g} passengers {words}"
        for rows, words in kinds
        if rows
    )


def _warn_of_rows_left_out(instance: TrainPlan) -> None:
    if counted := _left_out(instance):
        warnings.warn(f"Left out of the demand: {counted}.", stacklevel=2)
