"""Instances that are refused, plans that are rejected, and times as people write them."""

import datetime

import pytest

import tempra
from plugins.train_plan.cases import flow, line, train
from tempra import toolkit
from tempra_plugins.train_plan._problem import PROBLEM

SOME = flow("A", "C", 400, 420, 10)
ENDS = [{"id": "A", "technical": True}, {"id": "B", "technical": True}]
AB, BC = line()["sections"]


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (line(SOME, flow("A", "c", 400, 420, 1)), "demand, row 2: destination is 'c'"),
        (line(sections=[AB, BC | {"to": "Z"}]), "sections, row 2: to is 'Z'"),
        (line(sections=[BC]), "stations, row 1: station 'A' is cut off"),
        (line(sections=[AB, BC, AB | {"from": "B", "to": "A"}]), "row 3: .* joined already"),
        (line(sections=[AB, BC, AB | {"to": "A"}]), "row 3: it leads from 'A' to itself"),
        (line(flow("A", "C", "5:00", "6:30", 1)), "no row is left: .* operating hours, 06:30"),
        (line(sections=[AB | {"line": "red"}, BC]), "row 2: line is empty"),
        (line(sections=[AB | {"line": "red"}, BC | {"line": "Red"}]), "row 2: .* spelt 'red'"),
        (line(sections=[AB | {"line": 1}, AB | {"line": 2, "km": 9}]), "row 2: .* 20 km apart"),
        (line(sections=[AB | {"line": list(range(51))}, BC]), "51 lines, and the limit is 50"),
        (line(SOME, max_gap=7), "max_gap is 7 minutes, but it must be at least 8"),
        (line(SOME, max_fleet=0), "max_fleet is 0"),
        (line(flow("A", "C", 420, 420, 1)), "must end after it starts"),
        (line(flow("A", "C", "7:75", 500, 1)), "row 1: start is '7:75': not a time such as"),
        (line(flow("A", "C", 400, 420, -1)), "passengers is -1"),
        (line(SOME, fare=0.001), "no route on which a train can pay"),
        (line(SOME, stations=[*ENDS, {"id": "C"}]), "cut off: the section from 'B' to 'C'"),
        (line(stations=[ENDS[0], {"id": "B"}, {"id": "C"}]), "at least two as technical"),
        (line(closes="1:00"), "must be after opens"),
        (line(stations=[{"id": k} for k in range(151)]), "the limit is 150"),
    ],
)
def test_a_bad_instance_is_refused_with_its_cause(raw, words):
    with pytest.raises(tempra.InputError, match=words):
        toolkit.load_instance(PROBLEM, raw)


@pytest.mark.parametrize(
    ("written", "minutes"),
    [
        (390, 390),
        ("390.5", 390.5),
        ("6:30", 390),
        ("06:30:30", 390.5),
        ("6:30 PM", 1110),
        ("25:10", 1510),
        (datetime.time(6, 30), 390),
        (datetime.timedelta(hours=25, minutes=10), 1510),
        (datetime.datetime(1900, 1, 1, 1, 10), 1510),
    ],
)
def test_times_are_read_in_every_usual_form(written, minutes):
    raw = line(flow("A", "C", written, "26:00", 1), closes="27:00")
    assert toolkit.load_instance(PROBLEM, raw).demand[0].start == minutes


def test_fare_gate_rows_are_left_out_with_one_warning():
    odd = [flow("A", "A", 400, 420, 3), flow("B", "B", 0, 60, 4), flow("A", "C", 0, 60, 2)]
    counted = "2 rows with 7 passengers from a station to itself, and 2 rows with 32 passengers out"
    with pytest.warns(UserWarning, match=counted) as caught:
        raw = toolkit.load_instance(PROBLEM, line(SOME, *odd, flow("A", "C", "6:00", "7:00", 60)))
    clean, plan = line(SOME, flow("A", "C", "6:30", "7:00", 30)), {"trains": [through()]}
    assert len(caught) == 1
    with pytest.warns(UserWarning, match=counted):
        assert tempra.verify(PROBLEM, raw, plan) == tempra.verify(PROBLEM, clean, plan)
    assert PROBLEM.prepare(raw).rules.passengers == 40


