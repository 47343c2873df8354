"""Recombining lists, held against the checker and against brute force."""

import functools
import itertools
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import linprog

import tempra
from framework.model.drawn import list_terms
from tempra import model, toolkit
from tempra.model._recombining import recombiner, workshop
from tempra.model._recombining.columns import Columns, add
from tempra.model._recombining.duals import Relaxation
from tempra.model._recombining.partitioning import Partitioner


@pytest.fixture(scope="module")
def highs():
    """One process for all tests, as each takes a while to start."""
    partitioner = Partitioner()
    yield partitioner
    partitioner.close()


@pytest.fixture(autouse=True)
def _on_small_budgets(monkeypatch, highs):
    shared = SimpleNamespace(start=highs.start, solve=highs.solve, close=bool, is_broken=False)
    monkeypatch.setattr(recombiner, "Partitioner", lambda: shared)
    small = dict.fromkeys(("_FEWEST_MOVES", "_FEWEST_SWEEPS"), 0)
    small |= {"_ROUNDS": 5, "_LATER_ROUNDS": 2}
    for name, value in (small | {"_FEWEST_FAILURES": 1, "_REGION_PACE": (1, 0.5)}).items():
        monkeypatch.setattr(recombiner, name, value)
    monkeypatch.setattr(recombiner, "_PER_LOOK", 10.0)
    for name, value in {"_SWEEPS": 4, "_LEAST_ROOM": 500, "_PER_ROUND": 0.0}.items():
        monkeypatch.setattr(workshop, name, value)


@pytest.fixture
def offers(monkeypatch):
    """Each plan that recombining makes is verified as it is offered, and counted here."""
    offer, costs = recombiner.Recombiner._offer, []

    def verified(self, plan):
        run, lists = self._run, self._shop.state_of(plan)
        if lists is not None:
            solution = run.problem.representation.write(run.instance, run.data, [lists])
            verdict = run.problem.check(run.instance, solution)
            assert verdict.objective == pytest.approx(run.sign * plan.costs.sum())
            costs.append(verdict.objective)
        offer(self, plan)

    monkeypatch.setattr(recombiner.Recombiner, "_offer", verified)
    return costs


def solve(problem, iterations=3000, **options):
    return tempra.solve(problem, iterations=iterations, compile=False, **options)


def spread(data, duty, trips):
    return 9 + max(8, data.end[trips[-1]] - data.start[trips[0]]) + duty * len(trips)


def unlawful(data, duty, trips):
    clashes = sum(data.end[a] > data.start[b] for a, b in itertools.pairwise(trips))
    return clashes + max(0, len(trips) - 4)


def timetable(count, seed=0):
    rng = np.random.default_rng(seed)
    start = np.sort(rng.integers(30, size=count))
    return {"start": start, "end": start + rng.integers(1, 5, count)}


def crews(data, on=None, sorted_by="start", optional=False):
    duties = model.lists("start", on, sorted_by=sorted_by, optional=optional)
    duties.each_list(lambda data, duty, trips: spread(data, duty, trips) if len(trips) else 0)
    duties.each_list(hard=True)(unlawful)
    if optional:
        duties.each_left_out(lambda data, trip: 3 + trip)
    return duties, data


def problem_of(duties, data):
    return model.problem("crews", data, duties)


def least_cost(data):
    columns = type("Data", (), data)

    @functools.cache
    def least(left):
        others = (c for n in range(4) for c in itertools.combinations(left[1:], n))
        duties = (duty for c in others if not unlawful(columns, 0, duty := left[:1] + c))
        return left and min(
            spread(columns, 0, duty) + (least(tuple(t for t in left if t not in duty)) or 0)
            for duty in duties
        )

    return least(tuple(range(len(data["start"]))))


@pytest.mark.parametrize("seed", range(3))
def test_sorted_lists_come_near_the_optimum_from_a_poor_plan(seed, offers):
    def search(run):
        run.data._control.warm_up()
        engine = toolkit.Engine(run)
        recombiner.Recombiner(run, engine).search(1.0)

    data, alone = timetable(11, seed), {"lists": [[trip] for trip in range(11)]}
    only = tempra.Algorithm("only", search, uses={"neighbourhood": None})
    result = solve(problem_of(*crews(data)), 200, algorithm=only, start=alone)
    assert least_cost(data) <= result.objective == min(offers) < 1.03 * least_cost(data)


