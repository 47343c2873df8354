"""Dates, and cells that name other rows."""

import datetime
from typing import Annotated

import openpyxl
import pytest
from pydantic import BeforeValidator, Field

import tempra
from tempra import toolkit


class Task(tempra.Row):
    id: str
    due: datetime.date | None = None
    ready: datetime.datetime | None = None
    either: float | datetime.date = 0
    after: Annotated[list[str], toolkit.Ref("tasks")] = Field([])


class Plan(tempra.Instance):
    tasks: list[Task]
    holidays: list[datetime.date] = Field([])
    last: Annotated[list[str], toolkit.Ref("tasks")] = Field([])


def table(instance, solution):
    return [{"id": task.id, "due": task.due} for task in instance.tasks]


PROBLEM = tempra.Problem("plan", Plan, tempra.permutation(), lambda data, order: 0, table=table)
DAY = datetime.date(2026, 3, 2)
pytestmark = pytest.mark.filterwarnings("error")


def column(folder, name, cells, ids=None, **settings):
    rows = (f'"{id_}";"{cell}"' for id_, cell in zip(ids or range(99), cells, strict=False))
    (folder / "tasks.csv").write_text("\n".join([f"id;{name}", *rows]), "utf-8")
    return [getattr(task, name) for task in toolkit.load_instance(PROBLEM, folder, settings).tasks]


@pytest.mark.parametrize(
    "cells",
    [
        *([text] for text in ("2026-03-02", "2026/3/2", "2026.03.02", "20260302", "2026年3月2日")),
        *([text] for text in ("2 March 2026", "Mar 2, 2026", "02-Mar-26", "02MAR2026")),
        ["Monday, 2nd of March 2026"],
        ["2026-03-02 00:00:00"],
        ["02/03/2026", "13/03/2026"],
        ["3/2/26", "3/13/26"],
        ["2.3.2026", "2026-01-01", "31.12.2026"],
    ],
)
def test_a_date_in_its_usual_spellings(tmp_path, cells):
    assert column(tmp_path, "due", cells)[0] == DAY


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2026-03-02T18:30", "2026-03-02T18:30"),
        ("2026-03-02 18:30:05.25+01:00", "2026-03-02T18:30:05.25+01:00"),
        ("2026-03-02T18:30:00Z", "2026-03-02T18:30+00:00"),
        ("3/13/2026 6:30 PM", "2026-03-13T18:30"),
        ("March 2, 2026 at 12 am", "2026-03-02T00:00"),
        ("13.03.2026, 24:00", "2026-03-14T00:00"),
        ("2 Mar 2026", "2026-03-02T00:00"),
    ],
)
def test_a_date_with_a_time(tmp_path, text, expected):
    assert column(tmp_path, "ready", [text]) == [datetime.datetime.fromisoformat(expected)]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["05/05/2026", "02/03/2026"], "row 3: .*2 March 2026 or 3 February 2026.*date_order=dmy"),
        (["26-03-02"], "26 March 2002 or 2 March 2026.*date_order=ymd"),
        (["13/03/2026", "03/14/2026"], "row 3: .*month first, but '13/03/2026' above has the day"),
        (["31/02/2026"], "row 2: due is '31/02/2026': not a date such as"),
        (["12"], "the number 12, not a date"),
        (["2026-03-02 08:00"], "row 2: due is the date 2026-03-02 08:00:00"),
    ],
)
def test_an_unclear_date_is_an_error_that_asks(tmp_path, cells, words):
    with pytest.raises(tempra.InputError, match=words):
        column(tmp_path, "due", cells)


def test_the_user_settles_the_order(tmp_path):
    for text, order in [("02/03/2026", "dmy"), ("03/02/2026", "MDY"), ("26/03/02", "ymd")]:
        assert column(tmp_path, "due", [text], date_order=order) == [DAY]
    with pytest.raises(tempra.InputError, match="no date with the month first"):
        column(tmp_path, "due", ["13/03/2026"], date_order="mdy")


def test_numbers_and_dates_keep_apart(tmp_path):
    assert column(tmp_path, "either", ["46083", "2,5", "2 Mar 2026"]) == [46083, 2.5, DAY]
    with pytest.warns(UserWarning, match="46083; read as a spreadsheet's date"):
        assert column(tmp_path, "due", ["46083"]) == [DAY]


def test_dates_go_from_cells_and_settings_to_the_output(tmp_path):
    book = openpyxl.Workbook()
    for row in [["id", "due"], ["a", DAY]]:
        book.active.append(row)
    book.save(tmp_path / "plan.xlsx")
    settings = {"holidays": "March 2, 2026, 2026-12-25; 26.12.2026"}
    plan = toolkit.load_instance(PROBLEM, tmp_path / "plan.xlsx", settings)
    assert plan.holidays == [DAY, datetime.date(2026, 12, 25), datetime.date(2026, 12, 26)]
    result = tempra.solve(PROBLEM, plan, iterations=1)
    result.save(tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().split() == ["id,due", "a,2026-03-02"]
    assert result.to_pandas()["due"].tolist() == [DAY]


def test_a_field_that_parses_its_own_dates_gets_the_text():
    def parse(text):
        return datetime.datetime.strptime(text, "%d/%m/%Y").date()

    class Own(tempra.Instance):
        day: Annotated[datetime.date, BeforeValidator(parse)]

    problem = tempra.Problem("own", Own, tempra.permutation(2), PROBLEM.objective)
    assert toolkit.load_instance(problem, {"day": "02/03/2026"}).day == DAY


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        *((cell, ["a", "2"]) for cell in ("a 2", "a, 2", "a;2.0", "a|2", "['a', 2]")),
        ("cut, weld", ["cut, weld"]),
        ("cut, weld; a; a", ["cut, weld", "a", "a"]),
        *((cell, []) for cell in ("", "-", "[]")),
    ],
)
def test_a_cell_names_several_rows(tmp_path, cell, names):
    assert column(tmp_path, "after", [cell, "", ""], ["a", "2", "cut, weld"])[0] == names


def test_unknown_ids_are_located_and_counted(tmp_path):
    with pytest.raises(tempra.InputError) as refusal:
        column(tmp_path, "after", ["0 03", *["saw 9"] * 11], last="4, 77")
    lines = str(refusal.value).splitlines()
    assert "the setting last has '77'" in lines[0]
    assert "tasks.csv, row 2: after has '03'" in lines[1]
    assert "'3'? It differs only in leading zeros" in lines[1]
    assert lines[10] == "... and 3 more: 13 in all."


def test_a_reference_to_no_table_is_the_plugins_fault():
    class Wrong(tempra.Instance):
        tasks: list[Task]
        first: Annotated[str, toolkit.Ref("task")]

    problem = tempra.Problem("wrong", Wrong, tempra.permutation(), PROBLEM.objective)
    with pytest.raises(tempra.PluginError, match=r"no table\. Did you mean 'tasks'"):
        toolkit.load_instance(problem, {"tasks": [], "first": "a"})
