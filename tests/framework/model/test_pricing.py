"""Over random models: what the search believes equals the terms evaluated in full."""

import copy
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tempra
from framework.model.drawn import drawn
from tempra import model

KINDS = ("sequence", "lists", "assignment", "grid")
SEEDS = st.integers(0, 10**6)


def walk(run):
    """Takes two moves of three, and holds each price and its outcome against the checker."""
    problem, data, rng = run.problem, run.data, run.rng
    state = run.first_state()
    moves = run.components["neighbourhood"]
    params = [run.setup(move, run) for move in moves]
    problem._penalties.begin(run)
    problem.refresh(data, state)
    cost = problem.guide(data, state)
    for step in range(run.budget.iterations):
        if step % 25 == 24:
            cost = run.sign * problem._penalties.reweigh(data)
            assert cost == pytest.approx(problem.guide(data, state))
        move = moves[rng.integers(len(params))]
        if move.propose(data, state, rng) is None:
            continue
        limit = [math.inf][: move.delta.__code__.co_argcount - 3]
        change = move.delta(data, state, 0, *limit)
        if limit and not data._ledger.memory.signed:
            assert move.delta(
                data, state, 0, run.sign * change + 1e-6 * (1 + abs(cost))
            ) == pytest.approx(change)
        if rng.random() < 0.33:
            continue
        before = copy.deepcopy(state)
        move.apply(data, state, 0)
        move.update(data, state, 0)
        cost += change
        assert cost == pytest.approx(problem.guide(data, state), abs=1e-6), (
            move.name,
            before,
            state,
        )
        verdict = problem.check(
            run.instance, problem.representation.write(run.instance, data, state)
        )
        value = problem.objective(data, state)
        assert value == (pytest.approx(verdict.objective) if verdict.feasible else math.inf)
        run.offer_state(value, state)


WALK = tempra.Algorithm("walk", walk, uses={"neighbourhood": None})


def walked(problem, instance=None, moves=120, **options):
    return tempra.solve(problem, instance, WALK, iterations=moves, compile=False, **options)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=20)
@given(count=st.sampled_from([3, 5, 7]), seed=SEEDS)
def test_the_running_cost_is_that_of_the_terms(kind, count, seed):
    walked(drawn([kind], count, seed))


@settings(max_examples=12)
@given(kinds=st.lists(st.sampled_from(KINDS), min_size=2, max_size=2), seed=SEEDS)
def test_with_two_shapes(kinds, seed):
    walked(drawn(kinds, 4, seed))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=12)
@given(seed=SEEDS, keep=st.sets(st.integers(1, 4), max_size=3))
def test_with_pins_and_a_cost_for_changes(kind, seed, keep):
    problem = drawn([kind], 6, seed)
    previous = tempra.solve(problem, iterations=0, compile=False, seed=1).solution
    walked(problem, settings={"previous": previous, "keep": sorted(keep), "change_cost": 2})


@pytest.mark.parametrize(
    "ends", [{"closed": True}, {}, {"ends": 0}, {"ends": (0, None)}, {"ends": (0, 3)}]
)
@pytest.mark.parametrize("one_way", [False, True])
def test_chains_on_tours(ends, one_way):
    way = np.random.default_rng(1).integers(1, 99, (16, 16))
    tour = model.sequence(16, **ends)
    tour.each_step(lambda data, a, b: data.way[a, b])
    walked(model.problem("tour", {"way": way if one_way else way + way.T}, tour))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [0, 1, 2])
@settings(max_examples=5)
@given(seed=SEEDS)
def test_no_one_and_two_items(kind, count, seed):
    problem = drawn([kind], count, seed)
    walked(problem, moves=30)
    result = tempra.solve(problem, iterations=60, compile=False)
    assert tempra.verify(problem, None, result).feasible == result.feasible
    assert result.solution is not None


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "algorithm", ["auto", "sa", "tabu", "vns", "memetic", "alns", "parallel-tempering"]
)
@settings(max_examples=3)
@given(seed=SEEDS)
def test_every_algorithm_gives_a_checked_result(kind, algorithm, seed):
    problem = drawn([kind], 5, seed)
    result = tempra.solve(problem, None, algorithm, iterations=300, compile=False)
    verdict = tempra.verify(problem, None, result.solution)
    assert (verdict.feasible, verdict.metrics["terms"]) == (
        result.feasible,
        result.metrics["terms"],
    )


def rebuild(run):
    """Goes on from the rebuilt state or back to the old one, and holds each against a full load."""
    problem, data, rng = run.problem, run.data, run.rng
    (destroy,), (repair,) = run.components["destroy"], run.components["repair"]
    run.setup(destroy, run)
    current = run.first_state()
    problem.refresh(data, current)
    for _ in range(12):
        state = copy.deepcopy(current)
        repair.function(data, state, destroy.function(data, state, 3, rng), rng)
        followed = problem._penalties.follow(data, state), problem.objective(data, state)
        assert followed[0] == pytest.approx(problem.guide(data, state))
        verdict = problem.check(
            run.instance, problem.representation.write(run.instance, data, state)
        )
        assert followed[1] == (pytest.approx(verdict.objective) if verdict.feasible else math.inf)
        current = state if rng.random() < 0.5 else current
        run.offer_state(followed[1], state)


@settings(max_examples=25)
@given(
    kinds=st.sampled_from([["sequence"], ["lists"], ["lists", "grid"], ["assignment", "lists"]]),
    seed=SEEDS,
)
def test_following_a_state_by_its_differences_prices_it_as_loading_does(kinds, seed):
    method = tempra.Algorithm("rebuild", rebuild, uses={"destroy": None, "repair": None})
    tempra.solve(drawn(kinds, 6, seed), None, method, iterations=1, compile=False)
