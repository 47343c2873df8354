"""The `tsp` problem, put together."""

from pathlib import Path

from tempra import model, toolkit
from tempra_plugins.routing._distances import measuring
from tempra_plugins.routing.tsp import _generator
from tempra_plugins.routing.tsp._check import check
from tempra_plugins.routing.tsp._model import Cities, tour
from tempra_plugins.routing.tsp._reader import read_tsplib

PROBLEM = model.problem(
    "tsp",
    Cities,
    tour,
    prepare=measuring,
    help="Travelling salesman: the shortest round through all places.",
    check=check,
    solution=toolkit.SequenceSolution,
    example=Path(__file__).with_name("example.csv"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_tsplib],
)
