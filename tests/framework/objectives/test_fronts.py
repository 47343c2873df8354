"""`front=True`: against brute force, compiled and not, and within its bound."""

import csv
import dataclasses
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from framework.objectives import cases
from framework.objectives.cases import (
    KNAPSACK_FRONT,
    RISKS,
    VALUES,
    WEIGHTS,
    choose,
    exact_front,
    feasible,
    front_of,
    total,
)
from tempra._base import fronts
from tempra._engine.archive import Archive, admits, enter

EXACT = exact_front(feasible(cases.packed))


def points(count, most=6):
    return st.lists(st.tuples(*[st.integers(0, most)] * count), min_size=1, max_size=60)


def archive_of(offered, size, *, compiled):
    archive = Archive([1] * len(offered[0]), size, np.zeros(len(offered[0])), compiled=compiled)
    for point in offered:
        archive.board.values[:] = map(float, point) if not compiled else point
        if admits(archive.board):
            archive.store(archive.stock, enter(archive.board), np.array(point, float))
    kept = [tuple(archive.point(place)) for place in range(len(archive))]
    assert kept == [tuple(archive.state(place)) for place in range(len(archive))]
    return kept


@given(st.integers(2, 4).flatmap(points), st.booleans())
def test_the_archive_keeps_just_what_is_undominated(offered, compiled):
    assert sorted(archive_of(offered, 100, compiled=compiled)) == exact_front(offered)
    assert archive_of(offered, 0, compiled=compiled) == [min(offered)]
    assert [offered[n] for n in fronts.undominated(offered)] == exact_front(offered)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_a_full_archive_keeps_the_ends_and_a_spread(count):
    offered = np.random.default_rng(0).dirichlet([1] * count, 600)
    kept = np.array(archive_of(list(map(tuple, offered)), 40, compiled=False))
    assert 20 <= len(kept) <= 40
    assert kept.min(axis=0).tolist() == offered.min(axis=0).tolist()
    farthest = (kept[None] - offered[:, None]).max(axis=2).min(axis=1).max()
    assert farthest < 2 * 40 ** (-1 / (count - 1))


def test_a_kernel_gives_the_exact_front_as_plain_python_does():
    flips = {"params": {"neighbourhood": "flip"}}
    fast, slow = (choose(cases.packed, front=True, compile=c, **flips) for c in (True, False))
    assert fast.compiled
    assert front_of(fast) == EXACT == front_of(choose(front=True))
    assert (fast.front, fast.statistics) == (slow.front, slow.statistics)
    for point in fast.front:
        chosen = [item in point["solution"]["selected"] for item in range(len(WEIGHTS))]
        assert tuple(point["objectives"]) == cases.packed(chosen)
    assert choose(cases.packed, **flips).objectives == EXACT[0]


@pytest.mark.parametrize("count", [3, 4])
def test_three_and_four_objectives(count):
    def several(x):
        return (total(WEIGHTS, x), -total(VALUES, x), total(RISKS, x), -sum(x))[:count]

    result = tempra.optimize(tempra.binary(6), several, front=True, iterations=1200)
    found = front_of(result)
    exact = exact_front(feasible(several, {choice[:6] for choice in cases.CHOICES}))
    assert found == exact_front(found)
    assert len(set(found) & set(exact)) >= 0.97 * len(exact)
    assert len(result.plot().axes) == count * (count - 1)  # each pair, with its colour bar


def test_deltas_and_directions():
    problem = cases.knapsack(deltas={"flip": cases.flip_changes}, neighbourhoods=["flip", "swap"])
    assert front_of(tempra.solve(problem, front=True, iterations=8000)) == KNAPSACK_FRONT


def test_any_algorithm_searches_under_a_row_of_weights():
    result = choose(algorithm="sa", front=True)
    assert len(result.statistics["aims"]) == 10
    assert front_of(result) == exact_front(front_of(result))
    assert len(set(front_of(result)) & set(EXACT)) >= 0.9 * len(EXACT)


def test_a_front_of_whole_numbers_past_a_float_says_that_it_may_lack_points():
    with pytest.warns(UserWarning, match="points may be missing"):
        choose(lambda chosen: (2**60 + sum(chosen), -sum(chosen)), front=True, iterations=50)


def test_most_of_a_knapsack_of_40_items_in_few_evaluations():
    items = np.random.default_rng(1).integers(1, 1001, (40, 2)) * [1, -1]
    exact = {(0, 0)}
    for weight, loss in items.tolist():
        exact |= {(w + weight, x + loss) for w, x in exact}
        ordered = sorted(exact)
        least = np.minimum.accumulate([1, *(x for _, x in ordered)])
        exact = {point for point, limit in zip(ordered, least, strict=False) if point[1] < limit}
    result = tempra.optimize(
        tempra.binary(40), lambda chosen: tuple(chosen @ items), front=True, iterations=60_000
    )
    assert len(exact & set(front_of(result))) > 0.95 * len(exact) > 200


def test_a_front_that_no_weighted_sum_reaches():
    def concave(x):
        return x[0], 1 - x[0] ** 2 + x[1] ** 2

    result = tempra.optimize(tempra.reals(2, low=0, high=1), concave, front=40, iterations=6000)
    first, second = np.array(front_of(result)).T
    assert len(first) == 40
    assert np.diff([0, *first, 1]).max() < 0.1
    assert (second - (1 - first**2)).max() < 0.01


