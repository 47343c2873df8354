"""What has hurt the users of other annealers."""

import math
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import tempra
from framework.toys import BEST_VALUE, ITEMS, Nothing, course, displacement, knapsack, sorting


def solve(problem, **options):
    return tempra.solve(problem, None, "sa", **{"iterations": 4000} | options)


@pytest.mark.parametrize("temperature", [0, 1e-320, 1e-9])
@pytest.mark.parametrize("cooling", ["geometric", "linear", "lundy-mees", "plateaus", "reheating"])
def test_huge_changes_at_no_temperature(temperature, cooling):
    problem = sorting(lambda data, order: 1e12 * displacement(data, order), size=6)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = solve(problem, params={"T0": temperature, "T_end": 0, "cooling": cooling})
    assert result.objective == 0


@pytest.mark.parametrize("value", [0, 7.5, -3])
def test_flat_objective(value):
    result = solve(sorting(lambda data, order: value))
    assert (result.status, result.objective, result.iterations) == ("feasible", value, 4000)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_negative_objective_of_any_scale(scale):
    problem = sorting(lambda data, order: scale * (displacement(data, order) - 100))
    assert solve(problem).objective == pytest.approx(-100 * scale)


def test_maximising_reports_the_value_itself():
    result = solve(knapsack(), iterations=20_000)
    assert result.objective == BEST_VALUE
    assert [point[2] for point in result.trace] == sorted(point[2] for point in result.trace)


@pytest.mark.parametrize("first_nan", [1, 50])
def test_nan_is_an_error_that_names_the_plugin(first_nan):
    calls = iter(range(1, 10**6))
    problem = sorting(lambda data, order: math.nan if next(calls) >= first_nan else 1.0)
    with pytest.raises(tempra.PluginError, match=r"'sorting'.*NaN"):
        solve(problem)


def test_an_exception_names_the_plugin_and_the_line():
    with pytest.raises(tempra.PluginError, match=r"'sorting'.*ZeroDivision.*test_hazards.py, line"):
        solve(sorting(lambda data, order: 1 / order[0]))


def test_neighbourhood_with_no_moves_ends_the_run():
    empty = tempra.Neighbourhood("empty", lambda data, state, rng: None, lambda d, s, move: None)
    result = solve(sorting(), params={"neighbourhood": empty}, iterations=None, time=600)
    assert (result.status, result.stop_reason) == ("feasible", "no-moves")
    assert result.statistics["neighbourhoods"]["empty"]["no_move"] == result.iterations


@pytest.mark.parametrize("size", [0, 1, 2])
@pytest.mark.parametrize("move", ["swap", "adjacent-swap", "insert", "reverse", "block-move"])
def test_tiny_permutations(size, move):
    result = solve(sorting(size=size), params={"neighbourhood": move}, iterations=50)
    assert result.solution == {"sequence": list(range(size))}


def test_a_number_past_64_bits_is_refused():
    items = [{"id": "a", "weight": 1, "value": 2**70}]
    with pytest.raises(tempra.InputError, match=r"'value'.*overflow"):
        tempra.solve(knapsack(arrays=True), {"items": items, "capacity": 1}, iterations=5)


@pytest.mark.filterwarnings("ignore:overflow")
def test_a_sum_past_64_bits_is_never_a_result():
    items = [{"id": str(k), "weight": 0, "value": 2**62 + 2**61} for k in range(3)]
    with pytest.raises(tempra.PluginError, match="overflow"):
        tempra.solve(
            knapsack(arrays=True, start=lambda *_: [1, 1, 1]),
            {"items": items, "capacity": 1},
            iterations=0,
        )


def test_solving_from_threads():
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda _: solve(knapsack()), range(2)))
    assert course(results[0]) == course(results[1]) == course(solve(knapsack()))


def test_one_algorithm_object_serves_two_runs():
    algorithm = tempra.Algorithm("mine", uses={"acceptance": "late-acceptance", "selector": "ucb"})
    first, second = (tempra.solve(knapsack(), ITEMS, algorithm, iterations=500) for _ in range(2))
    assert course(first) == course(second)


@pytest.mark.parametrize("wrong", [-1, 0.001])
def test_wrong_delta_is_caught(wrong):
    problem = sorting(deltas={"swap": lambda data, order, move: wrong}, neighbourhoods=["swap"])
    with pytest.raises(tempra.PluginError, match=r"delta.*swap"):
        solve(problem)


def test_rounding_after_a_huge_penalty_is_no_wrong_delta():
    def cost(data, order):
        return 0.1 * displacement(data, order) + (1e12 if order[0] else 0)

    def delta(data, order, move):
        after = list(order)
        after[move[0]], after[move[1]] = after[move[1]], after[move[0]]
        return cost(data, after) - cost(data, order)

    problem = sorting(cost, deltas={"swap": delta}, neighbourhoods=["swap"])
    assert solve(problem, iterations=10_000).objective == 0


@pytest.mark.parametrize(
    ("verdict", "words"),
    [(tempra.Verdict(-5), "checker says -5"), (tempra.Verdict(0, {}, ["too late"]), "too late")],
)
def test_a_checker_that_disagrees_is_an_error(verdict, words):
    with pytest.raises(tempra.PluginError, match=words):
        solve(sorting(check=lambda instance, solution: verdict))


def test_a_bound_that_a_solution_beats_is_an_error():
    with pytest.raises(tempra.PluginError, match="bound 1000"):
        solve(sorting(bound=lambda instance, data: 1000))


def test_an_infeasible_start_wanders_until_it_is_feasible():
    def cost(data, order):
        return displacement(data, order) if order[0] == 0 else tempra.INFEASIBLE

    assert solve(sorting(cost, start=lambda *_: list(range(11, -1, -1)))).objective == 0


def test_nothing_feasible_is_unknown():
    result = solve(sorting(lambda data, order: tempra.INFEASIBLE))
    assert (result.status, result.objective, result.solution) == ("unknown", None, None)


def test_a_state_of_nested_python_objects_is_copied_deeply():
    def move_item(data, bins, move):
        bins[1 - move].append(bins[move].pop())

    def propose(data, bins, rng):
        side = int(rng.integers(2))
        return side if bins[side] else None

    representation = tempra.Representation(
        "bins",
        lambda instance, data, rng: [list(range(8)), []],
        lambda instance, data, bins: {"bins": bins},
        lambda instance, data, solution: solution["bins"],
    )
    problem = tempra.Problem(
        "balance",
        Nothing,
        representation,
        lambda data, bins: abs(len(bins[0]) - len(bins[1])),
        components=[tempra.Neighbourhood("move", propose, move_item)],
    )
    assert sorted(map(len, solve(problem, iterations=200).solution["bins"])) == [4, 4]
