"""The `cvrp` problem, put together."""

from pathlib import Path
from typing import Any

from tempra import model
from tempra_plugins.routing._distances import measuring
from tempra_plugins.routing.cvrp import _generator
from tempra_plugins.routing.cvrp._check import Routes, check
from tempra_plugins.routing.cvrp._model import Deliveries, routes
from tempra_plugins.routing.cvrp._reader import read_vrplib


def _prepare(instance: Deliveries) -> dict[str, Any]:
    ids = [place.id for place in instance.places]
    return measuring(instance) | {"depot": ids.index(instance.base)}


PROBLEM = model.problem(
    "cvrp",
    Deliveries,
    routes,
    prepare=_prepare,
    help="Vehicle routing: the shortest routes from one depot, under a capacity.",
    check=check,
    solution=Routes,
    example=Path(__file__).with_name("example.vrp"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_vrplib],
)
