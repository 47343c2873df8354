"""The instance: the vehicles' legs, the places where drivers can change, and the rides between."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

import tempra
from tempra import toolkit

MOST_LEGS = 20_000
MOST_PLACES = 1_000
_LAST_MINUTE = 7 * 1440
_LONGEST_RIDE = 1_000_000

Time = Annotated[toolkit.Minutes, Field(ge=0, le=_LAST_MINUTE, multiple_of=1)]
PlaceId = Annotated[str, toolkit.Ref("places")]


class Leg(tempra.Row):
    id: str
    tour: Annotated[str, toolkit.Also("vehicle", "block_id")]
    start: Time
    end: Time
    origin: Annotated[PlaceId, toolkit.Also("start_pos")] = Field(alias="from")
    to: Annotated[PlaceId, toolkit.Also("end_pos")]

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end <= self.start:
            raise ValueError(f"the leg ends at {self.end:g}, not after its start at {self.start:g}")
        return self


class Place(tempra.Row):
    id: str
    start_work: Time = 0.0
    end_work: Time = 0.0


class Network(tempra.Instance):
    legs: list[Leg] = Field(max_length=MOST_LEGS)
    places: list[Place] = Field(max_length=MOST_PLACES)
    distances: Annotated[toolkit.Matrix, toolkit.Ref("places")]

    @model_validator(mode="after")
    def _distances_are_minutes(self) -> Self:
        rides = self.distances
        for a, b in np.argwhere((rides < 0) | (rides > _LONGEST_RIDE) | (rides % 1 != 0))[:1]:
            raise tempra.InputError(
                f"the distance from '{self.places[a].id}' to '{self.places[b].id}' is "
                f"{rides[a, b]:g}; give whole minutes from 0 to {_LONGEST_RIDE:,}."
            )
        return self
