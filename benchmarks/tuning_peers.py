"""`tune` beside irace, SMAC, optuna and random search, by their choices' gaps on fresh instances.

python benchmarks/tuning_peers.py [--tuners NAME...] [--scenarios NAME...] [--seeds N] [--store DIR]

It needs Debian's r-cran-irace, and smac from `make bench-setup`. Each tuning is stored as it ends,
and is not made again.
"""

import argparse
import functools
import gc
import json
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tuning_rivals
from common import print_table
from scipy import stats
from tuning_scenarios import SCENARIOS, TRAINING, Scenario

from tempra import toolkit
from tempra_tuning._runs.record import Key, Record
from tempra_tuning._tune.plan import depth_for
from tempra_tuning._tune.search import Search
from tempra_tuning._tune.space import Space, Wishes
from tempra_tuning._tune.trials import History


def ours(scenario: Scenario, seed: int, run: tuning_rivals.Run, share: float) -> dict[str, Any]:
    """The search of `tune --total-time`, where the time is that share of the scenario's runs."""
    registry, allowed = toolkit.Registry(), int(share * scenario.runs)
    ranges = {
        knob.name: knob.choices or (knob.low, knob.high, "log" if knob.log else "linear")
        for knob in scenario.knobs
    }
    wishes = Wishes(only=list(ranges), ranges=ranges)
    space = Space(registry.problem(scenario.problem), scenario.algorithm, registry, wishes)
    plan = {
        "problem": scenario.problem,
        "algorithm": scenario.algorithm,
        "maximize": False,  # `run` gives costs
        "defaults": space.defaults(),
        "train": list(map(str, range(TRAINING))),
        "seed": seed,
        "seeds": 2,
        "depth": depth_for(allowed),
        "race": True,
    }
    search, runs = Search(plan, space, History()), dict[Key, Record]()
    while trials := search.plan_round(allowed, allowed - len(runs)):
        for trial in trials:
            for key in (key for key in search.keys(trial, trial.steps) if key not in runs):
                runs[key] = Record("feasible", run(int(key.instance), trial.values, key.seed))
        search.judge(runs)
    return search.leader.values


TUNERS: dict[str, Callable[..., dict[str, Any]]] = {
    "defaults": lambda scenario, seed, run: scenario.defaults,
    "random": tuning_rivals.random_search,
    "irace": tuning_rivals.irace,
    "SMAC": tuning_rivals.smac,
    "optuna": tuning_rivals.optuna_racing,
    "tune": functools.partial(ours, share=1),
    "tune-half": functools.partial(ours, share=0.5),
}


def _tuning(scenario: Scenario, tuner: str, seed: int) -> dict[str, Any]:
    instances, runs = scenario.training(seed), []

    def run(instance: int, values: Mapping[str, Any], run_seed: int) -> float:
        runs.append(scenario.solve(instances[instance], values, run_seed))
        return scenario.sign * runs[-1].objective

    gc.freeze()  # or the tuner pays for collecting over all that earlier ones have loaded
    began = sum(os.times()[:4])  # with R's
    found = {"values": TUNERS[tuner](scenario, seed, run), "runs": len(runs)}
    found["cpu_seconds"] = sum(os.times()[:4]) - began
    return found | {"objectives": scenario.objectives(found["values"])}


def _stored(path: Path, make: Callable[[], Any]) -> Any:
    """The file's content, which `make` gives the first time."""
    if not path.exists():
        toolkit.replace_file(path, json.dumps(make()))
    return json.loads(path.read_text())


def show(store: Path, name: str, tuners: list[str], seeds: int) -> None:
    """A scenario's table. The p-values are paired over the tuner seeds, which set the instances."""
    scenario = SCENARIOS[name]
    references = _stored(store / name / "references.json", scenario.references)
    tunings, gaps = {}, {}
    for tuner in tuners:
        tunings[tuner] = [
            _stored(store / name / f"{tuner}-{n}.json", lambda: _tuning(scenario, tuner, n))  # noqa: B023
            for n in range(1 if tuner == "defaults" else seeds)
        ]
        gaps[tuner] = [scenario.gap(each["objectives"], references) for each in tunings[tuner]]
    peers = [peer for peer in ("random", "irace", "SMAC", "optuna") if peer in tuners]

    def row(tuner: str) -> list[str]:
        own = gaps[tuner]
        costs = (np.mean([each[key] for each in tunings[tuner]]) for key in ("runs", "cpu_seconds"))
        tests = [
            f"{stats.wilcoxon(own, gaps[peer]).pvalue:.2g}" if tuner.startswith("tune") else ""
            for peer in peers
        ]
        error = f"{stats.sem(own):.3f}" if len(own) > 1 else ""
        return [tuner, f"{np.mean(own):.3f}", error, *(f"{cost:.1f}" for cost in costs), *tests]

    header = [name, "gap %", "standard error", "runs", "CPU seconds"]
    print_table([*header, *(f"p against {peer}" for peer in peers)], map(row, tuners))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuners", nargs="+", default=list(TUNERS), choices=TUNERS)
    parser.add_argument("--scenarios", nargs="+", default=list(SCENARIOS), choices=SCENARIOS)
    parser.add_argument("--seeds", type=int, default=15)
    parser.add_argument("--store", type=Path, default=Path("build/tuning_peers"))
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in options.scenarios:
        show(options.store, name, options.tuners, options.seeds)