@pytest.mark.parametrize("sorted_by", ["start", None])
@pytest.mark.parametrize(("on", "optional"), [(None, False), (None, True), (4, False), (3, True)])
def test_pins_and_the_cost_of_changes_hold(on, optional, sorted_by, offers):
    problem = problem_of(*crews(timetable(9), on, sorted_by, optional))
    previous = solve(problem, 0).solution
    pins = [{"item": 2, "value": 3}, *([{"item": 8, "value": "-"}] if optional else [])]
    settings = {"previous": previous, "pins": pins, "change_cost": 1}
    result = solve(problem, 6000 if sorted_by and on else 1500, settings=settings)
    assert result.objective <= min(offers)
    assert 2 in result.solution["lists"][2]


def with_own_lists(seed):
    """A random model with only such terms as keep its lists apart."""
    rng = np.random.default_rng(seed)
    options = {"ends": [None, 0][seed % 2], "optional": seed % 3 == 0}
    shape = model.lists(
        7, [None, 3][rng.integers(2)], sorted_by=rng.choice(["size", ""]), **options
    )
    for add_term, term in list_terms(shape, dict, options["optional"]):
        if term.__name__ not in ("apart", "ahead", "longest") and rng.random() < 0.5:
            add_term(term)
    shape.each_total(hard=True)(lambda data, k, count: max(0, count - 3))
    shape.each_step(lambda data, a, b: data.way[a, b])
    data = {"way": rng.integers(1, 9, (7, 7)), "size": rng.integers(1, 8, 7)}
    return model.problem("own", data, shape, maximize=seed % 4 == 1)


@pytest.mark.parametrize("seed", range(8))
def test_every_kind_of_term_prices_a_list_as_the_checker_does(seed, offers):
    assert solve(with_own_lists(seed), 1000).feasible
    assert offers


def test_several_objectives_price_a_list_by_their_weights(monkeypatch):
    duties, data = crews(timetable(6))
    duties.each_total()(drivers := lambda data, k, count: 1)
    objectives = {"drivers": drivers, "pay": duties._terms[0].function}
    problem, weights = model.problem("crews", data, duties, objectives=objectives), set()

    def verified(self, plan):
        run, lists = self._run, self._shop.state_of(plan)
        solution = run.problem.representation.write(run.instance, run.data, [lists])
        factors, own = run.data._ledger.factors, problem.check(run.instance, solution).objectives
        assert plan.costs.sum() == pytest.approx(factors @ own)
        weights.add(tuple(factors))

    monkeypatch.setattr(recombiner.Recombiner, "_offer", verified)
    solve(problem, 8000)
    assert any(all(factors) for factors in weights)


def too_short(data, duty, trips):
    return max(0, 15 - (data.end[trips[-1]] - data.start[trips[0]]))


def test_a_yes_or_no_rule_does_not_lump_all_items_into_one_illegal_list(monkeypatch):
    monkeypatch.setattr(recombiner, "_LONGEST", 0)
    duties = model.lists("start", sorted_by="start")
    duties.each_list(spread)
    duties.each_list(hard=True)(
        lambda d, k, trips: unlawful(d, k, trips) + too_short(d, k, trips) > 0
    )
    assert solve(problem_of(duties, timetable(16)), 1500).feasible


def test_a_minimum_that_a_pair_comes_nearer_to_does_not_hide_its_clash():
    duties, data = crews({"start": np.arange(12) * 2, "end": np.arange(12) * 2 + 3})
    duties.each_list(hard=True)(too_short)
    assert solve(problem_of(duties, data), 1500).statistics["recombination"]["dives"] > 0


TIES = {
    "worst": lambda duties: duties.each_total(worst=True)(lambda data, k, count: count),
    "pair": lambda duties: duties.each_pair()(lambda data, a, b, first, second: first == second),
    "whole": lambda duties: duties.whole(lambda data, lists: np.diff(lists.starts).max()),
}


@pytest.mark.parametrize("tie", TIES)
def test_lists_that_a_term_ties_together_are_not_recombined(tie):
    duties, data = crews(timetable(6))
    TIES[tie](duties)
    assert "recombination" not in solve(problem_of(duties, data), 300).statistics


