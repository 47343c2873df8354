import datetime
import json

import pytest

import tempra
from framework.model.shop import as_assignment, as_grid, as_lists, as_sequence, shop, solve
from tempra import model

OLD = {"plan": {"m1": ["a", "b", "gone"], "m2": ["c", "d", "e"], "sold": ["f"]}}


def test_a_start_may_have_lost_and_gained_rows():
    for given in ({"start": OLD}, {"settings": {"previous": OLD}}):
        plan = solve(as_lists(), shop(limits=(30, 30)), 0, **given).solution["plan"]
        assert [[job for job in jobs if job != "f"] for jobs in plan.values()] == [
            ["a", "b"],
            ["c", "d", "e"],
        ]
        assert plan["m1"][0] == "f"  # the shortest job, where it makes the others wait least


def test_a_change_is_made_only_if_it_pays():
    old = {"plan": dict.fromkeys("abcde", "m1") | {"f": "m2"}}
    for cost, moved, objective in ((100, 0, 30), (6.5, 1, 22 + 6.5), (0.5, 2, 17 + 1)):
        result = solve(
            as_assignment(), shop(limits=(40, 40)), settings={"previous": old, "change_cost": cost}
        )
        assert (result.metrics["terms"]["changes"], result.objective) == (moved * cost, objective)


def test_a_result_serves_as_previous_and_the_new_one_verifies(tmp_path):
    first = solve(as_lists(), shop())
    first.save(tmp_path / "old.json")
    for previous in (first, str(tmp_path / "old.json")):
        second = solve(
            as_lists(),
            shop((8, 7, 6, 5, 4, 3, 1)),
            settings={"previous": previous, "change_cost": 9},
        )
        assert second.metrics["terms"]["changes"] == 0
        stored = json.loads(json.dumps(second.to_dict()))
        assert tempra.verify(as_lists(), shop((8, 7, 6, 5, 4, 3, 1)), stored).feasible


def test_one_decision_of_an_item_can_be_pinned_alone():
    pins = [
        {"item": "a", "value": "m1"},
        {"item": "b", "value": "m1", "position": 1},
        {"item": "c", "value": "m2", "position": 2},
    ]
    plan = solve(as_lists(), shop(pins=pins)).solution["plan"]
    assert (plan["m1"][0], plan["m1"][-1], plan["m2"][1]) == ("b", "a", "c")
    order = solve(as_sequence(), shop(pins=[{"item": "a", "position": 2}])).solution["plan"]
    assert order == ["f", "a", "e", "d", "c", "b"]
    cells = [{"item": "m1", "column": 0, "value": "a"}, {"item": "m2", "value": "-"}]
    week = solve(as_grid(), shop(pins=cells)).solution["plan"]
    assert (week["m1"][0], week["m2"]) == ("a", [None] * 3)
    verdict = tempra.verify(
        as_sequence(), shop(pins=[{"item": "a", "position": 1}]), {"plan": order}
    )
    assert verdict.violations == ["'a' is not where it is pinned"]


@pytest.mark.parametrize("make", [as_lists, as_assignment, as_sequence, as_grid])
def test_with_everything_pinned_the_plan_is_scored_at_once(make):
    old = solve(make(), shop(limits=(40, 40)), 0)
    keep = "m1, m2" if make is as_grid else "a,b,c,d,e,f"
    result = solve(make(), shop(limits=(40, 40)), settings={"previous": old, "keep": keep})
    assert (result.solution, result.iterations, result.status) == (old.solution, 0, "optimal")


@pytest.mark.parametrize(
    ("make", "pins", "words"),
    [
        (
            as_lists,
            [{"item": "a", "value": "m1"}, {"item": "a", "value": "m2"}],
            "entry 2: .* contradicts",
        ),
        (
            as_assignment,
            [{"item": "a", "value": "m1"}, {"item": "a", "value": "m2"}],
            "entry 2: .* contradicts",
        ),
        (
            as_sequence,
            [{"item": "a", "position": 1}, {"item": "b", "position": 1}],
            "contradicts that of 'a'",
        ),
        (as_sequence, [{"item": "a", "position": 7}], "too few free items"),
        (as_lists, [{"item": "a", "position": 1}], "no list"),
        (as_lists, [{"item": "a"}], "has no value"),
        (as_grid, [{"item": "m1"}], "has no value"),
        (as_assignment, [{"item": "a", "value": "m11"}], "Did you mean 'm1'"),
        (as_assignment, [{"item": "z", "value": "m1"}], "'z' names no item"),
    ],
)
def test_a_pin_that_cannot_hold_is_named(make, pins, words):
    with pytest.raises(tempra.InputError, match=words):
        solve(make(), shop(pins=pins))


def test_a_list_can_be_kept():
    old = {"plan": {"m1": ["a", "b"], "m2": ["c", "d", "e", "f"]}}
    plan = solve(as_lists(), shop(), settings={"previous": old, "keep": "m1"}).solution["plan"]
    assert (plan["m1"][:2], plan["m2"]) == (["a", "b"], ["f", "e", "d", "c"])


def test_a_grid_rolls_on_by_its_columns_ids():
    class Day(tempra.Row):
        id: datetime.date

    class Week(tempra.Instance):
        days: list[Day]

    def days(first):
        return {"days": [{"id": datetime.date(2027, 3, first + n)} for n in range(3)]}

    rota = model.grid(1, "days", 9)
    rota.each_cell(lambda data, row, day, value: value)
    problem = model.problem("rota", Week, rota)
    pins = [{"item": 0, "column": datetime.datetime(2027, 3, n), "value": n} for n in (1, 2, 3)]
    old = solve(problem, days(1) | {"pins": pins})
    new = solve(problem, days(2), settings={"previous": old, "keep": "0"})
    assert new.solution["grid"] == [[2, 3, 0]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("heading", ["value", "list", "machine"])
def test_pins_take_the_headings_of_a_plans_table(heading):
    pins = [{"id": name, heading: "m2"} for name in "def"]
    assert {*"def"} <= {*solve(as_lists(), shop(pins=pins), 0).solution["plan"]["m2"]}
