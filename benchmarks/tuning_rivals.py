"""irace, SMAC, optuna and random search, each as its manual sets it up, and told the defaults.

A tuner takes a scenario, a seed and `run(instance number, values, seed)`, and gives its choice.
"""

import functools
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from tuning_scenarios import TRAINING, Knob, Scenario

Run = Callable[[int, Mapping[str, Any], int], float]
_RANDOM_SEARCH_RUNS = 10


def irace(scenario: Scenario, seed: int, run: Run) -> dict[str, Any]:
    """Its test ranks the costs on each instance, so they need no common scale."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "parameters.txt").write_text("".join(map(_irace_line, scenario.knobs)))
        names = [knob.name for knob in scenario.knobs]
        defaults = [str(scenario.defaults.get(name, "NA")) for name in names]
        Path(folder, "defaults.txt").write_text(f"{' '.join(names)}\n{' '.join(defaults)}\n")
        script = Path(__file__).with_name("tuning_irace.R")
        command = map(str, ["Rscript", script, folder, scenario.runs, TRAINING, seed + 1])
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(list(command), **pipes) as process:
            for line in process.stdout:
                kind, *words = line.split() or [""]
                if kind == "BEST":
                    return dict(word.split("=") for word in words)
                if kind == "RUN":
                    instance, run_seed, *pairs = words
                    cost = run(int(instance), dict(p.split("=") for p in pairs), int(run_seed))
                    print(cost, file=process.stdin, flush=True)
    raise RuntimeError("irace ended without a result")


def _irace_line(knob: Knob) -> str:
    kind = "c" if knob.choices else "ri"[knob.whole] + ",log" * knob.log
    domain = ", ".join(map(repr, knob.choices or (knob.low, knob.high)))
    condition = f"| {knob.parent} %in% c({', '.join(map(repr, knob.under))})" if knob.parent else ""
    return f'{knob.name} "" {kind} ({domain}) {condition}\n'.replace("'", '"')


def _relative(scenario: Scenario, seed: int, run: Run) -> Run:
    """Costs on a common scale, for tuners that average them. The runs that set it are free."""
    instances = scenario.training(seed)

    @functools.cache
    def usual(instance: int) -> float:
        return abs(scenario.solve(instances[instance], scenario.defaults, 0).objective)

    return lambda instance, values, run_seed: run(instance, values, run_seed) / usual(instance)


def smac(scenario: Scenario, seed: int, run: Run) -> dict[str, Any]:
    """Its facade for algorithm configuration."""
    import ConfigSpace
    import smac

    space = ConfigSpace.ConfigurationSpace(seed=seed)
    for knob in scenario.knobs:
        default = scenario.defaults.get(knob.name)
        if knob.choices:
            space.add(ConfigSpace.Categorical(knob.name, knob.choices, default=default))
        else:
            kind = ConfigSpace.Integer if knob.whole else ConfigSpace.Float
            space.add(kind(knob.name, (knob.low, knob.high), default=default, log=knob.log))
        if knob.parent:
            space.add(ConfigSpace.InCondition(space[knob.name], space[knob.parent], knob.under))

    def plain(configuration: Any) -> dict[str, Any]:
        return {name: np.asarray(value).item() for name, value in dict(configuration).items()}

    cost = _relative(scenario, seed, run)
    with tempfile.TemporaryDirectory() as folder:
        task = smac.Scenario(
            space,
            output_directory=Path(folder),
            n_trials=scenario.runs,
            instances=list(map(str, range(TRAINING))),
            seed=seed,
        )
        facade = smac.AlgorithmConfigurationFacade
        # These limits cannot be reached in so few runs. The usual ones only make SMAC slower.
        intensifier = facade.get_intensifier(task, max_config_calls=scenario.runs)
        model = facade.get_model(task)
        model._rf_opts |= {"max_leaf_nodes": 2 * scenario.runs, "n_jobs": 1}
        tuner = facade(task, model=model, intensifier=intensifier, logging_level=40, overwrite=True)
        for _ in range(scenario.runs):
            trial = tuner.ask()
            value = cost(int(trial.instance), plain(trial.config), trial.seed)
            tuner.tell(trial, smac.runhistory.TrialValue(value), save=False)
        return plain(tuner.intensifier.get_incumbent())


def random_search(scenario: Scenario, seed: int, run: Run) -> dict[str, Any]:
    """The best mean, with every configuration on the same few instances and seeds."""
    rng, cost = np.random.default_rng(seed), _relative(scenario, seed, run)
    drawn = [scenario.random_values(rng) for _ in range(scenario.runs // _RANDOM_SEARCH_RUNS - 1)]
    return min(
        [scenario.defaults, *drawn],
        key=lambda values: sum(cost(k, values, k) for k in range(_RANDOM_SEARCH_RUNS)),
    )


def optuna_racing(scenario: Scenario, seed: int, run: Run) -> dict[str, Any]:
    """TPE, with its Wilcoxon pruner over the instances."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    rng, cost, left = np.random.default_rng(seed), _relative(scenario, seed, run), scenario.runs
    pruner = optuna.pruners.WilcoxonPruner(p_threshold=0.1)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed), pruner=pruner)
    study.enqueue_trial(scenario.defaults)
    while left:
        trial, costs = study.ask(), []
        for knob in scenario.knobs:
            if knob.parent and trial.params.get(knob.parent) not in knob.under:
                continue
            if knob.choices:
                trial.suggest_categorical(knob.name, knob.choices)
            else:
                suggest = trial.suggest_int if knob.whole else trial.suggest_float
                suggest(knob.name, knob.low, knob.high, log=knob.log)
        for instance in rng.permutation(TRAINING)[:left].tolist():
            costs.append(cost(instance, trial.params, instance))
            # A speck breaks ties, with which scipy's test takes up to a second.
            trial.report(costs[-1] + 1e-9 * rng.random(), instance)
            if trial.should_prune():
                break
        left -= len(costs)
        # As its manual advises, a pruned trial gives its mean so far. But it must not win by that.
        least = np.nextafter(study.best_value, np.inf) if trial.number else -np.inf
        study.tell(trial, np.mean(costs) if len(costs) == TRAINING else max(np.mean(costs), least))
    return study.best_params
