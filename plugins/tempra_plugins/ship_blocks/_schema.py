"""The instance (places and blocks) and the shape of a solution."""

import datetime
import graphlib
import warnings
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializationInfo,
    Strict,
    field_serializer,
    field_validator,
    model_validator,
)

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._calendar import (
    EVERY_DAY,
    Calendar,
    Holiday,
    WorkingDays,
    calendar_of,
    doubt_times,
)

MOST_BLOCKS = 20_000
MOST_PLACES = 200
MOST_LINKS = 200_000
MOST_PLANS = 2000
MOST_HOLIDAYS = 10_000
LARGEST_SIZE = 10**6
LONGEST_HORIZON = 10**9
LARGEST_WEIGHT = 10**9
MOST_TARDINESS = 10**14
MILLIONTHS = 10**6


def millionths(value: float) -> int:
    """Sizes and times count to six decimals, so that 0.1 + 0.2 fits in 0.3."""
    return round(value * MILLIONTHS)


def from_millionths(count: int) -> float:
    """The number as users write it: whole if it can be."""
    return count / MILLIONTHS if count % MILLIONTHS else count // MILLIONTHS


def _six_decimals(value: float) -> float:
    return millionths(value) / MILLIONTHS


def _as_text(cell: Any) -> Any:
    if isinstance(cell, list | tuple):
        return [_as_text(item) for item in cell]
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return str(cell) if isinstance(cell, int | float) else cell


Size = Annotated[float, Field(ge=0, le=LARGEST_SIZE), AfterValidator(_six_decimals)]
Side = Annotated[float, Field(ge=1 / MILLIONTHS, le=LARGEST_SIZE), AfterValidator(_six_decimals)]
Time = Annotated[float, Field(ge=0, le=LONGEST_HORIZON), AfterValidator(_six_decimals)]
# Strict, or pydantic would take a number that is out of range for seconds since 1970.
Date = Annotated[datetime.date, Strict()] | Annotated[datetime.datetime, Strict()]
Due = Annotated[
    float, Field(ge=-LONGEST_HORIZON, le=LONGEST_HORIZON), AfterValidator(_six_decimals)
]
Weight = Annotated[float, Field(ge=0, le=LARGEST_WEIGHT), AfterValidator(_six_decimals)]
Ids = Annotated[str | list[str], BeforeValidator(_as_text)]
Coordinate = Annotated[int | float, Field(ge=-1000 * LONGEST_HORIZON, le=1000 * LONGEST_HORIZON)]


class Place(tempra.Row):
    id: Annotated[str, toolkit.Also("place_id", "place", "name")]
    length: Side
    width: Annotated[Side, toolkit.Also("breadth")]


class Block(tempra.Row):
    id: Annotated[str, toolkit.Also("block_id", "block", "block_no", "name")]
    duration: Annotated[Time, toolkit.Also("processing_time")]
    length: Size
    width: Annotated[Size, toolkit.Also("breadth")]
    place: Annotated[Ids, toolkit.Ref("places"), toolkit.Also("places", "place_id")] = ""
    predecessors: Annotated[
        Ids, toolkit.Ref("blocks"), toolkit.Also("predecessor", "depends_on")
    ] = ""
    release: Annotated[
        Time | Date, toolkit.Also("release_time", "release_date", "earliest_start")
    ] = 0.0
    rotatable: bool = True
    due: Annotated[Due | Date | None, toolkit.Also("due_date", "due_time")] = None
    weight: Weight = 1.0


