"""Which parameters matter, and in which direction."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from optuna.trial import FrozenTrial
from scipy import stats

from tempra_tuning._statistics.ranks import Floats
from tempra_tuning._statistics.regression import Term, correlation, stepwise
from tempra_tuning._tune.dimensions import Dimension

_SQUARED = " squared"
_FEWEST_TRIALS = 6


def influence(space: Mapping[str, Dimension], trials: Sequence[FrozenTrial]) -> dict[str, Any]:
    """The factors, the strongest first. The response is the rank of a trial's score, which a few
    dreadful trials cannot sway."""
    # Trials of equal values share their runs, so a repeat is no further evidence.
    firsts = {repr(trial.user_attrs["parameters"]): trial for trial in reversed(trials)}
    trials = list(reversed(firsts.values()))
    response = stats.rankdata([trial.user_attrs["score"] for trial in trials])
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
    model, explained = stepwise(columns, response)

    factors = []
    for name, x in (numbers | choices).items():
        active = ~np.isnan(x)
        rho, p = correlation(x[active], response[active]) or (None, None)
        slope, bend = model.get(name), model.get(name + _SQUARED)
        direction = "no clear effect" if name in columns else "too few trials"
        if name in choices and slope:
            direction = "worse" if slope.beta > 0 else "better"
        elif slope or bend:
            direction = _direction(columns[name], columns.get(name + _SQUARED), slope, bend)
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
    space: Mapping[str, Dimension], trials: Sequence[FrozenTrial]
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


def _direction(x: Floats, square: Floats | None, slope: Term | None, bend: Term | None) -> str:
    rise = slope.beta / x.std() if slope else 0.0
    if bend and square is not None:
        turn = -rise / (2 * bend.beta / square.std())
        margin = 0.15 * np.ptp(x)
        if x.min() + margin < turn < x.max() - margin:
            return "best inside the range" if bend.beta > 0 else "worst inside the range"
        rise = bend.beta * ((x.min() + x.max()) / 2 - turn)
    return "lower is better" if rise > 0 else "higher is better"
