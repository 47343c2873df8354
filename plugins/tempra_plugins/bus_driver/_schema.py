"""The instance: pieces of work, travel between relief points, and the labour rules."""

import datetime
import itertools
import warnings
from collections import Counter
from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_serializer,
    model_validator,
)

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver._times import DAY, clock, is_dated, minutes

MOST_PIECES = 20_000
MOST_PLACES = 1_000
MOST_TRAVEL_ROWS = 500_000
MOST_CREWS = 1_000
LAST_MINUTE = 7 * DAY
EMPTY_RUN = "empty run"  # as a piece's route

DUTY_TYPES = ("early", "day", "late", "night", "middle")
# When the early, day, late and night duties begin, by the clock.
TYPE_STARTS = (3 * 60, 8 * 60, 12 * 60, 18 * 60)
MIDDLE_STARTS_BEFORE, MIDDLE_ENDS_AFTER = 8 * 60, 16 * 60

_NO_WAY = (
    "A feed gives no travel with travel_speed=0, or to a stop without a position. Give a speed "
    "and a position, or set travel_time."
)
_USUALLY_HOURS = ("normal_time", "max_time", "max_driving", "max_driving_without_break")
_MOST_HOURS = 16


def names(value: Any) -> list[str]:
    """A setting's list, which the command line gives with commas."""
    listed = value if isinstance(value, list | tuple | set) else str(value).split(",")
    return [name for name in (str(item).strip() for item in listed) if name]


Names = Annotated[list[str], BeforeValidator(names)]
Moment = Annotated[int, Field(ge=0, le=LAST_MINUTE), BeforeValidator(minutes)]
Length = Annotated[int, Field(ge=0, le=2 * DAY), BeforeValidator(minutes)]
Count = Annotated[int, Field(ge=0, le=MOST_PIECES)]

# In one order, so that a table with both ids and names has the same kind read at both ends.
_PLACE_WORDS = ("stop_id", "stop", "stop_name", "place", "location")
_FROM = toolkit.Also(*(f"{end}_{word}" for word in _PLACE_WORDS for end in ("from", "start")))
_TO = toolkit.Also(
    "destination", *(f"{end}_{word}" for word in _PLACE_WORDS for end in ("to", "end"))
)


class Piece(tempra.Row):
    id: Annotated[
        str, toolkit.Also("piece_id", "piece", "trip_id", "trip", "journey_id", "journey")
    ]
    start: Annotated[Moment, toolkit.Also("start_time", "departure_time", "departure")]
    end: Annotated[Moment, toolkit.Also("end_time", "arrival_time", "arrival")]
    vehicle: Annotated[str | None, toolkit.Also("vehicle_id", "block_id", "block", "bus")] = None
    origin: Annotated[str | None, _FROM] = Field(None, alias="from")
    to: Annotated[str | None, _TO] = None
    agency: Annotated[str | None, toolkit.Also("agency_id", "agency_name")] = None
    # Under the header `mode` alone, a column `model` would be refused as its misspelling.
    mode: Annotated[str | None, toolkit.Also("route_type")] = Field(None, alias="transport_mode")
    route: Annotated[str | None, toolkit.Also("route_short_name", "route_id", "line")] = None
    from_name: Annotated[str | None, toolkit.Also("from_stop_name", "start_stop_name")] = None
    to_name: Annotated[str | None, toolkit.Also("to_stop_name", "end_stop_name")] = None
    via_name: str | None = None

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end <= self.start:
            raise ValueError(
                f"the piece ends at {clock(self.end)}, not after its start at {clock(self.start)}. "
                "Write a time after midnight as 24:10 or 1450"
            )
        return self


class Travel(tempra.Row):
    origin: Annotated[str, _FROM] = Field(alias="from")
    to: Annotated[str, _TO]
    minutes: Annotated[Moment, toolkit.Also("travel_time", "travel_minutes")]


