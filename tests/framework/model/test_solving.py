"""A model is an ordinary problem, and its search finds what brute force does."""

import itertools
import threading

import numpy as np
import pytest

import tempra
from framework.model.drawn import drawn
from framework.model.shop import as_assignment, as_grid, as_lists, as_sequence, shop, solve
from tempra import model, toolkit
from tempra.testing import assert_plugin

MAKERS = [as_lists, as_assignment, as_sequence, as_grid]


def waiting(hours):
    return sum(sum(hours[:n]) for n in range(len(hours)))


def test_lists_and_assignments_meet_brute_force():
    hours, limits = (8, 7, 6, 5, 4, 3), (22, 12)
    splits = [
        [sorted(h for h, m in zip(hours, choice, strict=True) if m == k) for k in (0, 1)]
        for choice in itertools.product((0, 1), repeat=6)
    ]
    legal = [
        s for s in splits if all(sum(part) <= most for part, most in zip(s, limits, strict=True))
    ]
    assert solve(as_lists(), shop(hours, limits)).objective == min(
        sum(map(waiting, s)) for s in legal
    )
    assert solve(as_assignment(), shop(hours, limits)).objective == min(
        max(map(sum, s)) for s in legal
    )
    assert solve(as_sequence(), shop()).objective == waiting(sorted(hours))
    assert solve(as_grid(), shop()).objective == 0


@pytest.mark.parametrize("one_way", [False, True])
def test_a_tour_meets_dynamic_programming(one_way):
    count = 12
    way = np.random.default_rng(3).integers(1, 99, (count, count))
    way = way if one_way else way + way.T
    least = {(1 << n, n): way[0, n] for n in range(1, count)}
    for seen in range(2, 1 << count, 2):
        for last, to in itertools.permutations(range(1, count), 2):
            if (seen, last) in least and not seen >> to & 1:
                key = (seen | 1 << to, to)
                least[key] = min(least.get(key, 10**9), least[seen, last] + way[last, to])
    tour = model.sequence(count, closed=True)
    tour.each_step(lambda data, a, b: data.way[a, b])
    result = solve(model.problem("tour", {"way": way}, tour), iterations=4000 if one_way else 200)
    assert result.objective == min(least[(1 << count) - 2, n] + way[n, 0] for n in range(1, count))


def test_optional_visits_meet_brute_force():
    rng = np.random.default_rng(0)
    x, prize = rng.integers(-20, 20, 7), rng.integers(1, 15, 7)
    trip = model.lists(7, 1, ends=0, optional=True)
    trip.each_step(lambda data, a, b: -abs(data.x[a] - data.x[b]))
    trip.each_item(lambda data, item, k: data.prize[item])
    trip.each_total(hard=True)(lambda data, k, count: max(0, count - 3))
    choices = (list(c) for n in range(4) for c in itertools.combinations(range(1, 7), n))
    best = max(prize[c].sum() - 2 * np.ptp(x[[0, *c]]) for c in choices)
    assert (
        solve(model.problem("trip", {"x": x, "prize": prize}, trip, maximize=True)).objective
        == best
    )


@pytest.mark.parametrize("make", [as_lists, as_assignment])
@pytest.mark.parametrize("algorithm", ["auto", "alns", "vns"])
def test_with_no_legal_plan_the_least_broken_is_given(make, algorithm):
    instance = shop(limits=(16, 15))
    result = solve(make(), instance, algorithm=algorithm)
    assert (result.status, result.feasible, result.objective) == ("unknown", False, None)
    assert result.metrics["terms"]["overtime"] == 33 - 31
    assert all(
        text.startswith("overtime is broken by") and " m" in text
        for text in result.metrics["violations"]
    )
    assert len(result.table()) == 6
    assert not tempra.verify(make(), instance, result).feasible


def test_a_sum_that_is_off_by_rounding_breaks_no_rule():
    chosen = model.assignment(2)
    chosen.each_item(lambda data, item, taken: taken)
    chosen.each_sum("size", hard=True)(lambda data, total: max(0.0, total - 0.3))
    assert (
        solve(
            model.problem("fill", {"size": [0.1, 0.2]}, chosen, maximize=True), iterations=50
        ).objective
        == 2
    )


