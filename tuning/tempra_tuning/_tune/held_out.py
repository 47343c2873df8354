"""The test of the tuned values against the defaults, and what it allows one to say."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tempra_tuning._references import Reference, is_reference_run, references
from tempra_tuning._runs.record import Key, Record
from tempra_tuning._statistics import ranks
from tempra_tuning._statistics.ranks import ALPHA, FEWEST_PAIRS, Floats
from tempra_tuning._tune.cases import held_out_cases, run_key
from tempra_tuning._words import counted, fixed, p_value


@dataclass(frozen=True)
class HeldOut:
    """`gaps` is by instance, side (default, tuned) and seed; `test` is the JSON object."""

    references: Mapping[str, Reference]
    gaps: Floats
    test: dict[str, Any]


def held_out(
    plan: Mapping[str, Any], runs: Mapping[Key, Record], tuned: Mapping[str, Any]
) -> HeldOut | None:
    """None while a run of the test is missing."""
    sides = (plan["defaults"], tuned)
    keys = [run_key(plan, values, case) for case in held_out_cases(plan) for values in sides]
    if not all(key in runs for key in keys):
        return None
    counted_keys = [*keys, *filter(is_reference_run, runs)]
    found = references(((k, runs[k]) for k in counted_keys), plan["test"], plan["maximize"])

    def by_side(values: list[float]) -> Floats:
        return np.array(values).reshape(len(plan["test"]), -1, 2).transpose(0, 2, 1)

    objectives = ((key.instance, runs[key].objective) for key in keys)
    gaps = by_side([math.nan if x is None else found[key].gap(x) for key, x in objectives])
    seconds = by_side([runs[key].seconds for key in keys])
    # Too few instances for any test leave the runs, which speak for these instances alone.
    unit = "instance" if len(gaps) >= FEWEST_PAIRS else "run"
    units = gaps if unit == "instance" else gaps.transpose(0, 2, 1).reshape(-1, 2, 1)
    scores = ranks.with_failures_last(units)
    p, effect = ranks.wilcoxon(scores[:, 0] - scores[:, 1])
    gains = scores[:, 0] - scores[:, 1]
    test: dict[str, Any] = {}
    for side, name in enumerate(("default", "tuned")):
        means = [np.nanmean(row) for row in gaps[:, side] if not np.isnan(row).all()]
        test[f"{name}_gap"] = float(np.mean(means)) if means else None
        test[f"{name}_failed"] = int(np.isnan(gaps[:, side]).sum())
        test[f"{name}_seconds"] = float(seconds[:, side].mean())
    test |= {
        "p_value": p,
        "effect": effect,
        "gain_interval": None if np.isnan(gaps).any() else ranks.mean_interval(gains),
        "helped": bool(p < ALPHA and effect > 0 and gains.mean() > 0),
        "instances": len(gaps),
        "seeds": plan["test_seeds"],
        "held_out": not plan["test"].keys() & plan["train"].keys(),
        "unit": unit,
    }
    return HeldOut(found, gaps, test)


def judge(test: Mapping[str, Any] | None, best_number: int, trials: int) -> str:
    """The verdict."""
    if test is None:
        return (
            f"Unfinished after {counted(trials, 'trial')}: the best values so far are untested. "
            "The same `tune` command carries on."
        )
    if best_number == 0:
        return f"Tuning did not help: in {counted(trials, 'trial')}, nothing beat the defaults."
    noun = "held-out instance" if test["held_out"] else "training instance"
    figures = (
        f"on {counted(test['instances'], noun)} with fresh seeds, the mean gap is "
        f"{fixed(test['tuned_gap'])} % against the defaults' {fixed(test['default_gap'])} %"
    )
    if test["default_failed"] or test["tuned_failed"]:
        figures += (
            f", and {counted(test['tuned_failed'], 'run')} found no solution against "
            f"{test['default_failed']:,}"
        )
    figures += f" (p = {p_value(test['p_value'])})"
    if test["helped"]:
        return f"Tuning helped: {figures}."
    if test["p_value"] < ALPHA:
        return f"Tuning did not help: {figures}. Keep the defaults."
    return f"Tuning did not help by more than chance could: {figures}."
