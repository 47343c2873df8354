"""The `weighted-tardiness` problem, put together."""

from pathlib import Path

import tempra
from tempra import toolkit
from tempra_plugins.weighted_tardiness import _generator, _model
from tempra_plugins.weighted_tardiness._check import check, schedule
from tempra_plugins.weighted_tardiness._dynasearch import DYNASEARCH, KICK_AND_DESCEND
from tempra_plugins.weighted_tardiness._picture import picture
from tempra_plugins.weighted_tardiness._reader import read_or_library
from tempra_plugins.weighted_tardiness._schema import WeightedTardiness

PROBLEM = tempra.Problem(
    "weighted-tardiness",
    WeightedTardiness,
    tempra.permutation("jobs"),
    _model.objective,
    help="One machine: least total weighted tardiness.",
    prepare=_model.prepare,
    start=_model.best_rule,
    refresh=_model.refresh,
    neighbourhoods=("swap", "insert"),
    deltas={
        "swap": _model.swap_delta,
        "adjacent-swap": _model.swap_delta,
        "insert": _model.insert_delta,
        "block-move": _model.block_delta,
    },
    updates={
        "swap": _model.pair_update,
        "adjacent-swap": _model.pair_update,
        "insert": _model.pair_update,
        "block-move": _model.block_update,
    },
    bound=_model.lower_bound,
    components=(DYNASEARCH, KICK_AND_DESCEND),
    auto=DYNASEARCH.name,
    check=check,
    solution=toolkit.SequenceSolution,
    example=Path(__file__).with_name("example.json"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_or_library],
    table=schedule,
    picture=picture,
)