@pytest.mark.parametrize("make", MAKERS)
def test_it_passes_the_check_and_can_be_shown(make, tmp_path):
    assert_plugin(make(), [shop()], compile=False)
    result = solve(make(), shop(), 50)
    result.save(tmp_path / "plan.csv")
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == (3 if make is as_grid else 7)
    assert result.plot().axes


@pytest.mark.parametrize("make", MAKERS)
def test_a_resumed_run_equals_an_unbroken_one(make, tmp_path):
    stop, instance = threading.Event(), shop((8, 7, 6, 5, 4, 3, 9, 2), (23, 22))

    def interrupt(event):
        if event.iterations > 400:
            stop.set()

    options = {"checkpoint": tmp_path / "run.json"}
    assert (
        solve(make(), instance, 1200, observers=[interrupt], stop=stop, **options).iterations < 1200
    )
    resumed, unbroken = solve(make(), instance, 1200, **options), solve(make(), instance, 1200)
    assert (resumed.solution, resumed.statistics) == (unbroken.solution, unbroken.statistics)


def test_it_reaches_workers():
    assert len(solve(as_lists(), shop(), 100, jobs=2).statistics["restarts"]) == 2


def test_an_expert_can_add_a_move():
    def propose(data, state, rng):
        return toolkit.random_index(rng, len(data.hours))

    def apply(data, state, job):
        state.plan[job] = 1 - state.plan[job]

    problem = as_assignment(components=[tempra.Neighbourhood("other-side", propose, apply)])
    alone = solve(problem, shop(), params={"neighbourhood": "other-side"})
    assert alone.objective == 17
    assert solve(problem, shop()).statistics["neighbourhoods"]["other-side"]["proposed"] > 0


@pytest.mark.filterwarnings("ignore:The term")
@pytest.mark.parametrize(("kind", "seed"), [("lists", 3), ("grid", 1)])
def test_compiled_it_makes_the_same_run(kind, seed):
    problem = drawn([kind], 6, seed)
    plain, fast = (solve(problem, iterations=600, compile=flag) for flag in (False, True))
    assert fast.compiled
    assert plain.solution == fast.solution
    assert plain.statistics["neighbourhoods"] == fast.statistics["neighbourhoods"]


def test_a_term_that_does_not_compile_runs_as_python():
    dislikes, failing = {("a", 1): 5, ("b", 0): 7, ("c", 0): 1, ("c", 1): 2}, []
    places = model.assignment(3, 2)

    @places.each_item
    def dislike(data, item, value):
        failing.append(item)
        if len(failing) > 1000:
            raise KeyError("late")
        return dislikes.get((data.name[item], value), 0)

    problem = model.problem("places", {"name": ["a", "b", "c"]}, places)
    with pytest.warns(UserWarning, match="'dislike' runs as Python"):
        result = solve(problem, iterations=100, compile=True)
        assert (result.solution, result.compiled) == ({"assignment": [0, 1, 0]}, True)
        with pytest.raises(
            tempra.PluginError, match=r"'dislike' .* raised KeyError: 'late' .*test_solving"
        ):
            solve(problem, iterations=5000, compile=True)


def test_whole_terms_compile():
    order, groups = model.sequence(4), model.lists(4, 2)

    @order.whole(groups)
    def first_and_sizes(data, items, lists):
        return items[0] + abs(len(lists.of(0)) - 3) + (items[3] not in lists.of(1))

    result = solve(model.problem("tied", None, order, groups), compile=True)
    assert (result.objective, result.compiled) == (0, True)


def test_items_that_must_stay_together_move_together():
    rng = np.random.default_rng(0)
    liking, partner = rng.integers(20, size=(24, 4)), np.arange(24) ^ 1
    seats = model.assignment(24, 4)
    seats.each_item(lambda data, guest, table: data.liking[guest, table])
    seats.each_pair("partner", hard=True)(lambda data, a, b, first, second: first != second)
    result = solve(
        model.problem("seats", {"liking": liking, "partner": partner}, seats), iterations=2500
    )
    assert result.objective == (liking[::2] + liking[1::2]).min(axis=1).sum()