@pytest.mark.parametrize(
    "shared",
    [
        [AB | {"line": "red; blue"}],
        [AB | {"line": ["red", "blue"]}],
        [AB | {"line": "red"}, AB | {"from": "B", "to": "A", "line": "blue"}],
    ],
)
def test_a_section_may_be_on_several_lines(shared):
    instance = toolkit.load_instance(PROBLEM, line(SOME, sections=[*shared, BC | {"line": "blue"}]))
    assert {name: len(own) for name, own in instance.lines().items()} == {"red": 1, "blue": 2}
    assert instance.penalty() == toolkit.load_instance(PROBLEM, line(SOME)).penalty()
    assert (0, 1, 2) in instance.network().routes


def through(vehicles=1, leaves=420, runs=8):
    at_b = leaves + runs
    return train(vehicles, ("A", leaves, leaves), ("B", at_b, at_b + 1), ("C", at_b + 9, at_b + 9))


@pytest.mark.parametrize(
    ("trains", "settings", "words"),
    [
        ([train(1, ("A", 420, 420), ("B", 428, 428))], {}, "not a technical station (10)"),
        ([through(11)], {}, "(11)"),
        ([through(1)], {"fare": 0.03}, "cannot pay with 1 vehicles"),
        ([through(leaves=389)], {}, "(15)"),
        ([through(leaves=1304)], {}, "(15)"),
        ([through(), through(leaves=425, runs=20)], {}, "depart 5 minutes apart"),
        ([through(), through(leaves=427)], {}, "arrive 7 minutes apart"),
        ([through(runs=30), through(leaves=430)], {}, "overtake"),
        ([through(runs=7.9)], {}, "(17)"),
        ([train(1, ("A", 420, 420), ("C", 433, 433))], {}, "(17)"),
        ([train(1, ("A", 420, 420), ("Z", 440, 440))], {}, "unknown station 'Z'"),
        ([train(1, ("A", 420, 420), ("B", 430, 431), ("A", 440, 440))], {}, "a station twice"),
        ([through() | {"passes": [{"station": "B", "time": 1}]}], {}, "not under way"),
        ([through(), through(leaves=500)], {"max_trains": 1}, "max_trains is 1"),
    ],
)
def test_the_checker_names_each_broken_constraint(trains, settings, words):
    raw = line(SOME, **settings)
    raw["stations"][1]["technical"] = False
    assert tempra.verify(PROBLEM, raw, {"trains": [through(3)]}).feasible
    assert words in "; ".join(tempra.verify(PROBLEM, raw, {"trains": trains}).violations)


def test_the_example_is_the_stated_synthetic_network():
    example = toolkit.load_instance(PROBLEM)
    assert "Synthetic" in example.description
    assert len(example.stations) == 21
    assert sum(section.km for section in example.sections) == pytest.approx(96)
    assert sorted(map(len, example.network().neighbours)) == [1] * 3 + [2] * 17 + [3]


@pytest.mark.parametrize("sizes", [(3, 2, 10), (12, 5, 40), (30, 3, 600)])
def test_the_generator_follows_its_parameters(sizes):
    settings = dict(zip(("n", "branches", "km"), sizes, strict=True)) | {"passengers": 5000}
    (made,) = tempra.generate(PROBLEM, settings)
    assert (len(made.stations), len(made.network().neighbours[0])) == sizes[:2]
    assert sum(section.km for section in made.sections) == pytest.approx(sizes[2], abs=0.2)
    assert sum(row.passengers for row in made.demand) == pytest.approx(5000, rel=0.01)


def test_a_section_off_every_shortest_way_between_technical_stations_gets_a_route():
    raw = line(flow("A", "B", 400, 420, 10))
    raw["stations"][1]["technical"] = False
    raw["sections"].append({"from": "A", "to": "C", "km": 5})
    assert (0, 1, 2) in toolkit.load_instance(PROBLEM, raw).network().routes
