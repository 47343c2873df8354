"""The ways to state a schedule, its errors, and replanning."""

from typing import Annotated

import numpy as np
import pytest
from pydantic import Field

import tempra
from tempra import model, toolkit


def solve(plan, data=None, instance=None, iterations=600, **options):
    problem = model.problem("test", data, plan)
    return tempra.solve(problem, instance, iterations=iterations, compile=False, **options)


def starts(result):
    return [task["start"] for task in result.solution["tasks"]]


def spanned(*arguments, **named):
    plan = model.schedule(*arguments, **named)
    plan.makespan()
    return plan


class Task(tempra.Row):
    id: str
    duration: float = 1
    machines: Annotated[list[str], toolkit.Ref("lathes")] = Field(default_factory=lambda: ["x"])
    after: Annotated[list[str], toolkit.Ref("tasks")] = Field(default_factory=list)
    crew: int = 0
    deadline: int | None = None


class Lathe(tempra.Row):
    id: str


class Works(tempra.Instance):
    tasks: list[Task]
    lathes: list[Lathe] = Field(default_factory=lambda: [Lathe(id="x"), Lathe(id="y")])
    now: int = 0


def works(tasks, **settings):
    plan = spanned("tasks", "duration", machine="machines", deadline="deadline", now="now")
    plan.precede("after")
    plan.use("crew", 3)
    rows = [{"id": name, **row} for name, row in tasks.items()]
    return solve(plan, Works, {"tasks": rows, **settings})


def test_identical_machines_stop_at_the_bound():
    result = solve(spanned(5, "time", machine=2), {"time": [3, 3, 2, 2, 2]})
    assert (result.status, result.objective) == ("optimal", 6)


def test_a_matrix_of_durations_rules_out_what_is_below_zero():
    result = solve(spanned(3, "time"), {"time": [[4, -1], [2, 9], [np.nan, 5]]})
    assert [task["machine"] for task in result.solution["tasks"]] == [0, 0, 1]


def test_rows_of_a_job_go_in_order_with_lags():
    plan = spanned(3, 2)
    plan.precede(by="job", lag="wait")
    assert starts(solve(plan, {"job": ["a", "b", "a"], "wait": [5, 7, 9]})) == [0, 0, 7]


def test_a_setup_for_any_change_groups_the_families():
    plan = spanned(4, 1, machine=1)
    plan.set_up(10, by="colour")
    assert solve(plan, {"colour": ["red", "blue", "red", "blue"]}).objective == 14


def test_needs_from_a_table_and_capacities_too_wide_for_one_word():
    plan, big = spanned(3, 2), 10**12
    plan.use("amount", "most", task="who", resource="what")
    data = {
        "who": [0, 1, 1, 2],
        "what": [0, 0, 1, 1],
        "amount": [big, 1, big, 1],
        "most": [big] * 2,
    }
    result = solve(plan, data)
    assert result.objective == 4
    assert starts(result)[0] == starts(result)[2]


def test_a_task_of_no_duration_takes_up_nothing():
    result = works(
        {"a": {"duration": 4, "crew": 3}, "b": {"duration": 0, "crew": 9, "deadline": 0}}
    )
    assert starts(result) == [0, 0]


def test_terms_that_prefer_a_later_start_are_served():
    plan = model.schedule(3, 10, machine=1)
    plan.each_task(lambda data, task, end: abs(end - data.due[task]))
    assert starts(solve(plan, {"due": [5000, 70, 300]})) == [4990, 60, 290]

    plan = model.schedule(2, 3, machine=2, release="release")
    plan.each_group("job")(lambda data, job, start, end: end - start)
    assert solve(plan, {"job": [0, 0], "release": [0, 20]}).objective == 3

    plan = model.schedule(2, 3, machine=1)
    plan.whole(lambda data, state: abs(state.start[0] - state.end[1] - 4))
    assert solve(plan).objective == 0


def test_a_makespan_counts_against_gains():
    plan = spanned(2, "time")
    plan.each_task(lambda data, task, mode, start, end: 20 * mode)
    problem = model.problem("test", {"time": [[1, 8], [1, 8]]}, plan, maximize=True)
    assert tempra.solve(problem, iterations=300, compile=False).objective == 40 - 16


def test_beside_another_shape():
    plan, rush = spanned(3, 4, machine=1), model.assignment(3)
    plan.whole(rush)(lambda data, state, chosen: ((state.end > 4) != chosen).sum())
    problem = model.problem("test", None, plan, rush)
    assert tempra.solve(problem, iterations=600, compile=False).objective == 12


def test_deadlines_that_cannot_be_met_give_the_least_broken_schedule():
    result = works({"a": {"duration": 5, "deadline": 5}, "b": {"duration": 2, "deadline": 4}})
    assert (result.status, starts(result)) == ("unknown", [2, 0])
    assert result.metrics["violations"] == ["deadline is broken by 2 for a"]


