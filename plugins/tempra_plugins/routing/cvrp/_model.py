"""The shortest routes from a depot to all customers, with as many like vehicles as it takes."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

import tempra
from tempra import model, toolkit
from tempra_plugins.routing._distances import between
from tempra_plugins.routing._places import Map, Place

MOST_PLACES = 50_000


class Stop(Place):
    demand: float = Field(default=0.0, ge=0, le=1e10)


class Deliveries(Map):
    places: list[Stop] = Field(min_length=1, max_length=MOST_PLACES)
    distance: Annotated[toolkit.Matrix | None, toolkit.Ref("places")] = None
    capacity: float = Field(gt=0, le=1e15, description="What one vehicle can carry.")
    depot: Annotated[str | None, toolkit.Ref("places")] = Field(
        default=None, description="Its id; by default the first place."
    )

    @property
    def base(self) -> str:
        return self.depot or self.places[0].id

    @model_validator(mode="after")
    def _demands_fit(self) -> Self:
        for row, stop in enumerate(self.places):
            if stop.id == self.base and stop.demand:
                message = f"the depot '{stop.id}' has a demand. Name it with --with depot=ID."
                raise tempra.InputError(message, table="places", row=row)
            if stop.demand > self.capacity:
                message = f"demand is {stop.demand:g}, over the capacity of {self.capacity:g}."
                raise tempra.InputError(message, table="places", row=row)
        if self.places[1:] and not any("demand" in stop.model_fields_set for stop in self.places):
            raise tempra.InputError("the column 'demand' is missing or empty.", table="places")
        return self


routes = model.lists("places", ends="depot", name="routes")


@routes.each_step
def length(data: Any, a: int, b: int) -> float:
    return between(data, a, b)


@routes.each_total("demand", hard=True)
def overload(data: Any, route: int, load: float) -> float:
    return max(0.0, load - data.capacity)
