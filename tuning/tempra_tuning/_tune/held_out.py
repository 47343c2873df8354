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
    """`gaps` has each instance's by side (default, tuned) and seed; `test` is the JSON object."""

    references: Mapping[str, Reference]
    gaps: Mapping[str, Floats]
    test: dict[str, Any]


def held_out(
    plan: Mapping[str, Any], runs: Mapping[Key, Record], tuned: Mapping[str, Any]
) -> HeldOut | None:
    """None while a run of the test is missing."""
    cases, sides = held_out_cases(plan, plan["tested"]["cases"]), (plan["defaults"], tuned)
    pairs = [[run_key(plan, values, case) for values in sides] for case in cases]
    keys = [key for pair in pairs for key in pair]
    if not all(key in runs for key in keys):
        return None
    instances = {instance: plan["test"][instance] for instance, _ in cases}
    counted_keys = [*keys, *filter(is_reference_run, runs)]
    found = references(((key, runs[key]) for key in counted_keys), instances, plan["maximize"])

    def gap(key: Key) -> float:
        objective = runs[key].objective
        return math.nan if objective is None else float(found[key.instance].gap(objective))

    by_case = np.array([list(map(gap, pair)) for pair in pairs])
    gaps = {key: by_case[first :: len(instances)].T for first, key in enumerate(instances)}
    # Too few instances for any test leave the runs, which speak for these instances alone.
    unit = "instance" if len(gaps) >= FEWEST_PAIRS else "run"
    scores = ranks.with_failures_last(
        ranks.padded(list(gaps.values())) if unit == "instance" else by_case[..., None]
    )
    gains = scores[:, 0] - scores[:, 1]
    p, effect = ranks.wilcoxon(gains)
    test: dict[str, Any] = {}
    for side, name in enumerate(("default", "tuned")):
        means = [np.nanmean(each[side]) for each in gaps.values() if not np.isnan(each[side]).all()]
        test[f"{name}_gap"] = float(np.mean(means)) if means else None
        test[f"{name}_failed"] = int(np.isnan(by_case[:, side]).sum())
        test[f"{name}_seconds"] = float(np.mean([runs[pair[side]].seconds for pair in pairs]))
    test |= {
        "p_value": p,
        "effect": effect,
        "gain_interval": None if np.isnan(by_case).any() else ranks.mean_interval(gains),
        "helped": bool(p < ALPHA and effect > 0 and gains.mean() > 0),
        "instances": len(gaps),
        "seeds": math.ceil(len(cases) / len(instances)),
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
