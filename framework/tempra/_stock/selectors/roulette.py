"""Adaptive roulette (after Ropke and Pisinger, 2006): a weight is a running mean of rewards."""

from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._contracts.components import Selector
from tempra._contracts.parameters import Parameter
from tempra._engine.interpreted import uniform_draws
from tempra._stock.neighbourhoods.draws import random_index


def _setup(params: Any, count: int) -> Any:
    return params, np.ones(count)


@uniform_draws
@kernel
def _choose(params: Any, count: int, rng: Any) -> int:
    own, weights = params
    if rng.random() < own.explore:
        return random_index(rng, count)
    total = 0.0
    for arm in range(count):
        total += weights[arm]
    left = rng.random() * total
    for arm in range(count - 1):
        left -= weights[arm]
        if left < 0.0:
            return arm
    return count - 1


@kernel
def _learn(params: Any, arm: int, reward: float, effort: float) -> None:
    own, weights = params
    # The floor keeps weights from decaying into denormal numbers, which are slow.
    weights[arm] = max(1e-12, weights[arm] + own.reaction * (reward - weights[arm]))


ROULETTE = Selector(
    "roulette",
    _choose,
    learn=_learn,
    setup=_setup,
    help="Choose in proportion to recent rewards.",
    parameters=[
        Parameter(
            "reaction", 0.01, "The weight of one reward.", low=0, high=1, tune=(1e-4, 0.5), log=True
        ),
        Parameter("explore", 0.2, "The share of uniform choices.", low=0, high=1, tune=(0.02, 0.6)),
    ],
)
