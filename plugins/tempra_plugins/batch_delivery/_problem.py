"""The `batch-delivery` problem, put together."""

from pathlib import Path

import tempra
from tempra_plugins.batch_delivery import _generator, _model
from tempra_plugins.batch_delivery._annealing import ANNEAL
from tempra_plugins.batch_delivery._bounds import lower_bound
from tempra_plugins.batch_delivery._check import Solution, check, schedule
from tempra_plugins.batch_delivery._exact import EXACT
from tempra_plugins.batch_delivery._given_order import DP1, DP2
from tempra_plugins.batch_delivery._moves import MOVES
from tempra_plugins.batch_delivery._picture import picture
from tempra_plugins.batch_delivery._representation import PLANS
from tempra_plugins.batch_delivery._schema import BatchDelivery
from tempra_plugins.batch_delivery._starts import best_simple_plan

PROBLEM = tempra.Problem(
    "batch-delivery",
    BatchDelivery,
    PLANS,
    _model.objective,
    help="A batching machine and one vehicle: least total weighted due date of the deliveries.",
    prepare=_model.prepare,
    start=best_simple_plan,
    neighbourhoods=[move.name for move in MOVES],
    bound=lower_bound,
    components=(ANNEAL, DP1, DP2, EXACT, *MOVES),
    auto="anneal",
    check=check,
    solution=Solution,
    example=Path(__file__).with_name("example.json"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    table=schedule,
    picture=picture,
)
