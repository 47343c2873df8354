"""The `bus-stop` problem, put together."""

from pathlib import Path

import tempra
from tempra_plugins.bus_stop import _model
from tempra_plugins.bus_stop._auto import PATTERN_SEARCH, SIMULATE
from tempra_plugins.bus_stop._check import Solution, check, check_seconds
from tempra_plugins.bus_stop._generator import generate
from tempra_plugins.bus_stop._moves import RESIZE
from tempra_plugins.bus_stop._picture import picture
from tempra_plugins.bus_stop._representation import REPRESENTATION
from tempra_plugins.bus_stop._schema import BusStop

PROBLEM = tempra.Problem(
    "bus-stop",
    BusStop,
    REPRESENTATION,
    _model.objective,
    help="Size a bus stop on a simulated three-lane road: the most flow less a cost per cell.",
    maximize=True,
    noisy=True,
    prepare=_model.Trials,
    start=_model.as_built,
    components=(PATTERN_SEARCH, SIMULATE, RESIZE),
    auto=PATTERN_SEARCH.name,
    check=check,
    check_seconds=check_seconds,
    solution=Solution,
    example=Path(__file__).with_name("example.json"),
    small_example={
        "road_length": 150,
        "stop_position": 100,
        "stop_length": 20,
        "zone_length": 50,
        "steps": 60,
        "replications": 2,
    },
    generate=generate,
    picture=picture,
)
