"""The `bus-driver-austria` problem, put together."""

from pathlib import Path

import numpy as np

from tempra import model
from tempra_plugins.bus_driver_austria import _generator
from tempra_plugins.bus_driver_austria._check import Schedule, check
from tempra_plugins.bus_driver_austria._model import duties, lookups
from tempra_plugins.bus_driver_austria._picture import picture, rows
from tempra_plugins.bus_driver_austria._reader import read_benchmark
from tempra_plugins.bus_driver_austria._schema import Network

PROBLEM = model.problem(
    "bus-driver-austria",
    Network,
    duties,
    prepare=lookups,
    help="The cheapest duties for a timetable, under the Austrian agreement for regional buses.",
    check=check,
    solution=Schedule,
    example=Path(__file__).with_name("example.json"),
    small_example=lambda: _generator.generate(np.random.default_rng(0), 14, 3),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_benchmark],
    table=rows,
    picture=picture,
)
