"""A run with several objectives goes on from its checkpoint as if it had never stopped."""

import itertools
import json
import threading

import pytest

import tempra
from framework.objectives import cases
from framework.objectives.cases import choose, front_of


def stopping_after(moves):
    stop = threading.Event()
    return {"stop": stop, "observers": [lambda event: event.iterations < moves or stop.set()]}


def order_costs(order):
    gaps = [abs(a - b) for a, b in itertools.pairwise(order)]
    return sum(gaps) // 6, sum(place * item for place, item in enumerate(order))


@pytest.mark.parametrize("moves", [150, 600])
@pytest.mark.parametrize(
    ("algorithm", "front"), [("auto", False), ("auto", True), ("sa", True), ("tabu", False)]
)
def test_a_resumed_run_is_the_same_run(algorithm, front, moves, tmp_path, monkeypatch):
    # A usual slice could outlast the run, however soon it is told to stop.
    monkeypatch.setattr("tempra._engine.stops.slice_seconds", lambda budget: 0.0005)

    def run(**options):
        shape = tempra.permutation(14)
        return tempra.optimize(
            shape, order_costs, algorithm, iterations=1000, front=front, **options
        )

    def scales(name):
        archive = json.loads((tmp_path / name).read_text())["memory"]["parts"]["archive"]
        return archive["steps"], archive["strides"]

    whole = run(checkpoint=tmp_path / "whole.json")
    cut = run(checkpoint=tmp_path / "run.json", **stopping_after(moves))
    resumed = run(checkpoint=tmp_path / "run.json")
    assert moves <= cut.iterations < resumed.iterations == 1000
    assert (resumed.solution, resumed.front) == (whole.solution, whole.front)
    assert resumed.statistics["neighbourhoods"] == whole.statistics["neighbourhoods"]
    assert scales("run.json") == scales("whole.json")


def test_a_greater_budget_goes_back_to_the_first_objective(tmp_path):
    choose(iterations=100, checkpoint=tmp_path / "run.json")
    result = choose(iterations=5000, checkpoint=tmp_path / "run.json")
    assert sum(a["moves"] for a in result.statistics["aims"] if a["for"] == "objective_1") > 1900


def test_offered_points_survive(tmp_path):
    def offering(states):
        def search(run):
            for state in map(list, states):
                run.offer_state(run.problem.objective(run.data, state), state)

        return tempra.Algorithm("some", search)

    for states in (cases.CHOICES[::2], cases.CHOICES[1::2]):
        result = choose(algorithm=offering(states), front=True, checkpoint=tmp_path / "run.json")
    assert front_of(result) == cases.exact_front(cases.feasible(cases.plain))


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ({}, {"front": True}, "a search for the best of objective_1, objective_2, not the front"),
        ({}, {"maximize": (False, True)}, "objective_2 .maximised"),
        ({}, {"objective": lambda x: (sum(x) + 1, 7)}, "other objectives"),
        ({}, {"objective": lambda x: sum(x)}, "other objectives"),
        ({"objective": lambda x: sum(x)}, {}, "of a search for one objective"),
    ],
)
def test_a_checkpoint_of_other_objectives_is_refused(first, second, message, tmp_path):
    usual = {"objective": lambda x: (sum(x), -sum(x)), "algorithm": "sa", "iterations": 200}
    usual["checkpoint"] = path = tmp_path / "run.json"
    choose(**usual | first)
    saved = path.read_bytes()
    with pytest.raises(tempra.InputError, match=message):
        choose(**usual | second)
    assert path.read_bytes() == saved
