import math

import numpy as np
import pytest

import tempra
from plugins.bus_driver import oracle
from tempra_plugins.bus_driver import _model, _representation
from tempra_plugins.bus_driver._check import check
from tempra_plugins.bus_driver._moves import NEIGHBOURHOODS

pytestmark = pytest.mark.filterwarnings("ignore:.*empty run")


def assert_the_checker_agrees(instance, data, state):
    verdict = check(instance, _representation.DUTY_ASSIGNMENT.write(instance, data, state))
    value = _model.objective(data, state)
    if value < math.inf:
        assert (verdict.violations, verdict.objective) == ([], value)
    else:
        assert not verdict.feasible or data.ledger[-1]["illegal"]


@pytest.mark.parametrize("seed", [*range(12), *range(1000, 1006)])
def test_deltas_and_updates_match_full_evaluation(seed):
    instance, rng = oracle.load(oracle.any_instance(seed, 16)), np.random.default_rng(seed)
    data, fresh = _model.prepare(instance), _model.prepare(instance)
    state = _representation.state_of(data.table, [[piece] for piece in range(16)])
    _model.refresh(data, state)
    made = set()
    for kind in NEIGHBOURHOODS * 60:
        move = kind.propose(data, state, rng)
        if move is None:
            continue
        if (delta := kind.delta(data, state, move)) == tempra.INFEASIBLE:
            broken = state.copy()
            kind.apply(data, broken, move)
            assert _model.guide(fresh, broken) == tempra.INFEASIBLE
            continue
        before = _model.guide(fresh, state)
        kind.apply(data, state, move)
        kind.update(data, state, move)
        _model.refresh(fresh, state)
        assert _model.guide(fresh, state) - before == delta
        assert (data.ledger == fresh.ledger).all()
        assert_the_checker_agrees(instance, data, state)
        made.add(kind.name)
    assert made == {"move-piece", "swap-pieces", "swap-tails"}


def test_random_states_and_their_children_are_legal():
    instance, rng = oracle.load(None), np.random.default_rng(0)
    data, shape = _model.prepare(instance), _representation.DUTY_ASSIGNMENT
    first, second, child = (shape.create(instance, data, rng) for _ in range(3))
    shape.crossover(data, child, first, second, rng)
    assert (child != first).any()
    assert (child != second).any()
    for state in (first, second, child):
        solution = shape.write(instance, data, state)
        assert check(instance, solution).feasible
        assert (shape.read(instance, data, solution) == state).all()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_annealing_finds_small_optima(seed):
    raw = oracle.random_instance(seed, 8)
    result = tempra.solve("bus-driver", raw, "sa", iterations=3000, compile=False)
    assert oracle.outcome(result) == oracle.optimum(raw)


def test_a_start_with_a_missing_piece_is_refused():
    with pytest.raises(tempra.InputError, match="each piece"):
        tempra.solve("bus-driver", start={"duties": [{"pieces": ["1"]}]})
