"""The `flow-shop` problem, put together."""

from pathlib import Path

import tempra
from tempra import toolkit
from tempra_plugins.flow_shop import _bounds, _generator, _model, _moves
from tempra_plugins.flow_shop._beam import BEAM
from tempra_plugins.flow_shop._check import check, operations
from tempra_plugins.flow_shop._moves import BEST_INSERT
from tempra_plugins.flow_shop._operators import TAILLARD_REPAIR
from tempra_plugins.flow_shop._picture import picture
from tempra_plugins.flow_shop._reader import read_taillard
from tempra_plugins.flow_shop._schema import FlowShop
from tempra_plugins.flow_shop._starts import NEH

_DELTAS = {
    "swap": _moves.swap_delta,
    "adjacent-swap": _moves.swap_delta,
    "insert": _moves.insert_delta,
}

PROBLEM = tempra.Problem(
    "flow-shop",
    FlowShop,
    tempra.permutation("jobs"),
    _model.objective,
    help="Machines in a row, one order of jobs on all: least makespan.",
    prepare=_model.prepare,
    neighbourhoods=[BEST_INSERT.name],
    refresh=_model.refresh,
    deltas=_DELTAS,
    updates=dict.fromkeys(_DELTAS, _model.update),
    bound=_bounds.lower_bound,
    components=(BEAM, NEH, BEST_INSERT, TAILLARD_REPAIR),
    auto=BEAM.name,
    check=check,
    solution=toolkit.SequenceSolution,
    example=Path(__file__).with_name("example.json"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_taillard],
    table=operations,
    picture=picture,
)
