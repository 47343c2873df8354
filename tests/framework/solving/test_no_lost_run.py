"""Once a search has begun its best solution reaches the user, and nothing changes in silence."""

import copy
import dataclasses
import itertools
import math
import os
import pickle
import signal
import threading
import time
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import tempra
from framework.toys import Nothing, course, displacement, knapsack, sorting
from tempra._engine import interrupt
from tempra._solving import rehearsal, restarts


def cost(order):
    return displacement(None, order)


def pickled(value):
    return pickle.loads(pickle.dumps(value))  # noqa: S301


def broken(*arguments):
    raise RuntimeError("diverged")


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "ils", "alns", "memetic"])
@pytest.mark.parametrize("fail", [broken, lambda: math.nan])
def test_a_late_error_carries_the_best_so_far(algorithm, fail):
    values = []

    def objective(order):
        values.append(cost(order))
        return fail() if len(values) == 300 else values[-1]

    with pytest.raises(tempra.PluginError) as caught:
        tempra.optimize(tempra.permutation(40), objective, algorithm, iterations=1000)
    result = pickled(caught.value).result
    assert (result.status, result.stop_reason) == ("feasible", "error")
    assert result.objective == cost(result.solution["sequence"]) < values[0]
    if algorithm != "alns":  # which also prices states that are half rebuilt
        assert result.objective == min(values[:299])


def test_a_best_that_cannot_be_checked_or_written_says_so():
    with pytest.raises(tempra.PluginError, match="diverged") as caught:
        tempra.solve(sorting(size=4, check=broken), iterations=200)
    result = caught.value.result
    assert (result.status, result.objective) == ("unknown", 0)
    assert (result.solution, result.message[:11]) == ({"sequence": [0, 1, 2, 3]}, "not checked")
    shape = dataclasses.replace(tempra.permutation(4), write=broken)
    with pytest.raises(tempra.PluginError, match="diverged") as caught:
        tempra.solve(tempra.Problem("mute", Nothing, shape, displacement), iterations=200)
    assert caught.value.result.solution == {"state": [0, 1, 2, 3]}


def test_a_broken_checker_is_found_early(monkeypatch):
    monkeypatch.setattr(rehearsal, "_EARLIEST_SECONDS", 0.0)
    with pytest.raises(tempra.PluginError, match="diverged") as caught:
        tempra.solve(sorting(check=broken), iterations=10**7)
    assert caught.value.result.iterations < 10**6


PLUGIN = """
import tempra
def check(instance, solution):
    return tempra.Verdict(-1)
@tempra.hookimpl
def tempra_problems():
    order = tempra.permutation(4)
    return [
        tempra.Problem("wrong", tempra.Instance, order, lambda data, x: x[0], check=check),
        tempra.Problem("mute", tempra.Instance, order, lambda data, x: x[0], table=lambda *_: 1/0),
    ]
"""


@pytest.mark.parametrize("name", ["wrong", "mute"])
def test_the_command_names_a_file_with_the_best_so_far(cli, tmp_path, name):
    (plugin := tmp_path / "faulty.py").write_text(PLUGIN)
    outcome = cli(
        "solve", name, "--plugin", plugin, "--iterations", 99, "--out", tmp_path / "a.csv"
    )
    (saved,) = tmp_path.glob("*.json")
    assert (outcome.status, outcome.err.split()[-1]) == (2, str(saved))
    assert tempra.Result.load(saved).solution["sequence"][0] == 0


def test_restarts_that_cannot_travel_become_one_run():
    lock = threading.Lock()
    with pytest.warns(UserWarning, match="jobs = 2 cannot be honoured.*lock"):
        result = tempra.optimize(tempra.permutation(4), lambda x: lock and x[0], jobs=2, target=0)
    assert (result.objective, len(result.statistics["restarts"])) == (0, 1)


def test_a_restart_that_fails_does_not_take_the_others_with_it():
    home = os.getpid()

    def at_home(order):
        return order[0] if os.getpid() == home else 1 / 0

    with pytest.raises(tempra.PluginError, match="ZeroDivision") as caught:
        tempra.optimize(tempra.permutation(4), at_home, jobs=2, iterations=99)
    assert caught.value.result.objective == 0


