"""The `online-delivery` problem, put together."""

from pathlib import Path

import tempra
from tempra_plugins.online_delivery import _bounds, _generator, _model, _representation, _starts
from tempra_plugins.online_delivery._check import Solution, check, schedule
from tempra_plugins.online_delivery._exact import EXACT
from tempra_plugins.online_delivery._online import ALGORITHMS
from tempra_plugins.online_delivery._picture import picture
from tempra_plugins.online_delivery._policies import D_C, D_INFINITY, EAGER
from tempra_plugins.online_delivery._schema import OnlineDelivery

PROBLEM = tempra.Problem(
    "online-delivery",
    OnlineDelivery,
    _representation.REPRESENTATION,
    _model.objective,
    help="Jobs arrive unannounced at one machine with one vehicle: the earliest last return.",
    prepare=_model.prepare,
    start=_starts.by_release,
    bound=_bounds.lower_bound,
    components=(*ALGORITHMS, EXACT, D_C, D_INFINITY, EAGER),
    auto="online",
    check=check,
    solution=Solution,
    example=Path(__file__).with_name("example.json"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    table=schedule,
    picture=picture,
)
