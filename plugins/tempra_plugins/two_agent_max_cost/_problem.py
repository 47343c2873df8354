"""The `two-agent-max-cost` problem, put together."""

from pathlib import Path

import tempra
from tempra_plugins.two_agent_max_cost import _bounds, _generator, _model, _representation, _starts
from tempra_plugins.two_agent_max_cost._check import Solution, check, table
from tempra_plugins.two_agent_max_cost._exact import ALGORITHMS
from tempra_plugins.two_agent_max_cost._front import with_front
from tempra_plugins.two_agent_max_cost._picture import picture
from tempra_plugins.two_agent_max_cost._schema import TwoAgentMaxCost

_OF_A_ALONE = tempra.Problem(
    "two-agent-max-cost",
    TwoAgentMaxCost,
    _representation.SEQUENCES,
    _model.objective,
    help="One machine, times that depend on position: the trade-off of two agents' greatest costs.",
    prepare=_model.prepare,
    start=_starts.start,
    bound=_bounds.refuse_low_bound,
    components=ALGORITHMS,
    auto="algorithm-c",
    check=check,
    solution=Solution,
    example=Path(__file__).with_name("example.json"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    table=table,
    picture=picture,
)
PROBLEM = with_front(_OF_A_ALONE)
