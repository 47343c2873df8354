"""UCB1 (Auer et al., 2002): the arm with the highest mean + c sqrt(2 log N / n).

The bonus is scaled by the best mean, as rewards in a search are rare, and the counts are halved
every `window` choices, as what pays changes during a run.
"""

import math
from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._contracts.components import Selector
from tempra._contracts.parameters import Parameter
from tempra._engine.interpreted import uniform_draws


def _setup(params: Any, count: int) -> Any:
    return params, np.zeros(count), np.zeros(count), np.zeros(1)


@uniform_draws
@kernel
def _choose(params: Any, count: int, rng: Any) -> int:
    own, pulls, rewards, total = params
    scale = 1e-9
    for arm in range(count):
        if pulls[arm] == 0.0:
            return arm
        scale = max(scale, rewards[arm] / pulls[arm])
    spread = 2.0 * math.log(max(total[0], 1.0)) * scale
    chosen, highest = 0, -1.0
    for arm in range(count):
        index = rewards[arm] / pulls[arm] + own.confidence * math.sqrt(spread / pulls[arm])
        if index > highest:
            chosen, highest = arm, index
    return chosen


@kernel
def _learn(params: Any, arm: int, reward: float, effort: float) -> None:
    own, pulls, rewards, total = params
    pulls[arm] += 1.0
    rewards[arm] += reward
    total[0] += 1.0
    if total[0] >= 2.0 * own.window:
        total[0] *= 0.5
        for each in range(len(pulls)):
            pulls[each] *= 0.5
            rewards[each] *= 0.5


UCB = Selector(
    "ucb",
    _choose,
    learn=_learn,
    setup=_setup,
    help="Choose the highest upper confidence bound on the reward.",
    parameters=[
        Parameter("confidence", 1.0, "The weight of the bonus.", low=0, tune=(0.1, 10), log=True),
        Parameter("window", 1000, "Choices between halvings.", low=2, tune=(20, 1e5), log=True),
    ],
)
