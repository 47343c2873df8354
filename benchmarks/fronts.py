"""Pareto fronts from an objective alone: against exact fronts, and beside pymoo's NSGA-II.

Every instance is random, and each seed has its own.
"""

import argparse
import types
from collections import namedtuple
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import moocore
import numba
import numpy as np
from common import print_table
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling
from pymoo.optimize import minimize

import tempra

Items = namedtuple("Items", "weight value")
Profits = namedtuple("Profits", "weight first second capacity")
Ways = namedtuple("Ways", "first second")
Shop = namedtuple("Shop", "times due idle")


def weight_and_value(data: Items, chosen: Any) -> Any:
    weight = value = 0
    for item in range(len(chosen)):
        if chosen[item]:
            weight += data.weight[item]
            value += data.value[item]
    return weight, -value


def two_profits(data: Profits, chosen: Any) -> Any:
    """Weight over the capacity costs more than any item gains."""
    weight = first = second = 0
    for item in range(len(chosen)):
        if chosen[item]:
            weight += data.weight[item]
            first += data.first[item]
            second += data.second[item]
    penalty = 11 * max(0, weight - data.capacity)
    return penalty - first, penalty - second


def two_lengths(data: Ways, order: Any) -> Any:
    first = second = 0
    last = order[-1]
    for city in order:
        first += data.first[last][city]
        second += data.second[last][city]
        last = city
    return first, second


def makespan_and_tardiness(data: Shop, order: Any) -> Any:
    free, tardiness = data.idle.copy(), 0
    for job in order:
        end, times = 0, data.times[job]
        for machine in range(len(free)):
            end = free[machine] = max(end, free[machine]) + times[machine]
        tardiness += max(0, end - data.due[job])
    return free[-1], tardiness