@pytest.mark.parametrize(
    ("tasks", "words"),
    [
        ({"a": {}, "b": {"after": ["c"]}, "c": {"after": ["b"]}}, "row 3.*cycle: '.' before '.'"),
        ({"a": {"after": ["a"]}}, "row 1.*cycle"),
        ({"a": {}, "b": {"machines": []}}, "row 2.*no mode can serve the task 'b'"),
        ({"a": {}, "b": {"crew": 4}}, "row 2.*needs 4 of 'crew', whose capacity is 3"),
        ({"a": {}, "b": {"duration": 1.5}}, "row 2.*1.5.*smaller unit"),
        ({"a": {"duration": -1}}, "row 1.*whole number from 0"),
    ],
)
def test_a_bad_instance_names_its_row(tasks, words):
    with pytest.raises(tempra.InputError, match=words):
        works(tasks)


def test_a_bad_model_names_its_line():
    plan = spanned(2, 1)
    with pytest.raises(tempra.PluginError, match=r"test_stating.py, line \d+: precede takes"):
        plan.precede()
    plan.use("crews", 2)
    with pytest.raises(tempra.PluginError, match=r"use \(.*test_stating.py.*mean 'crew'"):
        solve(plan, {"crew": [1, 1]})
    with pytest.raises(tempra.PluginError, match=r"after model\.problem"):
        plan.makespan()


EITHER = {"duration": 4, "machines": ["x", "y"]}


def test_a_start_or_a_machine_can_be_pinned_alone():
    pins = [{"item": "a", "start": 2}, {"item": "b", "start": 3}, {"item": "c", "value": "y"}]
    a, b, c = works(dict.fromkeys("abc", EITHER), pins=pins).solution["tasks"]
    assert (a["start"], a["machine"], b["start"], c["start"], c["machine"]) == (2, "y", 3, 6, "y")


@pytest.mark.parametrize(
    ("pins", "words"),
    [
        (
            [{"item": "a", "start": 0}, {"item": "b", "start": 0}],
            "pins, row 2.*'x' is busy with 'a'",
        ),
        ([{"item": "a", "start": 0}, {"item": "a", "start": 1}], "row 2.*contradicts"),
        ([{"item": "a", "start": 5}, {"item": "c", "start": 0}], "must wait for 'a'"),
        ([{"item": "a", "value": "y"}], "cannot serve"),
        ([{"item": "a"}], "has no value"),
    ],
)
def test_pins_that_cannot_hold(pins, words):
    with pytest.raises(tempra.InputError, match=words):
        works({"a": {}, "b": {}, "c": {"after": ["a"]}}, pins=pins)


def test_a_pin_too_early_for_its_predecessor_is_reported_as_broken():
    result = works({"a": EITHER, "b": {"after": ["a"]}}, pins=[{"item": "b", "start": 3}])
    assert result.metrics["violations"] == ["precedence is broken by 1 for a before the pinned b"]


OLD = {
    "tasks": [
        {"id": name, "machine": machine, "start": start}
        for name, machine, start in (("a", "x", 1), ("b", "x", 5), ("gone", "y", 0), ("c", "x", 12))
    ]
}


def test_what_has_begun_stays_and_nothing_else_starts_before_now():
    result = works(dict.fromkeys(["a", "b", "c", "new"], EITHER), previous=OLD, now=3)
    assert result.solution["tasks"][0] == OLD["tasks"][0]
    assert (sorted(starts(result)), result.objective) == ([1, 3, 5, 7], 11)
    assert list(result.statistics["neighbourhoods"]) == ["tasks-walk"]


@pytest.mark.parametrize(("cost", "objective"), [(100, 16), (1, 9 + 1)])
def test_a_task_moves_only_if_that_pays(cost, objective):
    tasks = dict.fromkeys(["a", "b", "c", "new"], EITHER)
    assert works(tasks, previous=OLD, change_cost=cost).objective == objective


def test_with_everything_kept_the_plan_is_scored_at_once():
    result = works(dict.fromkeys("abc", EITHER), previous=OLD, keep="a,b,c")
    assert (result.status, result.objective, result.iterations) == ("optimal", 16, 0)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"start": 3}, "'x' is busy with 'a' until 4"),
        ({"start": 3, "machine": "y"}, "use of 'crew' to 4 at 3"),
        ({"start": 4.5}, "no whole number"),
        ({"machine": "z"}, "cannot be done with machine 'z'"),
        ({"id": "a"}, "appears twice"),
    ],
)
def test_the_checker_refuses(row, words):
    plan = spanned("tasks", "duration", machine="machines")
    plan.use("crew", 3)
    instance = {"tasks": [{"id": name, "crew": 2, **EITHER} for name in "ab"]}
    tasks = [{"id": "a", "machine": "x", "start": 0}, {"id": "b", "machine": "x", "start": 4} | row]
    verdict = tempra.verify(model.problem("test", Works, plan), instance, {"tasks": tasks})
    assert words in verdict.violations[0]
