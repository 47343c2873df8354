"""The `completion-variance` problem, put together."""

from pathlib import Path

import tempra
from tempra import toolkit
from tempra_plugins.completion_variance import _generator, _model, _moves
from tempra_plugins.completion_variance._check import check, schedule
from tempra_plugins.completion_variance._exact import V_SHAPE
from tempra_plugins.completion_variance._picture import picture
from tempra_plugins.completion_variance._reader import read_times
from tempra_plugins.completion_variance._schema import CompletionVariance

PROBLEM = tempra.Problem(
    "completion-variance",
    CompletionVariance,
    tempra.permutation("jobs"),
    _model.objective,
    help="One machine: least variance of the completion times.",
    prepare=_model.prepare,
    guide=_model.spread,
    refresh=_model.refresh,
    neighbourhoods=("swap", "insert"),
    deltas={
        "swap": _moves.swap_delta,
        "adjacent-swap": _moves.swap_delta,
        "insert": _moves.insert_delta,
    },
    components=(V_SHAPE,),
    auto=V_SHAPE.name,
    check=check,
    solution=toolkit.SequenceSolution,
    example=Path(__file__).with_name("example.json"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_times],
    table=schedule,
    picture=picture,
)
