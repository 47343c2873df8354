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
    ],
)
def test_optimize_explains_its_arguments(shape, objective, options, words):
    with pytest.raises((tempra.PluginError, tempra.InputError), match=words):
        tempra.optimize(shape, objective, iterations=1, **options)


def test_a_checkpoint_that_cannot_be_saved_does_not_cost_the_result(tmp_path, monkeypatch):
    def no_space(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", no_space)
    with pytest.warns(UserWarning, match="No space left"):
        assert tempra.solve(sorting(), iterations=10, checkpoint=tmp_path / "run").feasible
