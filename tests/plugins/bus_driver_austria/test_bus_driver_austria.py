import itertools
import json

import numpy as np
import pytest

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver_austria import _model
from tempra_plugins.bus_driver_austria._check import check, shifts

AUSTRIA = toolkit.Registry().problem("bus-driver-austria")
DISTANCES = {"0": {"0": 10.0, "1": 25.0}, "1": {"0": 20.0, "1": 5.0}}
EXTRA = {"0": {"startWork": 15, "endWork": 10}, "1": {"startWork": 0, "endWork": 0}}


def leg(start, end, tour=1, origin=1, to=1):
    return {"tour": tour, "start": start, "end": end, "startPos": origin, "endPos": to}


def load(folder, legs, **changes):
    content = {"legs": legs, "distances": DISTANCES, "extra": EXTRA} | changes
    (folder / "a.json").write_text(json.dumps(content))
    return toolkit.load_instance(AUSTRIA, folder / "a.json")


def one_duty(count):
    return {"duties": [{"pieces": [str(n) for n in range(1, count + 1)]}]}


def day(*lengths):
    """Legs of one tour at one place, from minutes of driving and of gaps in turn."""
    times = np.cumsum([0, *lengths]).tolist()
    return [leg(start, end) for start, end in zip(times[::2], times[1::2], strict=True)]


@pytest.mark.parametrize(
    ("legs", "cost"),
    [
        ([leg(100, 160, origin=0, to=0)], 780 + 15 + 60 + 10),
        ([leg(0, 60), leg(65, 90, tour=2)], 780 + 90 + 30),
        ([leg(0, 60), leg(80, 90, origin=0)], 780 + 90 + 20),
        (day(200, 180, 150), 780 + 530 + 180),
        (day(200, 179, 150), 2 * (529 - 90) + 529),
        (day(100, 100, 240), 2 * 390 + 440),  # 80 are inside, and 60 of them unpaid
        (day(105, 100, 240, 30, 20), 2 * (495 - 60) + 495),  # 25 are central
        (day(110, 100, 240, 30, 20), 2 * (500 - 90) + 500),  # 30 are
        (day(104, 30, 240, 30, 60), 2 * 464 + 464),  # 14 inside are paid
        (day(105, 30, 240, 30, 60), 2 * (465 - 15) + 465),
        (day(120, 20, 120, 20, 79), 780 + 359),
        (day(80, 15, 80, 15, 80, 15, 60), 780 + 345),
        (day(200, 200, 160, 30, 60), 2 * 450 + 650 + 180),  # the split does not count to 360
    ],
)
def test_legal_duties_cost_what_the_rules_say(tmp_path, legs, cost):
    verdict = tempra.verify(AUSTRIA, load(tmp_path, legs), one_duty(len(legs)))
    assert (verdict.objective, verdict.metrics["terms"]["cost"]) == (cost, cost)


@pytest.mark.parametrize(
    ("legs", "term", "words"),
    [
        ([leg(0, 60), leg(64, 90, tour=2)], "connection", "4 minutes apart and need 5"),
        ([leg(0, 60), leg(79, 90, origin=0)], "connection", "19 minutes apart and need 20"),
        ([leg(0, 60), leg(59, 90)], "connection", "need 0"),
        (day(100, 641, 100), "working_time", "span is 841"),
        (day(200, 30, 200, 30, 141), "driving_time", "driving is 541"),
        (day(120, 29, 121), "driving_time", "block is 241"),
        (day(80, 19, 80, 20, 81), "driving_time", "block is 241"),
        (day(120, 20, 120, 20, 80), "working_time", "360 needs proper rests"),
        (day(200, 200, 161), "working_time", "361 needs proper rests"),
        (day(100, 44, 240, 180, 181), "working_time", "needs 45 minutes"),
        (day(60, 30, 240, 30, 240, 30, 1), "working_time", "work is 601"),
    ],
)
def test_the_terms_and_the_checker_find_each_broken_rule(tmp_path, legs, term, words):
    instance, solution = load(tmp_path, legs), one_duty(len(legs))
    assert any(words in fault for fault in check(instance, solution).violations)
    assert tempra.verify(AUSTRIA, instance, solution).metrics["terms"][term] > 0


def test_the_terms_and_the_checker_agree_on_random_duties(tmp_path):
    rng, gaps = np.random.default_rng(0), [0, 5, 14, 15, 19, 20, 29, 30, 45, 60, 90, 179, 180, 200]
    legs, duties = [], []
    for count in rng.integers(3, 11, 600):
        times = np.cumsum(np.c_[rng.choice(gaps, count), 5 * rng.integers(4, 20, count)])
        rows = np.c_[times.reshape(-1, 2), rng.random((count, 3)) < 0.1].tolist()
        duties.append(len(legs) + np.arange(count))
        legs += [leg(*row) for row in rows]
    instance = load(tmp_path, legs)
    data = AUSTRIA.prepare(instance)
    worked = shifts(instance, {"duties": [{"pieces": list(map(str, d + 1))} for d in duties]})
    for items, shift in zip(duties, worked.values(), strict=True):
        broken = _model.working_time(data, 0, items) + _model.driving_time(data, 0, items)
        broken += sum(_model.connection(data, a, b) for a, b in itertools.pairwise(items))
        assert (broken > 0, _model.cost(data, 0, items)) == (bool(shift.faults()), shift.cost)
    assert 150 < sum(not shift.faults() for shift in worked.values()) < 450


@pytest.mark.parametrize(
    ("name", "cost"),
    {"10_1": 14417, "20_6": 30427, "50_21": 82936, "100_46": 165306, "250_61": 426271}.items(),
)
def test_the_published_solutions_verify(shared_data, name, cost):
    folder = shared_data / "bus-driver-austria"
    solution = json.loads((folder / "solutions" / f"realistic_{name}.json").read_text())
    verdict = tempra.verify(AUSTRIA, folder / f"realistic_{name}.json", solution)
    assert (verdict.feasible, verdict.objective) == (True, cost)


def test_the_solution_has_bus_drivers_form_and_can_be_replanned(tmp_path):
    instance = load(tmp_path, [leg(0, 60), leg(30, 90, tour=2), leg(70, 99), leg(95, 120, tour=2)])
    result = tempra.solve(AUSTRIA, instance, iterations=200, compile=False)
    assert sorted(duty["pieces"] for duty in result.solution["duties"]) == [["1", "3"], ["2", "4"]]
    pins = {"pins": [{"item": "3", "value": "4"}]}
    pinned = tempra.solve(
        AUSTRIA, tmp_path / "a.json", settings=pins, iterations=200, compile=False
    )
    assert (pinned.solution["duties"][3], pinned.objective) == (
        {"pieces": ["1", "3"]},
        result.objective,
    )
    assert not tempra.verify(AUSTRIA, instance, {"duties": [["1", "3"], ["2", "4"]]}).feasible


@pytest.mark.parametrize(
    ("legs", "changes", "words"),
    [
        ([leg(60, 60)], {}, "not after its start"),
        ([leg(0, 60.5)], {}, "end"),
        ([leg(0, 60, to=7)], {}, "'7'"),
        ([leg(0, 60), 5], {}, "leg 2 must be an object"),
        ([leg(0, 60)], {"extra": []}, "an object 'extra'"),
        ([leg(0, 60)], {"distances": DISTANCES | {"1": {"0": -1, "1": 5}}}, "from '1' to '0'"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, legs, changes, words):
    with pytest.raises(tempra.InputError, match=f"(?s)a.json.*{words}"):
        load(tmp_path, legs, **changes)
