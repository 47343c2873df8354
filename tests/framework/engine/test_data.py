import dataclasses
import datetime
import pickle
from typing import Annotated

import numpy as np
import pandas as pd
import pytest
from pydantic import model_validator

import tempra
from tempra import toolkit
from tempra._contracts.schema import instance_json
from tempra._engine.data import columns_of, prepare, settings_of


class Machine(tempra.Row):
    id: str


class Task(tempra.Row):
    id: str
    machine: Annotated[str, toolkit.Ref("machines")]
    spare: Annotated[str | None, toolkit.Ref("machines")] = None
    after: Annotated[list[str], toolkit.Ref("tasks")] = []  # noqa: RUF012
    due: datetime.date
    ready: datetime.datetime | None = None
    weight: int | None = None


class Shop(tempra.Instance):
    machines: list[Machine]
    tasks: list[Task]
    setup: Annotated[toolkit.Matrix, toolkit.Ref("tasks")]
    speed: Annotated[toolkit.Matrix | None, toolkit.Ref("tasks", "machines")] = None
    first: Annotated[str, toolkit.Ref("tasks")] = "b"
    opens: datetime.date = datetime.date(1970, 2, 1)

    @model_validator(mode="after")
    def _relies_on_references(self):
        assert all(task.machine in {m.id for m in self.machines} for task in self.tasks)
        return self


def shop(**changes):
    tasks = [
        {"id": "a", "machine": "saw 2", "due": "1970-01-03", "after": ["c", "b"], "weight": 4},
        {"id": "b", "machine": "M1", "due": "1970-01-01", "ready": "1970-01-02T00:30"},
        {"id": "c", "machine": "M1", "due": "1971-01-01", "spare": "saw 2", "after": ["b"]},
    ]
    tasks[0] |= changes.pop("task", {})
    given = {"machines": [{"id": "M1"}, {"id": "saw 2"}], "tasks": tasks}
    return toolkit.load_instance(PROBLEM, given | {"setup": np.arange(9.0).reshape(3, 3)} | changes)


PROBLEM = tempra.Problem("shop", Shop, tempra.permutation("tasks"), lambda data, order: 0)


def test_columns_and_settings_are_numbers():
    tasks, settings = columns_of(shop())["tasks"], settings_of(shop())
    assert tasks["id"].dtype == object
    assert (tasks["machine"].tolist(), tasks["spare"].tolist()) == ([1, 0, 0], [-1, -1, 1])
    assert [tasks["after"].of(row).tolist() for row in range(3)] == [[2, 1], [], [1]]
    assert tasks["due"].tolist() == [2, 0, 365]
    np.testing.assert_array_equal(tasks["ready"], [np.nan, 1470, np.nan])
    np.testing.assert_array_equal(tasks["weight"], [4, np.nan, np.nan])
    assert (settings["first"], settings["opens"], settings["speed"]) == (1, 31, None)
    assert settings["setup"].dtype == np.int64
    assert shop(speed=np.full((3, 2), 0.5, np.float32)).speed.dtype == np.float64


@pytest.mark.parametrize("as_kernel", [False, True])
def test_one_objective_serves_compiled_and_not(as_kernel):
    def plain(data, order):
        total = 0
        for position in range(len(order)):
            for before in data.tasks_after.of(order[position]):
                for later in order[position:]:
                    total += 100 * (before == later)
            if position:
                total += data.setup[order[position - 1], order[position]]
        return total

    objective = tempra.kernel(plain) if as_kernel else plain
    problem = tempra.Problem("shop", Shop, tempra.permutation("tasks"), objective)
    result = tempra.solve(problem, shop(), "hill-climb", iterations=300)
    assert (result.objective, result.compiled) == (5 + 6, as_kernel)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"task": {"machine": "m1"}},
            "row 1: machine is 'm1'.* mean 'M1'. It differs only in letter case",
        ),
        ({"task": {"machine": "saw\xa02"}}, "only in a no-break space"),
        ({"task": {"spare": "sow 2"}}, "no id in machines. Did you mean 'saw 2'"),
        ({"task": {"after": ["z"]}}, "after has 'z'.*Choose from: a, b, c"),
        ({"first": "z"}, "the setting first is 'z'"),
        ({"speed": np.ones((3, 3))}, "speed has 3 columns, but machines has 2 rows"),
        ({"setup": [[1, 2], [3]]}, "all of one length"),
        ({"setup": np.diag([1, np.inf, 1])}, "row 2, column 2 is empty or not finite"),
    ],
)
def test_what_names_no_row_is_refused(changes, words):
    with pytest.raises(tempra.InputError, match=words):
        shop(**changes)


