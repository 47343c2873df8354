"""By default several objectives rank in their order."""

import itertools
import math
from typing import NamedTuple

import numpy as np
import pytest

import tempra
from framework.objectives import cases
from framework.objectives.cases import RISKS, VALUES, WEIGHTS, choose, feasible, total
from tempra import toolkit
from tempra.testing import check_plugin

GENERAL = "auto sa lahc threshold great-deluge hill-climb tabu ils vns parallel-tempering memetic"


def coarse(chosen):
    """Many states tie in the first and in the second."""
    if total(WEIGHTS, chosen) > cases.CAPACITY:
        return tempra.INFEASIBLE
    return -(total(VALUES, chosen) // 60), total(RISKS, chosen) // 8, total(WEIGHTS, chosen)


@pytest.mark.parametrize("algorithm", GENERAL.split())
def test_every_algorithm_finds_the_first_in_rank(algorithm):
    result = choose(coarse, algorithm, iterations=2000)
    assert result.objectives == min(feasible(coarse))
    assert (result.objective, result.status) == (result.objectives[0], "feasible")
    assert result.iterations == 2000


def test_a_loop_that_is_not_the_engine_ranks_too():
    def late(order):
        ends = np.cumsum([WEIGHTS[job] for job in order])
        return int((ends > 45).sum()), int(ends @ [RISKS[job] for job in order])

    result = tempra.optimize(tempra.permutation(6), late, "alns", iterations=1000)
    assert result.objectives == min(map(late, itertools.permutations(range(6))))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (lambda n: n * 1e-12, lambda n: n * 1e12),
        (lambda n: n * 1e15, lambda n: n * 1e-15),
        (lambda n: 1.0 + n * 2.0**-50, lambda n: n),
        (lambda n: 10**18 + n, lambda n: n),
        (lambda n: n, lambda n: 10**24 + n),
    ],
)
def test_no_difference_is_too_small_to_count(first, second):
    def scaled(chosen):
        return first(abs(total(VALUES, chosen) // 10 - 12)), second(-total(RISKS, chosen))

    assert choose(scaled, iterations=2500).objectives == min(feasible(scaled))


def test_each_objective_has_its_direction_and_name():
    class Outcome(NamedTuple):
        count: int
        value: int

    def outcome(chosen):
        return Outcome(abs(sum(chosen) - 3), total(VALUES, chosen))

    result = choose(outcome, maximize=(False, True))
    assert result.objectives == (0, sum(sorted(VALUES)[-3:]))
    assert "count 0, value (maximised) 147" in repr(result)
    assert choose(outcome, maximize=True).objectives == (6, sum(VALUES))


def test_a_tuple_may_first_come_long_after_the_start():
    def narrow(chosen):
        return (total(WEIGHTS, chosen), 0) if sum(chosen) == 8 else tempra.INFEASIBLE

    assert choose(narrow).objectives == (sum(WEIGHTS) - max(WEIGHTS), 0)


def test_an_objective_may_spoil_the_state_that_it_gets():
    def spoiling(chosen):
        found = coarse(chosen)
        chosen[:] = [1] * len(chosen)
        return found

    assert choose(spoiling).objectives == min(feasible(coarse))


def test_one_objective_is_called_no_more_often_for_there_being_tuples():
    calls = []

    def cost(chosen, with_details=False):
        calls.append(1)
        if with_details:
            return total(WEIGHTS, chosen), chosen
        return total(WEIGHTS, chosen)

    result = choose(cost, "sa", iterations=50, params={"neighbourhood": "flip"})
    assert len(calls) == 50 + 2  # the first state, and the check
    assert result.to_dict()["format_version"] == 1
    assert "objectives" not in result.to_dict()


def test_the_bound_and_the_target_are_for_the_first():
    problem = cases.knapsack(bound=lambda instance, data: 0)
    result = tempra.solve(problem, iterations=5000)
    assert (result.objectives, result.bound, result.status) == ((0, 0), 0, "feasible")
    assert result.statistics["aims"][0]["moves"] < 500 < result.iterations
    reached = choose(coarse, target=-2, iterations=None)
    assert (reached.stop_reason, reached.objective <= -2) == ("target", True)


def test_patience_ends_each_stage():
    result = choose(coarse, iterations=None, patience=400)
    assert result.stop_reason == "no-improvement"
    assert {aim["for"] for aim in result.statistics["aims"]} == set(result.objective_names)


def test_a_start_is_never_lost():
    best = min((state for state in cases.CHOICES if coarse(state) != math.inf), key=coarse)
    assert choose(coarse, start=best, iterations=5).objectives == coarse(best)


def test_a_guide_gives_a_tuple_too():
    def strict(data, chosen):
        weight, value = cases.load(data, chosen)
        return (value // 50, weight) if weight <= 60 else tempra.INFEASIBLE

    def lenient(data, chosen):
        weight, value = cases.load(data, chosen)
        return value / 50 - max(0, weight - 60), weight

    options = {"guide": lenient, "maximize": (True, False), "example": cases.ITEMS}
    problem = tempra.Problem("guided", cases.Items, tempra.binary(), strict, **options)
    light = (c for c in cases.CHOICES if total(WEIGHTS, c) <= 60)
    loss, weight = min((-(total(VALUES, c) // 50), total(WEIGHTS, c)) for c in light)
    assert tempra.solve(problem, iterations=8000).objectives == (-loss, weight)


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        (lambda x: (1, 2, 3) if x[0] else (1, 2), "but a tuple of . was given.*same length"),
        (lambda x: (1, 2) if x[0] else 1, "same length"),
        (lambda x: 1 if x[0] else (1, 2), "same length"),
        (lambda x: (sum(x), math.nan if x[0] else 1.0), "holds NaN"),
        (lambda x: (math.nan, math.inf), "holds NaN"),
        (lambda x: (1, "two"), "'two' is not one real number"),
        (lambda x: (), "empty tuple"),
    ],
)
def test_a_bad_tuple_is_a_clear_error(objective, message):
    with pytest.raises(tempra.PluginError, match=message):
        choose(objective)


def test_what_does_not_fit_several_objectives_is_refused():
    with pytest.raises(tempra.InputError, match="cannot be noisy"):
        choose(noisy=True)
    with pytest.raises(tempra.InputError, match="2 objectives, but maximize has 3"):
        choose(maximize=(True, False, True))
    with pytest.raises(tempra.PluginError, match="3 objectives, but a tuple of 2"):
        choose(objectives=["a", "b", "c"])
    flip = toolkit.Registry().find("neighbourhood", "flip")
    with pytest.raises(tempra.PluginError, match="declares a slot"):
        choose(
            algorithm=tempra.Algorithm("own", lambda r: toolkit.Engine(r, neighbourhoods=[flip]))
        )
    lone = cases.knapsack(check=lambda instance, solution: tempra.Verdict(0))
    with pytest.raises(tempra.PluginError, match="its checker gave one number"):
        tempra.solve(lone, iterations=50)


@pytest.mark.usefixtures("short_checks")
def test_check_holds_each_change_of_a_delta_against_its_objective():
    def wrong(data, chosen, item):
        weight, value = cases.flip_changes(data, chosen, item)
        return weight, -value

    def report(delta):
        problem = cases.knapsack(deltas={"flip": delta}, objectives=(), maximize=False)
        return check_plugin(problem, compile=False)[0]

    assert report(cases.flip_changes).passed
    assert "The sign is turned" in str(report(wrong))
    for seed in range(5):
        with pytest.raises(tempra.PluginError, match="delta or cache update is wrong"):
            tempra.solve(
                cases.knapsack(deltas={"flip": wrong}), front=True, iterations=2000, seed=seed
            )
