"""Depots, breaks, empty runs, and the sheets that show them."""

import csv
import re
import warnings

import pytest

import tempra
from plugins.bus_driver.oracle import load, outcome


def day(pieces, *travel):
    columns = ("id", "start", "end", "vehicle", "from", "to")
    return {
        "pieces": [dict(zip(columns, piece.split(), strict=True)) for piece in pieces],
        "travel": [dict(zip(("from", "to", "minutes"), r.split(), strict=True)) for r in travel],
    }


ACROSS_TOWN = day(["A 6:00 10:15 1 West West", "B 10:45 15:00 2 East East"], "West East 30")
ONE_WAY = day(
    ["A 6:00 10:00 1 Town Coast", "B 10:30 15:50 2 Coast Far"],
    *("Town Coast 90", "Coast Far 120", "Town Far 200"),
)
RUNS_EMPTY = day(["A 6:00 12:00 1 Town Coast", "B 13:00 19:00 1 Town Coast"], "Town Coast 50")


def solve(instance, **settings):
    return tempra.solve("bus-driver", instance, settings=settings, iterations=50, compile=False)


@pytest.mark.parametrize(
    ("settings", "drivers"),
    [({}, 1), ({"travel_is_rest": "no"}, 2), ({"break_places": "West"}, 2)],
)
def test_travel_need_not_count_as_rest(settings, drivers):
    result = solve(ACROSS_TOWN, max_driving_without_break="4:30", **settings)
    assert (result.metrics["drivers"], result.status) == (drivers, "optimal")


@pytest.mark.parametrize(
    ("settings", "drivers", "working_time"),
    [({}, 1, 590), ({"return_to_start": True}, 2, 330 + 440), ({"depots": "Town"}, 2, 330 + 610)],
)
def test_the_way_home_is_work(settings, drivers, working_time):
    metrics = solve(ONE_WAY, max_time=610, **settings).metrics
    assert (metrics["drivers"], metrics["working_time"]) == (drivers, working_time)


def test_a_piece_too_far_from_the_depot_is_named():
    result = solve(ONE_WAY, depots="Town")
    assert (result.status, result.metrics["impossible_pieces"]) == ("infeasible", ["B"])
    assert "no way home" in result.message


def test_an_unpaid_break_is_no_overtime_and_a_change_has_its_cost():
    assert outcome(solve(ACROSS_TOWN)) == (1, 60 + 30)
    assert outcome(solve(ACROSS_TOWN, unpaid_break=20, change_cost=7)) == (1, 40 + 10 + 7)


def test_places_in_settings_must_be_known():
    with pytest.raises(tempra.InputError, match=r"depots has 'Twon'.*Town"):
        load(ONE_WAY, depots="Twon")
    with pytest.warns(UserWarning, match="'Canteen'.*travel_time"):
        load(ONE_WAY, break_places="Canteen", travel_time=10)
    with pytest.raises(tempra.InputError, match=r"return_to_start needs.*'x' lacks"):
        load({"pieces": [{"id": "x", "start": 1, "end": 2}]}, return_to_start=True)


def test_hours_given_for_minutes_get_a_warning():
    with pytest.warns(UserWarning, match="normal_time is 8 minutes. For 8 hours, write 8:00"):
        load(ONE_WAY, normal_time=8)
    with warnings.catch_warnings(action="error"):
        load(ONE_WAY, normal_time="8:00")
        load({"pieces": [{"id": "x", "start": 1, "end": 4}]}, normal_time=8)


def test_an_empty_run_is_driven_or_named():
    with pytest.warns(UserWarning, match=r"vehicle '1' from 'Coast' \(12:00.*'Town' \(13:00\)"):
        assert len(solve(RUNS_EMPTY).metrics["driverless_runs"]) == 1
    with warnings.catch_warnings(action="error"):
        assert solve(RUNS_EMPTY, max_time=780).metrics["drivers"] == 1
        result = solve(RUNS_EMPTY, drive_empty_runs=True)
    assert [piece for duty in result.solution["duties"] for piece in duty["pieces"]] == [
        *("A", "A>B", "B")
    ]
    assert tempra.verify("bus-driver", RUNS_EMPTY, result).feasible
    assert len(load(load(RUNS_EMPTY, drive_empty_runs=True), sign_on=5).pieces) == 3
    with pytest.raises(tempra.InputError, match="after piece 'A', and drive_empty_runs needs"):
        load({"pieces": RUNS_EMPTY["pieces"]}, drive_empty_runs=True)


def test_a_timetable_with_routes_is_told_that_it_has_no_break_rule():
    routed = ACROSS_TOWN | {"pieces": [piece | {"route": "7"} for piece in ACROSS_TOWN["pieces"]]}
    with pytest.warns(UserWarning, match="no break rule is set.*08:30"):
        solve(routed, break_time=45)
    with warnings.catch_warnings(action="error"):
        solve(routed, max_driving_without_break=270)


def test_sheets_show_signing_travel_breaks_routes_and_names(tmp_path):
    instance = day(
        ["A 6:00 9:00 1 W W", "B 10:00 12:00 2 E E"],
        *("W E 20", "Yard W 15", "Yard E 10"),
    )
    instance["pieces"][0] |= {"route": "<7>", "from_name": "West Gate", "to_name": "West Gate"}
    rules = {"depots": "Yard", "break_places": "Yard", "max_driving_without_break": 200}
    result = solve(instance, sign_on=5, sign_off=2, **rules)
    result.save(tmp_path / "sheets.csv")
    result.save(tmp_path / "sheets.html")
    columns = "sign_on sign_on_at travel_before route to_name travel_after break_minutes break_at"
    with (tmp_path / "sheets.csv").open() as file:
        assert [[row[name] for name in columns.split()] for row in csv.DictReader(file)] == [
            ["05:40", "Yard", "15", "<7>", "West Gate", "25", "35", "Yard"],
            ["05:40", "Yard", "", "", "", "10", "", ""],
        ]
    lines = re.findall(r"<tr class.*", (tmp_path / "sheets.html").read_text())
    assert [" ".join(re.findall(r"<td>([^<]+)", line)) for line in lines] == [
        "05:40 05:45 sign on Yard",
        "05:45 06:00 travel Yard West Gate",
        "06:00 09:00 drive &lt;7&gt; West Gate West Gate 1 A",
        "09:00 09:15 travel West Gate Yard",
        "09:15 09:50 break Yard",
        "09:50 10:00 travel Yard E",
        "10:00 12:00 change vehicle, drive E E 2 B",
        "12:00 12:10 travel E Yard",
        "12:10 12:12 sign off Yard",
    ]
