"""Lines, balance, the fleet and the longest gap: by hand, by another method, and in searches."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

import tempra
from plugins.train_plan.cases import cross, flow, line, lined, tangle, train
from tempra import toolkit
from tempra_plugins.train_plan._laying import paying_routes
from tempra_plugins.train_plan._mending import mended
from tempra_plugins.train_plan._plans import as_plan, as_state
from tempra_plugins.train_plan._problem import PROBLEM
from tempra_plugins.train_plan._stragglers import with_stragglers

SOME = flow("A", "B", 400, 420, 10)
ALL = {"balanced": True, "max_fleet": 14, "max_gap": 30}
TWO_SETS = {
    "stations": [{"id": name, "technical": name != "B"} for name in "ABC"],
    "max_fleet": 2,
    "max_gap": 22,
    "max_trains": 40,
    "closes": 600,
}


def hop(origin, destination, leaves, vehicles=1):
    return train(vehicles, (origin, leaves, leaves), (destination, leaves + 8, leaves + 8))


def judged(raw, *trains, **settings):
    """The checker's verdict, once the search's objective has been seen to agree with it."""
    instance = toolkit.load_instance(PROBLEM, raw | settings)
    free, solution = toolkit.load_instance(PROBLEM, raw), {"trains": list(trains)}
    verdict = tempra.verify(PROBLEM, instance, solution)
    state = PROBLEM.representation.read(free, PROBLEM.prepare(free), solution)
    fast = PROBLEM.objective(PROBLEM.prepare(instance), state)
    assert fast == (pytest.approx(verdict.objective) if verdict.feasible else math.inf)
    return verdict


def faults(*arguments, **settings):
    return "; ".join(judged(*arguments, **settings).violations)


def test_a_train_must_keep_to_one_line():
    raw = cross(flow("W", "N", 400, 420, 10))
    turning = train(1, ("W", 420, 420), ("X", 428, 429), ("N", 437, 437))
    for trains, words in [
        ([turning], "train 1 does not keep to one line"),
        ([hop("W", "X", 420) | {"line": "blue"}], "train 1 does not keep to the line 'blue'"),
    ]:
        assert list(tempra.verify(PROBLEM, raw, {"trains": trains}).violations) == [words]
    assert judged(raw, hop("W", "X", 420), hop("X", "N", 438)).metrics["transfer_percent"] == 100


def test_balance_counts_trains_at_each_station():
    there, back = hop("A", "B", 420, vehicles=3), hop("B", "A", 400)
    assert "at 'B', 1 trains end and 0 start" in faults(line(SOME), there, balanced=True)
    verdict = judged(line(SOME), there, back, balanced=True)
    assert verdict.feasible
    assert (verdict.metrics["imbalance"], verdict.metrics["vehicle_imbalance"]) == (0, 2)


@pytest.mark.parametrize(("leaves", "fleet"), [(433, 1), (432.5, 2)])
def test_a_set_is_used_again_after_the_turning_time(leaves, fleet):
    trains = hop("A", "B", 420), hop("B", "A", leaves)
    assert judged(line(SOME), *trains, max_fleet=2).metrics["fleet"] == fleet
    assert ("needs 2 train sets" in faults(line(SOME), *trains, max_fleet=1)) == (fleet == 2)
    assert judged(line(SOME), *trains, max_fleet=1, turn_time=4.5).feasible


@pytest.mark.parametrize(("shared", "fleet"), [("blue", 2), ("blue;red", 1)])
def test_lines_share_sets_only_if_they_share_a_section(shared, fleet):
    raw = cross(flow("W", "N", 400, 420, 10))
    raw["sections"][3]["line"] = shared
    trains = hop("W", "X", 420), hop("X", "N", 440)
    assert judged(raw, *trains).metrics["fleet"] == fleet
    assert judged(raw, *trains, max_fleet=1).feasible == (fleet == 1)


@pytest.mark.parametrize(
    ("times", "gap"),
    [((410, 435, 455), 25), ((430, 440, 455), 30), ((405, 415, 425), 35), ((), 60)],
)
def test_the_longest_gap_counts_from_the_first_passenger_to_the_last(times, gap):
    raw, trains = line(flow("A", "B", 400, 460, 10)), [hop("A", "B", time) for time in times]
    assert judged(raw, *trains, max_gap=gap).metrics["longest_gap"] == gap
    assert f"'A' toward 'B' for {gap} minutes" in faults(raw, *trains, max_gap=gap - 0.5)


def test_a_train_that_passes_closes_no_gap_and_none_is_due_before_it_can_come():
    raw = line(flow("A", "C", 390, 440, 10))
    slow = [train(1, ("A", t, t), ("B", t + 30, t + 31), ("C", t + 39, t + 39)) for t in (395, 445)]
    express = train(1, ("A", 420, 420), ("C", 460, 460))
    assert "'B' toward 'C' for 50 minutes from 07:06" in faults(raw, *slow, express, max_gap=25)
    stopping = train(1, ("A", 420, 420), ("B", 450, 451), ("C", 459, 459))
    assert judged(raw, *slow, stopping, max_gap=25).feasible  # B's first leaves after 36 minutes


def least_sets(trains, turn):
    """The trains, less the most that can follow another."""
    ends = [(train["stops"][0], train["stops"][-1]) for train in trains]
    follows = [
        [a["station"] == b["station"] and a["arrive"] + turn <= b["depart"] + 1e-9 for b, _ in ends]
        for _, a in ends
    ]
    return len(trains) - np.sum(maximum_bipartite_matching(csr_array(np.array(follows))) >= 0)


@pytest.mark.parametrize("seed", range(4))
def test_the_fleet_is_that_of_a_matching(seed):
    result = tempra.solve(PROBLEM, tangle(seed, max_fleet=6, turn_time=seed), iterations=200)
    assert result.metrics["fleet"] == least_sets(result.solution["trains"], seed) <= 6


@pytest.mark.parametrize("seed", [1, 3, 6])
@pytest.mark.parametrize("rules", [{}, {"balanced": True}, {"max_gap": 25}, ALL], ids=str)
def test_searches_of_crowded_lines_keep_the_rules(seed, rules):
    raw = lined(seed, max_trains=90, **rules)
    result = tempra.solve(PROBLEM, raw, "sa", iterations=150, seed=seed)
    assert result.objective < result.trace[0][2]
    lines = {frozenset((s["from"], s["to"])): s["line"] for s in raw["sections"]}
    for run in result.solution["trains"]:
        calls = [(s["arrive"], s["station"]) for s in run["stops"]]
        calls = sorted(calls + [(p["time"], p["station"]) for p in run["passes"]])
        assert all(run["line"] in lines[frozenset((a[1], b[1]))] for a, b in pairwise(calls))
    assert result.metrics["imbalance"] == 0 or "balanced" not in rules
    assert result.metrics["longest_gap"] <= rules.get("max_gap", math.inf)


def test_a_balanced_search_adds_and_removes_trains_in_pairs():
    raw = line(flow("A", "B", 400, 520, 240), train_cost=300, balanced=True)
    best = min((n * (640 + 20 * -(-3 // n) + 20) + 240 * (60 / n + 8)) / 2 for n in range(1, 7))
    result = tempra.solve(PROBLEM, raw, iterations=20_000, start={"trains": []})
    assert best - 1e-6 <= result.objective <= 1.02 * best


def test_trains_that_connect_move_together():
    # Both have left long after the last passenger came, and either alone gains nothing by haste.
    raw = cross(flow("W", "N", 400, 420, 50), train_cost=5000)
    start = {"trains": [hop("W", "X", 600, vehicles=2), hop("X", "N", 618, vehicles=2)]}
    result = tempra.solve(PROBLEM, raw, iterations=30_000, start=start)
    assert result.solution["trains"][0]["stops"][0]["depart"] < 425
    assert result.metrics["average_transfer_time"] < 12


def test_short_and_long_routes_of_a_line_take_turns_in_the_start():
    raw = line(flow("A", "C", 400, 700, 900), flow("A", "B", 400, 700, 9000), max_trains=90)
    raw |= {"train_km_cost": 20, "departure_headway": 1, "arrival_headway": 1}
    for section in raw["sections"]:
        section["line"] = "red"
    trains = tempra.solve(PROBLEM, raw, "sa", iterations=0).solution["trains"]
    ends = [t["stops"] for t in trains if t["stops"][0]["station"] == "A"]
    ends = [stops for stops in ends if 450 < stops[0]["depart"] < 650]
    assert {stops[-1]["station"] for stops in ends} == {"B", "C"}
    assert np.ptp(np.diff([stops[0]["depart"] for stops in ends])) < 0.5


@pytest.mark.parametrize(("penalty", "left"), [(None, 0), (1000, 0.001)])
def test_a_fraction_of_a_passenger_is_left_only_for_a_stated_penalty(penalty, left):
    raw = cross(flow("W", "E", 400, 420, 50), flow("N", "E", 500, 520, 0.001))
    result = tempra.solve(PROBLEM, raw | {"unserved_penalty": penalty}, iterations=2000)
    assert result.metrics["unserved"] == pytest.approx(left)


def test_a_straggler_gets_a_stop_rather_than_a_train():
    instance = toolkit.load_instance(PROBLEM, line(flow("A", "B", 400, 420, 0.001)))
    data, network, representation = (
        PROBLEM.prepare(instance),
        instance.network(),
        PROBLEM.representation,
    )
    express = {"trains": [train(1, ("A", 420, 420), ("C", 434, 434))]}
    plan = as_plan(representation.read(instance, data, express))
    plan = with_stragglers(network, data, plan, paying_routes(network, data), bool)[1]
    solution = representation.write(instance, data, as_state(plan))
    metrics = tempra.verify(PROBLEM, instance, solution).metrics
    assert (metrics["trains"], metrics["unserved"]) == (1, 0)


def test_a_gap_that_no_new_train_can_fill_gets_a_stop():
    raw = line(flow("A", "C", 390, 440, 10), max_trains=3)
    slow = [train(1, ("A", t, t), ("B", t + 8, t + 9), ("C", t + 17, t + 17)) for t in (395, 441)]
    given = {"trains": [*slow, train(1, ("A", 420, 420), ("C", 434, 434))]}
    free, instance = (toolkit.load_instance(PROBLEM, raw | more) for more in ({}, {"max_gap": 30}))
    assert not tempra.verify(PROBLEM, instance, given).feasible
    data, representation = PROBLEM.prepare(instance), PROBLEM.representation
    plan = as_plan(representation.read(free, data, given))
    plan = mended(data, 0, plan, paying_routes(instance.network(), data))[1]
    solution = representation.write(instance, data, as_state(plan))
    assert tempra.verify(PROBLEM, instance, solution).feasible


def test_the_papers_own_model_keeps_its_released_result():
    result = tempra.solve(PROBLEM, tangle(1), "paper-sa", iterations=60, seed=1, compile=False)
    assert result.objective == pytest.approx(51408.56189526489, rel=1e-12)


def test_one_set_shuttles():
    raw = line(flow("A", "C", 400, 520, 240), max_fleet=1, balanced=True)
    metrics = tempra.solve(PROBLEM, raw, iterations=300).metrics
    assert (metrics["fleet"], metrics["unserved"]) == (1, 0)


@pytest.mark.parametrize("algorithm", ["greedy", "paper-sa", "tabu", "ils", "memetic", "alns"])
def test_every_algorithm_keeps_the_rules_or_refuses(algorithm):
    raw, options = cross(flow("W", "N", 400, 440, 90), closes=500), {"compile": False}
    result = tempra.solve(PROBLEM, raw | {"balanced": True}, algorithm, iterations=30, **options)
    assert (result.metrics["imbalance"], result.metrics["unserved"]) == (0, 0)
    if algorithm in ("greedy", "paper-sa"):
        with pytest.raises(tempra.InputError, match="cannot keep max_fleet or max_gap"):
            tempra.solve(PROBLEM, raw | ALL, algorithm, **options)
    else:
        assert tempra.solve(PROBLEM, raw | ALL, algorithm, iterations=30, **options).feasible


def test_limits_that_no_start_keeps_and_a_start_that_breaks_them_are_refused():
    raw = line(flow("A", "C", 400, 520, 240), max_fleet=1, max_gap=10)
    with pytest.raises(tempra.InputError, match="needs 5 train sets"):
        tempra.solve(PROBLEM, raw, iterations=10)
    with pytest.raises(tempra.InputError, match="balanced"):
        tempra.solve(PROBLEM, line(SOME, balanced=True), start={"trains": [hop("A", "B", 420)]})


def test_a_refusal_does_not_ask_for_what_was_given():
    # Two sets suffice only if no stop takes over a minute, and even one vehicle's load does.
    raw = line(flow("A", "B", 400, 520, 900), flow("A", "C", 400, 520, 9), **TWO_SETS)
    with pytest.raises(tempra.InputError, match=r"one may exist.*has 2 train sets.*its dwells"):
        tempra.solve(PROBLEM, raw | {"dwell_passengers": 1, "dwell_rate": 5}, iterations=0)


def test_short_trains_keep_limits_that_the_dwells_of_long_ones_break():
    raw = line(flow("A", "B", 400, 520, 1500), flow("A", "C", 400, 520, 9), **TWO_SETS)
    metrics = tempra.solve(PROBLEM, raw, iterations=0).metrics
    assert (metrics["fleet"], metrics["longest_gap"]) == (2, 22)


def test_trains_stop_soon_after_the_last_passenger_however_late_closing_is():
    raw = cross(flow("W", "N", 400, 520, 200), flow("S", "E", 400, 520, 200), **ALL)
    raw |= {"max_fleet": 4, "max_trains": 200}
    result = tempra.solve(PROBLEM, raw, "sa", iterations=0)
    assert result.metrics["unserved"] == 0
    assert max(run["stops"][-1]["arrive"] for run in result.solution["trains"]) < 640


def test_the_last_passengers_get_expresses_where_stopping_trains_would_be_too_late():
    # Each line takes 6 x 3 + 2 = 20 minutes non-stop, and 35 with its five stops.
    names = [f"s{k}" for k in range(13)]
    raw = line(flow("s0", "s12", 400, 460, 60), closes=515, max_trains=30)
    raw["stations"] = [{"id": name, "technical": k % 6 == 0} for k, name in enumerate(names)]
    raw["sections"] = [
        {"from": a, "to": b, "km": 10, "line": k // 6} for k, (a, b) in enumerate(pairwise(names))
    ]
    assert tempra.solve(PROBLEM, raw, iterations=0).metrics["unserved"] == 0
