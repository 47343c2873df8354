import dataclasses

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import tempra
from plugins.ship_blocks.oracle import PROBLEM, least_makespan, load, solve, yard, yards
from tempra_plugins.ship_blocks._auto import BEAM_SA
from tempra_plugins.ship_blocks._beam import BeamSearch
from tempra_plugins.ship_blocks._bounds import lower_bounds
from tempra_plugins.ship_blocks._plans import as_solution, makespan, mirrored
from tempra_plugins.ship_blocks._yard import as_time, build_yard, reversed_in_time

GENERAL = ["sa", "tabu", "ils", "vns", "lahc", "memetic", "alns", "parallel-tempering"]


@given(yards(most_blocks=5, longest=3))
def test_auto_finds_the_optimum_and_no_bound_passes_it(raw):
    optimum = least_makespan(raw)
    result = solve(raw, iterations=400, target=optimum)
    assert result.objective == optimum
    assert max(result.metrics["bounds"].values()) == result.bound <= optimum


@pytest.mark.parametrize(
    ("raw", "name", "value"),
    [
        (
            yard([(9, 9)], (3, 1, 1, {"release": 2}), (4, 1, 1, {"predecessors": 1})),
            "critical_path",
            9,
        ),
        (yard([(5, 1)], *[(1, 1, 1)] * 11), "area", 3),
        (yard([(5, 1), (9, 9)], *[(1, 1, 1, {"place": "P1", "release": 7})] * 11), "area", 10),
        (yard([(9, 9), (9, 9)], *[(1, 5, 5)] * 5), "conflicts", 3),
        (yard([(20, 20)], (2, 13, 13), (3, 8, 8)), "conflicts", 5),
    ],
)
def test_each_bound_proves_an_optimum_and_stops_the_search(raw, name, value):
    bounds = lower_bounds(build_yard(load(raw)))
    assert bounds[name] == value > min(bounds.values())
    result = solve(raw, time=60)
    assert (result.status, result.objective, result.stop_reason) == ("optimal", value, "bound")


@pytest.mark.parametrize(
    ("raw", "least"),
    [
        (yard([(0.3, 1)], (1.5, 0.1, 1), (1.5, 0.2, 1)), 1.5),
        (yard([(5, 2)], (1, 2, 2), (1, 2, 2), clearance=1), 1),
        (yard([(5, 2)], (1, 2, 2), (1, 2, 2), clearance=1.01), 2),
        (yard([(3, 2)], (1, 2, 2), (1, 2, 1)), 1),
        (yard([(3, 2)], (1, 2, 2), (1, 2, 1, {"rotatable": False})), 2),
        (yard([(1, 1)] * 3, *[(1, 1, 1)] * 3), 1),
        (yard([(1, 1)] * 3, *[(1, 1, 1, {"place": "P1; P3"})] * 3), 2),
        (yard([(1, 1)] * 70, *[(1, 1, 1, {"place": "P2 P69"})] * 3), 2),
        (yard([(1, 1)], (2, 1, 1), (2, 0, 0), (0, 1, 1, {"release": 1})), 2),
        (yard([(1, 1)]), 0),
    ],
)
def test_what_a_yard_needs(raw, least):
    assert solve(raw, iterations=20).objective == least


def beam_alone(raw, backward=False):
    def search(run):
        forward = run.data.yard
        way = reversed_in_time(forward) if backward else forward
        plan = BeamSearch(run).build(way, run.data.bound, 0.8)
        plan = mirrored(way, plan) if backward else plan
        solution = as_solution(run.instance, forward, plan)
        run.offer(as_time(forward, makespan(forward, plan)), solution)

    return solve(raw, dataclasses.replace(BEAM_SA, search=search), iterations=20)


@given(yards(), st.booleans())
def test_the_beam_builds_valid_plans_from_either_end(raw, backward):
    assume(any(block["duration"] and block["length"] for block in raw["blocks"]))
    assert tempra.verify(PROBLEM, raw, beam_alone(raw, backward)).feasible


def test_a_late_release_does_not_close_a_place_to_other_blocks():
    late, first = (1, 1, 1, {"place": "P1", "release": 10**6}), (5, 1, 1, {"place": "P69"})
    second = (10**6 - 5, 1, 1, {"place": "P1", "predecessors": 2})
    assert beam_alone(yard([(1, 1)] * 70, late, first, second)).objective == 10**6 + 1


@pytest.mark.parametrize("algorithm", GENERAL)
def test_general_algorithms_improve_on_the_start(algorithm):
    assert solve(None, algorithm, iterations=1500, target=24).objective == 24


def test_compiled_and_uncompiled_runs_agree():
    (instance,) = tempra.generate(PROBLEM, {"n": 28, "linked": 0.1, "assigned": 0.3})
    params = {"beam_share": 0.6}
    slow, fast = (solve(instance, iterations=100, params=params, compile=c) for c in (False, True))
    assert fast.compiled
    assert fast.iterations == slow.iterations == 100
    assert (fast.solution, fast.statistics) == (slow.solution, slow.statistics)
    assert fast.objective < solve(instance, "blf").objective


def test_auto_finds_a_perfect_strip_packing(shared_data):
    path = shared_data / "strip-packing" / "C3_1.txt"
    result = solve(path, iterations=50_000, compile=True)
    assert (result.objective, result.status) == (15, "optimal")


def test_a_start_is_kept_or_mended():
    best = solve(None, iterations=2000, target=24)
    assert solve(None, "sa", iterations=1, start=best).objective == 24
    changed = load().model_dump()
    changed["blocks"][0] |= {"place": "2", "predecessors": "13"}
    assert solve(changed, iterations=1, start=best).status in ("feasible", "optimal")
    del changed["blocks"][-1]
    with pytest.raises(tempra.InputError, match="block '17' is unknown"):
        solve(changed, start=best)


def test_patience_alone_ends_a_run():
    assert solve(None, patience=30).stop_reason == "no-improvement"
