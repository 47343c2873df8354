"""The problem with operating and passenger cost as objectives.

Each includes the penalty for those never carried. So their weighted sums are the usual objective,
and no plan gets on the front by leaving people behind.
"""

import dataclasses
import functools
import math
import threading
from typing import Any

import tempra
from tempra_plugins.train_plan._check import check
from tempra_plugins.train_plan._generator import small_example
from tempra_plugins.train_plan._schema import TrainPlan

_COSTS = ("operating_cost", "passenger_cost")
_ALPHAS = tempra.Parameter("alphas", 9, "How many weights, evenly spaced.", low=1, high=999)


def _costs(metrics: Any) -> tuple[float, ...]:
    return tuple(metrics[name] + metrics["unserved_cost"] for name in _COSTS if name in metrics)


def _check_both(instance: TrainPlan, solution: Any) -> tempra.Verdict:
    verdict = check(instance, solution)
    return dataclasses.replace(verdict, objectives=_costs(verdict.metrics))


def _alphas(count: int) -> list[float]:
    """Each is as far as can be from those before it, so that a stopped sweep is still spread."""
    steps, left = [(count + 1) // 2], set(range(1, count + 1))
    while left := left - {steps[-1]}:
        steps.append(max(sorted(left), key=lambda step: min(abs(step - s) for s in steps)))
    return [step / (count + 1) for step in steps]


def _solved(single: tempra.Problem, run: tempra.Run, turn: int, alphas: list[float]) -> Any:
    """The usual search for one weight, in its share of what is left of the budget."""
    budget, turns, stop = run.budget, len(alphas) - turn, threading.Event()
    moves = budget.iterations and math.ceil((budget.iterations - run.iterations) / turns)
    return tempra.solve(
        single,
        run.instance,
        settings={"alpha": alphas[turn]},
        time=budget.time and run.seconds_left / turns,
        iterations=moves,
        patience=budget.patience,
        seed=run.seed ^ run.iterations,
        compile=run.compile,
        stop=stop,
        observers=[lambda event: None if run.running() else stop.set()],
    )


def _sweep(single: tempra.Problem, run: tempra.Run) -> None:
    alphas, memory = _alphas(run.params["alphas"]), {"turn": 0}
    run.keep("sweep", memory)
    memory["turn"] %= len(alphas)  # one that had ended, and is given more, goes round again
    if run.compile:
        with run.off_the_clock():
            run.compiled = tempra.solve(single, small_example(), iterations=1).compiled
    # Even without time, the first turn gives its start.
    while memory["turn"] < len(alphas) and (run.running() or run.objective is None):
        result = _solved(single, run, memory["turn"], alphas)
        if result.feasible:
            run.offer(_costs(result.metrics), result.solution)
        run.iterations += result.iterations
        run.improved_at = run.iterations
        if result.stop_reason == "interrupted":
            run.stop("interrupted")
            return
        memory["turn"] += 1


def with_front(problem: tempra.Problem) -> tempra.Problem:
    """The problem with the form that `--front` solves.

    It has no general algorithms, as a start that is built for its weight is worth more than they.
    """
    sweep = tempra.Algorithm(
        "sweep",
        functools.partial(_sweep, problem),
        help="`anneal` for each of some weights, from that weight's own start.",
        parameters=[_ALPHAS],
        seconds=90.0,
    )
    front = dataclasses.replace(
        problem,
        representation=None,
        objective=None,
        neighbourhoods=(),
        objectives=_COSTS,
        components=[sweep],
        auto="sweep",
        check=_check_both,
    )
    return dataclasses.replace(problem, front=front)
