import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from plugins.ship_blocks.oracle import PROBLEM, bottom_left_fill, dated_yards, load, solve, yards
from tempra import toolkit
from tempra_plugins.ship_blocks import _model
from tempra_plugins.ship_blocks._auto import forward_backward
from tempra_plugins.ship_blocks._decoder import decoded, guide, refresh
from tempra_plugins.ship_blocks._model import prepare
from tempra_plugins.ship_blocks._moves import NEIGHBOURHOODS
from tempra_plugins.ship_blocks._plans import as_solution
from tempra_plugins.ship_blocks._representation import BLOCK_ORDER
from tempra_plugins.ship_blocks._states import rows_of

seeds = st.integers(0, 1000)


@pytest.fixture(autouse=True, scope="module")
def uncompiled():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(toolkit, "compiled", lambda function, *examples: function)
        yield


def random_start(raw, seed):
    instance, rng = load(raw), np.random.default_rng(seed)
    data = prepare(instance)
    return instance, data, BLOCK_ORDER.create(instance, data, rng), rng


def checked(instance, data, state):
    assert list(rows_of(state).order[rows_of(state).position]) == list(range(len(instance.blocks)))
    verdict = PROBLEM.check(instance, BLOCK_ORDER.write(instance, data, state))
    assert not verdict.violations
    return verdict.objective


@given(yards(most_blocks=14), seeds)
def test_the_decoder_agrees_with_a_scan_of_every_cell(raw, seed):
    instance, data, state, _ = random_start(raw, seed)
    rows = BLOCK_ORDER.write(instance, data, state)["blocks"]
    found = {row["id"]: (row["start"], row["y"], row["x"], row["place"]) for row in rows}
    assert found.items() >= bottom_left_fill(raw, rows_of(state).order).items()


@given(yards() | dated_yards(9, 6), seeds)
def test_partial_decoding_prices_moves_as_full_decoding_does(raw, seed):
    instance, data, state, rng = random_start(raw, seed)
    state = BLOCK_ORDER.read(instance, data, BLOCK_ORDER.write(instance, data, state))
    refresh(data, state)
    for moves in NEIGHBOURHOODS * 3:
        if (move := moves.propose(data, state, rng)) is None:
            continue
        before, limit = guide(data, state), rng.random()
        hasty, whole = (moves.delta(data, state, move, most) for most in (limit, math.inf))
        assert hasty == whole or limit < hasty <= whole
        moves.apply(data, state, move)
        moves.update(data, state, move)
        assert guide(data, state) == pytest.approx(before + whole)
        assert PROBLEM.objective(data, state) == checked(instance, data, state)


@given(yards(), seeds)
def test_crossover_and_forward_backward_give_valid_plans(raw, seed):
    instance, data, first, rng = random_start(raw, seed)
    child = np.zeros_like(first)
    BLOCK_ORDER.crossover(data, child, first, BLOCK_ORDER.create(instance, data, rng), rng)
    checked(instance, data, child)
    plan = forward_backward(data, decoded(data, child))
    assert PROBLEM.check(instance, as_solution(instance, data.yard, plan)).feasible


@given(yards())
def test_a_solution_reads_back_as_a_state_that_is_no_worse(raw):
    result = solve(raw, iterations=10)
    instance, data, _, _ = random_start(raw, 0)
    state = BLOCK_ORDER.read(instance, data, result.solution)
    assert checked(instance, data, state) <= result.objective


@given(yards(), st.sampled_from([0.1, 0.003, 7.7, 100_000]))
def test_the_units_do_not_matter(raw, factor):
    def scaled(row, *columns):
        return row | {name: row[name] * factor for name in columns if name in row}

    columns = ("length", "width", "duration", "release")
    tables = {name: [scaled(row, *columns) for row in raw[name]] for name in ("places", "blocks")}
    found = solve(scaled(raw, "clearance") | tables, "blf").objective
    assert found == pytest.approx(solve(raw, "blf").objective * factor)


def test_plans_stay_valid_when_a_floor_has_to_forget_boxes(monkeypatch):
    (instance,) = tempra.generate(PROBLEM, {"n": 30, "linked": 0})
    roomy = solve(instance, "blf")
    monkeypatch.setattr(_model, "_MOST_BOXES", 3)
    assert solve(instance, "blf").objective > roomy.objective
    assert solve(instance, iterations=30).status == "feasible"
