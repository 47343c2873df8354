"""A right kernel keeps its result where numpy would compute otherwise."""

import itertools
import math
import warnings

import numba
import numpy as np
import pytest
from numba.extending import intrinsic

import tempra
from framework.toys import Nothing
from tempra._engine.widths import has_single_precision
from tempra._solving.checking import check_solution

BYTES = np.full(5, 200, np.uint8)


def problem_of(objective, data=0, size=5, **hooks):
    return tempra.Problem(
        "narrow", Nothing, tempra.permutation(size), objective, prepare=lambda _: data, **hooks
    )


def checked(problem, claimed):
    """The final check of the first order, for a search that has found it to be worth `claimed`."""
    solution = problem.representation.write(Nothing(), None, np.arange(5))
    return check_solution(problem, Nothing(), solution, [lambda value: value == claimed]).objective


def total(values, order):
    result = 0
    for k in order:
        result += values[k]
    return result


def booleans(values, order):
    return (values[0] > 0) + (order[1] > 0)


def global_bytes(values, order):
    return BYTES[0] + BYTES[1]


def local_bytes(values, order):
    load = np.full(2, 200, np.uint8)
    return load[0] + load[1]


def steep(values, order):
    return 1 / (1 + math.exp(1000.0 * order[1]))


@intrinsic
def seven(typing):
    return numba.int64(), lambda context, *_: context.get_constant(numba.int64, 7)


@pytest.mark.parametrize(
    ("objective", "data", "right"),
    [
        (total, BYTES, 1000),
        (total, np.full(5, 100, np.int8), 500),
        (total, np.full(5, 2**30, np.int32), 5 * 2**30),
        (booleans, np.ones(5), 2),
        (global_bytes, 0, 400),
        (local_bytes, 0, 400),
        (steep, 0, 0.0),
        (lambda values, order: seven(), 0, 7),
    ],
)
def test_the_compiled_value_stands_with_a_warning(objective, data, right):
    problem = problem_of(tempra.kernel(lambda data, order: objective(data, order)), data)
    with pytest.warns(UserWarning, match="compiled objective"):
        assert checked(problem, right) == right


def test_a_false_claim_is_not_taken_up():
    assert checked(problem_of(tempra.kernel(lambda d, order: total(d, order)), BYTES), 999) == 1000


def test_a_global_that_numba_has_frozen():
    scope = {"GOAL": 3}
    cost = numba.njit(eval("lambda data, order: GOAL", scope))  # noqa: S307
    assert cost(0, np.arange(5)) == 3
    scope["GOAL"] = 8
    with pytest.warns(UserWarning, match="njit"):
        assert checked(problem_of(cost), 8) == 8


@pytest.mark.parametrize("mark", [tempra.kernel, lambda function: function])
def test_a_sum_that_wraps_is_an_error(mark):
    problem = problem_of(mark(lambda d, order: total(d, order)), np.full(5, 2**62), arrays=True)
    with pytest.raises(tempra.PluginError, match=f"overflows.*{5 * 2**62}"):
        checked(problem, 2**62)


def test_an_overflow_to_infinity_is_harmless():
    problem = problem_of(lambda data, order: 1 / (1 + np.exp(1000.0 * order[1])))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert checked(problem, 0.0) == 0.0


def test_an_index_just_out_of_bounds_points_to_the_check():
    problem = problem_of(tempra.kernel(lambda values, order: values[order[4] + 1]), np.ones(5))
    with pytest.raises(tempra.PluginError, match=r"test_arithmetic.py, line.*`tempra check`"):
        checked(problem, 1.0)


class Prices:
    def __init__(self, kind):
        self.rows = {"cost": np.zeros(2, [("price", kind)])}


def test_only_single_precision_earns_its_allowance():
    def reading(prices):
        return lambda: prices

    for kind in (np.float32, np.float64):
        for holder in (Prices(kind), reading((1, np.zeros(2, kind)))):
            assert has_single_precision(holder) == (kind is np.float32)


@tempra.kernel
def placed(costs, order):
    result = 0
    for place in range(len(order)):
        result += costs[place, order[place]]
    return result


@tempra.kernel
def swapped(costs, order, move):
    i, j = move
    return costs[i, order[j]] + costs[j, order[i]] - costs[i, order[i]] - costs[j, order[j]]


def test_float32_deltas_lead_to_the_optimum_which_verifies():
    costs = np.random.default_rng(0).random((6, 6), np.float32) * 100
    problem = problem_of(placed, costs, 6, deltas={"swap": swapped}, neighbourhoods=["swap"])
    result = tempra.solve(problem, {}, "sa", iterations=200_000)
    wide = costs.astype(float)
    best = min(placed(wide, order) for order in itertools.permutations(range(6)))
    assert (result.compiled, result.objective) == (True, best)
    assert tempra.verify(problem, {}, result).feasible
