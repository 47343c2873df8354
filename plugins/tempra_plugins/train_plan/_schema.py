"""The instance: a network, its demand, and as settings the paper's Table 1 and our own rules."""

import datetime
import math
import re
from typing import Annotated, Any, Self

from pydantic import Field, field_validator

import tempra
from tempra import toolkit
from tempra_plugins.train_plan._clock import Minutes
from tempra_plugins.train_plan._network import Network, Sections, network_of

MOST_STATIONS = 150
MOST_SECTIONS = 300
MOST_DEMAND_ROWS = 200_000
MOST_TRAINS = 5000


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
    line: Annotated[str | None, toolkit.Also("lines", "line_name", "line_id")] = None

    @field_validator("line", mode="before")
    @classmethod
    def _as_one_cell(cls, given: Any) -> Any:
        return ";".join(map(str, given)) if isinstance(given, list | tuple) else given

    def lines(self) -> list[str]:
        names = (" ".join(name.split()) for name in re.split(r"[;|,]", self.line or ""))
        return list(dict.fromkeys(filter(None, names)))


class Demand(tempra.Row):
    origin: Annotated[str, toolkit.Ref("stations"), toolkit.Also("from", "from_station")]
    destination: Annotated[str, toolkit.Ref("stations"), toolkit.Also("to", "to_station")]
    start: Annotated[Minutes, toolkit.Also("start_time")]
    end: Annotated[Minutes, toolkit.Also("end_time")]
    passengers: Annotated[float, toolkit.Also("pax", "riders")] = Field(ge=0, le=1e7)

    def within(self, opens: float, closes: float) -> Self | None:
        """Those who come in these hours, and go to another station."""
        if self.origin == self.destination or self.end <= opens or self.start >= closes:
            return None
        if opens <= self.start and self.end <= closes:
            return self
        start, end = max(self.start, opens), min(self.end, closes)
        passengers = self.passengers * (end - start) / (self.end - self.start)
        return self.model_copy(update={"start": start, "end": end, "passengers": passengers})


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

    balanced: bool = Field(False, description="As many trains end at each station as start there.")
    turn_time: Minutes = Field(5, description="Least minutes from a train's end to its next start.")
    max_fleet: int | None = Field(
        None, ge=1, le=MOST_TRAINS, description="The most train sets that the plan may need."
    )
    max_gap: Minutes | None = Field(
        None, description="The most minutes between trains at a station, in one direction."
    )

    def numbers(self) -> dict[str, int]:
        """Each station's place in its table."""
        return {station.id: number for number, station in enumerate(self.stations)}

    def network(self) -> Network:
        number = self.numbers()

        def numbered(sections: list[Section]) -> Sections:
            return tuple((number[s.from_], number[s.to], s.km) for s in sections)

        technical = tuple(station.technical for station in self.stations)
        lines = tuple(map(numbered, self.lines().values()))
        return network_of(technical, numbered(self.sections), lines)

    def lines(self) -> dict[str, list[Section]]:
        """Each line's sections; empty without the column."""
        found: dict[str, list[Section]] = {}
        for section in self.sections:
            for name in section.lines():
                found.setdefault(name, []).append(section)
        return found

    def has_own_rules(self) -> bool:
        """Whether it goes beyond the paper's model."""
        return bool(self.lines() or self.balanced or self.max_fleet or self.max_gap)

    def journeys(self) -> list[Demand]:
        """The demand that is planned for."""
        return [part for flow in self.demand if (part := flow.within(self.opens, self.closes))]

    def penalty(self) -> float:
        """By default a passenger is worth a train of full length over every section."""
        if self.unserved_penalty is not None:
            return self.unserved_penalty
        fixed, per_vehicle = self.costs(sum(self._lengths()))
        return max(1.0, fixed + self.max_vehicles * per_vehicle)

    def _lengths(self) -> list[float]:
        """Each section's, once, though it may have a row for each of its lines."""
        return list({frozenset((s.from_, s.to)): s.km for s in self.sections}.values())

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