def items(rng: Any, count: int, most: int = 100, *, are_alike: bool = False) -> Items:
    weight = rng.integers(1, most + 1, count)
    near = np.maximum(1, weight + rng.integers(-most // 10, most // 10 + 1, count))
    return Items(weight, near if are_alike else rng.integers(1, most + 1, count))


def profits(rng: Any, count: int) -> Profits:
    weight, first, second = rng.integers(10, 101, (3, count))
    return Profits(weight, first, second, weight.sum() // 2)


def ways(rng: Any, count: int) -> Ways:
    maps = rng.uniform(0, 4000, (2, count, 1, 2))
    return Ways(*np.linalg.norm(maps - maps.swapaxes(1, 2), axis=3).round().astype(np.int64))


def shop(rng: Any, count: int, machines: int = 10) -> Shop:
    times = rng.integers(1, 100, (count, machines))
    due = times.sum(axis=1) + rng.integers(0, 50 * count, count)
    return Shop(times, due, np.zeros(machines, np.int64))


class Case(NamedTuple):
    shape: Callable[[int], Any]
    size: int
    draw: Callable[[Any, int], Any]
    objective: Callable[[Any, Any], Any]


CASES = {
    "Knapsack, weight against value, 100 items": Case(tempra.binary, 100, items, weight_and_value),
    "Knapsack, two profits, 250 items": Case(tempra.binary, 250, profits, two_profits),
    "Tour, two costs, 100 cities": Case(tempra.permutation, 100, ways, two_lengths),
    "Flow shop, 20 x 10": Case(tempra.permutation, 20, shop, makespan_and_tardiness),
    "Flow shop, 50 x 10": Case(tempra.permutation, 50, shop, makespan_and_tardiness),
}


def copy_of(function: Any) -> Any:
    """A mark on it leaves the original plain."""
    return types.FunctionType(function.__code__, function.__globals__)


def by_tempra(case: Case, data: Any, *, is_kernel: bool, **options: Any) -> Any:
    objective = tempra.kernel(copy_of(case.objective)) if is_kernel else case.objective
    options.setdefault("front", True)
    given = data if is_kernel else type(data)(*(part.tolist() for part in data))
    result = tempra.optimize(case.shape(case.size), objective, data=given, **options)
    return np.array([point["objectives"] for point in result.front or []])


class DropWorst(Repair):  # type: ignore[misc]
    """The usual greedy repair of a knapsack: the least profit for its weight goes first."""

    def __init__(self, data: Profits) -> None:
        super().__init__()
        self.data = data
        self.best_first = np.argsort(-np.maximum(data.first, data.second) / data.weight)

    def _do(self, problem: Any, states: Any, **_: Any) -> Any:
        order = self.best_first
        loads = np.cumsum(states[:, order] * self.data.weight[order], axis=1)
        states[:, order] &= loads <= self.data.capacity
        return states


def by_nsga2(case: Case, data: Any, objective: Any, seconds: float, seed: int) -> Any:
    """It gets the objective compiled, and credit for every point that it has evaluated."""
    seen = []

    class Wrapped(Problem):  # type: ignore[misc]
        def _evaluate(self, states: Any, out: Any, **_: Any) -> None:
            out["F"] = np.array([objective(data, row) for row in states.astype(np.int64)], float)
            seen.append(out["F"])

    if case.shape is tempra.binary:
        operators = (BinaryRandomSampling(), TwoPointCrossover(), BitflipMutation())
    else:
        operators = (PermutationRandomSampling(), OrderCrossover(), InversionMutation())
    options = dict(zip(("sampling", "crossover", "mutation"), operators, strict=True))
    options |= {"repair": DropWorst(data)} if isinstance(data, Profits) else {}
    objective(data, np.zeros(case.size, np.int64))
    problem = Wrapped(n_var=case.size, n_obj=2, xl=0, xu=1)
    minimize(problem, NSGA2(pop_size=100, **options), ("time", seconds), seed=seed)
    return moocore.filter_dominated(np.concatenate(seen))


def shares_of_hypervolume(fronts: list[Any]) -> list[float]:
    """Of that of all the fronts together, up to a tenth of their extent past the worst values."""
    together = np.concatenate(fronts)
    corner = together.max(axis=0) + 0.1 * np.ptp(together, axis=0)
    whole = moocore.hypervolume(together, ref=corner)
    return [moocore.hypervolume(front, ref=corner) / whole for front in fronts]


def beside_nsga2(seconds: float, seeds: range, wanted: str) -> Iterator[list[str]]:
    for name, case in CASES.items():
        if wanted not in name:
            continue
        objective, rows = numba.njit(case.objective), []
        for seed in seeds:
            data = case.draw(np.random.default_rng(seed), case.size)
            fronts = [
                by_tempra(case, data, is_kernel=is_kernel, time=seconds, seed=seed)
                for is_kernel in (True, False)
            ]
            fronts.append(by_nsga2(case, data, objective, seconds, seed))
            rows.append(shares_of_hypervolume(fronts))
        shares = np.array(rows)
        wins = (shares[:, :2] > shares[:, 2:]).sum(axis=0)
        means = (f"{mean:.1%}" for mean in shares.mean(axis=0))
        yield [name, *means, f"{wins[0]} and {wins[1]} of {len(seeds)}"]


def exact_front(data: Items) -> set[tuple[int, int]]:
    """By dynamic programming over the items (Nemhauser and Ullmann)."""
    front = np.zeros((1, 2))
    for weight, value in zip(data.weight, data.value, strict=True):
        front = moocore.filter_dominated(
            np.concatenate([front, front + np.array([weight, -value])])
        )
    return set(map(tuple, front.astype(int).tolist()))


def reach(seconds: float, seeds: range, wanted: str) -> Iterator[list[str]]:
    case = Case(tempra.binary, 40, items, weight_and_value)
    for name, most, are_alike, front in (
        ("Independent, 1 to 100", 100, False, True),
        ("Independent, 1 to 1,000", 1000, False, True),
        ("Value within 10 of weight, 1 to 100, front=2000", 100, True, 2000),
    ):
        if wanted not in name:
            continue
        sizes, shares = [], {True: list[float](), False: list[float]()}
        for seed in seeds:
            data = items(np.random.default_rng(seed), case.size, most, are_alike=are_alike)
            sizes.append(len(exact := exact_front(data)))
            for is_kernel, own in shares.items():
                options = {"time": seconds, "seed": seed, "front": front}
                found = by_tempra(case, data, is_kernel=is_kernel, **options)
                own.append(len(exact & set(map(tuple, found.tolist()))) / len(exact))
        cells = (f"{np.mean(own):.1%} (least {min(own):.1%})" for own in shares.values())
        yield [name, f"{min(sizes)} to {max(sizes)}", *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["exact", "nsga2"])
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", default="", help="a part of the names of the rows")
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    if given.part == "exact":
        rows = reach(given.seconds, seeds, given.only)
        print_table(("items", "points", "kernel", "plain Python"), rows)
    else:
        header = ("problem", "kernel", "plain Python", "NSGA-II", "wins")
        print_table(header, beside_nsga2(given.seconds, seeds, given.only))


if __name__ == "__main__":
    main()
