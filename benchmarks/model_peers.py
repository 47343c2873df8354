"""Specialists for the bundled models' problems, on the sets of the public data.

Each takes `(instance, path, seconds, seed)` and gives a solution in Tempra's form, or None. The
time to build its model is not counted against it.
"""

import contextlib
import math
import multiprocessing
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

Solution = dict[str, Any] | None
_ANNEALER_READS = 4


def _rounded_distances(instance: Any) -> list[list[int]]:
    from scipy.spatial.distance import cdist

    assert (instance.metric, instance.rounding) == ("euclidean", "nearest")
    points = [(place.x, place.y) for place in instance.places]
    matrix = (cdist(points, points) + 0.5).astype(np.int32)
    shared = np.arange(matrix.max() + 1).astype(object)  # one int object for each value
    return [shared[row].tolist() for row in matrix]


def _or_tools_routes(instance: Any, seconds: float, demands: list[int]) -> list[list[str]] | None:
    """Guided local search, as its guide advises, with matrices so that Python is never called."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    ids = [place.id for place in instance.places]
    fleet = math.ceil(1.2 * sum(demands) / instance.capacity) + 2 if demands else 1
    nodes = pywrapcp.RoutingIndexManager(
        len(ids), fleet, ids.index(instance.base) if demands else 0
    )
    routing = pywrapcp.RoutingModel(nodes)
    routing.SetArcCostEvaluatorOfAllVehicles(
        routing.RegisterTransitMatrix(_rounded_distances(instance))
    )
    if demands:
        loads = routing.RegisterUnaryTransitVector(demands)
        routing.AddDimension(loads, 0, int(instance.capacity), True, "load")
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(int(1000 * seconds))
    found = routing.SolveWithParameters(search)
    if found is None:
        return None
    routes: list[list[str]] = [[] for _ in range(fleet)]
    for vehicle, route in enumerate(routes):
        at = routing.Start(vehicle)
        while not routing.IsEnd(at):
            route.append(ids[nodes.IndexToNode(at)])
            at = found.Value(routing.NextVar(at))
    return routes


def or_tools_tour(instance: Any, path: Path, seconds: float, seed: int) -> Solution:
    routes = _or_tools_routes(instance, seconds, [])
    return {"sequence": routes[0]} if routes else None


def or_tools_fleet(instance: Any, path: Path, seconds: float, seed: int) -> Solution:
    routes = _or_tools_routes(instance, seconds, [int(stop.demand) for stop in instance.places])
    return {"routes": [route[1:] for route in routes if route[1:]]} if routes else None


def _lkh_runs(points: dict[str, tuple[float, float]], runs: int) -> list[str]:
    import elkai

    return elkai.Coordinates2D(points).solve_tsp(runs)[:-1]


def lkh(instance: Any, path: Path, seconds: float, seed: int) -> Solution:
    """elkai has no time limit: one run, then as many as fit, in a process that can be ended."""
    points, tour = {place.id: (place.x, place.y) for place in instance.places}, None
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(_lkh_runs, ({"a": (0, 0), "b": (0, 9), "c": (9, 0)}, 1))  # waits for its start
        began = time.perf_counter()
        with contextlib.suppress(multiprocessing.TimeoutError):
            tour = pool.apply_async(_lkh_runs, (points, 1)).get(seconds)
            spent = time.perf_counter() - began
            if (runs := int(0.8 * (seconds - spent) / spent)) > 1:
                tour = pool.apply_async(_lkh_runs, (points, runs)).get(seconds - spent)
    return {"sequence": tour} if tour else None


def with_pyvrp(instance: Any, path: Path, seconds: float, seed: int) -> Solution:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.read(path, round_func="round")
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    clients = [stop.id for stop in instance.places if stop.id != instance.base]
    return {
        "routes": [
            [clients[activity.idx] for activity in route if activity.is_client()]
            for route in best.routes()
        ]
    }


def _scipy_restarts(flow: Any, distance: Any, seconds: float, seed: int) -> Any:
    from scipy.optimize import quadratic_assignment

    options, found = {"P0": "randomized", "rng": np.random.default_rng(seed)}, []
    end = time.perf_counter() + seconds
    while not found or time.perf_counter() < end:
        found.append(quadratic_assignment(flow, distance, options=options))
    return min(found, key=lambda each: each.fun).col_ind


def with_scipy(instance: Any, path: Path, seconds: float, seed: int) -> Solution:
    """Its default method from random starts, in a process whose BLAS has one thread."""
    one_thread = mock.patch.dict(os.environ, OPENBLAS_NUM_THREADS="1")
    with one_thread, multiprocessing.get_context("spawn").Pool(1) as pool:
        rows = pool.apply(_scipy_restarts, (instance.flow, instance.distance, seconds, seed))
    return {"sequence": (rows + 1).tolist()}


def with_dwave(instance: Any, path: Path, seconds: float, seed: int) -> Solution:
    """A few long reads, whose sweeps come from trials that are not counted."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    spins = dimod.BinaryQuadraticModel("SPIN")
    spins.add_quadratic_from((edge.u, edge.v, edge.weight) for edge in instance.edges)
    sampler = SimulatedAnnealingSampler()

    def duration(sweeps: int) -> float:
        began = time.perf_counter()
        sampler.sample(spins, num_reads=1, num_sweeps=sweeps, seed=seed)
        return time.perf_counter() - began

    each = max(1e-7, (duration(2100) - duration(100)) / 2000)
    sweeps = max(10, int(seconds / _ANNEALER_READS / each))
    best = sampler.sample(spins, num_reads=_ANNEALER_READS, num_sweeps=sweeps, seed=seed).first
    return {"selected": [name for name, spin in best.sample.items() if spin > 0]}