def test_the_size_bounds_the_front_and_the_result_says_so():
    result = choose(front=5)
    kept = front_of(result)
    assert (len(kept), kept[0], kept[-1]) == (5, EXACT[0], EXACT[-1])
    assert set(kept) < set(EXACT)
    assert "selection" in result.message


def test_an_algorithm_of_its_own_offers_points():
    def enumerate_all(run):
        run.metrics["front_complete"] = True
        for state in map(list, cases.CHOICES):
            run.offer_state(run.problem.objective(run.data, state), state)

    own = tempra.Algorithm("all", enumerate_all)
    whole, part = (choose(algorithm=own, front=size) for size in (True, 4))
    assert (front_of(whole), whole.metrics["front_complete"]) == (EXACT, True)
    assert (len(part.front), part.metrics["front_complete"]) == (4, False)
    assert choose(algorithm=own).objectives == EXACT[0]


def test_each_point_is_checked():
    def check(instance, solution):
        chosen = [row.id in solution["selected"] for row in instance.items]
        weight = total(WEIGHTS, chosen)
        return tempra.Verdict((weight, total(VALUES, chosen) + (weight > 100)))

    with pytest.raises(tempra.PluginError, match=r"says that value is \d+, but the checker says"):
        tempra.solve(cases.knapsack(check=check), front=True, iterations=2000)


def test_an_error_keeps_the_front_so_far():
    calls = iter(range(10**6))

    def failing(chosen):
        return (math.nan, 0) if next(calls) == 1500 else cases.packed(chosen)

    with pytest.raises(tempra.PluginError, match="NaN") as raised:
        choose(failing, front=True)
    assert len(raised.value.result.front) > len(EXACT) / 2


def test_without_a_feasible_state_the_front_is_empty():
    result = choose(lambda x: tempra.INFEASIBLE, objectives=["a", "b"], front=True, iterations=300)
    assert (result.status, result.front) == ("unknown", [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": sum}, "2 to 4 objectives, and sum has one"),
        ({"objective": lambda x: tuple(x[:5])}, "has 5"),
        ({"front": 1}, "front"),
        ({"target": 3}, "target is for one solution"),
        ({"front": False, "algorithm": "pareto"}, "searches for a front"),
    ],
)
def test_what_gives_no_front_is_refused(options, message):
    with pytest.raises(tempra.InputError, match=message):
        choose(**{"front": True} | options)


def test_restarts_merge_their_fronts_and_rank_their_bests():
    problem, options = (
        cases.knapsack(),
        {"iterations": 120, "seed": 3, "params": {"neighbourhood": "flip"}},
    )
    both = tempra.solve(problem, jobs=2, front=True, **options)
    seeds = [restart["seed"] for restart in both.statistics["restarts"]]
    alone = [tempra.solve(problem, front=True, **options | {"seed": seed}) for seed in seeds]
    union = [(weight, -value) for each in alone for weight, value in front_of(each)]
    assert [(weight, -value) for weight, value in front_of(both)] == exact_front(union)
    assert all(front_of(each) != front_of(both) for each in alone)
    ranked = tempra.optimize(
        tempra.binary(30), lambda x: (0, sum(x)), maximize=(False, True), jobs=2, iterations=20
    )
    each = [restart["objectives"] for restart in ranked.statistics["restarts"]]
    assert ranked.objectives == max(each) != min(each)


@pytest.fixture(scope="module")
def solved():
    return tempra.solve(cases.knapsack(), front=True, iterations=6000)


def test_the_table_has_a_row_for_each_point(solved, tmp_path):
    solved.save(tmp_path / "front.csv")
    rows = list(csv.DictReader((tmp_path / "front.csv").read_text().splitlines()))
    assert [(int(row["weight"]), int(row["value"])) for row in rows] == KNAPSACK_FRONT
    assert json.loads(rows[-1]["selected"]) == [item["id"] for item in cases.ITEMS["items"]]
    (axes,) = solved.plot().axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("weight", "value (maximised)")
    assert axes.collections[0].get_offsets().tolist() == [list(p) for p in KNAPSACK_FRONT]


@pytest.mark.parametrize(
    ("change", "violation"),
    [
        (lambda r: r["front"][3]["objectives"].reverse(), "point 4 of the front claims"),
        (lambda r: r["front"][3].pop("objectives"), "point 4 of the front claims None"),
        (lambda r: r["front"][2].update(solution={"selected": ["x"]}), "in point 3 of the front"),
        (lambda r: r["front"].insert(1, r["front"][0]), "point 2 of the front is dominated"),
        (
            lambda r: r["front"].insert(
                0, {"objectives": [16, 19], "solution": {"selected": ["item 7"]}}
            ),
            "point 1 of the front is dominated",
        ),
        (lambda r: r.update(front="all"), "no list of points"),
        (lambda r: r.update(objectives=[0, 1]), "claims the objectives [0, 1]"),
        (lambda r: r.update(maximized=[False, False]), "wrong direction"),
    ],
)
def test_verify_finds_a_false_claim(solved, change, violation):
    problem = dataclasses.replace(cases.knapsack(), objectives=())
    claim = solved.to_dict()
    assert tempra.verify(problem, cases.ITEMS, claim).feasible
    change(claim)
    (found,) = tempra.verify(problem, cases.ITEMS, claim).violations
    assert violation in found
