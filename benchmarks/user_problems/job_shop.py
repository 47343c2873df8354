"""A job shop whose only move swaps two neighbours on a machine, along a critical path."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from user_problems.case import Case, case, known, numbers


class Shop(NamedTuple):
    """Operations are numbered job by job. The state is each machine's order of them."""

    times: Any
    machine: Any
    steps: int
    critical: Any  # the cache: a count, and then each pair's machine * jobs + position


@tempra.kernel(inline=False)
def _schedule(shop: Shop, orders: Any) -> Any:
    """Each operation's end, and its position on its machine."""
    machines, jobs = orders.shape
    end, position = np.zeros(machines * jobs, np.int64), np.zeros(machines * jobs, np.int64)
    turn, free = np.zeros(machines, np.int64), np.zeros(machines, np.int64)
    moved = True
    while moved:
        moved = False
        for m in range(machines):
            while turn[m] < jobs:
                task = orders[m, turn[m]]
                is_first = task % shop.steps == 0
                if not is_first and end[task - 1] == 0:
                    break
                free[m] = max(free[m], 0 if is_first else end[task - 1]) + shop.times[task]
                end[task], position[task], moved = free[m], turn[m], True
                turn[m] += 1
    return end, position


@tempra.kernel
def _makespan(shop: Shop, orders: Any) -> float:
    end, _ = _schedule(shop, orders)
    return tempra.INFEASIBLE if end.min() == 0 else end.max()


@tempra.kernel
def _find_path(shop: Shop, orders: Any) -> None:
    end, position = _schedule(shop, orders)
    task, count = end.argmax(), 0
    while end[task] > shop.times[task]:
        m, at = shop.machine[task], position[task]
        if at > 0 and end[orders[m, at - 1]] == end[task] - shop.times[task]:
            count += 1
            shop.critical[count] = m * orders.shape[1] + at - 1
            task = orders[m, at - 1]
        else:
            task -= 1
    shop.critical[0] = count


@tempra.kernel
def _propose(shop: Shop, orders: Any, rng: Any) -> Any:
    if shop.critical[0] == 0:
        return None
    return divmod(shop.critical[1 + int(rng.random() * shop.critical[0])], orders.shape[1])


@tempra.kernel
def _apply(shop: Shop, orders: Any, move: Any) -> None:
    m, at = move
    orders[m, at], orders[m, at + 1] = orders[m, at + 1], orders[m, at]


def job_shop(name: str) -> Case:
    """One of Taillard's."""
    jobs, steps, *rest = numbers("job-shop", name)
    machine, times = np.reshape(rest, (-1, 2)).T.copy()

    def create(instance: Any, shop: Shop, rng: Any) -> Any:
        tasks = np.argsort(np.sort(rng.random((jobs, steps))).ravel())
        return np.array([tasks[machine[tasks] == m] for m in range(steps)])

    orders = tempra.Representation(
        "machine-orders",
        create,
        lambda instance, shop, state: {"orders": state.tolist()},
        lambda instance, shop, solution: np.array(solution["orders"]),
    )
    shop = Shop(times, machine, int(steps), np.zeros(len(times) + 1, np.int64))
    moves = [tempra.Neighbourhood("critical-swap", _propose, _apply)]
    best = known("job-shop", name)
    return case(orders, _makespan, shop, best, refresh=_find_path, components=moves)