def test_an_instance_owns_its_matrix_and_survives_a_round_trip():
    given = np.arange(9).reshape(3, 3)
    instance = shop(setup=given)
    given[0, 0] = 7
    assert instance == shop() == pickle.loads(pickle.dumps(instance))  # noqa: S301
    assert instance != shop(setup=given)
    again = toolkit.load_instance(PROBLEM, instance_json(instance))
    digests = [toolkit.instance_digest(one) for one in (instance, again, shop(setup=given))]
    assert digests[0] == digests[1] != digests[2]


def test_a_schema_of_the_release_gets_the_data_it_got():
    class Item(tempra.Row):
        id: str
        gappy: float | None = None
        count: int | None = None
        due: datetime.date
        sizes: list[int]

    class Items(tempra.Instance):
        items: list[Item]
        day: datetime.date

    day = datetime.date(2030, 1, 1)
    instance = Items(items=[Item(id="a", count=2, due=day, sizes=[1, 2])], day=day)
    parts = "items", Items, tempra.permutation(), lambda data, order: 0
    assert prepare(tempra.Problem(*parts), instance) == (["a"], [None], [2], [day], [[1, 2]], day)
    data = prepare(tempra.Problem(*parts, arrays=True), instance)
    assert data._fields == ("count", "sizes", "day", "gappy", "due")
    assert (data.count.dtype, data.sizes.shape, data.day) == (np.int64, (1, 2), day)
    assert hash(tempra.Instance()) == hash(tempra.Instance())


@dataclasses.dataclass(slots=True)
class Loads:
    weight: np.ndarray
    names: list[str]
    fixed: float = 0.5


class Plain:
    fixed = 0.5

    def __init__(self):
        self.weight, self.me, self.day = [3, 1, 2], self, datetime.date.min

    @property
    def costly(self):
        raise AssertionError


@tempra.kernel
def by_attribute(data, order):
    total = data.fixed
    for position in range(len(order)):
        total += position * data.weight[order[position]]
    return total


@tempra.kernel
def by_key(data, order):
    total = 0.5
    for position in range(len(order)):
        total += position * data["unit weight"][order[position]]
    return total


@pytest.mark.parametrize(
    ("objective", "data"),
    [
        (by_attribute, Loads(np.array([3, 1, 2]), ["a"])),
        (by_attribute, Plain()),
        (by_key, {"unit weight": [3, 1, 2], 7: object()}),
        (by_key, pd.DataFrame({"id": list("abc"), "unit weight": [3, 1, 2]})),
    ],
    ids=["dataclass", "object", "dict", "frame"],
)
def test_a_kernel_takes_any_holder_of_arrays(objective, data):
    order = np.array([0, 2, 1])
    assert toolkit.compiled(objective, data, order)(data, order) == 4.5


def test_a_run_compiles_with_a_dataclass_and_its_hooks_keep_it():
    def start(instance, data, rng):
        assert isinstance(data, Loads)
        return np.arange(3)

    data = Loads(np.array([3, 1, 2]), ["a"])
    parts = "loads", tempra.Instance, tempra.permutation(3), by_attribute
    problem = tempra.Problem(*parts, prepare=lambda instance: data, start=start)
    result = tempra.solve(problem, {}, "hill-climb", iterations=200)
    assert (result.objective, result.compiled) == (4.5, True)


@pytest.mark.parametrize(("objective", "name"), [(by_attribute, "fixed"), (by_key, "unit weight")])
def test_a_member_that_cannot_be_compiled_is_named(objective, name):
    with pytest.raises(tempra.PluginError, match=f"`data` has no '{name}' that compiled code"):
        toolkit.compiled(objective, {"n": 3, name: ["a"]}, np.arange(3))
