"""The `weighted-tardiness` problem, put together."""

from pathlib import Path

import tempra
from tempra import toolkit
from tempra_plugins.weighted_tardiness import _bounds, _generator, _model, _moves, _starts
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
    start=_starts.best_rule,
    refresh=_model.refresh,
    neighbourhoods=("swap", "insert"),
    deltas={
        "swap": _moves.swap_delta,
        "adjacent-swap": _moves.swap_delta,
        "insert": _moves.insert_delta,
        "block-move": _moves.block_delta,
    },
    updates={
        "swap": _moves.pair_update,
        "adjacent-swap": _moves.pair_update,
        "insert": _moves.pair_update,
        "block-move": _moves.block_update,
    },
    bound=_bounds.lower_bound,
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
