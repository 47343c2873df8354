"""The single moves between the rounds of `alns`, and its opening."""

import dataclasses

import pytest

import tempra
from framework.stock.toys import TOUR, items


def solve(problem=TOUR, size=12, iterations=4000, **params):
    options = {"iterations": iterations, "params": params, "compile": False}
    return tempra.solve(problem, items(size), "alns", **options)


def single_moves(result):
    return sum(tally["proposed"] for tally in result.statistics.get("neighbourhoods", {}).values())


@pytest.mark.parametrize("share", [0.2, 0.8])
def test_single_moves_get_their_share_of_the_iterations(share):
    result = solve(size=5, iterations=20_000, polish=share)
    assert single_moves(result) / result.iterations == pytest.approx(share, abs=0.06)


@pytest.mark.parametrize(
    ("params", "share"),
    [
        ({}, 0.5),
        ({"polish": 0}, 0),
        ({"repair": "greedy-insertion"}, 0),
        ({"repair": "greedy-insertion", "polish": 0.3}, 0.3),
        ({"repair": "greedy-insertion", "neighbourhood": "swap"}, 0.5),
    ],
)
def test_whoever_names_the_operators_gets_just_those(params, share):
    result = solve(iterations=500, **params)
    assert (result.parameters["polish"], single_moves(result) > 0) == (share, share > 0)
    again = solve(iterations=500, **result.parameters)
    assert (again.solution, again.parameters) == (result.solution, result.parameters)


def test_a_problem_with_no_moves_gets_rounds_alone():
    shape = dataclasses.replace(TOUR.representation, neighbourhoods=())
    result = solve(dataclasses.replace(TOUR, representation=shape))
    assert result.parameters["polish"] == 0 < result.statistics["rounds"]


def test_moves_that_run_out_do_not_end_the_rounds(monkeypatch):
    monkeypatch.setattr("tempra._engine.machine.MOST_IDLE", 5)
    never = tempra.Neighbourhood("never", lambda data, state, rng: None, lambda *_: None)
    result = solve(neighbourhood=never)
    assert (result.stop_reason, result.iterations) == ("iterations", 4000)


def test_a_random_order_is_built_anew_where_the_budget_allows():
    built, mended = (solve(size=80, iterations=12_000, polish=share) for share in (0.05, 0))
    assert built.objective < 0.75 * mended.objective
