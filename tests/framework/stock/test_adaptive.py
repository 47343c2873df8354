"""What `adaptive` chooses, and how it fares where one fixed method does badly."""

import dataclasses
import itertools
import random
import threading
import time

import numpy as np
import pytest

import tempra
from framework.stock.test_portfolio import course, fix_slices
from framework.stock.toys import TOUR, items
from framework.toys import displacement, sorting


def stages(result):
    return [stage["stage"] for stage in result.statistics["stages"]]


def test_a_short_budget_descends_and_an_ample_one_anneals_and_kicks():
    assert stages(tempra.solve(TOUR, items(200), iterations=600)) == ["descent"]
    ample = tempra.solve(TOUR, items(15), iterations=8000)
    assert stages(ample) == ["descent", "annealing", "kicks"]
    assert sum(stage["moves"] for stage in ample.statistics["stages"]) == 8000
    assert ample.statistics["stages"][1]["T0"] > ample.statistics["stages"][1]["T_end"] > 0


def never_gains(cost=lambda: None):
    def apply(data, state, move):
        cost()

    return tempra.Neighbourhood("idle", lambda data, state, rng: 0, apply)


def test_a_move_that_never_gains_gets_few_turns():
    params = {"neighbourhood": ["swap", never_gains()]}
    result = tempra.solve(sorting(size=80), params=params, iterations=3000)
    assert result.statistics["neighbourhoods"]["idle"]["proposed"] < 450


def test_under_a_time_limit_a_slow_move_gets_fewer_turns_than_its_quick_twin(monkeypatch):
    now = [1.0]

    def exchanging(name, seconds):
        def apply(data, state, move):
            now[0] += seconds
            state[move[0]], state[move[1]] = state[move[1]], state[move[0]]

        return tempra.Neighbourhood(name, lambda d, s, rng: tuple(rng.integers(60, size=2)), apply)

    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    params = {"neighbourhood": [exchanging("slow", 2e-3), exchanging("quick", 1e-4)]}
    counts = tempra.solve(sorting(size=60), params=params, time=2).statistics["neighbourhoods"]
    assert counts["quick"]["proposed"] > 10 * counts["slow"]["proposed"]


def test_a_problems_delta_prices_the_moves_of_every_reach():
    def swapped(data, order, move):
        i, j = move
        assert 0 <= i < j < len(order)
        return abs(order[i] - j) + abs(order[j] - i) - abs(order[i] - i) - abs(order[j] - j)

    result = tempra.solve(sorting(size=40, deltas={"swap": swapped}), iterations=20_000)
    assert list(result.statistics["shares"]) == ["swap within 2", "swap within 8", "swap"]
    assert result.objective == displacement(None, result.solution["sequence"]) == 0


def test_it_gets_on_from_a_start_that_is_a_local_optimum():
    options = {"params": {"neighbourhood": "swap"}, "compile": False}
    stuck = tempra.solve(
        TOUR,
        items(25),
        "sa",
        params={"acceptance": "improving", "neighbourhood": "swap"},
        iterations=4000,
    )
    result = tempra.solve(TOUR, items(25), start=stuck, iterations=15_000, **options)
    assert result.objective < 0.95 * stuck.objective


@pytest.mark.parametrize("algorithm", ["auto", "sa", "great-deluge"])
@pytest.mark.parametrize("cap", [{"time": 600}, {"iterations": 10**8}])
def test_a_generous_limit_does_not_spoil_a_run_that_patience_ends(algorithm, cap):
    alone = tempra.solve(TOUR, items(25), algorithm, patience=1500)
    capped = tempra.solve(TOUR, items(25), algorithm, patience=1500, **cap)
    assert capped.objective < 1.2 * alone.objective


def bowl(goal):
    return lambda x: float(sum((a - b) ** 2 for a, b in zip(x, goal, strict=False)))


