import csv
import io
import zipfile

import pytest

import tempra
from plugins.bus_driver import oracle
from plugins.bus_driver.oracle import timetable

DAY = {
    "pieces": [
        {"id": "a", "start": "6:00", "end": "8:00", "vehicle": "1", "from": "X", "to": "Y"},
        {"id": "b", "start": "8:00", "end": "10:00", "vehicle": "1", "from": "Y", "to": "X"},
        {"id": "=c", "start": "10:40", "end": "15:00", "vehicle": "2", "from": "Y", "to": "X"},
    ],
    "travel": [{"from": "Y", "to": "X", "minutes": 40}],
}


def verify(instance, *duties, **settings):
    solution = {"duties": [{"pieces": list(duty)} for duty in duties]}
    return tempra.verify("bus-driver", instance, solution, settings=settings)


def test_the_cost_is_overtime_plus_idle_time():
    long, short = verify(DAY, ["a", "b", "=c"]), verify(DAY, ["a", "b"], ["=c"], sign_on=10)
    assert (long.metrics["overtime"], long.metrics["idle_time"]) == (60, 40)
    assert long.objective == 1_000_100
    assert (short.metrics["drivers"], short.metrics["cost"]) == (2, 230 + 210)


@pytest.mark.parametrize(
    ("name", "legal", "illegal"),
    [
        ("max_time", 540, 539),
        ("min_time", 540, 541),
        ("sign_on", 60, 61),
        ("sign_off", 60, 61),
        ("max_driving", 500, 499),
        ("max_driving_without_break", 260, 259),
        ("min_connection", 40, 41),
        ("max_spells", 2, 1),
        ("min_early", 1, 2),
        ("max_early", 1, 0),
    ],
)
def test_each_rule_binds_at_its_limit(name, legal, illegal):
    assert verify(DAY, ["a", "b", "=c"], **{name: legal}).feasible
    assert len(verify(DAY, ["a", "b", "=c"], **{name: illegal}).violations) == 1


def test_a_gap_is_a_break_only_if_long_enough():
    assert verify(DAY, ["a", "b", "=c"], max_driving_without_break=260, break_time=40).feasible
    assert not verify(DAY, ["a", "b", "=c"], max_driving_without_break=260, break_time=41).feasible


def test_unlisted_travel_is_impossible_without_a_travel_time():
    apart = DAY | {"travel": []}
    assert "no way from 'X' to 'Y'" in verify(apart, ["a", "b", "=c"]).violations[0]
    assert verify(apart, ["a", "b", "=c"], travel_time=40).feasible


def test_only_a_middle_duty_gets_the_middle_spread():
    split, solid = timetable((360, 540), (960, 1140)), timetable((360, 700), (800, 1140))
    assert not verify(split, ["p1", "p2"]).feasible
    assert verify(split, ["p1", "p2"], middle_spread=780, min_middle=1).feasible
    assert not verify(solid, ["p1", "p2"], middle_spread=780).feasible


@pytest.mark.parametrize(
    ("duties", "fault"),
    [
        ([["p1"]], "'p2' is in no duties"),
        ([["p1"], ["p2"], ["p2"]], "'p2' is in 2 duties"),
        ([["p1"], ["p2", "p9"]], "'p9' is no piece"),
        ([["p1"], ["p2"], []], "duty 3 is empty"),
        ([["p1", "p2"]], "overlap"),
    ],
)
def test_each_piece_must_be_worked_once(duties, fault):
    assert fault in verify(timetable((0, 100), (99, 200)), *duties).violations[0]


@pytest.mark.filterwarnings("ignore:.*empty run")
@pytest.mark.parametrize("seed", [*range(10), *range(1000, 1010)])
def test_agrees_with_the_oracle_on_each_duty(seed):
    raw = oracle.any_instance(seed, 7)
    pieces = sorted(raw["pieces"], key=lambda piece: piece["start"])
    instance, legal = oracle.load(raw), oracle.legal_duties(raw)
    for mask in range(1, 2**7, 3):
        duty = tuple(piece["id"] for bit, piece in enumerate(pieces) if mask >> bit & 1)
        others = ([piece["id"]] for piece in pieces if piece["id"] not in duty)
        faults = verify(instance, duty, *others).violations
        assert any(fault.startswith("duty 1:") for fault in faults) == (duty not in legal)


def test_run_sheets_and_picture(tmp_path):
    result = tempra.solve("bus-driver", DAY, settings={"max_time": 300, "sign_off": 5})
    result.save(tmp_path / "all.csv")
    result.save(tmp_path / "each.zip")
    result.plot(tmp_path / "chart.svg")
    rows = list(csv.DictReader((tmp_path / "all.csv").open()))
    assert [(row["driver"], row["piece"], row["start"], row["sign_off"]) for row in rows] == [
        ("1", "a", "06:00", "10:05"),
        ("1", "b", "08:00", "10:05"),
        ("2", "'=c", "10:40", "15:05"),
    ]
    with zipfile.ZipFile(tmp_path / "each.zip") as archive:
        assert archive.namelist() == ["driver-1.csv", "driver-2.csv"]
        assert list(csv.DictReader(io.StringIO(archive.read("driver-2.csv").decode()))) == rows[2:]
    assert "driver 2" in (tmp_path / "chart.svg").read_text()
