"""A status, a bound and a metric mean what they say, and `verify` believes none of them."""

import dataclasses
import json
import random

import pytest

import tempra
from framework.toys import BEST_VALUE, ITEMS, displacement, knapsack, sorting
from tempra import toolkit

SORTED, NEARLY = {"sequence": list(range(12))}, {"sequence": [1, 0, *range(2, 12)]}


def with_deltas(cost, wrong=0, **more):
    def delta(data, order, move):
        after = list(order)
        after[move[0]], after[move[1]] = after[move[1]], after[move[0]]
        return cost(data, after) - cost(data, order) + wrong

    return sorting(cost, deltas={"swap": delta}, **more)


@pytest.mark.parametrize(
    ("offset", "unit"), [(0, 1e-15), (1.7e9, 0.001), (1e15, 1), (2**60, 1), (0, 1e12)]
)
def test_only_a_solution_that_meets_the_bound_is_optimal(offset, unit):
    problem = sorting(lambda d, o: offset + unit * displacement(d, o), bound=lambda i, d: offset)
    near, exact = (tempra.solve(problem, start=start, iterations=0) for start in (NEARLY, SORTED))
    assert (near.status, near.bound, exact.status) == ("feasible", offset, "optimal")


def test_a_bound_is_met_but_for_rounding():
    problem = sorting(lambda d, o: 0.1 + 0.2 + displacement(d, o), bound=lambda i, d: 0.3)
    result = tempra.solve(problem, time=60)
    assert (result.status, result.stop_reason) == ("optimal", "bound")


def penalised(data, order):
    return 50.37 + 0.013 * displacement(data, order) + (1e15 if order[0] else 0)


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "ils"])
def test_a_penalty_met_on_the_way_blurs_nothing(algorithm):
    problem = with_deltas(penalised, bound=lambda instance, data: 50.36)
    result = tempra.solve(problem, None, algorithm, iterations=4000)
    assert (result.status, result.bound) == ("feasible", 50.36)
    assert result.trace[-1][2] == pytest.approx(result.objective, rel=1e-12)
    assert result.objective == 50.37 or algorithm == "tabu"


@pytest.mark.parametrize(
    ("cost", "wrong"),
    [
        (penalised, 0.001),
        (lambda data, order: 1.7e9 + 0.1 * displacement(data, order), 0.001),
        (lambda data, order: 10**14 + displacement(data, order), 1),
        (lambda data, order: 1e-20 * displacement(data, order), 1e-22),
    ],
)
def test_no_penalty_offset_or_scale_hides_a_wrong_delta(cost, wrong):
    with pytest.raises(tempra.PluginError, match="A delta"):
        tempra.solve(with_deltas(cost, wrong), None, "sa", iterations=3000)


def test_digits_lost_in_a_difference_are_no_fault():
    def check(instance, solution):
        return tempra.Verdict((1e6 + 1.1 + 0.1 * displacement(None, solution["sequence"])) - 1e6)

    problem = sorting(lambda data, order: 1.1 + 0.1 * displacement(data, order), check=check)
    assert tempra.solve(problem, iterations=3000).objective == (1e6 + 1.1) - 1e6


def test_the_checkers_metric_stands():
    def search(run):
        run.offer(0, SORTED)
        run.metrics.update(late=99, nodes=3)

    problem = sorting(check=lambda instance, solution: tempra.Verdict(0, {"late": 1}))
    result = tempra.solve(problem, None, tempra.Algorithm("boast", search))
    assert result.metrics == {"late": 1, "nodes": 3}
    assert tempra.verify(problem, None, result).unchecked[0].startswith("the metric nodes")


def counted(instance, solution):
    cost = 1.7e9 + displacement(None, solution["sequence"]) / 8
    return tempra.Verdict(cost, {"first": solution["sequence"][0], "use": {"a": 0.5}})


BOUNDED = sorting(check=counted, bound=lambda instance, data: 1.7e9)
HONEST = {"solution": NEARLY, "status": "feasible", "objective": 1.7e9 + 0.25, "bound": 1.7e9}