@pytest.mark.parametrize(
    ("shape", "goal", "error"),
    [
        (tempra.integers(4, high=10**9), [1234, 56_789_012, 31, 10**9], 0),
        (tempra.integers(2, high=2**62), [5, 10**12], 0),
        (tempra.reals(4, low=-1e9, high=1e9), [1234.5, -5e7, 0.001, 3], 1e-8),
        (tempra.reals(3, high=1e-9), [1e-10, 3e-12, 9e-10], 1e-30),
        (tempra.reals(300, high=[100] * 4 + [0] * 296), [33, 1, 99, 50], 1e-8),
    ],
)
def test_steps_meet_any_scale(shape, goal, error):
    assert tempra.optimize(shape, bowl(goal), iterations=6000, target=error).objective <= error


@pytest.mark.parametrize("algorithm", ["sa", "hill-climb"])
@pytest.mark.parametrize("space", [tempra.integers, tempra.reals])
def test_fixed_entries_take_no_moves(algorithm, space):
    padded = space(200, high=[0] * 195 + [100] * 5)
    result = tempra.optimize(padded, lambda x: bowl([33] * 5)(x[195:]), "sa", iterations=3000)
    assert result.objective < 10
    fixed = tempra.optimize(space(3, low=2, high=2), bowl([0] * 3), algorithm, iterations=10**9)
    assert (fixed.objective, fixed.stop_reason) == (12, "no-moves")


def test_reassign_has_small_steps_in_a_wide_range():
    shape, objective = tempra.integers(3, high=10**6), bowl([1234, 56789, 31])
    options = {"params": {"acceptance": "improving"}, "iterations": 4000}
    assert tempra.optimize(shape, objective, "sa", **options).objective == 0


def test_a_swap_of_whole_numbers_keeps_to_each_entrys_limits():
    low, high, seen = [0, 0, 2, 0, 1], [3, 1, 3, 3, 1], set()

    def note(x):
        seen.add(tuple(x))
        return 0

    options = {"params": {"neighbourhood": "swap"}, "start": [3, 0, 2, 1, 1], "iterations": 500}
    tempra.optimize(tempra.integers(low=low, high=high), note, "sa", **options)
    legal = {
        (*order, 1)
        for order in itertools.permutations(range(4))
        if all(a <= x <= b for a, x, b in zip(low, order, high, strict=False))
    }
    assert seen == legal


