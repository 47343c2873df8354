"""Which parameters matter, and in which direction."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import stats

from tempra_tuning._statistics.ranks import ALPHA, Floats
from tempra_tuning._statistics.regression import Term, correlation, stepwise
from tempra_tuning._tune.dimensions import Dimension
from tempra_tuning._tune.trials import Trial

_SQUARED = " squared"
_FEWEST_TRIALS = 6
# The chance that any inert term enters. The verdict has the other half of 5 %.
_FALSE_ALARMS = ALPHA / 2


def influence(
    space: Mapping[str, Dimension], trials: Sequence[Trial], has_helped: bool = False
) -> dict[str, Any]:
    """The factors, the strongest first. `has_helped` is the held-out test's verdict.

    Trials are compared within their round, by the rank of their first look. Those runs were made on
    the same cases, after the values had been chosen, and owe nothing to the search's model.
    """
    # Format 1 has trials of equal values, which share their runs.
    firsts = {repr(trial.values): trial for trial in reversed(trials)}
    trials = list(reversed(firsts.values()))
    rounds = np.array([trial.round for trial in trials])
    looks = np.array([trial.first_look for trial in trials], dtype=float)
    middles = {each: np.median(looks[rounds == each]) for each in set(rounds)}
    response = _within(stats.rankdata((looks - [middles[r] for r in rounds]).round(9)), rounds)
    numbers, choices = _factors(space, trials)
    columns = {
        name: _centred(x)
        for name, x in (numbers | choices).items()
        if np.sum(~np.isnan(x)) >= _FEWEST_TRIALS
    }
    # A square lets the model see a best value inside the range.
    for name, x in numbers.items():
        if name in columns and len(np.unique(x[~np.isnan(x)])) > 2:
            columns[name + _SQUARED] = _centred(np.where(np.isnan(x), np.nan, columns[name] ** 2))
    terms = {name: _within(column, rounds) for name, column in columns.items()}
    model, explained = stepwise(terms, response, _FALSE_ALARMS / max(len(terms), 1), len(middles))

    factors = []
    for name, x in (numbers | choices).items():
        active = ~np.isnan(x)
        sides = (
            _within(side, rounds[active]) for side in (stats.rankdata(x[active]), response[active])
        )
        alone = correlation(next(sides), next(sides), len(set(rounds[active])))
        rho, p = (alone.beta, alone.p_value) if alone else (None, None)
        slope, bend = model.get(name), model.get(name + _SQUARED)
        direction = "no clear effect" if name in columns else "too few trials"
        if name in choices and slope:
            direction = "worse" if slope.beta > 0 else "better"
        elif slope or bend:
            direction = _direction(
                columns[name], terms[name], terms.get(name + _SQUARED), slope, bend
            )
        elif has_helped and len(numbers | choices) == 1:
            # The regression misses a narrow dip, but nothing else can have made the difference.
            direction = "matters, by the test"
        factors.append(
            {
                "factor": name,
                "trials": int(active.sum()),
                "correlation": rho,
                "correlation_p": p,
                "beta": slope.beta if slope else None,
                "beta_p": slope.p_value if slope else None,
                "curvature": bend.beta if bend else None,
                "direction": direction,
            }
        )
    factors.sort(key=_strength, reverse=True)
    return {"r_squared": explained, "factors": factors}


def _strength(factor: Mapping[str, Any]) -> tuple[float, float]:
    in_model = max(abs(factor["beta"] or 0), abs(factor["curvature"] or 0))
    return in_model, abs(factor["correlation"] or 0)


def _factors(
    space: Mapping[str, Dimension], trials: Sequence[Trial]
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Numbers on the scale of their search, and an indicator for each choice; NaN where absent."""
    numbers, choices = {}, {}
    for key, dimension in space.items():
        values = [trial.params.get(key) for trial in trials]
        if not dimension.choices:
            x = np.array(values, dtype=float)
            numbers[key] = np.log(x) if dimension.log else x
        # Of two choices, one says it all.
        for choice in dimension.choices[int(len(dimension.choices) <= 2) :]:
            flags = [np.nan if value is None else value == choice for value in values]
            choices[f"{key}={choice}"] = np.array(flags, dtype=float)
    return numbers, choices


def _centred(x: Floats) -> Floats:
    """A trial without the factor sits at the mean, where it pulls neither way."""
    active = ~np.isnan(x)
    return np.where(active, x - x[active].mean(), 0.0)


def _within(x: Floats, rounds: Any) -> Floats:
    """Less the mean of each round."""
    return np.asarray(x - (np.bincount(rounds, x) / np.maximum(np.bincount(rounds), 1))[rounds])


def _direction(
    x: Floats, line: Floats, square: Floats | None, slope: Term | None, bend: Term | None
) -> str:
    rise = slope.beta / line.std() if slope else 0.0
    if bend and square is not None:
        turn = -rise / (2 * bend.beta / square.std())
        margin = 0.15 * np.ptp(x)
        if x.min() + margin < turn < x.max() - margin:
            return "best inside the range" if bend.beta > 0 else "worst inside the range"
        rise = bend.beta * ((x.min() + x.max()) / 2 - turn)
    return "lower is better" if rise > 0 else "higher is better"