@pytest.mark.parametrize("algorithm", ["sa", "alns"])
@pytest.mark.parametrize(
    "kind", [Decimal, Fraction, np.float16, np.float32, np.uint8, np.array, np.atleast_1d]
)
def test_any_kind_of_number_gives_the_same_run(kind, algorithm):
    plain, other = (
        tempra.optimize(tempra.permutation(9), each, algorithm, iterations=400, maximize=True)
        for each in (cost, lambda order: kind(cost(order)))
    )
    assert (other.objective, other.solution) == (plain.objective, plain.solution)
    assert type(other.objective) in (int, float)


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "alns"])
@pytest.mark.parametrize("arrays", [False, True])
def test_an_objective_may_keep_and_edit_its_state(algorithm, arrays):
    kept = []

    def greedy(order):
        value = cost(order)
        order[0] = -len(kept)
        kept.append(order)
        return value

    plain, other = (
        tempra.optimize(tempra.permutation(9), each, algorithm, iterations=300, arrays=arrays)
        for each in (cost, greedy)
    )
    assert (other.objective, other.solution) == (plain.objective, plain.solution)
    assert [-order[0] for order in kept] == list(range(len(kept)))


@pytest.mark.parametrize(("maximize", "best"), [(True, np.float64("inf")), (False, -math.inf)])
def test_an_infinite_best_is_not_dropped_in_silence(maximize, best):
    def objective(bits):
        return best if all(bits) else 1.0

    with pytest.warns(UserWarning, match=r"`objective` \(.*inf for \[1, 1\]") as heard:
        tempra.optimize(tempra.binary(2), objective, maximize=maximize, iterations=99)
    assert len(heard) == 1


@pytest.mark.parametrize(
    ("algorithm", "given", "used"),
    [
        ("sa", {"T0": 1, "T_end": 100}, {"T0": 1, "T_end": 1}),
        ("parallel-tempering", {"T0": 1, "T_end": 100}, {"T0": 1, "T_end": 1}),
        ("sa", {"T0": 5, "heat": 9}, {"T0": 5, "heat": 3}),
        ("alns", {"min_removed": 6, "max_removed": 2}, {"min_removed": 2, "max_removed": 6}),
        ("alns", {"min_removed": 30, "max_removed": 40}, {"min_removed": 12}),
    ],
)
def test_a_parameter_that_cannot_be_honoured(algorithm, given, used, recwarn):
    result = tempra.solve(sorting(), None, algorithm, params=given, iterations=300)
    assert all(name in str(recwarn.list[0].message) for name in used)
    assert {name: result.parameters[name] for name in used} == used
    again = tempra.solve(sorting(), None, algorithm, params=result.parameters, iterations=300)
    assert (again.solution, len(recwarn)) == (result.solution, 1)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickled])
def test_a_result_pickles_and_copies(duplicate):
    result = tempra.solve(knapsack(table=lambda instance, s: [{"n": len(s)}]), iterations=50)
    twin = duplicate(result)
    assert (twin, course(twin), twin.table()) == (result, course(result), [{"n": 1}])


def test_a_result_pickles_without_a_problem_that_does_not():
    lock = threading.Lock()
    result = tempra.solve(knapsack(table=lambda instance, s: [{"lock": lock}]), iterations=50)
    assert pickled(result) == copy.deepcopy(result) == result


def test_ctrl_c_warns_and_a_second_one_ends_a_loop_of_runs(monkeypatch):
    def press(event):
        if event.kind == "improve" and next(presses) == 0:
            time.sleep(0.01)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(interrupt, "_last_pressed", -math.inf)
    monkeypatch.setattr(interrupt, "_ECHO_SECONDS", 0.0)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        presses = itertools.count()
        with pytest.warns(UserWarning, match="Ctrl-C"):
            assert tempra.solve(sorting(), time=60, observers=[press]).feasible
        presses = itertools.count()
        with pytest.raises(KeyboardInterrupt) as caught:
            tempra.solve(sorting(), time=60, observers=[press])
    finally:
        signal.signal(signal.SIGINT, previous)
    assert caught.value.result.feasible


def test_the_least_tie_break_decides_between_equal_restarts():
    result = tempra.optimize(tempra.permutation(3), lambda order: 1, iterations=1)
    runs = [
        dataclasses.replace(result, seed=seed, objective=value, statistics={"tie_break": tie})
        for seed, (value, tie) in enumerate([(1, 7), (1, 3), (2, 0)])
    ]
    assert restarts._best_of(runs, interrupted=False).seed == 1