def _empty_run(before: Piece, after: Piece, time: int | None) -> Piece:
    """The vehicle leaves at once, and waits at the other end."""
    if time is None:
        raise tempra.InputError(
            f"vehicle '{before.vehicle}' runs empty from '{before.to}' to '{after.origin}' after "
            f"piece '{before.id}', and drive_empty_runs needs the time: add it to travel, or set "
            "travel_time."
        )
    times = {"start": before.end, "end": min(before.end + time, after.start)}
    places = {"origin": before.to, "to": after.origin}
    stop_names = {"from_name": before.to_name, "to_name": after.from_name, "via_name": None}
    labels = {**stop_names, "route": EMPTY_RUN}
    return before.model_copy(update={"id": f"{before.id}>{after.id}", **times, **places, **labels})


def _setting(default: Any, description: str) -> Any:
    return Field(default, description=description)


class BusDriver(tempra.Instance):
    pieces: list[Piece] = Field(max_length=MOST_PIECES)
    travel: list[Travel] = Field([], max_length=MOST_TRAVEL_ROWS)

    normal_time: Length = _setting(480, "The working time of a day without overtime or idling.")
    max_time: Length = _setting(600, "The most working time, from sign-on to sign-off.")
    min_time: Length = _setting(0, "The least working time.")
    max_driving: Length | None = _setting(None, "The most driving in a duty.")
    max_driving_without_break: Length | None = _setting(None, "The most driving between breaks.")
    break_time: Length = _setting(30, "The shortest gap that counts as a break.")
    min_connection: Length = _setting(0, "The least gap, unless the driver stays on the vehicle.")
    sign_on: Length = _setting(0, "Working time before the first piece.")
    sign_off: Length = _setting(0, "Working time after the last piece.")
    max_spells: Annotated[Count, Field(ge=1)] | None = _setting(None, "The most spells in a duty.")
    travel_time: Length | None = _setting(None, "Between relief points that `travel` omits.")
    middle_break: Length = _setting(180, "The shortest gap that makes a middle (split) duty.")
    middle_spread: Length | None = _setting(None, "A middle duty's own `max_time`.")
    min_early: Count = _setting(0, "The fewest early duties.")
    max_early: Count | None = _setting(None, "The most early duties.")
    min_day: Count = _setting(0, "The fewest day duties.")
    max_day: Count | None = _setting(None, "The most day duties.")
    min_late: Count = _setting(0, "The fewest late duties.")
    max_late: Count | None = _setting(None, "The most late duties.")
    min_night: Count = _setting(0, "The fewest night duties.")
    max_night: Count | None = _setting(None, "The most night duties.")
    min_middle: Count = _setting(0, "The fewest middle duties.")
    max_middle: Count | None = _setting(None, "The most middle duties.")
    agencies: Names = _setting([], "Schedule only the pieces of these agencies.")
    modes: Names = _setting([], "Schedule only the pieces of these modes.")
    mix_agencies: bool = _setting(False, "A driver may work for several agencies.")
    mix_modes: bool = _setting(False, "A driver may work in several modes.")
    depots: Names = _setting([], "Where drivers sign on and off; the way there and back is work.")
    return_to_start: bool = _setting(False, "A duty ends where it began; the way back is work.")
    travel_is_rest: bool = _setting(True, "Travel between two pieces counts towards a break.")
    break_places: Names = _setting([], "Where a break may be taken; by default anywhere.")
    unpaid_break: Length = _setting(0, "The most minutes of a duty's breaks that are unpaid.")
    change_cost: Length = _setting(0, "The cost, in minutes, of each spell after a duty's first.")
    drive_empty_runs: bool = _setting(False, "A vehicle's empty run is a piece of work.")
    service_date: datetime.date | None = _setting(None, "For the sheets: the day they are for.")
    place_names: dict[str, str] = _setting({}, "For the sheets: the names of places, by id.")

    @property
    def longest_time(self) -> int:
        """The most working time of a duty of any type."""
        return self.middle_spread or self.max_time

    @property
    def driver_weight(self) -> int:
        """A power of ten above any schedule's cost: the objective's digits show both parts."""
        worst_cost = len(self.pieces) * (
            self.normal_time + 2 * self.longest_time + self.change_cost
        )
        return 10 ** max(6, len(str(worst_cost)))

    @property
    def places(self) -> list[str]:
        """The relief points where pieces start or end."""
        return list(dict.fromkeys(name for p in self.pieces for name in (p.origin, p.to) if name))

    def crew(self, piece: Piece) -> tuple[str | None, str | None]:
        """What all the pieces of a duty have in common."""
        return None if self.mix_agencies else piece.agency, None if self.mix_modes else piece.mode

    def travel_times(self) -> Callable[[str | None, str | None], int | None]:
        """The minutes between two places: 0 if either is not stated, None if there is no way."""
        listed = {(row.to, row.origin): row.minutes for row in self.travel}
        listed |= {(row.origin, row.to): row.minutes for row in self.travel}

        def between(one: str | None, other: str | None) -> int | None:
            unlisted = 0 if one == other else self.travel_time
            return listed.get((one, other), unlisted) if one and other else 0

        return between

    def successions(self) -> list[tuple[Piece, Piece]]:
        """Each piece with the next of its vehicle."""
        blocks: dict[str, list[Piece]] = {}
        for piece in sorted(self.pieces, key=lambda piece: (piece.start, piece.end)):
            if piece.vehicle:
                blocks.setdefault(piece.vehicle, []).append(piece)
        return [pair for block in blocks.values() for pair in itertools.pairwise(block)]

    def empty_runs(self) -> list[tuple[Piece, Piece, int | None]]:
        """The pieces between which a vehicle must move, and the minutes that takes, if known."""
        between = self.travel_times()
        return [
            (before, after, time)
            for before, after in self.successions()
            if before.to != after.origin and before.end <= after.start
            if (time := between(before.to, after.origin)) != 0
        ]

    def type_limits(self, name: str) -> tuple[int, int]:
        """The fewest and the most duties of a type."""
        most = getattr(self, f"max_{name}")
        return getattr(self, f"min_{name}"), MOST_PIECES if most is None else most

    @model_validator(mode="before")
    @classmethod
    def _count_from_the_first_date(cls, fields: Any) -> Any:
        rows = fields.get("pieces") if isinstance(fields, dict) else None
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            return fields
        dates = [row["start"].date() for row in rows if is_dated(row.get("start"))]
        if not dates:
            return fields
        midnight = datetime.datetime.combine(min(dates), datetime.time())

        def undated(cell: Any) -> Any:
            return cell.replace(tzinfo=None) - midnight if is_dated(cell) else cell

        return fields | {"pieces": [{k: undated(cell) for k, cell in r.items()} for r in rows]}

    @model_serializer(mode="wrap")
    def _fingerprint_only_what_binds(self, serialise: Any, info: Any) -> Any:
        """So a checkpoint fits its feed or table whether or not these columns were read."""
        fields = serialise(self)
        if not (info.context or {}).get("fingerprint"):
            return fields
        idle = {"route", "from_name", "to_name", "via_name", "service_date", "place_names"}
        if len(set(map(self.crew, self.pieces))) <= 1:
            idle |= {"agency", "transport_mode", "mix_agencies", "mix_modes"}
        pieces = [{k: cell for k, cell in row.items() if k not in idle} for row in fields["pieces"]]
        return {name: fields[name] for name in fields if name not in idle} | {"pieces": pieces}

    @model_validator(mode="after")
    def _keep_the_chosen_pieces(self) -> Self:
        for column, chosen in (("agency", self.agencies), ("mode", self.modes)):
            known = {getattr(piece, column) for piece in self.pieces} - {None}
            for name in chosen:
                if name not in known:
                    advice = toolkit.suggest(name, known) if known else ""
                    raise tempra.InputError(f"no piece has the {column} '{name}'. {advice}".strip())
            if chosen:
                self.pieces[:] = [p for p in self.pieces if getattr(p, column) in chosen]
        return self

    @model_validator(mode="after")
    def _rules_agree(self) -> Self:
        pairs = [("min_time", "max_time"), ("max_time", "middle_spread")]
        for lesser, greater in pairs + [(f"min_{name}", f"max_{name}") for name in DUTY_TYPES]:
            low, high = getattr(self, lesser), getattr(self, greater)
            if high is not None and low > high:
                raise tempra.InputError(f"{lesser} ({low}) is more than {greater} ({high}).")
        return self

    @model_validator(mode="after")
    def _warn_of_hours(self) -> Self:
        longest = max((piece.end - piece.start for piece in self.pieces), default=0)
        for name in _USUALLY_HOURS:
            if (value := getattr(self, name)) and value <= _MOST_HOURS < longest:
                message = f"{name} is {value} minutes. For {value} hours, write {value}:00."
                warnings.warn(message, stacklevel=2)
        return self

    @model_validator(mode="after")
    def _travel_is_clear(self) -> Self:
        if len(self.places) > MOST_PLACES:
            message = f"{len(self.places)} relief points; the limit is {MOST_PLACES}."
            raise tempra.InputError(message, table="pieces")
        known: dict[tuple[str, str], int] = {}
        for index, row in enumerate(self.travel):
            if known.setdefault((row.origin, row.to), row.minutes) != row.minutes:
                message = f"a second, different time from '{row.origin}' to '{row.to}'."
                raise tempra.InputError(message, table="travel", row=index)
        if (crews := len(set(map(self.crew, self.pieces)))) > MOST_CREWS:
            message = f"{crews} pairs of an agency and a mode; the limit is {MOST_CREWS}."
            raise tempra.InputError(message, table="pieces")
        return self

    @model_validator(mode="after")
    def _places_are_known(self) -> Self:
        needing = [n for n in ("depots", "return_to_start", "break_places") if getattr(self, n)]
        for piece in self.pieces if needing else ():
            if not (piece.origin and piece.to):
                raise tempra.InputError(
                    f"{needing[0]} needs each piece's from and to, which '{piece.id}' lacks."
                )
        for setting in ("depots", "break_places"):
            if len(named := getattr(self, setting)) > MOST_PLACES:
                raise tempra.InputError(f"{len(named)} {setting}; the limit is {MOST_PLACES}.")
            ends = (end for row in self.travel for end in (row.origin, row.to))
            known = {*self.places, *ends} if named else set()
            for name in (name for name in named if name not in known):
                label = self.place_names.get(name, name)
                message = f"{setting} has '{label}', which is in neither pieces nor travel"
                if self.travel_time is None:
                    advice = _NO_WAY if name in self.place_names else toolkit.suggest(name, known)
                    raise tempra.InputError(f"{message}. {advice}")
                warnings.warn(f"{message}; it is travel_time from every place.", stacklevel=2)
        return self

    @model_validator(mode="after")
    def _add_the_empty_runs(self) -> Self:
        if not self.drive_empty_runs:
            return self
        for before, after, time in self.empty_runs():
            if after.start > before.end:
                self.pieces.append(_empty_run(before, after, time))
        if len(self.pieces) > MOST_PIECES:
            message = f"{len(self.pieces)} pieces with the empty runs; the limit is {MOST_PIECES}."
            raise tempra.InputError(message)
        for name, count in Counter(piece.id for piece in self.pieces).most_common(1):
            if count > 1:
                raise tempra.InputError(f"an empty run needs the id '{name}', which is taken.")
        return self


class Duty(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)
    pieces: list[str]


class Schedule(BaseModel):
    duties: list[Duty]