def rosenbrock(x):
    return float((100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum())


def ridge(x):
    """Neither smooth nor separable."""
    return float(np.abs(np.cumsum(x - 1)).max())


def rastrigin(x):
    return float(((x - 1) ** 2 + 10 - 10 * np.cos(2 * np.pi * (x - 1))).sum())


@pytest.mark.parametrize("function", [rosenbrock, ridge, rastrigin])
def test_the_known_minimum_of_a_test_function_is_found(function):
    result = tempra.optimize(
        tempra.reals(5, low=-30, high=50), function, iterations=30_000, target=1e-7
    )
    assert result.solution["values"] == pytest.approx([1] * 5, abs=0.01)


def test_a_minimum_on_a_limit_or_a_constraint_is_found():
    def fenced(x):
        return tempra.INFEASIBLE if x[0] + x[1] > 1 else (x[0] - 1) ** 2 + (x[1] - 1) ** 2 + x[2]

    result = tempra.optimize(tempra.reals(3), fenced, iterations=6000)
    assert result.solution["values"] == pytest.approx([0.5, 0.5, 0], abs=1e-3)


def test_numbers_that_only_rank_things_are_annealed():
    def by_keys(keys):
        return displacement(None, np.argsort(keys).tolist())

    result = tempra.optimize(tempra.reals(12), by_keys, iterations=8000)
    assert "annealing" in stages(result)
    assert result.objective == 0


@tempra.kernel
def valley(x):
    return 100 * (x[1] - x[0] * x[0]) * (x[1] - x[0] * x[0]) + (1 - x[0]) * (1 - x[0]) + abs(x[2])


@pytest.mark.parametrize("shape", [tempra.reals(3, low=-5, high=5), tempra.integers(3, high=999)])
def test_a_numeric_run_repeats_compiled_sliced_and_resumed(shape, monkeypatch, tmp_path):
    options = {"iterations": 1200, "compile": False}
    whole = tempra.optimize(shape, valley, **options)
    assert course(tempra.optimize(shape, valley, iterations=1200)) == course(whole)
    fix_slices(monkeypatch, [5, 1, 13])
    options["checkpoint"] = tmp_path / "run.json"
    for cut in range(50, 1100, 97):
        stop = threading.Event()
        watcher = lambda event, cut=cut, stop=stop: event.iterations >= cut and stop.set()  # noqa: E731
        tempra.optimize(shape, valley, observers=[watcher], stop=stop, **options)
    assert course(tempra.optimize(shape, valley, **options)) == course(whole)


@pytest.mark.parametrize("algorithm", ["auto", "sa"])
def test_a_noisy_result_is_not_the_luckiest_draw(algorithm):
    draws = random.Random(1)
    options = {"noisy": True, "iterations": 3000}
    result = tempra.optimize(
        tempra.reals(3), lambda x: x @ x + draws.gauss(0, 0.1), algorithm, **options
    )
    true = sum(x * x for x in result.solution["values"])
    assert result.metrics == {"evaluations": 100, "standard_error": pytest.approx(0.01, rel=0.3)}
    assert result.objective == pytest.approx(true, abs=0.04)
    assert result.trace[-1][2] < true - 0.2
    assert algorithm == "sa" or true < 0.02


def test_a_noisy_order_is_sorted_nearly_right():
    draws = random.Random(2)

    def simulate(order):
        return displacement(None, order) + draws.gauss(0, 2)

    result = tempra.optimize(tempra.permutation(12), simulate, noisy=True, iterations=6000)
    assert displacement(None, result.solution["sequence"]) <= 2


def test_noise_that_was_not_declared_gets_a_result_and_advice():
    draws = random.Random(3)
    with pytest.warns(UserWarning, match="noisy=True"):
        result = tempra.optimize(
            tempra.binary(9), lambda x: sum(x) + draws.random(), iterations=900
        )
    assert result.objective == pytest.approx(len(result.solution["selected"]) + 0.5, abs=0.15)


@pytest.mark.parametrize("repair", ["greedy-insertion", "blinking-insertion", "nearby-insertion"])
def test_alns_returns_the_best_order_that_it_priced(repair):
    for seed in range(5):
        priced = []

        def spy(data, order, priced=priced):
            priced.append(TOUR.objective(data, order))
            return priced[-1]

        problem, params = dataclasses.replace(TOUR, objective=spy), {"repair": repair}
        result = tempra.solve(problem, items(30), "alns", params=params, iterations=300, seed=seed)
        assert result.objective == min(priced)


def test_a_users_own_step_is_the_only_way_that_the_state_changes():
    def shift_weight(data, x, move):
        x[move[0]] += move[1]
        x[move[0] - 1] -= move[1]

    def propose(data, x, rng):
        i = int(rng.integers(3))
        return i, x[i - 1] * rng.random()

    options = {"params": {"neighbourhood": tempra.Neighbourhood("step", propose, shift_weight)}}
    result = tempra.optimize(
        tempra.reals(3), bowl([0] * 3), start=[0.9, 0, 0], iterations=900, **options
    )
    assert result.solution["values"] == pytest.approx([0.3] * 3, abs=0.02)


def test_a_noisy_run_that_is_given_more_budget_races_anew(tmp_path):
    draws = random.Random(4)

    def simulate(x):
        return x @ x + draws.gauss(0, 0.001)

    options = {"noisy": True, "checkpoint": tmp_path / "run.json"}
    shape = tempra.reals(6, low=-50, high=50)
    short, long = (tempra.optimize(shape, simulate, iterations=n, **options) for n in (100, 4000))
    assert long.objective < 0.01 < short.objective
