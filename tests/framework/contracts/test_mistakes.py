"""A newcomer's mistakes get the cause and the place."""

import os

import numpy as np
import pytest

import tempra
from framework.toys import Item, displacement, knapsack, sorting
from tempra import toolkit


def no_return(data, order):
    displacement(data, order)


def none_at_times(data, order):
    if order[0] > 99:
        return 0


MISTAKES = {
    r"`no_return` \(.*test_mistakes.py, line \d+\), returns nothing": sorting(no_return),
    r"takes \(order\); it must take \(data, state\)": sorting(lambda order: 0),
    r"takes \(order, data\)": sorting(lambda order, data: 0),
    "may add params or limit": sorting(deltas={"swap": lambda data, order, i, j: 0}),
    "must return one number": sorting(none_at_times),
    "must return one number on": sorting(lambda data, order: np.array(order)),
    "`data` has id, weight, value, capacity": knapsack(lambda data, chosen: data.wieght),
    "Unknown neighbourhood '2-opt'": sorting(
        neighbourhoods=["swap"], deltas={"2-opt": lambda data, order, move: 0}
    ),
}


@pytest.mark.parametrize(("words", "problem"), MISTAKES.items(), ids=range(len(MISTAKES)))
def test_a_mistake_is_explained(words, problem):
    with pytest.raises((tempra.PluginError, tempra.InputError), match=words):
        tempra.solve(problem, iterations=10)


def test_the_moves_with_deltas_are_the_default():
    problem = sorting(deltas={"reverse": lambda data, order, move: 0})
    assert toolkit.configure(problem, "sa").values["neighbourhood"] == "reverse"


class TwoTables(tempra.Instance):
    items: list[Item]
    spares: list[Item]
    most: int


def test_several_tables_give_flat_columns_and_a_vector_keeps_its_ids():
    rows = [{"id": name, "weight": 1, "value": 2} for name in "abc"]
    problem = tempra.Problem(
        "two",
        TwoTables,
        tempra.integers("items", high="most"),
        lambda data, counts: sum(counts) + len(data.spares_weight),
        maximize=True,
    )
    result = tempra.solve(problem, {"items": rows, "spares": rows[:1], "most": 4}, iterations=900)
    assert result.objective == 13
    assert result.table() == [{"id": name, "value": 4} for name in "abc"]


def test_optimize_gives_reals_as_an_array_and_starts_from_a_state():
    shape = tempra.reals(low=[0, 0], high=[1, 2])
    result = tempra.optimize(shape, lambda x: np.sum((x - 1) ** 2), start=[1, 0.5], iterations=0)
    assert result.objective == 0.25


@pytest.mark.parametrize(
    ("shape", "objective", "options", "words"),
    [
        (tempra.permutation(3), sum, {"maximise": True}, "Did you mean 'maximize'"),
        (tempra.permutation(3), displacement, {}, "without data="),
        (tempra.permutation(3), lambda x: 0, {"start": [0, 7]}, "no state of this permutation"),
        (tempra.permutation(["a", "b"]), lambda x: 0, {}, r"len\(items\)"),
        (tempra.binary(-1), sum, {}, "size -1"),
        (tempra.reals(3, high=[1, 1]), sum, {}, "high has 2 numbers, but the vector has 3"),
        (tempra.reals(2, high=np.inf), sum, {}, "high = inf"),
        (tempra.reals(low=[0, 2]), sum, {}, "Entry 1 has the limits low = 2 and high = 1"),
        (tempra.integers(2, low=2.2, high=2.8), sum, {}, "no whole number"),
        (tempra.integers(2, high=1e30), sum, {}, "overflow"),
        (tempra.integers(2, high="most"), sum, {}, "'most' is no setting"),
        (tempra.reals(2), lambda x: x**2, {}, r"test_mistakes.py, line.*shape \(2,\)"),
        (tempra.binary(2), sum, {"observers": [3]}, "observer 3"),
    ],
)
def test_optimize_explains_its_arguments(shape, objective, options, words):
    with pytest.raises((tempra.PluginError, tempra.InputError), match=words):
        tempra.optimize(shape, objective, iterations=1, **options)


@pytest.mark.parametrize(("maximize", "values"), [(False, [3, -7, 0]), (True, [7, -3, 29])])
def test_whole_numbers_stay_within_fractional_limits(maximize, values):
    shape = tempra.integers(low=[2.5, -7.5, 0], high=[7.5, -2.5, 0.29 * 100])
    result = tempra.optimize(shape, sum, maximize=maximize, iterations=1000)
    assert result.solution == {"values": values}


def test_optimize_takes_any_callable():
    class Model:
        @tempra.kernel
        def cost(self, bits):
            return bits.sum()

    assert tempra.optimize(tempra.binary(3), lambda x, *more: sum(x), target=0).objective == 0
    with pytest.warns(UserWarning, match="Model.cost` is a method"):
        assert tempra.optimize(tempra.binary(3), Model().cost, target=0).objective == 0


def test_a_checkpoint_that_cannot_be_saved_does_not_cost_the_result(tmp_path, monkeypatch):
    def no_space(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", no_space)
    with pytest.warns(UserWarning, match="No space left"):
        assert tempra.solve(sorting(), iterations=10, checkpoint=tmp_path / "run").feasible
