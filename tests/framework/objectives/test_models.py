"""A model's terms in named objectives."""

import itertools
import math

import numpy as np
import pytest

import tempra
from framework.objectives import cases
from framework.objectives.cases import exact_front, front_of
from framework.objectives.test_resuming import stopping_after
from tempra import model
from tempra.testing import assert_plugin

PLAIN = {"compile": False}
DATA = {"weight": np.array(cases.WEIGHTS), "value": np.array(cases.VALUES)}
picked = model.assignment(len(cases.WEIGHTS))


@picked.each_item
def weight(data, item, taken):
    return data.weight[item] * taken


@picked.each_item
def value(data, item, taken):
    return data.value[item] * taken


@picked.each_sum("weight", hard=True)
def too_heavy(data, total):
    return max(0, total - cases.CAPACITY)


def knapsack(**options):
    usual = {"objectives": [weight, value], "maximize": (False, True)}
    return model.problem("knapsack", DATA, picked, **usual | options)


def test_a_front_of_a_cost_and_a_gain():
    result = tempra.solve(knapsack(), front=True, iterations=5000, **PLAIN)
    exact = [point for point in cases.KNAPSACK_FRONT if point[0] <= cases.CAPACITY]
    assert len(set(front_of(result)) & set(exact)) >= 0.9 * len(exact)
    assert result.objective_names == ("weight", "value")
    assert tempra.verify(knapsack(), {}, result).feasible


@pytest.mark.usefixtures("short_checks")
def test_the_same_terms_in_another_order():
    problem = knapsack(objectives={"worth": "value", "load": [weight]}, maximize=(True, False))
    result = tempra.solve(problem, iterations=1500, **PLAIN)
    loss, load = min(point[::-1] for point in cases.feasible(cases.packed))
    assert result.objectives == (-loss, load)
    assert_plugin(problem, compile=False)


def deliveries():
    """The fewest vans, then the shortest longest route, then the least distance."""
    way = np.random.default_rng(2).integers(1, 30, (6, 6)) / 10
    routes = model.lists(6, 3, ends=0)

    @routes.each_total()
    def vans(data, route, count):
        return count > 0

    @routes.each_total(hard=True)
    def overload(data, route, count):
        return max(0, count - 3)

    @routes.along(worst=True)
    def longest(data, clock, a, b):
        return clock, data.way[a, b] // 1

    @routes.along()
    def waiting(data, clock, a, b):
        return clock + data.way[a, b], clock / 10

    @routes.each_step
    def distance(data, a, b):
        return data.way[a, b]

    objectives = {"vans": vans, "longest": longest, "cost": [distance, waiting]}
    problem = model.problem("vans", {"way": way}, routes, objectives=objectives)
    instance, found = problem.schema(), set()
    for order in itertools.permutations(range(1, 6)):
        for first, second in ((0, 2), (1, 2), (1, 3)):
            lists = [list(order[:first]), list(order[first:second]), list(order[second:])]
            if (verdict := problem.check(instance, {"lists": lists})).feasible:
                found.add(tuple(round(each, 9) for each in verdict.objectives))
    return problem, found


@pytest.fixture(scope="module")
def vans():
    return deliveries()


@pytest.mark.parametrize("algorithm", ["auto", "sa", "alns"])
def test_routes_in_rank(vans, algorithm):
    problem, found = vans
    result = tempra.solve(problem, None, algorithm, iterations=700, **PLAIN)
    assert result.objectives == pytest.approx(min(found))


def test_routes_on_a_front(vans):
    problem, found = vans
    result = tempra.solve(problem, front=True, iterations=1500, **PLAIN)
    assert np.round(front_of(result), 9).tolist() == list(map(list, exact_front(found)))


@pytest.mark.parametrize("front", [False, True])
def test_a_model_resumes_exactly(vans, front, tmp_path):
    options = {"front": front, "iterations": 200, **PLAIN}
    whole = tempra.solve(vans[0], **options)
    tempra.solve(vans[0], checkpoint=tmp_path / "run.json", **options, **stopping_after(110))
    resumed = tempra.solve(vans[0], checkpoint=tmp_path / "run.json", **options)
    assert resumed.statistics["neighbourhoods"] == whole.statistics["neighbourhoods"]
    assert (resumed.solution, resumed.front) == (whole.solution, whole.front)


