"""The shape of a solution. Times are minutes after midnight."""

from pydantic import BaseModel, ConfigDict, Field

from tempra_plugins.train_plan._clock import LATEST_MINUTE
from tempra_plugins.train_plan._schema import MOST_STATIONS, MOST_TRAINS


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
    line: str | None = None
    stops: list[Stop] = Field(min_length=2, max_length=MOST_STATIONS)
    passes: list[Pass] = Field([], max_length=MOST_STATIONS)


class Solution(_Part):
    trains: list[Train] = Field(max_length=MOST_TRAINS)
