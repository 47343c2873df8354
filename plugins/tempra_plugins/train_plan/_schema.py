"""The instance (a network, its demand, and the paper's Table 1 as settings) and the solution."""

import datetime
import math
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

import tempra
from tempra import toolkit
from tempra_plugins.train_plan._clock import LATEST_MINUTE, Minutes, clock_text
from tempra_plugins.train_plan._network import Network, network_of

MOST_STATIONS = 150
MOST_SECTIONS = 300
MOST_DEMAND_ROWS = 200_000
MOST_TRAINS = 5000
# Pairs of an origin and a time at which its demand changes: each takes a row of rates.
MOST_DEMAND_CHANGES = 50_000


class Station(tempra.Row):
    id: Annotated[str, toolkit.Also("station_id", "station", "stop_id", "code")]
    technical: bool = False
    name: Annotated[str | None, toolkit.Also("station_name", "stop_name")] = None
    lat: Annotated[float | None, toolkit.Also("latitude", "stop_lat")] = Field(None, ge=-90, le=90)
    lon: Annotated[float | None, toolkit.Also("longitude", "lng", "stop_lon")] = Field(
        None, ge=-180, le=180
    )


class Section(tempra.Row):
    from_: Annotated[str, toolkit.Ref("stations"), toolkit.Also("from_station", "origin")] = Field(
        alias="from"
    )
    to: Annotated[str, toolkit.Ref("stations"), toolkit.Also("to_station", "destination")]
    km: Annotated[float, toolkit.Also("distance_km", "length_km")] = Field(ge=0.001, le=10_000)


class Demand(tempra.Row):
    origin: Annotated[str, toolkit.Ref("stations"), toolkit.Also("from", "from_station")]
    destination: Annotated[str, toolkit.Ref("stations"), toolkit.Also("to", "to_station")]
    start: Annotated[Minutes, toolkit.Also("start_time")]
    end: Annotated[Minutes, toolkit.Also("end_time")]
    passengers: Annotated[float, toolkit.Also("pax", "riders")] = Field(ge=0, le=1e7)


def _money(default: float | None, description: str) -> Any:
    return Field(default, ge=0, le=1e12, description=description)


def _duration(default: float, description: str) -> Any:
    return Field(default, ge=0, le=1440, description=description)


class TrainPlan(tempra.Instance):
    stations: list[Station] = Field(min_length=2, max_length=MOST_STATIONS)
    sections: list[Section] = Field(max_length=MOST_SECTIONS)
    demand: list[Demand] = Field(max_length=MOST_DEMAND_ROWS)

    description: str | None = Field(None, description="What the instance is; pictures show it.")
    alpha: float = Field(0.5, ge=0, le=1, description="The weight of the operating cost.")
    train_cost: float = _money(25000, "The cost of organising a train.")
    train_km_cost: float = _money(31.5, "The line's cost for a train-km.")
    vehicle_cost: float = _money(4200, "The fixed cost of each vehicle of a train.")
    vehicle_km_cost: float = _money(6.5, "The cost of a vehicle-km.")
    fare: float = _money(2.5, "The fare for a passenger-km, which decides whether a train can pay.")
    time_value: float = _money(80, "The value of a passenger's hour.")
    unserved_penalty: float | None = _money(
        None, "Charged for each passenger never carried; by default the cost of the dearest train."
    )
    transfer_penalty: float = Field(
        2, ge=0, le=1000, description="The extra cost of a transfer, as a multiple of its time."
    )
    transfer_walk: Minutes = Field(10, description="Minutes to walk from one train to another.")
    vehicle_capacity: int = Field(80, ge=1, le=10_000, description="Passengers in a vehicle.")
    max_vehicles: int = Field(10, ge=1, le=1000, description="The most vehicles in a train.")
    max_trains: int = Field(1000, ge=1, le=MOST_TRAINS, description="The most trains in a plan.")
    opens: Minutes = Field(390, description="When operation begins.")
    closes: Minutes = Field(1320, description="When the last train must have arrived.")
    departure_headway: float = _duration(6, "Least minutes between trains entering a section.")
    arrival_headway: float = _duration(8, "Least minutes between trains leaving a section.")
    speed: float = Field(200, ge=1, le=1000, description="The trains' speed, in km/h.")
    start_time: float = _duration(1, "Minutes lost in starting from a stop.")
    stop_time: float = _duration(1, "Minutes lost in coming to a stop.")
    dwell_passengers: float = Field(
        200, ge=0, le=1e7, description="How many can board and alight in a stop's first minute."
    )
    dwell_rate: float = Field(150, ge=1, le=1e7, description="How many in each further minute.")

    agency_name: str | None = Field(None, description="For GTFS: the operator's name.")
    agency_url: str | None = Field(None, description="For GTFS: the operator's web address.")
    agency_timezone: str | None = Field(None, description="For GTFS: such as Europe/Paris.")
    start_date: datetime.date | None = Field(None, description="For GTFS: the first day.")
    end_date: datetime.date | None = Field(None, description="For GTFS: the last day.")

    def numbers(self) -> dict[str, int]:
        """Each station's place in its table."""
        return {station.id: number for number, station in enumerate(self.stations)}

    def network(self) -> Network:
        number = self.numbers()
        sections = tuple((number[s.from_], number[s.to], s.km) for s in self.sections)
        return network_of(tuple(station.technical for station in self.stations), sections)

    def penalty(self) -> float:
        """By default a passenger is worth a train of full length over every section."""
        if self.unserved_penalty is not None:
            return self.unserved_penalty
        fixed, per_vehicle = self.costs(sum(section.km for section in self.sections))
        return max(1.0, fixed + self.max_vehicles * per_vehicle)

    def costs(self, km: float) -> tuple[float, float]:
        """What a train over this distance costs by itself, and for each vehicle."""
        fixed = self.train_cost + self.train_km_cost * km
        return fixed, self.vehicle_cost + self.vehicle_km_cost * km

    def least_vehicles(self, km: float) -> int:
        """Constraint (14); more than `max_vehicles` if no train pays over this distance."""
        fixed, per_vehicle = self.costs(km)
        margin = self.fare * km * self.vehicle_capacity - per_vehicle
        if margin <= 0:
            return self.max_vehicles + 1
        return max(1, math.ceil(min(fixed / margin - 1e-10, self.max_vehicles + 1)))

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.closes <= self.opens:
            raise tempra.InputError(
                f"closes ({clock_text(self.closes)}) must be after opens "
                f"({clock_text(self.opens)}). Write an hour after midnight as 25:00."
            )
        _check_sections(self)
        _check_connected(self)
        _check_demand(self)
        _check_routes(self)
        return self


