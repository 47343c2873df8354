"""The instance (places and blocks) and the shape of a solution."""

import graphlib
import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

import tempra
from tempra import toolkit

MOST_BLOCKS = 20_000
MOST_PLACES = 200
MOST_LINKS = 200_000
MOST_PLANS = 8
LARGEST_SIZE = 10**6
LONGEST_HORIZON = 10**9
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
    release: Annotated[Time, toolkit.Also("release_time", "release_date", "earliest_start")] = 0.0
    rotatable: bool = True


class ShipBlocks(tempra.Instance):
    places: list[Place] = Field(min_length=1, max_length=MOST_PLACES)
    blocks: list[Block] = Field(max_length=MOST_BLOCKS)
    clearance: Size = Field(0.0, description="The least distance between two blocks.")
    plan_times: list[Time] = Field(
        [], max_length=MOST_PLANS, description="When --plot shows the floors, such as 0,10,20."
    )

    @field_validator("plan_times", mode="before")
    @classmethod
    def _split_times(cls, times: Any) -> Any:
        if isinstance(times, str):
            return re.findall(r"[^\s,;\[\]]+", times)
        return [times] if isinstance(times, int | float) else times

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        horizon = max((b.release for b in self.blocks), default=0)
        if horizon + sum(block.duration for block in self.blocks) > LONGEST_HORIZON:
            raise tempra.InputError(
                f"the durations and the last release add up to over {LONGEST_HORIZON:,}. "
                "Use a larger unit of time, counted from the start of the project."
            )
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


class Schedule(tempra.Row):
    blocks: list[Placement]
