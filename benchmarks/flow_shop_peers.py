"""The flow shop in simanneal, ALNS and CP-SAT.

Each takes the times by job and machine, a first order and the seconds, and gives an order.
"""

import math
import random
import time
from dataclasses import dataclass
from typing import Any

import numpy as np


def makespan(rows: list[list[int]], order: list[int]) -> int:
    free = [0] * len(rows[0])
    for job in order:
        clock = 0
        for machine, duration in enumerate(rows[job]):
            ready = free[machine]
            free[machine] = clock = (clock if clock > ready else ready) + duration
    return free[-1]


def with_simanneal(times: Any, start: list[int], seconds: float, seed: int) -> list[int]:
    """Insertion moves on a list, with as many steps as fit in the time."""
    from simanneal import Annealer

    rows = times.tolist()

    class Shop(Annealer):
        copy_strategy, updates = "slice", 0
        Tmax, Tmin = times.mean() / 10, times.mean() / 200

        def move(self) -> None:
            order = self.state
            order.insert(random.randrange(len(rows)), order.pop(random.randrange(len(rows))))

        def energy(self) -> int:
            return makespan(rows, self.state)

    random.seed(seed)
    trial, annealer = Shop(start), Shop(start)
    trial.steps, began = 500, time.perf_counter()
    trial.anneal()
    annealer.steps = math.ceil(trial.steps * seconds / (time.perf_counter() - began))
    return annealer.anneal()[0]


def _completions(times: Any) -> Any:
    """By position and machine, below a row of zeros."""
    ends = np.zeros((len(times) + 1, times.shape[1]), np.int64)
    loads, previous = np.cumsum(times, axis=0), 0
    for machine, (load, before) in enumerate(zip(loads.T, (loads - times).T, strict=True)):
        ends[1:, machine] = previous = load + np.maximum.accumulate(previous - before)
    return ends


@dataclass
class _Partial:
    order: list[int]
    removed: list[int]
    makespan: int

    def objective(self) -> int:
        return self.makespan


def with_alns(times: Any, start: list[int], seconds: float, seed: int) -> list[int]:
    """Random and adjacent removal; greedy insertion with Taillard's acceleration in numpy."""
    from alns import ALNS
    from alns.accept import SimulatedAnnealing
    from alns.select import AlphaUCB
    from alns.stop import MaxRuntime

    def without(state: _Partial, removed: list[int]) -> _Partial:
        return _Partial([job for job in state.order if job not in removed], removed, 0)

    def random_removal(state: _Partial, rng: np.random.Generator) -> _Partial:
        return without(state, rng.choice(len(times), rng.integers(2, 6), replace=False).tolist())

    def adjacent_removal(state: _Partial, rng: np.random.Generator) -> _Partial:
        count = rng.integers(2, 6)
        first = rng.integers(len(times) - count + 1)
        return without(state, rng.permutation(state.order[first : first + count]).tolist())

    def greedy_insertion(state: _Partial, rng: np.random.Generator) -> _Partial:
        for job in state.removed:
            placed, through = times[state.order], np.cumsum(times[job])
            heads, tails = _completions(placed), _completions(placed[::-1, ::-1])[::-1, ::-1]
            ends = through + np.maximum.accumulate(heads - through + times[job], axis=1)
            makespans = (ends + tails).max(axis=1)
            state.order.insert(int(makespans.argmin()), job)
            state.makespan = int(makespans.min())
        return state

    search = ALNS(np.random.default_rng(seed))
    search.add_destroy_operator(random_removal)
    search.add_destroy_operator(adjacent_removal)
    search.add_repair_operator(greedy_insertion)
    temperature = 0.04 * times.mean()  # the usual constant of iterated greedy
    result = search.iterate(
        _Partial(start, [], makespan(times.tolist(), start)),
        AlphaUCB([5, 2, 1, 0.5], 0.05, 2, 1),
        SimulatedAnnealing(temperature, temperature, 1),
        MaxRuntime(seconds),
    )
    return result.best_state.order


def with_cp_sat(times: Any, start: list[int], seconds: float, seed: int) -> list[int]:
    """A matrix of jobs by positions, on one worker, with the first order as a full hint."""
    from ortools.sat.python import cp_model

    n, m = times.shape
    hinted = _completions(times[start])[1:]
    model = cp_model.CpModel()
    holds = [[model.new_bool_var("") for _ in range(n)] for _ in range(n)]
    ends = [[model.new_int_var(0, int(hinted.max()), "") for _ in range(m)] for _ in range(n)]
    for place in range(n):
        model.add_exactly_one(holds[place])
        model.add_exactly_one(row[place] for row in holds)
        for job in range(n):
            model.add_hint(holds[place][job], job == start[place])
        for machine in range(m):
            duration = cp_model.LinearExpr.weighted_sum(holds[place], times[:, machine].tolist())
            end = ends[place][machine]
            model.add(end >= (ends[place][machine - 1] if machine else 0) + duration)
            if place:
                model.add(end >= ends[place - 1][machine] + duration)
            model.add_hint(end, int(hinted[place, machine]))
    model.minimize(ends[-1][-1])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = seed
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return start
    return [next(job for job in range(n) if solver.value(row[job])) for row in holds]


PEERS = {"simanneal": with_simanneal, "ALNS": with_alns, "CP-SAT": with_cp_sat}