@pytest.mark.parametrize(
    ("forged", "words"),
    [
        ({"objective": 1.7e9 + 0.24}, "claims the objective"),
        ({"objective": "best"}, "claims the objective"),
        ({"metrics": {"first": 0}}, "the metric first 0, but it is 1"),
        ({"metrics": {"use": {"a": 0.6}}}, "the metric use"),
        ({"status": "optimal"}, "only the bound"),
        ({"status": "optimal", "bound": None}, "no bound"),
        ({"status": "infeasible"}, "calls the instance infeasible"),
        ({"status": "perfect"}, "is none of"),
        ({"bound": 1.7e9 + 0.5}, "its own solution beats"),
        ({"bound": [1]}, "no number"),
        ({"maximize": True}, "wrong direction"),
    ],
)
def test_a_false_claim_is_a_violation(forged, words):
    (violation,) = tempra.verify(BOUNDED, None, HONEST | forged).violations
    assert words in violation


@pytest.mark.parametrize(
    ("claim", "unchecked"),
    [
        ({}, None),
        ({"solution": SORTED, "status": "optimal", "objective": 1.7e9}, None),
        ({"status": "optimal", "bound": 1.7e9 + 0.25}, "that the solution is optimal"),
        ({"bound": 1.7e9 + 0.125}, "the bound"),
    ],
)
def test_what_the_problems_bound_does_not_prove_is_named(claim, unchecked):
    verdict = tempra.verify(BOUNDED, None, HONEST | claim)
    assert verdict.feasible
    assert [text[: len(unchecked)] for text in verdict.unchecked] == [unchecked] * bool(unchecked)


def test_a_claim_of_infeasibility_is_confirmed_or_named():
    def refuse(instance, data):
        raise toolkit.NoSolution("too tight")

    result = tempra.solve(sorting(bound=refuse))
    assert "confirms" in tempra.verify(sorting(bound=refuse), None, result).notes[0]
    assert tempra.verify(sorting(), None, result).unchecked == ["that no solution exists"]


def test_a_varying_estimate_is_no_false_claim():
    problem = sorting(check=lambda instance, s: tempra.Verdict(random.random()), noisy=True)
    verdict = tempra.verify(problem, None, {"solution": SORTED, "objective": 2})
    assert verdict.feasible
    assert "varies" in verdict.unchecked[0]


@pytest.mark.parametrize("name", ["capacity", "Capacity "])
def test_a_results_settings_never_replace_the_instances(name):
    everything = {"selected": [item["id"] for item in ITEMS["items"]]}
    claim = {"settings": {name: "999"}, "solution": everything}
    verdict = tempra.verify(knapsack(), ITEMS, claim)
    assert not verdict.feasible
    assert "= 999, but checked with 37" in verdict.notes[0]
    assert tempra.verify(knapsack(), ITEMS, claim, settings={"capacity": 999}).feasible


def test_a_results_tables_never_replace_the_instances():
    items = [{"id": "i0", "weight": 0, "value": 1000}]
    claim = {"settings": {"items": items}, "solution": {"selected": ["i0"]}, "objective": 1000}
    assert "but it is 24" in tempra.verify(knapsack(), ITEMS, claim).violations[0]


def test_a_results_settings_fill_in_and_are_shown():
    bare = {"items": ITEMS["items"]}
    result = tempra.solve(knapsack(), bare, settings={"capacity": 37}, target=BEST_VALUE)
    verdict = tempra.verify(knapsack(), bare, result)
    assert (verdict.feasible, verdict.objective) == (True, BEST_VALUE)
    assert "capacity = 37" in verdict.notes[0]
    proven = dataclasses.replace(result, status="optimal", bound=BEST_VALUE)
    looser = tempra.verify(knapsack(), bare, proven, settings={"capacity": 50})
    assert "other settings" in looser.unchecked[0]


def test_the_command_says_what_it_could_not_check(cli, tmp_path):
    out = tmp_path / "result.json"
    result = tempra.solve("two-agent", None, "sa", iterations=5, compile=False).to_dict()
    out.write_text(json.dumps(result | {"status": "optimal", "bound": result["objective"]}))
    assert "not checked: that the solution is" in cli("verify", "two-agent", "example", out).err
    assert cli("verify", "two-agent", "example", out, "--json").json["unchecked"]
