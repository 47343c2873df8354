"""The test of the tuned values against the defaults, and what it allows one to say."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tempra_tuning._references import Reference, gaps_of, goals_of, is_reference_run, references
from tempra_tuning._runs.record import Key, Record
from tempra_tuning._statistics import in_order, ranks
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

    # Both are by objective, side and seed.
    by_case = [
        gaps_of([runs[key] for key in pair], found.get(pair[0].instance))[..., None]
        for pair in pairs
    ]
    by_instance = [np.dstack(by_case[first :: len(instances)]) for first in range(len(instances))]
    gaps = {key: own[0] for key, own in zip(instances, by_instance, strict=True)}
    failed = sum(np.isnan(own).sum(axis=1) for own in gaps.values()) + np.zeros(2, int)
    # Too few instances for any test leave the runs, which speak for these instances alone.
    unit = "instance" if len(gaps) >= FEWEST_PAIRS else "run"
    scores = in_order.scores(by_instance if unit == "instance" else by_case)
    gains = scores[:, 0] - scores[:, 1]
    p, effect = ranks.wilcoxon(in_order.leads(gains))
    test: dict[str, Any] = {}
    for side, name in enumerate(("default", "tuned")):
        test[f"{name}_gap"] = in_order.mean_gap(by_instance, 0, side)
        test[f"{name}_failed"] = int(failed[side])
        test[f"{name}_seconds"] = float(np.mean([runs[pair[side]].seconds for pair in pairs]))
    test |= {
        "p_value": p,
        "effect": effect,
        "gain_interval": None if failed.any() else ranks.mean_interval(gains[:, 0]),
        "helped": bool(
            p < ALPHA and effect > 0 and in_order.leads(gains.mean(axis=0)[None])[0] > 0
        ),
        "instances": len(gaps),
        "seeds": math.ceil(len(cases) / len(instances)),
        "held_out": not plan["test"].keys() & plan["train"].keys(),
        "unit": unit,
    }
    if (goals := goals_of(runs[key] for key in keys)) and not goals.is_front:
        test["mean_gaps"] = {
            name: [in_order.mean_gap(by_instance, objective, side) for side in (0, 1)]
            for objective, name in enumerate(goals.names)
        }
    return HeldOut(found, gaps, test)


def judge(test: Mapping[str, Any] | None, best_number: int, trials: int) -> str:
    """The verdict."""
    if test is None:
        return (
            f"Unfinished after {counted(trials, 'trial')}: the best values so far are untested. "
            "The same `tune` command carries on."
        )
    if trials == 1:
        return "No verdict: only the defaults were run. More time or more trials would give one."
    if best_number == 0:
        return f"Tuning did not help: in {counted(trials, 'trial')}, nothing beat the defaults."
    noun = "held-out instance" if test["held_out"] else "training instance"
    figures = (
        f"on {counted(test['instances'], noun)} with fresh seeds, the mean gap is "
        f"{fixed(test['tuned_gap'])} % against the defaults' {fixed(test['default_gap'])} %"
    )
    for name, (default, tuned) in list(test.get("mean_gaps", {}).items())[1:]:
        figures += f", then in {name} {fixed(tuned)} % against {fixed(default)} %"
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
    advice = " Keep the defaults." * (test["tuned_gap"] > test["default_gap"])
    return f"Tuning did not help by more than chance could: {figures}.{advice}"
