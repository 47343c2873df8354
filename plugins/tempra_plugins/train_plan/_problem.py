"""The `train-plan` problem, put together."""

import tempra
from tempra_plugins.train_plan import _annealing, _generator, _moves
from tempra_plugins.train_plan._auto import ANNEAL
from tempra_plugins.train_plan._check import check, check_seconds, timetable
from tempra_plugins.train_plan._front import with_front
from tempra_plugins.train_plan._greedy import GREEDY
from tempra_plugins.train_plan._gtfs import feed
from tempra_plugins.train_plan._model import prepare
from tempra_plugins.train_plan._operators import OPERATORS
from tempra_plugins.train_plan._picture import picture
from tempra_plugins.train_plan._representation import PLAN
from tempra_plugins.train_plan._simulation import state_objective
from tempra_plugins.train_plan._solution import Solution
from tempra_plugins.train_plan._soundness import SoundTrainPlan
from tempra_plugins.train_plan._starts import quick_start

_OF_ONE_WEIGHT = tempra.Problem(
    "train-plan",
    SoundTrainPlan,
    PLAN,
    state_objective,
    help="Routes, stops, lengths and times of trains: least operating and passenger cost.",
    prepare=prepare,
    start=quick_start,
    neighbourhoods=[neighbourhood.name for neighbourhood in _moves.NEIGHBOURHOODS],
    components=(
        ANNEAL,
        GREEDY,
        _annealing.PAPER_SA,
        *_moves.NEIGHBOURHOODS,
        *_annealing.NEIGHBOURHOODS,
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
PROBLEM = with_front(_OF_ONE_WEIGHT)
