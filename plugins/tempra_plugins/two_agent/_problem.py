"""The `two-agent` problem, put together."""

from pathlib import Path

import tempra
from tempra import toolkit
from tempra_plugins.two_agent import _bounds, _generator, _model, _moves, _starts
from tempra_plugins.two_agent._annealing import ANNEALERS
from tempra_plugins.two_agent._branch_and_bound import BRANCH_AND_BOUND
from tempra_plugins.two_agent._check import check, schedule
from tempra_plugins.two_agent._exact import EXACT
from tempra_plugins.two_agent._front import with_front
from tempra_plugins.two_agent._moves import TRADE
from tempra_plugins.two_agent._picture import picture
from tempra_plugins.two_agent._schema import TwoAgent

_OF_A_ALONE = tempra.Problem(
    "two-agent",
    TwoAgent,
    tempra.permutation("jobs"),
    _model.objective,
    help="One machine: least total completion time for agent A, with agent B's bounded.",
    prepare=_model.prepare,
    start=_starts.b_first,
    neighbourhoods=("swap", "trade"),
    refresh=_model.refresh,
    deltas={
        "swap": _moves.swap_delta,
        "adjacent-swap": _moves.swap_delta,
        "insert": _moves.insert_delta,
        "block-move": _moves.block_delta,
    },
    updates={
        "swap": _moves.swap_update,
        "adjacent-swap": _moves.swap_update,
        "insert": _moves.insert_update,
        "block-move": _moves.block_update,
    },
    bound=_bounds.refuse_low_bound,
    components=(EXACT, BRANCH_AND_BOUND, *ANNEALERS, TRADE),
    auto="exact",
    check=check,
    solution=toolkit.SequenceSolution,
    example=Path(__file__).with_name("example.json"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    table=schedule,
    picture=picture,
)
PROBLEM = with_front(_OF_A_ALONE)
