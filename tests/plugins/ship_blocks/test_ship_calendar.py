import datetime
import itertools

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from plugins.ship_blocks.oracle import PROBLEM, load, solve, yard

MONDAY = datetime.date(2026, 3, 2)
NAMES = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def day(offset):
    return MONDAY + datetime.timedelta(offset)


@given(
    st.sets(st.integers(0, 6), min_size=1),
    st.sets(st.integers(-9, 30), max_size=6),
    st.tuples(st.integers(0, 6), st.integers(-9, 20), st.integers(-9, 30)),
    st.integers(1, 9),
)
def test_dates_agree_with_a_walk_through_the_days(weekdays, holidays, offsets, duration):
    start, release, due = offsets

    def is_worked(offset):
        return offset % 7 in weekdays and offset not in holidays

    raw = yard([(1, 1)], (duration, 1, 1, {"release": day(release), "due": day(due)}))
    calendar = {"working_days": [NAMES[d] for d in weekdays], "holidays": list(map(day, holidays))}
    (row,) = solve(raw | calendar | {"start_date": day(start)}, "blf").table()
    worked = list(itertools.islice(filter(is_worked, range(max(start, release), 999)), duration))
    assert (row["start_date"], row["end_date"]) == (str(day(worked[0])), str(day(worked[-1])))
    assert row["late"] == sum(map(is_worked, range(due + 1, worked[-1] + 1)))


def test_a_folder_with_dates_gives_a_schedule_with_dates(cli, tmp_path):
    (tmp_path / "places.csv").write_text("id,length,width\nBay,20,10\n")
    (tmp_path / "blocks.csv").write_text(
        "id;duration;length;width;Release date;Due date;predecessors\n"
        "keel;2,5;20;10;31.03.2026;2 April 2026;\n"
        "deck;1,5;20;10;31.03.2026;2026-04-04;keel\n"
        "launch;0;0;0;31.03.2026;;deck\n"
    )
    (tmp_path / "holidays.csv").write_text("from,to,name\n2026-04-03,2026-04-06,Easter\n")
    out = tmp_path / "out.csv"
    options = ["--no-compile", "--with", "working_days=Monday to Friday", "--out", out]
    outcome = cli("solve", "ship-blocks", tmp_path, *options)
    assert (outcome.status, outcome.err) == (0, "")
    assert out.read_text(encoding="utf-8-sig").splitlines() == [
        "id,place,x,y,start,rotated,end,x_size,y_size,start_date,end_date,due,late",
        "keel,Bay,0,0,0,False,2.5,20,10,2026-03-31,2026-04-02,2026-04-02,0",
        "deck,Bay,0,0,2.5,False,4,20,10,2026-04-02,2026-04-07,2026-04-04,1",
        "launch,Bay,0,0,4,False,4,0,0,2026-04-07,2026-04-07,,0",
    ]


@pytest.mark.parametrize(
    "holidays",
    [
        "2026-03-03,2026-03-04",
        "2026-03-03 2026-03-04",
        "March 3, 2026; March 4, 2026",
        [day(1), day(2)],
        [{"date": day(1), "until": day(2)}],
        pd.DataFrame({"day": pd.to_datetime([day(1), day(2)])}),
    ],
)
def test_holidays_are_a_list_or_a_table(holidays):
    raw = yard([(1, 1)], (2, 1, 1, {"release": pd.Timestamp(MONDAY)}))
    assert solve(load(raw, holidays=holidays), "blf").metrics["last_day"] == "2026-03-05"


@pytest.mark.parametrize(
    ("given", "days"), [("Sun-Thu", "Mon Tue Wed Thu Sun"), ("mo, we - fr", "Mon Wed Thu Fri")]
)
def test_working_days_are_names_and_ranges(given, days):
    assert load(yard([(1, 1)]), start_date=MONDAY, working_days=given).working_days == days


@pytest.mark.parametrize(
    ("more", "settings", "words"),
    [
        ({"due": "2026-03-02"}, {}, "row 1.*no release is a date.*start_date="),
        ({"release": MONDAY, "due": 5}, {}, "a number among dates.*start_date="),
        ({"release": MONDAY, "due": 46112}, {}, "46112, a number where time goes by dates"),
        ({"due": "20260331"}, {"start_date": MONDAY}, "a number where time goes by dates"),
        ({"release": 46112}, {"working_days": "Mon-Fri"}, "row 1.*46112, a number where"),
        ({"release": "2026-02-30"}, {}, "neither a number nor a date"),
        ({"release": -86400}, {}, "greater than or equal to 0"),
        ({"release": "02/03/2026"}, {}, "date_order"),
        ({}, {"working_days": "Mon-Fri"}, "need a calendar"),
        ({}, {"holidays": "2026-03-02"}, "need a calendar"),
        ({"release": MONDAY}, {"working_days": "5"}, "as in Mon-Fri"),
        ({"release": MONDAY}, {"working_days": ""}, "as in Mon-Fri"),
        ({"release": MONDAY}, {"holidays": "Easter"}, "not a date"),
        ({"release": MONDAY}, {"holidays": [{"date": day(1), "until": day(0)}]}, "until must"),
    ],
)
def test_dates_that_cannot_be_counted_are_refused(more, settings, words):
    with pytest.raises(tempra.InputError, match=words):
        load(yard([(1, 1)], (1, 1, 1, more)), **settings)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ([{"release": MONDAY}, {}], "starts on 2026-03-02, the earliest release"),
        ([{"due": 46112}], "read as a time"),
        ([{"release": "2026-03-02 08:00"}], "Only the day is read"),
    ],
)
def test_a_doubtful_reading_is_announced(more, words):
    with pytest.warns(UserWarning, match=words):
        load(yard([(1, 1)], *((1, 1, 1, cells) for cells in more)))


def test_the_checker_holds_a_solution_to_its_dates():
    raw = yard([(1, 1)], (1, 1, 1, {"release": day(1)}), start_date=MONDAY)
    (row,) = solve(raw).solution["blocks"]
    (fault,) = tempra.verify(
        PROBLEM, raw, {"blocks": [row | {"end_date": "2026-03-09"}]}
    ).violations
    assert "makes that 2026-03-03" in fault
    early = tempra.verify(PROBLEM, raw, {"blocks": [row | {"start": 0}]}).violations
    assert "before its release at 2026-03-03" in early[0]


def test_bounds_are_not_carried_over_to_another_calendar():
    raw = yard([(1, 1)], (1, 1, 1, {"release": day(7)}), start_date=MONDAY)
    weeks = ("Mon-Sun", "Mon-Fri")
    assert [solve(load(raw, working_days=week), "blf").bound for week in weeks] == [8, 6]
