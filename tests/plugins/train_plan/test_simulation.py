"""Algorithm 1: by hand, and the search's version against the checker's."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import tempra
from plugins.train_plan.cases import flow, line, tangle, train
from tempra import toolkit
from tempra_plugins.train_plan import _annealing, _moves
from tempra_plugins.train_plan._model import empty_plan, prepare
from tempra_plugins.train_plan._plans import State, as_state
from tempra_plugins.train_plan._problem import PROBLEM


@pytest.fixture(autouse=True)
def _uncompiled(monkeypatch):
    monkeypatch.setattr(toolkit, "compiled", lambda function, *examples: function)


def both_ways(raw, *trains):
    """The checker's verdict, once the search's objective has been seen to agree with it."""
    instance, solution = toolkit.load_instance(PROBLEM, raw), {"trains": list(trains)}
    verdict = tempra.verify(PROBLEM, instance, solution)
    data = prepare(instance)
    fast = PROBLEM.objective(data, PROBLEM.representation.read(instance, data, solution))
    assert fast == (pytest.approx(verdict.objective, rel=1e-10) if verdict.feasible else math.inf)
    return verdict


def test_three_stations_by_hand():
    # 100 come to A for C from 400 to 420, and 30 to B for C from 420 to 450.
    # Train 1 has 80 seats: it takes those who came by 416 (mean wait 12) to B, where they change.
    # Train 2 starts at B at 440 with those 80 (a transfer of 12) and 20 from B (wait 10).
    # Train 3 takes the other 20 from A (wait 42) and the other 10 from B (wait 24).
    verdict = both_ways(
        line(flow("A", "C", 400, 420, 100), flow("B", "C", 420, 450, 30), alpha=0.25),
        train(1, ("A", 420, 420), ("B", 428, 428)),
        train(2, ("B", 440, 440), ("C", 448, 448)),
        train(1, ("A", 460, 460), ("B", 468, 469), ("C", 477, 477)),
    )
    waiting = 80 * 12 + 20 * 10 + 20 * 42 + 10 * 24
    riding = 80 * 16 + 20 * 8 + 20 * 17 + 10 * 8
    passengers = waiting + 80 * 12 * (1 + 2) + riding
    assert verdict.metrics == pytest.approx(
        {
            "trains": 3,
            "fleet": 2,  # train 1 turns at B for train 2
            "imbalance": 2,
            "fleet_vehicles": 3,
            "vehicle_imbalance": 3,
            "longest_gap": 40,
            "longest_wait": 44,
            "operating_cost": 470,
            "passenger_cost": passengers,
            "carried": 130,
            "unserved": 0,
            "unserved_cost": 0,
            "average_wait": waiting / 130,
            "average_transfer_time": 12,
            "average_transfer_penalty": 24,
            "transfer_percent": 100 * 80 / 130,
            "in_vehicle_speed": 60 * (100 * 40 + 30 * 20) / riding,
            "organisation_cost": 300,
            "line_cost": 80,
            "vehicle_cost": 20 + 2 * 20 + 30,
        }
    )
    assert verdict.objective == pytest.approx(0.25 * 470 + 0.75 * passengers)


def test_those_aboard_keep_their_seats_and_the_rest_pay_the_penalty():
    demand = flow("A", "C", 400, 420, 70), flow("B", "C", 390, 420, 30)
    only = train(1, ("A", 420, 420), ("B", 428, 429), ("C", 437, 437))
    verdict = both_ways(line(*demand, unserved_penalty=1000), only)
    assert verdict.metrics["unserved"] == pytest.approx(20)
    # The first 10 at B get on; the others came at 410 on average, and wait until closing time.
    minutes = 70 * (10 + 17) + 10 * (34 + 8) + 20 * (1320 - 410)
    assert verdict.objective == pytest.approx((170 + minutes) / 2 + 20 * 1000)


def test_passengers_let_a_slow_train_go_for_a_faster_one():
    slow = train(1, ("A", 420, 420), ("B", 428, 450), ("C", 458, 458))
    express = train(1, ("A", 430, 430), ("C", 444, 444))
    verdict = both_ways(
        line(flow("A", "C", 400, 420, 50), flow("A", "B", 400, 420, 10)), slow, express
    )
    assert verdict.metrics["passenger_cost"] == pytest.approx(50 * (20 + 14) + 10 * (10 + 8))


@pytest.mark.parametrize(("leaves", "unserved"), [(437.5, 50), (438, 0)])
def test_a_transfer_needs_time_for_the_walk(leaves, unserved):
    first = train(1, ("A", 420, 420), ("B", 428, 428))
    second = train(1, ("B", leaves, leaves), ("C", 450, 450))
    verdict = both_ways(line(flow("A", "C", 400, 420, 50)), first, second)
    assert verdict.metrics["unserved"] == pytest.approx(unserved)


def test_those_who_change_queue_behind_those_who_came_first():
    # The 50 reach the platform at 438, when 60 are there already: 20 of them get a seat.
    verdict = both_ways(
        line(flow("A", "C", 400, 420, 50), flow("B", "C", 400, 430, 60)),
        train(1, ("A", 420, 420), ("B", 428, 428)),
        train(1, ("B", 440, 440), ("C", 448, 448)),
        train(1, ("B", 460, 460), ("C", 468, 468)),
    )
    assert verdict.metrics["average_transfer_time"] == pytest.approx((20 * 12 + 30 * 32) / 50)


@pytest.mark.parametrize(("passengers", "dwell"), [(1, 1), (200, 1), (201, 2), (350, 2), (351, 3)])
def test_dwell_follows_those_who_get_on_and_off(passengers, dwell):
    raw = line(flow("A", "B", 400, 420, passengers / 2), flow("B", "C", 400, 420, passengers / 2))

    def standing(minutes):
        return both_ways(raw, train(5, ("A", 420, 420), ("B", 428, 428 + minutes), ("C", 445, 445)))

    assert standing(dwell).feasible
    assert "(18)" in standing(dwell - 0.5).violations[0]


@pytest.mark.parametrize("alpha", [0, 0.5, 1])
def test_running_no_trains_never_wins(alpha):
    raw = line(flow("A", "C", 400, 420, 1), alpha=alpha)
    one = train(1, ("A", 420, 420), ("C", 434, 434))
    assert both_ways(raw, one).objective < both_ways(raw).objective


def test_passengers_keep_to_the_shortest_way_round_a_cycle():
    raw = line(flow("A", "C", 400, 420, 10))
    raw["sections"].append({"from": "A", "to": "C", "km": 50})
    long_way = train(1, ("A", 420, 420), ("C", 437, 437))
    assert both_ways(raw, long_way).metrics["unserved"] == pytest.approx(10)


@pytest.mark.parametrize(("listed", "unserved"), [("ABCD", 0), ("ADCB", 10)])
def test_in_a_tie_passengers_go_by_the_station_listed_first(listed, unserved):
    raw = line(flow("A", "C", 400, 420, 10))
    raw["stations"] = [{"id": name, "technical": True} for name in listed]
    raw["sections"] += [{"from": "A", "to": "D", "km": 15}, {"from": "D", "to": "C", "km": 25}]
    by_b = train(1, ("A", 420, 420), ("B", 428, 429), ("C", 437, 437))
    assert both_ways(raw, by_b).metrics["unserved"] == pytest.approx(unserved)


@pytest.mark.parametrize("seed", [1, 3])
def test_every_move_gives_a_plan_that_both_simulations_agree_on(seed):
    instance, rng = toolkit.load_instance(PROBLEM, tangle(seed)), np.random.default_rng(seed)
    data, everyone = prepare(instance), sum(row.passengers for row in instance.demand)
    representation, now = PROBLEM.representation, toolkit.Now(0.0, 0.0, 100.0, 0.0)
    plan = representation.create(instance, data, rng)
    checked = 0
    for step in range(45):
        kind = (*_moves.NEIGHBOURHOODS, *_annealing.NEIGHBOURHOODS)[step % 9]
        move = kind.propose(data, plan, rng, *([now] if kind in _annealing.NEIGHBOURHOODS else []))
        if move is None:
            continue
        before, after = PROBLEM.objective(data, plan), State(plan.trains.copy(), plan.times.copy())
        change = kind.delta(data, plan, move, SimpleNamespace(screen=False), -1e9)
        kind.apply(data, after, move)
        cost = PROBLEM.objective(data, after)
        assert before + change == pytest.approx(cost)
        # What was simulated before must leave no trace, down to the last bit.
        assert PROBLEM.objective(prepare(instance), after) == cost
        verdict = PROBLEM.check(instance, representation.write(instance, data, after))
        assert verdict.feasible == (cost < math.inf)
        if verdict.feasible:
            assert verdict.objective == pytest.approx(cost, rel=1e-10)
            counted = verdict.metrics["carried"] + verdict.metrics["unserved"]
            assert counted == pytest.approx(everyone)
            checked += 1
            plan = after if rng.random() < 0.6 else plan
    assert checked > 25


def test_crossover_takes_the_morning_of_one_parent_and_the_rest_of_the_other():
    instance = toolkit.load_instance(PROBLEM, line(flow("A", "C", 400, 420, 10)))
    data, representation = prepare(instance), PROBLEM.representation

    def parent(vehicles):
        trains = [
            train(vehicles, ("A", t, t), ("C", t + 14, t + 14)) for t in range(400, 1300, 100)
        ]
        return representation.read(instance, data, {"trains": trains})

    child = as_state(empty_plan(data))
    representation.crossover(data, child, parent(1), parent(2), np.random.default_rng(1))
    solution = representation.write(instance, data, child)
    lengths = [train["vehicles"] for train in solution["trains"]]
    assert (len(lengths), set(lengths)) == (9, {1, 2})
    assert lengths == sorted(lengths)
    assert PROBLEM.check(instance, solution).feasible
