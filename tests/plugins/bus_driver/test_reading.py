import datetime
import itertools
import re

import openpyxl
import pytest

import tempra
from plugins.bus_driver.oracle import load, timetable
from tempra import toolkit


def times(instance):
    return [(piece.start, piece.end) for piece in instance.pieces]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("390", "1510"),
        ("6:30", "25:10"),
        ("06:30:00", "25:10:00"),
        ("6:30 AM", "1 day, 1:10:00"),
        (datetime.time(6, 30), datetime.timedelta(hours=25, minutes=10)),
        (datetime.timedelta(minutes=390, microseconds=-2), datetime.datetime(1900, 1, 1, 1, 10)),
        (datetime.datetime(2025, 6, 4, 6, 30), datetime.datetime(2025, 6, 5, 1, 10)),
    ],
)
def test_times_in_every_form(start, end):
    assert times(load(timetable((start, end)))) == [(390, 1510)]


def test_times_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["ID", "Start", "End"])
    book.active.append(["007", datetime.time(6, 30), datetime.timedelta(minutes=1510)])
    book.active.append(["8", 390 / 1440, 1510 / 1440])
    book.active["B3"].number_format = book.active["C3"].number_format = "h:mm"
    book.save(tmp_path / "day.xlsx")
    instance = load(tmp_path / "day.xlsx", max_time="9:30")
    assert times(instance) == [(390, 1510)] * 2
    assert (instance.pieces[0].id, instance.max_time) == ("007", 570)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,start,end\na,23:50,0:20\n", "row 2: the piece ends at 00:20"),
        ("id,start,end\na,6:00,7:00\nb,6:75,8:00\n", "row 3: start is '6:75'"),
        ("id,start,end\na,6:00:30,7:00\n", "whole minutes"),
        ("id,start,end\na,-5,7:00\n", "row 2: start is '-5'"),
        ("2 480 600\n10 20\n", "announces 2 pieces but holds 1"),
        ("2 480 600\n10 20\n\n30\n", "row 4: a piece is a start and an end"),
        ("2 480 600\n10 20\n\n40 30\n", "row 4: the piece ends"),
        ("20 5\n1 2\n", "the first row must give"),
        ("shift_id,start_min,end_min\n0,10,x\n", "row 2: end is 'x'"),
    ],
)
def test_a_fault_is_named_with_its_row(tmp_path, text, message):
    (tmp_path / "day.txt").write_text(text)
    with pytest.raises(tempra.InputError, match=re.escape(message)):
        load(tmp_path / "day.txt")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"min_time": 601}, "min_time (601) is more than max_time (600)"),
        ({"min_late": 3, "max_late": 2}, "min_late (3) is more than max_late (2)"),
        ({"travel": [{"from": "A", "to": "B", "minutes": m} for m in (5, 6)]}, "row 2: a second"),
    ],
)
def test_rules_that_contradict_each_other(settings, message):
    with pytest.raises(tempra.InputError, match=re.escape(message)):
        load(timetable((0, 10), **settings))


def test_the_benchmark_formats_bring_their_rules(tmp_path):
    (tmp_path / "tasks.txt").write_text("2 400 500\n20\t155\n1400  1500\n")
    (tmp_path / "shifts.csv").write_text("shift_id;start_min;end_min;duration_min\n0;20;155;135\n")
    tasks, shifts = load(tmp_path / "tasks.txt"), load(tmp_path / "shifts.csv", sign_on=0)
    assert (times(tasks), tasks.normal_time, tasks.max_time) == (
        [(20, 155), (1400, 1500)],
        400,
        500,
    )
    assert (tasks.pieces[1].id, shifts.pieces[0].id) == ("2", "0")
    assert (shifts.max_driving_without_break, shifts.sign_on, shifts.sign_off) == (240, 0, 15)


def test_generated_buses_run_one_trip_after_another():
    pieces = tempra.generate("bus-driver", {"n": 80})[0].pieces
    assert len(pieces) == 80
    for before, after in itertools.pairwise(pieces):
        if before.vehicle == after.vehicle:
            assert (before.end < after.start, before.to) == (True, after.origin)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "header",
    [
        "trip_id,start_time,end_time,block_id,from_stop,to_stop",
        "Trip,Departure,Arrival,Bus,From stop name,To stop name",
    ],
)
def test_the_headers_that_planners_use(tmp_path, header):
    (path := tmp_path / "pieces.csv").write_text(f"{header}\nx,6:00,8:00,1,Hub,Park\n")
    piece = toolkit.load_instance(toolkit.Registry().problem("bus-driver"), path).pieces[0]
    assert list(piece.model_dump(exclude_none=True).values()) == ["x", 360, 480, "1", "Hub", "Park"]


def test_clock_times_without_a_colon_get_a_warning(tmp_path):
    (path := tmp_path / "pieces.csv").write_text("start,end\n515,720\n905,1250\n")
    with pytest.warns(UserWarning, match="row 2: start is 515.*if 5:15 is meant"):
        toolkit.load_instance(toolkit.Registry().problem("bus-driver"), path)
