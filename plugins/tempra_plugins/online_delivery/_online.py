"""Runs a policy, and measures its ratio to the offline optimum or to a lower bound."""

import functools
import math
import warnings

import tempra
from tempra import toolkit
from tempra_plugins.online_delivery import _model, _starts
from tempra_plugins.online_delivery._exact import OfflineSearch
from tempra_plugins.online_delivery._policies import ALPHA, D_C, D_INFINITY, beyond_guarantee
from tempra_plugins.online_delivery._simulation import Simulation

_EVENTS_PER_LOOK = 8
# Nodes times jobs. It is a count and not a time, so that the ratio is repeatable.
_OFFLINE_EFFORT = 200_000
_MOST_OFFLINE_JOBS = 1000


def _search(run: tempra.Run) -> None:
    policy, *others = run.components["policy"]
    if others:
        raise tempra.InputError("policy takes one name.")
    run.metrics["guaranteed"] = _is_guaranteed(run, policy)
    # A policy's `setup` gets only the generator: the run would show it the future.
    decide = functools.partial(policy.function, run.setup(policy, run.rng))
    simulation = Simulation(run.instance, policy.name, decide)
    for count, _ in enumerate(simulation.events(), 1):
        if count % _EVENTS_PER_LOOK == 0 and run.halted:
            _offer_order_of_arrival(run)
            return
    run.iterations = 1
    run.offer(simulation.end, simulation.solution)
    assert run.objective is not None  # a warm start's, if that is better
    _measure_ratio(run, run.objective)


def _offer_order_of_arrival(run: tempra.Run) -> None:
    """Half a simulation is no schedule, and this one takes no search."""
    order = _starts.by_release(run.instance, run.data).tolist()
    run.offer_state(_model.objective(_model.as_lists(run.data), order), order)
    run.metrics["guaranteed"] = False
    message = "The simulation was cut short, so the schedule is not the policy's."
    warnings.warn(message, stacklevel=1)


def _is_guaranteed(run: tempra.Run, policy: tempra.Operator) -> bool:
    if policy.function not in (D_C.function, D_INFINITY.function):
        return False
    if reason := beyond_guarantee(policy, run.instance):
        warnings.warn(f"The ratio 1.618 is not guaranteed here: {reason}.", stacklevel=1)
        return False
    return math.isclose(run.params["waiting_factor"], ALPHA, rel_tol=1e-12)


def _measure_ratio(run: tempra.Run, achieved: float) -> None:
    count = len(run.instance.jobs)
    is_optimum = toolkit.same_cost(achieved, run.bound or 0.0, terms=count)
    if not is_optimum and (
        count <= _MOST_OFFLINE_JOBS or (run.instance.vehicle_capacity or count) >= count
    ):
        search = OfflineSearch(run)
        for nodes, _ in enumerate(search.steps(), 1):
            if nodes * count > _OFFLINE_EFFORT or run.halted:
                break
        else:
            run.prove(search.cost)
            is_optimum = True
    reference = run.bound or 0.0
    run.metrics["offline_optimum" if is_optimum else "offline_lower_bound"] = reference
    run.metrics["ratio"] = achieved / reference if reference else None if achieved else 1.0


def _algorithm(name: str, policy: tempra.Operator, summary: str) -> tempra.Algorithm:
    return tempra.Algorithm(name, _search, help=summary, uses={"policy": policy.name}, seconds=None)


ALGORITHMS = (
    _algorithm("online", D_C, "Simulate a policy that sees only the jobs that have arrived."),
    _algorithm("d-infinity", D_INFINITY, "The paper's online algorithm for unlimited capacity."),
    _algorithm("d-c", D_C, "The paper's online algorithm for limited capacity."),
)