def _check_ends(ends: tuple[str, str], table: str, row: int) -> None:
    if ends[0] == ends[1]:
        raise tempra.InputError(f"it leads from '{ends[0]}' to itself.", table=table, row=row)


def _check_sections(instance: TrainPlan) -> None:
    joined = set()
    for row, section in enumerate(instance.sections):
        ends = section.from_, section.to
        _check_ends(ends, "sections", row)
        if frozenset(ends) in joined:
            raise tempra.InputError(
                f"'{ends[0]}' and '{ends[1]}' are joined already; a section serves both ways.",
                table="sections",
                row=row,
            )
        joined.add(frozenset(ends))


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
        _check_ends((flow.origin, flow.destination), "demand", row)
        if instance.opens <= flow.start < flow.end <= instance.closes:
            continue
        cause = "must end after it starts"
        if flow.start < flow.end:
            cause = (
                f"is outside the operating hours, {clock_text(instance.opens)} to "
                f"{clock_text(instance.closes)} (the settings opens and closes)"
            )
        message = f"demand from {clock_text(flow.start)} to {clock_text(flow.end)} {cause}."
        raise tempra.InputError(message, table="demand", row=row)
    changes = {(flow.origin, time) for flow in instance.demand for time in (flow.start, flow.end)}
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
        if flow.passengers and ends not in seen:
            seen.add(ends)
            for here, there in sorted(unused.intersection(pairwise(network.way(*ends)))):
                raise tempra.InputError(
                    f"these passengers are cut off: the section from '{names[here]}' to "
                    f"'{names[there]}' is on no route between technical stations on which a train "
                    "can pay (constraint 14). Mark the end of its line as technical.",
                    table="demand",
                    row=row,
                )


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)


class Stop(_Part):
    station: str
    arrive: float = Field(ge=0, le=LATEST_MINUTE)
    depart: float = Field(ge=0, le=LATEST_MINUTE)


class Pass(_Part):
    station: str
    time: float = Field(ge=0, le=LATEST_MINUTE)


class Train(_Part):
    vehicles: int
    stops: list[Stop] = Field(min_length=2, max_length=MOST_STATIONS)
    passes: list[Pass] = Field([], max_length=MOST_STATIONS)


class Solution(_Part):
    trains: list[Train] = Field(max_length=MOST_TRAINS)
