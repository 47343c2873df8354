"""What the model of the scores suggests: new configurations, and old ones to look at again."""

import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special, stats

from tempra_tuning._statistics.gaussian_process import Process
from tempra_tuning._statistics.ranks import Floats
from tempra_tuning._tune.dimensions import Dimension
from tempra_tuning._tune.space import Space
from tempra_tuning._tune.trials import Trial

Values = dict[str, Any]
_CANDIDATES = 60
_PARENTS = 4
_STEPS = (0.04, 0.12, 0.25)
# How far apart two choices are, and a value from its absence, where a whole range counts 1.
_CHOICE, _ABSENCE = 0.7, 0.3


def embedded(space: Mapping[str, Dimension], points: Sequence[Mapping[str, Any]]) -> Floats:
    """Trials' `params` by point, dimension and coordinate, as the model measures distances."""
    width = max(2, *(len(dimension.choices) for dimension in space.values()))
    places = np.zeros((len(points), len(space), width))
    for row, params in zip(places, points, strict=True):
        for place, (key, dimension) in zip(row, space.items(), strict=True):
            if not dimension.choices:
                place[:2] = (dimension.share(params[key]), 0) if key in params else (0.5, _ABSENCE)
            elif key in params:
                place[dimension.choices.index(params[key])] = _CHOICE
    return places


def spread_out(
    space: Space, trials: Sequence[Trial], count: int, rng: np.random.Generator
) -> list[Values]:
    """Untried values all over the space. There are fewer only if it is used up."""
    shares = stats.qmc.LatinHypercube(len(space.dimensions), rng=rng).random(count)
    spare = rng.random((2 * count, len(space.dimensions)))
    drawn = itertools.chain(map(space.at, shares), map(space.at, spare), space.corners())
    return _untried(drawn, trials, count)


def _untried(drawn: Iterable[Values], trials: Sequence[Trial], most: int) -> list[Values]:
    known = {frozenset(trial.values.items()) for trial in trials}
    found = []
    for values in drawn if most else ():
        if (identity := frozenset(values.items())) not in known:
            known.add(identity)
            found.append(values)
            if len(found) == most:
                break
    return found


def candidates(space: Space, trials: Sequence[Trial], rng: np.random.Generator) -> list[Values]:
    """Untried values: some anywhere, which come first, and as many near the best trials."""
    parents = sorted(trials, key=lambda trial: trial.score or 0.0)[:_PARENTS]
    dimensions = space.dimensions.items()
    shares = np.array(
        [
            [d.share(t.params[k]) if k in t.params else np.nan for k, d in dimensions]
            for t in parents
        ]
    )[rng.integers(len(parents), size=_CANDIDATES)]
    is_number = [not dimension.choices for _, dimension in dimensions]
    shares += rng.normal(size=shares.shape) * rng.choice(_STEPS, (_CANDIDATES, 1)) * is_number
    is_redrawn = np.isnan(shares) | (rng.random(shares.shape) < 0.5 / len(dimensions))
    near = np.where(is_redrawn, rng.random(shares.shape), shares.clip(0, 1))
    anywhere = map(space.at, rng.random(shares.shape))
    found = _untried([*anywhere, *map(space.at, near)], trials, 2 * _CANDIDATES)
    return found or spread_out(space, trials, _CANDIDATES, rng)


class Outlook:
    """How the model's points, followed by `others`, may compare with the `leader` among them."""

    def __init__(self, model: Process, others: Floats, leader: int, runs: int) -> None:
        means, covariance = model.predict(others)
        self._leads = means[leader] - means
        across = covariance[leader]
        self._covariance = covariance - across - across[:, None] + across[leader]
        self._noise = model.noise / runs

    def _spreads(self) -> Floats:
        return np.sqrt(np.maximum(self._covariance.diagonal(), 1e-18))

    def chances(self) -> Floats:
        """That each is better than the leader."""
        return np.asarray(special.ndtr(self._leads / self._spreads()))

    def pick(self, among: Collection[int], count: int) -> list[int]:
        """Those of the greatest expected improvement, each as if the earlier ones had been run."""
        picked: list[int] = []
        among = list(among)
        while among and len(picked) < count:
            spreads = self._spreads()[among]
            z = self._leads[among] / spreads
            gains = spreads * (z * special.ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi))
            # Far below the leader all gains are 0, and the least hopeless goes first.
            picked.append(among.pop(int(np.argmax(gains if gains.max() > 0 else z))))
            shared = self._covariance[picked[-1]]
            self._covariance -= np.outer(shared, shared) / (shared[picked[-1]] + self._noise)
        return picked
