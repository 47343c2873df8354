"""The instance: a road, its traffic and the prices. The defaults are the paper's experiment."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

import tempra

BERTH = 10  # cells, the length of a bus
LONGEST_ROAD = 100_000
MOST_STEPS = 1_000_000
MOST_REPLICATIONS = 1000
MOST_CELL_STEPS = 10**11


class Layout(NamedTuple):
    """In cells. Both end at the front of the stop, so the zone includes the stop."""

    stop_length: int
    zone_length: int


class BusStop(tempra.Instance):
    rules: Annotated[
        Literal["flexible", "fifo"], BeforeValidator(lambda text: str(text).strip().lower())
    ] = Field("flexible", description="The paper's stop, or one that is first in, first out.")
    road_length: int = Field(2000, ge=50, le=LONGEST_ROAD, description="Cells in each lane.")
    stop_position: int = Field(1000, ge=2 * BERTH, description="The stop's foremost cell.")
    stop_length: int = Field(
        50, ge=BERTH, multiple_of=BERTH, description="The stop today; a bus needs 10 cells."
    )
    zone_length: int = Field(
        120, multiple_of=BERTH, description="The lane-changing zone today, the stop included."
    )
    entry_probability: float = Field(
        0.9, ge=0, le=1, description="The chance each step that a vehicle enters a lane with room."
    )
    slowdown_probability: float = Field(
        0.1, ge=0, le=1, description="The chance each step that a driver slows for no reason."
    )
    bus_share: float = Field(0.2, ge=0, le=1, description="The share of buses in all vehicles.")
    coach_share: float = Field(0.1, ge=0, le=1, description="The share of coaches in the rest.")
    initial_density: float = Field(
        0.1, ge=0, le=1, description="The share of cells that vehicles cover at the start."
    )
    shortest_dwell: int = Field(30, ge=1, description="The fewest steps that a bus stands.")
    longest_dwell: int = Field(60, le=MOST_STEPS, description="The most steps that a bus stands.")
    longest_wait: int = Field(
        120, ge=1, le=MOST_STEPS, description="Steps at the stop after which any gap is taken."
    )
    steps: int = Field(20_000, ge=1, le=MOST_STEPS, description="The length of a simulation.")
    warm_up: int | None = Field(
        None, ge=0, description="The first steps, left out of the figures; by default a quarter."
    )
    longest_stop: int = Field(200, le=LONGEST_ROAD, description="The longest stop allowed.")
    longest_zone: int = Field(400, le=LONGEST_ROAD, description="The longest zone allowed.")
    stop_cost: float = Field(0.0025, ge=0, le=1e6, description="The flow a cell of stop must earn.")
    zone_cost: float = Field(0.0002, ge=0, le=1e6, description="The flow a cell of zone must earn.")
    replications: int = Field(
        5, ge=2, le=MOST_REPLICATIONS, description="Fresh simulations behind the final value."
    )
    traffic_seed: int = Field(0, ge=0, lt=2**63, description="Picks the random traffic.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for low, high in (
            ("stop_position", "road_length"),
            ("zone_length", "stop_position"),
            ("shortest_dwell", "longest_dwell"),
        ):
            if getattr(self, low) > getattr(self, high):
                raise tempra.InputError(
                    f"{low} is {getattr(self, low)}, more than {high}, {getattr(self, high)}."
                )
        if warm_up_of(self) >= self.steps:
            raise tempra.InputError(f"warm_up leaves none of the {self.steps} steps to measure.")
        if self.road_length * self.steps * self.replications > MOST_CELL_STEPS:
            raise tempra.InputError(
                f"road_length x steps x replications is over the limit of {MOST_CELL_STEPS:.0e}."
            )
        if faults := layout_faults(self, present_layout(self)):
            raise tempra.InputError(f"{faults[0]}.")
        return self


def warm_up_of(instance: BusStop) -> int:
    return instance.steps // 4 if instance.warm_up is None else instance.warm_up


def present_layout(instance: BusStop) -> Layout:
    return Layout(instance.stop_length, instance.zone_length)


def layout_faults(instance: BusStop, layout: Layout) -> list[str]:
    """A sentence for each reason why the layout cannot be built."""
    stop, zone = layout
    faults = [
        f"{name} is {cells}, not a positive multiple of {BERTH}"
        for name, cells in layout._asdict().items()
        if cells <= 0 or cells % BERTH
    ]
    if zone <= stop:
        faults.append(f"zone_length is {zone}; it includes the stop, so it must be over {stop}")
    for name, cells, limit in (
        ("stop_length", stop, "longest_stop"),
        ("zone_length", zone, "longest_zone"),
        ("zone_length", zone, "stop_position"),
    ):
        if cells > getattr(instance, limit):
            faults.append(f"{name} is {cells}, more than {limit}, {getattr(instance, limit)}")
    return faults
