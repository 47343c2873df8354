"""A kernel for the objective, and nothing else."""

from typing import Any

import numpy as np

import tempra
from user_problems.case import Case, case, known, numbers, section


@tempra.kernel
def _makespan(times: Any, order: Any) -> int:
    done = np.zeros(times.shape[1], np.int64)
    for job in order:
        clock = 0
        for machine in range(len(done)):
            clock = done[machine] = max(clock, done[machine]) + times[job, machine]
    return done[-1]


def flow_shop() -> Case:
    """Taillard's 50 jobs on 20 machines."""
    times = numbers("flow-shop", "ta051.txt")[5:].reshape(20, 50).T.copy()
    return case(tempra.permutation(50), _makespan, times, known("flow-shop", "ta051.txt"))


@tempra.kernel
def _tardiness(data: Any, order: Any) -> int:
    times, weights, dues = data
    clock = total = 0
    for job in order:
        clock += times[job]
        total += weights[job] * max(0, clock - dues[job])
    return total


def tardiness() -> Case:
    """The weighted tardiness of 100 jobs."""
    data = tuple(numbers("weighted-tardiness", "wt100.txt").reshape(125, 3, 100)[85])
    best = known("weighted-tardiness", "wt100.txt#86")
    return case(tempra.permutation(100), _tardiness, data, best)


@tempra.kernel
def _driven(data: Any, order: Any) -> int:
    ways, demands, capacity = data
    total = load = here = 0
    for index in order:
        stop = index + 1
        if load + demands[stop] > capacity:
            total += ways[here, 0]
            load = here = 0
        total += ways[here, stop]
        load, here = load + demands[stop], stop
    return total + ways[here, 0]


def routes() -> Case:
    """One order of 100 customers, cut into routes wherever the vehicle is full."""
    name = "X-n101-k25.vrp"
    points = section("cvrp", name, "NODE_COORD_SECTION")
    ways = np.rint(np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64)
    demands = section("cvrp", name, "DEMAND_SECTION")[:, 0].astype(np.int64)
    return case(tempra.permutation(100), _driven, (ways, demands, 206), known("cvrp", name))


@tempra.kernel
def _assigned(data: Any, agent: Any) -> int:
    costs, needs, capacities = data
    total, left = 0, capacities.copy()
    for task in range(len(agent)):
        total += costs[task, agent[task]]
        left[agent[task]] -= needs[task, agent[task]]
    for spare in left:
        total += 1000 * max(0, -spare)
    return total


def agents() -> Case:
    """A generalised assignment of 100 tasks to 10 agents: tight capacities, under a big penalty."""
    rng = np.random.default_rng(3)
    needs = rng.integers(1, 101, (100, 10))
    costs = 111 - needs + rng.integers(-10, 11, needs.shape)
    data = costs, needs, (0.08 * needs.sum(axis=0)).astype(np.int64)
    return case(tempra.integers(100, high=9), _assigned, data)
