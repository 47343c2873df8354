"""Moves per second on two-agent with 60 jobs and random swaps: Tempra, C, simanneal and ALNS.

All start from one sequence and cool geometrically between the same temperatures. Each figure is the
best of several interleaved rounds. Needs the `bench` extra and a C compiler.
"""

import argparse
import ctypes
import dataclasses
import math
import random
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from common import print_table

import tempra
from tempra import toolkit

FIRST, LAST = 100.0, 0.2
PROBLEM = toolkit.Registry().problem("two-agent")
INSTANCE: Any = tempra.generate(PROBLEM, {"n": 60, "alpha": 0.25}, seed=1)[0]
TIMES = [job.processing_time for job in INSTANCE.jobs]
IS_A = [job.agent == "A" for job in INSTANCE.jobs]
START = sorted(range(len(TIMES)), key=lambda job: (IS_A[job], TIMES[job]))
JOBS = len(START)

Runner = Callable[[int], float]


def total_a(order: list[int]) -> float:
    """The objective that every interpreted contender calls."""
    times, is_a = TIMES, IS_A
    clock = sum_a = sum_b = 0
    for job in order:
        clock += times[job]
        if is_a[job]:
            sum_a += clock
        else:
            sum_b += clock
    return sum_a if sum_b <= INSTANCE_BOUND else math.inf


INSTANCE_BOUND = INSTANCE.bound


def with_tempra(problem: tempra.Problem) -> Runner:
    params = {"neighbourhood": "swap", "T0": FIRST, "T_end": LAST}
    return lambda moves: (
        tempra.solve(problem, INSTANCE, "sa", params=params, iterations=moves).objective
    )


def plain_python_problem() -> tempra.Problem:
    return tempra.Problem(
        "plain",
        PROBLEM.schema,
        tempra.permutation(),
        lambda data, order: total_a(order),
        start=lambda instance, data, rng: START,
    )


def with_c(folder: Path) -> Runner:
    source, library = Path(__file__).with_name("two_agent_swap.c"), folder / "peer.so"
    flags = ["-O3", "-march=native", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, str(source), "-o", str(library), "-lm"], check=True)
    anneal = ctypes.CDLL(str(library)).anneal
    whole, real, array = ctypes.c_int64, ctypes.c_double, np.ctypeslib.ndpointer(np.int64)
    anneal.argtypes = [whole, array, array, whole, array, whole, real, real, whole]
    anneal.restype = whole

    def run(moves: int) -> float:
        times, is_a, best = (np.array(values, np.int64) for values in (TIMES, IS_A, START))
        cost = anneal(JOBS, times, is_a, INSTANCE_BOUND, best, moves, FIRST, LAST, 1)
        assert cost == total_a(best.tolist())
        return cost

    return run


def with_simanneal(moves: int) -> float:
    from simanneal import Annealer

    class Peer(Annealer):
        copy_strategy = "slice"
        Tmax, Tmin, steps, updates = FIRST, LAST, moves, 0

        def move(self) -> None:
            order = self.state
            i, j = random.randrange(JOBS), random.randrange(JOBS)
            order[i], order[j] = order[j], order[i]

        def energy(self) -> float:
            return total_a(self.state)

    random.seed(1)
    return Peer(START).anneal()[1]


def with_alns(moves: int) -> float:
    from alns import ALNS
    from alns.accept import SimulatedAnnealing
    from alns.select import RandomSelect
    from alns.stop import MaxIterations

    class State:
        """Evaluated once, as ALNS asks for the objective several times a move."""

        def __init__(self, order: list[int]) -> None:
            self.order, self.cost = order, total_a(order)

        def objective(self) -> float:
            return self.cost

    def swap(state: State, rng: np.random.Generator) -> State:
        order = state.order[:]
        i, j = int(rng.random() * JOBS), int(rng.random() * JOBS)
        order[i], order[j] = order[j], order[i]
        return State(order)

    search = ALNS(np.random.default_rng(1))
    search.add_destroy_operator(swap)
    search.add_repair_operator(lambda state, rng: state, "keep")
    accept = SimulatedAnnealing(FIRST, LAST, (LAST / FIRST) ** (1 / moves))
    with np.errstate(over="ignore"):
        result = search.iterate(State(START), RandomSelect(1, 1), accept, MaxIterations(moves))
    return result.best_state.objective()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    full_evaluation = dataclasses.replace(PROBLEM, deltas={}, updates={}, refresh=None)
    with tempfile.TemporaryDirectory() as folder:
        contenders = {
            "Tempra, O(1) delta": (with_tempra(PROBLEM), 20_000_000),
            "C, O(1) delta": (with_c(Path(folder)), 20_000_000),
            "Tempra, compiled full evaluation": (with_tempra(full_evaluation), 3_000_000),
            "Tempra, plain Python": (with_tempra(plain_python_problem()), 60_000),
            "simanneal": (with_simanneal, 60_000),
            "ALNS": (with_alns, 20_000),
        }
        rates, costs = dict.fromkeys(contenders, 0.0), {}
        for run, _ in contenders.values():
            run(10)
        for _ in range(rounds):
            for name, (run, moves) in contenders.items():
                began = time.perf_counter()
                costs[name] = run(moves)
                rates[name] = max(rates[name], moves / (time.perf_counter() - began))
    peers = ("simanneal", "ALNS", "C, O(1) delta")
    print_table(
        ("", "million moves a second", "x simanneal", "x ALNS", "x C", "best cost"),
        (
            (name, f"{rate / 1e6:.3g}", *(f"{rate / rates[p]:.3g}" for p in peers), costs[name])
            for name, rate in rates.items()
        ),
    )


if __name__ == "__main__":
    main()
