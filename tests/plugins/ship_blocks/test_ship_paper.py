import math

import numpy as np
import pytest

from plugins.ship_blocks.oracle import PROBLEM, load, solve
from tempra import toolkit
from tempra_plugins.ship_blocks._annealing import SCALED_METROPOLIS
from tempra_plugins.ship_blocks._model import prepare
from tempra_plugins.ship_blocks._starts import first_order
from tempra_plugins.ship_blocks._states import free_state, rows_of

PRINTED = {
    "3": (0, 0, 0), "5": (0, 0, 0), "2": (2, 0, 0), "4": (2, 0, 0),
    "15": (0, 0, 4), "14": (0, 0, 3), "6": (0, 1, 4), "7": (2, 0, 6),
    "9": (0, 0, 8), "8": (0, 2, 8), "10": (0, 0, 10), "11": (1, 0, 11),
    "12": (0, 0, 12), "16": (2, 0, 12), "17": (0, 0, 13), "13": (0, 0, 18),
}  # fmt: skip


def coordinates(result):
    return {row["id"]: (row["x"], row["y"], row["start"]) for row in result.solution["blocks"]}


def test_blf_gives_the_printed_coordinates():
    result = solve(None, "blf")
    assert (result.objective, coordinates(result)) == (25, PRINTED)
    assert result.metrics["gap"] == pytest.approx(1 - result.bound / 25)
    assert result.metrics["place_use"] == {"1": 0.68, "2": round(88 / 150, 4)}


def test_blf_takes_the_blocks_in_the_printed_order(monkeypatch):
    monkeypatch.setattr(toolkit, "compiled", lambda function, *examples: function)
    instance = load()
    order = rows_of(first_order(instance, prepare(instance), None)).order
    assert [instance.blocks[row].id for row in order] == list(PRINTED)


def test_the_improved_order_gives_the_printed_makespan(monkeypatch):
    monkeypatch.setattr(toolkit, "compiled", lambda function, *examples: function)
    instance, printed = load(), (3, 5, 2, 4, 15, 14, 7, 6, 9, 8, 10, 11, 16, 17, 12, 13)
    state = free_state(np.array(printed) - 2)
    solution = PROBLEM.representation.write(instance, prepare(instance), state)
    assert PROBLEM.check(instance, solution).objective == 24
    assert [(row["y"], row["start"]) for row in solution["blocks"] if row["id"] == "13"] == [
        (0, 17)
    ]


def test_the_dummies_change_nothing():
    raw = load().model_dump()
    for block in raw["blocks"]:
        block["predecessors"] = block["predecessors"] or "1"
    dummy = {"duration": 0, "length": 0, "width": 0}
    raw["blocks"] += [
        dummy | {"id": "1", "place": "1"},
        dummy | {"id": "18", "place": "2", "predecessors": list(PRINTED)},
    ]
    assert coordinates(solve(raw, "blf")) == PRINTED | {"1": (0, 0, 0), "18": (0, 0, 25)}


@pytest.mark.parametrize("algorithm", ["blf-sa", "auto"])
def test_the_search_reaches_both_optima(algorithm):
    assert solve(None, algorithm, iterations=2000, target=24).objective == 24
    raw = load().model_dump()
    for block in raw["blocks"]:
        block["predecessors"] = ""
    assert solve(raw, algorithm, iterations=3000, target=18).objective == 18


def test_the_annealer_takes_a_loss_with_the_printed_probability():
    params, rng = type("Params", (), {"scale": 10.0}), np.random.default_rng(0)
    now = toolkit.Now(cost=25.0, best=25.0, temperature=20.0, progress=0.0)
    taken = [SCALED_METROPOLIS.tolerance(params, now, rng) >= 2 for _ in range(5000)]
    assert np.mean(taken) == pytest.approx(math.exp(10 * -2 / 20), abs=0.02)


def test_the_annealer_is_a_composition_with_tunable_parameters():
    configuration = toolkit.configure(PROBLEM, "blf-sa")
    assert configuration.algorithm.search is None
    assert configuration.values["smoothing"] == 0
    for name in ("T0", "T_end", "rate", "plateau", "growth", "scale"):
        assert configuration.declared[name].tune
