"""Small random schedules that mix all features, as a model and for CP-SAT."""

import itertools
from types import SimpleNamespace

import numpy as np
from ortools.sat.python import cp_model

from tempra import model

FEATURES = (
    *("modes", "resources", "lags", "releases", "deadlines", "setups", "closed", "pins", "zeros"),
    *("tardiness", "jobs", "mode_costs", "step_costs", "earliness"),
)
HORIZON = 150


def draw(seed, count=5, features=None, scale=1):
    """`scale` stretches the tasks, which changes the form of the resources' profile."""
    rng = np.random.default_rng(seed)
    has = set(features if features is not None else (f for f in FEATURES if rng.random() < 0.45))
    task = np.repeat(np.arange(count), rng.integers(1, 3 if "modes" in has else 2, count))
    modes = len(task)
    machine = (rng.integers(2, size=count)[task] + np.arange(modes)) % 2
    if "resources" in has:
        machine[rng.random(modes) < 0.5] = -1
        machine[:1], machine[-1:] = 0, 1
    arcs = [pair for pair in itertools.combinations(range(count), 2) if rng.random() < 0.25]
    first, then = rng.permutation(count)[np.array(arcs, int).reshape(-1, 2)].T
    closed = rng.integers(0, 12, 3 * ("closed" in has))
    # Setups from 2 to 4 keep the triangle inequality, which a task before a pinned one needs.
    low = 2 * ("pins" in has)
    data = {
        "task": task,
        "machine": machine,
        "duration": scale * rng.integers("zeros" not in has, 6, modes),
        "need": rng.integers(0, 4, (modes, 2)) * ("resources" in has),
        "capacity": np.array([3, 4]),
        "first": first,
        "then": then,
        "lag": rng.integers(0, 4, len(first)) * ("lags" in has),
        "release": rng.integers(0, 6, count) * ("releases" in has),
        "deadline": np.where(
            (rng.random(count) < 0.4) & ("deadlines" in has), rng.integers(6, 20, count), np.nan
        ),
        "setup": rng.integers(low, 5, (count, count)) * ("setups" in has),
        "closed_from": closed,
        "closed_until": closed + rng.integers(1, 4, len(closed)),
        "closed_machine": np.array([0, -1, -1])[: len(closed)],
        "closed_resource": np.array([-1, 1, -1])[: len(closed)],
        "due": rng.integers(3, 18, count),
        "job": np.arange(count) % 2,
        "mode_cost": rng.integers(0, 6, modes),
        "step_cost": rng.integers(0, 5, (count, count)),
    }
    pins = []
    if "pins" in has and count:
        pins = [{"item": int(rng.integers(count)), "start": int(rng.integers(4, 12))}]
    return SimpleNamespace(**data, data=data, has=has, count=count, pins=pins)


def problem_of(case):
    plan = model.schedule(
        case.count,
        "duration",
        machine="machine",
        modes="task",
        release="release",
        deadline="deadline",
    )
    plan.precede("first", "then", lag="lag")
    plan.use("need", "capacity")
    plan.set_up("setup")
    plan.close("closed_from", "closed_until", machine="closed_machine", resource="closed_resource")
    plan.makespan()

    @plan.each_task(weight=2 * ("tardiness" in case.has))
    def tardiness(data, task, end):
        return max(0, end - data.due[task])

    @plan.each_task(weight=2 * ("earliness" in case.has))
    def earliness(data, task, end):
        return max(0, data.due[task] - end)

    @plan.each_task(weight=int("mode_costs" in case.has))
    def mode_cost(data, task, mode, start, end):
        return data.mode_cost[mode]

    @plan.each_group("job", weight=int("jobs" in case.has))
    def job_end(data, job, end):
        return (job + 1) * end

    @plan.each_step(weight=int("step_costs" in case.has))
    def step_cost(data, a, b):
        return data.step_cost[a, b]

    return model.problem("mixed", case.data, plan)


def optimum(case, scale=1):
    """The proven optimum, or None if there is no schedule."""
    sat, tasks, horizon = cp_model.CpModel(), range(case.count), HORIZON * scale
    start = [sat.new_int_var(int(case.release[t]), horizon, "") for t in tasks]
    end = [sat.new_int_var(0, horizon, "") for _ in tasks]
    chosen = [sat.new_bool_var("") for _ in case.task]
    for t in tasks:
        own = np.flatnonzero(case.task == t)
        sat.add_exactly_one(chosen[m] for m in own)
        sat.add(end[t] == start[t] + sum(int(case.duration[m]) * chosen[m] for m in own))
        if not np.isnan(case.deadline[t]):
            sat.add(end[t] <= int(case.deadline[t]))
    for first, then, lag in zip(case.first, case.then, case.lag, strict=True):
        sat.add(start[then] >= end[first] + int(lag))
    for pin in case.pins:
        sat.add(start[pin["item"]] == pin["start"])
    busy = {
        m: sat.new_optional_fixed_size_interval_var(start[t], int(case.duration[m]), chosen[m], "")
        for m, t in enumerate(case.task)
        if case.duration[m]
    }
    for resource, capacity in enumerate(case.capacity.tolist()):
        sat.add_cumulative(busy.values(), [int(case.need[m, resource]) for m in busy], capacity)
    closed = (case.closed_from, case.closed_until, case.closed_machine, case.closed_resource)
    for (begin, until, machine, resource), m in itertools.product(zip(*closed, strict=True), busy):
        on_machine = case.machine[m] >= 0 and resource < 0 and machine in (-1, case.machine[m])
        needed = case.need[m].any() if resource < 0 else case.need[m, resource]
        if on_machine or (machine < 0 and needed):
            span = sat.new_fixed_size_interval_var(int(begin), int(until - begin), "")
            sat.add_no_overlap([busy[m], span])

    def most(*values):
        sat.add_max_equality(largest := sat.new_int_var(0, horizon, ""), [0, *values])
        return largest

    costs = [most(*end)]
    for machine in range(2):
        on = [m for m in busy if case.machine[m] == machine]
        arcs = [(0, 0, sat.new_bool_var(""))]
        for m in on:
            arcs += [(0, m + 1, sat.new_bool_var("")), (m + 1, 0, sat.new_bool_var(""))]
            arcs.append((m + 1, m + 1, ~chosen[m]))
            sat.add_implication(chosen[m], ~arcs[0][2])
        for m, n in itertools.permutations(on, 2):
            a, b, follows = case.task[m], case.task[n], sat.new_bool_var("")
            arcs.append((m + 1, n + 1, follows))
            sat.add(start[b] >= end[a] + int(case.setup[a, b])).only_enforce_if(follows)
            costs.append(int(case.step_cost[a, b] * ("step_costs" in case.has)) * follows)
        sat.add_circuit(arcs)
    if "tardiness" in case.has:
        costs += [2 * most(end[t] - int(case.due[t])) for t in tasks]
    if "earliness" in case.has:
        costs += [2 * most(int(case.due[t]) - end[t]) for t in tasks]
    if "mode_costs" in case.has:
        costs += [int(cost) * used for cost, used in zip(case.mode_cost, chosen, strict=True)]
    if "jobs" in case.has:
        costs += [(job + 1) * most(*end[job::2]) for job in range(2)]
    sat.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(sat)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return round(solver.objective_value) if status == cp_model.OPTIMAL else None