class ShipBlocks(tempra.Instance):
    places: list[Place] = Field(min_length=1, max_length=MOST_PLACES)
    blocks: list[Block] = Field(max_length=MOST_BLOCKS)
    clearance: Size = Field(0.0, description="The least distance between two blocks.")
    plan_times: list[Time | Date] = Field(
        [], max_length=MOST_PLANS, description="When to show the floors: 0,10,20, or dates."
    )
    objective: Literal["makespan", "tardiness"] = Field(
        "makespan", description="makespan or tardiness; the other breaks ties."
    )
    start_date: datetime.date | None = Field(
        None, description="The first day of the plan; by default the earliest release date."
    )
    working_days: WorkingDays = Field(EVERY_DAY, description="Such as Mon-Fri.")
    holidays: list[Holiday] = Field([], max_length=MOST_HOLIDAYS)

    @field_validator("blocks", mode="before")
    @classmethod
    def _weights_need_dues(cls, rows: Any) -> Any:
        """Without due dates a weight is a block's mass, which may be written as `80 t`."""
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            return rows
        if any(row.get("due") is not None for row in rows):
            return rows
        if any(row.get("weight", 1) not in (1, "1") for row in rows):
            warnings.warn("the column weight is not used, as no block has a due.", stacklevel=2)
        return [{k: v for k, v in row.items() if k != "weight"} for row in rows]

    @field_serializer("blocks", mode="wrap")
    def _fingerprint(self, blocks: list[Block], serialize: Any, info: SerializationInfo) -> Any:
        """Due dates change no makespan, so what was stored when they were not read still fits."""
        rows = serialize(blocks)
        if self.objective == "makespan" and (info.context or {}).get("fingerprint"):
            return [{k: v for k, v in row.items() if k not in ("due", "weight")} for row in rows]
        return rows

    def calendar(self) -> Calendar | None:
        """None for a yard without dates."""
        return calendar_of(self)

    def has_dues(self) -> bool:
        return any(block.due is not None for block in self.blocks)

    def releases(self) -> list[float]:
        """As times. A date is the start of that day."""
        return [max(time, 0) for time in self._as_times([block.release for block in self.blocks])]

    def dues(self) -> list[float | None]:
        """As times. A date is the end of that day."""
        return self._as_times([block.due for block in self.blocks], at_end=True)

    def times_to_show(self) -> list[float]:
        return sorted(set(self._as_times(self.plan_times)))

    def dates_of(self, starts: list[float]) -> list[dict[str, str]]:
        """Each block's `start_date` and `end_date`, on which it is still worked on; or neither."""
        if not (calendar := self.calendar()):
            return [{} for _ in starts]
        firsts, lasts = [], []
        for block, start, release in zip(self.blocks, starts, self.releases(), strict=True):
            last = (millionths(start) + millionths(block.duration) - 1) // MILLIONTHS
            # A milestone belongs to the day that it closes.
            lasts.append(max(last, int(release)))
            firsts.append(min(millionths(start) // MILLIONTHS, lasts[-1]))
        days = zip(calendar.days(firsts), calendar.days(lasts), strict=True)
        return [{"start_date": first, "end_date": last} for first, last in days]

    def _as_times(self, cells: list[Any], *, at_end: bool = False) -> list[Any]:
        calendar = self.calendar()
        return calendar.times(cells, at_end=at_end) if calendar else cells

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        doubt_times(self)
        horizon = max(self.releases(), default=0) + sum(block.duration for block in self.blocks)
        if horizon > LONGEST_HORIZON:
            raise tempra.InputError(
                f"the durations and the last release add up to over {LONGEST_HORIZON:,}. "
                "Use a larger unit of time, counted from the start of the project."
            )
        self._refuse_unfit_dues(horizon)
        self._refuse_cycle()
        for row, (block, rows) in enumerate(zip(self.blocks, self.allowed_places(), strict=True)):
            if not any(_fits(block, self.places[index]) for index in rows):
                names = ", ".join(
                    f"'{p.id}' ({p.length:.12g} x {p.width:.12g})"
                    for p in (self.places[index] for index in rows[:5])
                )
                how = "turned or not" if block.rotatable else "and may not turn"
                message = (
                    f"block '{block.id}' ({block.length:.12g} x {block.width:.12g}) fits nowhere, "
                    f"{how}. It may go on {names}{' and others' if len(rows) > 5 else ''}."
                )
                raise tempra.InputError(message, table="blocks", row=row)
        return self

    def _refuse_unfit_dues(self, horizon: float) -> None:
        if self.objective == "tardiness" and self.blocks and not self.has_dues():
            raise tempra.InputError(
                "the objective tardiness needs a column due with a date or a time for some block.",
                table="blocks",
            )
        dues = zip(self.blocks, self.dues(), strict=True)
        worst = sum(block.weight * max(horizon - due, 0) for block, due in dues if due is not None)
        if self.objective == "tardiness" and worst > MOST_TARDINESS:
            raise tempra.InputError(
                f"the weighted tardiness could pass {MOST_TARDINESS:.0e}. "
                "Use smaller weights, or a larger unit of time."
            )

    def _refuse_cycle(self) -> None:
        before = self.predecessor_rows()
        if sum(map(len, before)) > MOST_LINKS:
            raise tempra.InputError(f"there are more than {MOST_LINKS:,} precedences.")
        try:
            graphlib.TopologicalSorter(dict(enumerate(before))).prepare()
        except graphlib.CycleError as error:
            cycle = error.args[1]
            names = [self.blocks[row].id for row in cycle]
            shown = names if len(names) <= 40 else [*names[:20], "...", *names[-19:]]
            message = f"the precedences form a cycle: {' -> '.join(shown)}."
            raise tempra.InputError(message, table="blocks", row=cycle[0]) from None

    def predecessor_rows(self) -> list[list[int]]:
        """For each block, the rows of the blocks that must end before it starts."""
        return self._distinct_rows("predecessors")

    def allowed_places(self) -> list[list[int]]:
        """For each block, the rows of the places where it may go."""
        anywhere = list(range(len(self.places)))
        return [rows or anywhere for rows in self._distinct_rows("place")]

    def _distinct_rows(self, column: str) -> list[list[int]]:
        return [
            list(dict.fromkeys(rows)) for rows in toolkit.referenced_rows(self, "blocks", column)
        ]


def _fits(block: Block, place: Place) -> bool:
    if block.length <= place.length and block.width <= place.width:
        return True
    return block.rotatable and block.width <= place.length and block.length <= place.width


class Placement(tempra.Row):
    id: str
    place: str
    x: Coordinate
    y: Coordinate
    start: Coordinate
    rotated: bool = False
    start_date: str | None = None
    end_date: str | None = None


class Schedule(tempra.Row):
    blocks: list[Placement]
