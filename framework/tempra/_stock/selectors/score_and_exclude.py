"""The competition of Li, Wang, Li and Li (2015), Table 1, which works in rounds.

Every arm runs once in a round, but for the one that scored worst in the round before. An arm gets
3 for the best reward, 2 for the least effort, 1 for having sat out, and -1 for no reward. If all
score the same, none sits out.
"""

from typing import Any, NamedTuple

import numpy as np

from tempra._base.records import cells
from tempra._compiler.marks import kernel
from tempra._contracts.components import Selector
from tempra._engine.interpreted import uniform_draws


class _Round(NamedTuple):
    rewards: Any
    efforts: Any
    marks: Any


def _setup(params: Any, count: int) -> _Round:
    return _Round(np.zeros(count), np.zeros(count), cells(np.int64, next=0, excluded=-1))


@kernel
def _worst(params: _Round, count: int, rng: Any) -> int:
    rewards, efforts, marks = params.rewards, params.efforts, params.marks[0]
    best_reward, least_effort = 0.0, np.inf
    for arm in range(count):
        if arm != marks["excluded"]:
            best_reward = max(best_reward, rewards[arm])
            least_effort = min(least_effort, efforts[arm])
    worst, lowest, highest, ties = -1, 99, -99, 0
    for arm in range(count):
        score = 1
        if arm != marks["excluded"]:
            score = 2 if efforts[arm] == least_effort else 0
            score += -1 if rewards[arm] <= 0.0 else 3 if rewards[arm] == best_reward else 0
        highest = max(highest, score)
        if score < lowest:
            worst, lowest, ties = arm, score, 1
        elif score == lowest:
            ties += 1
            if rng.random() * ties < 1.0:
                worst = arm
    # No arm sits out twice running, or it would never be heard again.
    return -1 if lowest == highest or worst == marks["excluded"] else worst


@uniform_draws
@kernel
def _choose(params: _Round, count: int, rng: Any) -> int:
    marks = params.marks[0]
    while True:
        if marks["next"] >= count:
            marks["excluded"] = _worst(params, count, rng)
            marks["next"] = 0
        arm = int(marks["next"])
        marks["next"] += 1
        if arm != marks["excluded"]:
            return arm


@kernel
def _learn(params: _Round, arm: int, reward: float, effort: float) -> None:
    params.rewards[arm] = reward
    params.efforts[arm] = effort


SCORE_AND_EXCLUDE = Selector(
    "score-and-exclude",
    _choose,
    learn=_learn,
    setup=_setup,
    help="Run all in turn, leaving out the worst of the last round.",
)