def _working_rules(model: Any, ward: Any, nurse: Any, on: dict[Any, Any]) -> None:
    """`on[day, shift]` says whether this nurse works it."""
    days = range(ward.days)
    works = [model.new_bool_var("") for _ in days]
    for day in days:
        model.add_exactly_one([~works[day], *(on[day, shift.id] for shift in ward.shifts)])
        for shift in ward.shifts if day + 1 < ward.days else ():
            barred = [on[day + 1, name] for name in shift.not_followed_by]
            model.add_at_most_one([on[day, shift.id], *barred])
    minutes = sum(shift.minutes * on[day, shift.id] for day in days for shift in ward.shifts)
    model.add_linear_constraint(minutes, nurse.min_minutes, nurse.max_minutes)
    for first in range(ward.days - nurse.max_run):
        model.add_bool_or([~day for day in works[first : first + nurse.max_run + 1]])
    for line, least in ((works, nurse.min_run), ([~day for day in works], nurse.min_rest)):
        for length in range(1, least):
            for first in range(1, ward.days - length):
                run = [~day for day in line[first : first + length]]
                model.add_bool_or([line[first - 1], *run, line[first + length]])
    weekends = {saturday: model.new_bool_var("") for saturday in days[5::7]}
    for saturday, weekend in weekends.items():
        model.add_max_equality(weekend, works[saturday : saturday + 2])
    model.add(sum(weekends.values()) <= nurse.max_weekends)


@contextlib.contextmanager
def _on_one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def with_cp_sat(ward: Any, path: Path, seconds: float, seed: int) -> Solution:
    from ortools.sat.python import cp_model

    model, days, shifts = cp_model.CpModel(), range(ward.days), [s.id for s in ward.shifts]
    on: dict[str, dict[Any, Any]] = {}
    for nurse in ward.staff:
        on[nurse.id] = {(day, shift): model.new_bool_var("") for day in days for shift in shifts}
        _working_rules(model, ward, nurse, on[nurse.id])
    for limit in ward.limits:
        model.add(sum(on[limit.nurse][day, limit.shift] for day in days) <= limit.most)
    for day_off in ward.days_off:
        model.add_bool_and([~on[day_off.nurse][day_off.day, shift] for shift in shifts])
    costs = []
    for request in ward.requests:
        given = on[request.nurse][request.day, request.shift]
        costs.append(request.cost * (1 - given if request.wanted else given))
    for cover in ward.cover:
        under, over = (model.new_int_var(0, most, "") for most in (cover.needed, len(on)))
        count = sum(line[cover.day, cover.shift] for line in on.values())
        model.add(count + under - over == cover.needed)
        costs.append(cover.under_cost * under + cover.over_cost * over)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    # One worker would lack the portfolio that its users rely on, so eight share the one core.
    solver.parameters.num_workers, solver.parameters.random_seed = 8, seed
    with _on_one_core():
        status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return {
        "roster": {
            name: [next((s for s in shifts if solver.value(line[day, s])), None) for day in days]
            for name, line in on.items()
        }
    }


PEERS = {
    "tsp": {"OR-Tools routing": or_tools_tour, "LKH (elkai)": lkh},
    "cvrp": {"PyVRP": with_pyvrp, "OR-Tools routing": or_tools_fleet},
    "qap": {"scipy": with_scipy},
    "max-cut": {"dwave-samplers": with_dwave},
    "nurse-roster": {"CP-SAT": with_cp_sat},
}