def test_pairs_and_steps_are_priced_under_their_weights():
    rng = np.random.default_rng(5)
    data = {name: rng.integers(0, 9, (5, 5)) * (1 - np.eye(5, dtype=int)) for name in "uv"}
    sides, tour = model.assignment(5), model.sequence(5, closed=True)
    cuts = [
        sides.each_pair("u")(lambda data, a, b, x, y: data.u[a, b] * (x != y)),
        sides.each_pair("v")(lambda data, a, b, x, y: data.v[a, b] * (x == y)),
    ]
    legs = [
        tour.each_step(lambda data, a, b: data.u[a, b]),
        tour.each_step(lambda data, a, b: data.v[a, b]),
    ]
    u, v = data.values()
    splits = (np.equal.outer(x, x) for x in itertools.product((0, 1), repeat=5))
    tours = ([0, *rest] for rest in itertools.permutations(range(1, 5)))
    everything = (
        {(u[~same].sum(), v[same].sum()) for same in splits},
        {(u[t, np.roll(t, -1)].sum(), v[t, np.roll(t, -1)].sum()) for t in tours},
    )
    for shape, terms, points in zip((sides, tour), (cuts, legs), everything, strict=True):
        problem = model.problem("two", data, shape, objectives=dict(zip("uv", terms, strict=True)))
        hot = {"T0": 100, "T_end": 100}  # so that it visits every state
        result = tempra.solve(problem, None, "sa", params=hot, front=True, iterations=400, **PLAIN)
        assert front_of(result) == exact_front(points)


def test_a_schedule_with_its_makespan_and_a_gain():
    class Task(tempra.Row):
        id: str
        duration: int
        due: int

    class Shop(tempra.Instance):
        tasks: list[Task]

    plan = model.schedule("tasks", "duration", machine=2)
    plan.makespan()

    @plan.each_task
    def on_time(data, task, end):
        return end <= data.due[task]

    times = [(3, 3), (3, 6), (2, 2), (2, 4), (2, 4)]
    tasks = [{"id": str(n), "duration": d, "due": due} for n, (d, due) in enumerate(times)]
    best = (math.inf,)
    for order, cut in itertools.product(itertools.permutations(times), range(6)):
        lanes = [
            (np.cumsum([0, *(d for d, _ in lane)]), lane) for lane in (order[:cut], order[cut:])
        ]
        met = sum(
            end <= due for ends, own in lanes for end, (_, due) in zip(ends[1:], own, strict=True)
        )
        best = min(best, (max(ends[-1] for ends, _ in lanes), -met))
    options = {"objectives": ["makespan", on_time], "maximize": (False, True)}
    problem = model.problem("shop", Shop, plan, **options)
    result = tempra.solve(problem, {"tasks": tasks}, iterations=400, **PLAIN)
    assert result.objectives == (best[0], -best[1])


def test_changes_from_a_previous_plan_count_in_the_objective_that_names_them():
    settings = {"previous": {"selected": [0, 1]}, "change_cost": 1000}
    options = {"settings": settings, "iterations": 400, **PLAIN}
    last = tempra.solve(knapsack(), **options)
    first = tempra.solve(knapsack(objectives={"a": [weight, "changes"], "b": value}), **options)
    assert (last.objectives, first.objectives) == ((0, -2000), (19, 41))


def test_with_no_legal_plan_the_least_broken_is_shown():
    shape = model.assignment(3)
    terms = [shape.each_item(lambda data, item, x: x), shape.each_item(lambda data, item, x: -x)]
    shape.each_item(hard=True)(lambda data, item, x: 2 - x)
    problem = model.problem("hopeless", {}, shape, objectives=dict(zip("ab", terms, strict=True)))
    for front in (False, True):
        result = tempra.solve(problem, front=front, iterations=400, **PLAIN)
        assert (result.status, result.solution) == ("unknown", {"selected": [0, 1, 2]})


@pytest.mark.parametrize(
    ("objectives", "message"),
    [
        ({"a": weight, "b": "valeu"}, "'valeu' is no term of this model. Did you mean 'value'"),
        ({"a": weight, "b": [weight, value]}, "'weight' .* is in 'a' and 'b'"),
        ({"a": weight, "b": "changes"}, "'value' .* is in no objective"),
        ({"a": weight, "b": [value, too_heavy]}, "'too_heavy' .* is hard"),
        ({"a": [weight, value], "b": []}, "'b' has no terms"),
        ([[weight], value], "needs a name"),
        ([weight], "maximize has 2 entries"),
        ("weight", "objectives is a dict"),
    ],
)
def test_a_mistake_in_the_objectives_names_its_line(objectives, message):
    with pytest.raises(tempra.PluginError, match=f"test_models.py, line .*{message}"):
        knapsack(objectives=objectives)
