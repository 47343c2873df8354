"""The `resource-release` problem, put together."""

from pathlib import Path

import tempra
from tempra_plugins.resource_release import _bounds, _generator, _model, _representation
from tempra_plugins.resource_release._check import Solution, check, schedule
from tempra_plugins.resource_release._exact import ALGORITHM_4
from tempra_plugins.resource_release._picture import picture
from tempra_plugins.resource_release._schema import ResourceRelease

PROBLEM = tempra.Problem(
    "resource-release",
    ResourceRelease,
    _representation.ORDER_OF_A,
    _model.objective,
    help="One machine: least resource to release agent A's jobs, with B's makespan bounded.",
    prepare=_model.prepare,
    bound=_bounds.refuse_low_bound,
    components=(ALGORITHM_4,),
    auto="algorithm-4",
    check=check,
    solution=Solution,
    example=Path(__file__).with_name("example.json"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    table=schedule,
    picture=picture,
)
