"""The `train-plan` problem, put together."""

import tempra
from tempra_plugins.train_plan import _generator, _moves, _paper
from tempra_plugins.train_plan._anneal import ANNEAL, quick_start
from tempra_plugins.train_plan._check import check, check_seconds, timetable
from tempra_plugins.train_plan._data import prepare
from tempra_plugins.train_plan._greedy import GREEDY
from tempra_plugins.train_plan._gtfs import feed
from tempra_plugins.train_plan._operators import OPERATORS
from tempra_plugins.train_plan._picture import picture
from tempra_plugins.train_plan._representation import PLAN
from tempra_plugins.train_plan._schema import Solution, TrainPlan
from tempra_plugins.train_plan._simulation import objective

PROBLEM = tempra.Problem(
    "train-plan",
    TrainPlan,
    PLAN,
    objective,
    help="Routes, stops, lengths and times of trains: least operating and passenger cost.",
    prepare=prepare,
    start=quick_start,
    neighbourhoods=[neighbourhood.name for neighbourhood in _moves.NEIGHBOURHOODS],
    components=(
        ANNEAL,
        GREEDY,
        _paper.PAPER_SA,
        *_moves.NEIGHBOURHOODS,
        *_paper.NEIGHBOURHOODS,
        *OPERATORS,
    ),
    auto="anneal",
    check=check,
    check_seconds=check_seconds,
    solution=Solution,
    example=_generator.example,
    small_example=_generator.small_example,
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    table=timetable,
    writers={".zip": feed},
    picture=picture,
)
