"""The shortest round through all places."""

from typing import Annotated, Any

from pydantic import Field

from tempra import model, toolkit
from tempra_plugins.routing._distances import between
from tempra_plugins.routing._places import Map, Place

MOST_PLACES = 200_000


class Cities(Map):
    places: list[Place] = Field(max_length=MOST_PLACES)
    distance: Annotated[toolkit.Matrix | None, toolkit.Ref("places")] = None


tour = model.sequence("places", closed=True)


@tour.each_step
def length(data: Any, a: int, b: int) -> float:
    return between(data, a, b)
