"""The `max-cut` problem, put together."""

from pathlib import Path

from tempra import model
from tempra_plugins.max_cut import _generator
from tempra_plugins.max_cut._check import Cut, check
from tempra_plugins.max_cut._model import Graph, sides
from tempra_plugins.max_cut._reader import read_gset

PROBLEM = model.problem(
    "max-cut",
    Graph,
    sides,
    maximize=True,
    help="Split a graph's vertices in two, for the most weight between the sides.",
    check=check,
    solution=Cut,
    example=Path(__file__).with_name("example.csv"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_gset],
)