@pytest.mark.parametrize(
    ("sorted_by", "step", "turn"),
    [("start", "_relax", 3), ("start", "_dive", 1), ("start", "_mend", 2), (None, "_partition", 1)],
)
def test_a_run_that_is_stopped_in_a_step_resumes_as_if_unbroken(
    sorted_by, step, turn, tmp_path, monkeypatch
):
    problem, stop, calls = problem_of(*crews(timetable(9), None, sorted_by)), threading.Event(), []
    unbroken, taken = solve(problem), getattr(recombiner.Recombiner, step)

    def stopping(self):
        calls.append(step)
        if len(calls) == turn:
            stop.set()
        return taken(self)

    monkeypatch.setattr(recombiner.Recombiner, step, stopping)
    assert solve(problem, stop=stop, checkpoint=tmp_path / "run.json").iterations < 3000
    resumed = solve(problem, checkpoint=tmp_path / "run.json")
    assert (resumed.solution, resumed.statistics) == (unbroken.solution, unbroken.statistics)
    assert resumed.iterations == 3000


def test_only_lists_whose_items_clash_are_a_timetable():
    def dives(data):
        return solve(problem_of(*crews(data))).statistics["recombination"]["dives"]

    assert dives({"start": np.arange(7), "end": np.arange(7) + 2}) > 0
    assert dives({"start": np.arange(7), "end": np.arange(7) + 1}) == 0


def test_long_lists_and_short_budgets_are_left_to_annealing(monkeypatch):
    problem = problem_of(*crews(timetable(9)))
    for name, value in (("_LONGEST", 1), ("_FEWEST_SWEEPS", 1000)):
        with monkeypatch.context() as patch:
            patch.setattr(recombiner, name, value)
            assert "recombination" not in solve(problem, 300).statistics


@pytest.mark.parametrize("fault", ["no interpreter", "no library"])
def test_a_run_goes_on_if_highs_fails(fault, monkeypatch, tmp_path):
    monkeypatch.setattr(recombiner, "Partitioner", Partitioner)
    if fault == "no library":
        (tmp_path / "highspy.py").write_text("raise ImportError('absent')")
        monkeypatch.syspath_prepend(tmp_path)
    else:
        monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with pytest.warns(UserWarning, match="HiGHS failed .*absent"):
        result = solve(problem_of(*crews(timetable(9), None, None)), 1000)
    assert (result.feasible, result.iterations) == (True, 1000)


def random_columns(rows, count, seed):
    """Each row alone, and then random sets; also as a matrix."""
    rng, columns = np.random.default_rng(seed), Columns(rows, 0, rows + count)
    for row in range(rows):
        add(columns.store, np.array([row]), 0, 30.0, 0)
    for _ in range(count):
        items = rng.permutation(rows)[: rng.integers(2, 6)]
        add(columns.store, items, 0, 10 * len(items) + 20 * rng.random(), 0)
    matrix = np.zeros((rows, len(columns)))
    for column in range(len(columns)):
        matrix[columns.rows_of(column), column] = 1
    return columns, matrix


def test_scaling_nears_the_linear_programs_value():
    columns, matrix = random_columns(10, 60, 0)
    program = Relaxation(columns)
    for program.lp.heat in (8.0, 2.0, 0.5, 0.1):
        program.balance(np.arange(10), 100)
    value = linprog(columns.costs, A_eq=matrix, b_eq=np.ones(10)).fun
    assert matrix @ program.shares == pytest.approx(1, abs=0.02)
    assert program.shares @ columns.costs == pytest.approx(value, rel=0.01)


def test_partitioning_meets_brute_force(highs):
    columns, matrix = random_columns(6, 9, 1)
    choices = (np.array(c) for c in itertools.product((0, 1), repeat=len(columns)))
    least = min(columns.costs @ c for c in choices if (matrix @ c == 1).all())
    chosen, _ = highs.solve(columns, np.arange(6), 6, 100, lambda: True)
    assert columns.costs[chosen].sum() == pytest.approx(least)
    assert least < 6 * 30


def test_partitioning_stops_by_its_looks_and_then_repeats(highs):
    columns, _ = random_columns(40, 400, 0)
    first, second = (highs.solve(columns, np.arange(40), 40, 4, lambda: True) for _ in range(2))
    assert 4 <= first[1] == second[1] < 10
    assert first[0].tolist() == second[0].tolist()


def test_a_stop_ends_highs_at_once_and_keeps_its_best(highs):
    columns, matrix = random_columns(200, 3000, 0)  # far too hard to finish
    highs.start()
    process, turns = highs._process, iter(range(5, -1, -1))
    chosen, _ = highs.solve(columns, np.arange(200), 200, 10**9, lambda: bool(next(turns)))
    assert process.poll() is not None
    assert (matrix[:, chosen].sum(axis=1) == 1).all()


def test_highs_ends_with_a_search_that_is_killed(highs):
    highs.start()
    highs._process.stdin.close()
    assert highs._process.wait(60) == 0
    highs.close()
