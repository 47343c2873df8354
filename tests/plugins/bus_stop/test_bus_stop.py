import statistics
import threading

import pytest
from scipy import stats

import tempra
from tempra_plugins.bus_stop import _traffic
from tempra_plugins.bus_stop._check import fresh_figures
from tempra_plugins.bus_stop._model import Trials
from tempra_plugins.bus_stop._picture import record
from tempra_plugins.bus_stop._schema import BusStop, Layout
from tempra_plugins.bus_stop._traffic import FRESH, SEARCH, Traffic

SMALL = {
    "road_length": 300,
    "stop_position": 200,
    "steps": 2000,
    "shortest_dwell": 10,
    "longest_dwell": 20,
    "stop_cost": 0.005,
}
OPTIONS = [part for name, value in SMALL.items() for part in ("--with", f"{name}={value}")]


def test_the_final_value_and_its_interval_come_from_fresh_traffic():
    result = tempra.solve("bus-stop", SMALL, "simulate")
    instance, cost = BusStop(**SMALL), 50 * 0.005 + 120 * 0.0002
    values = [fresh_figures(instance, Layout(50, 120), k).flow - cost for k in range(5)]
    assert result.objective == pytest.approx(statistics.fmean(values))
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert result.metrics["interval_95"] == pytest.approx(list(interval))
    searched = Traffic(instance, Layout(50, 120), (SEARCH, 0, 0)).measure().flow - cost
    assert result.trace[-1][2] == pytest.approx(searched)
    assert searched != pytest.approx(values[0])
    assert result.status == "feasible"


def test_verify_repeats_the_verdict():
    result = tempra.solve("bus-stop", SMALL, "simulate", seed=3)
    assert tempra.verify("bus-stop", SMALL, result).objective == result.objective
    inflated = result.to_dict() | {"objective": result.objective + 0.01}
    assert not tempra.verify("bus-stop", SMALL, inflated).feasible


@pytest.mark.parametrize(
    ("stop", "zone", "cause"),
    [
        (0, 50, "positive multiple"),
        (45, 90, "positive multiple"),
        (50, 50, "includes the stop"),
        (210, 300, "longest_stop"),
        (50, 210, "stop_position"),
        ("x", 90, "stop_length"),
    ],
)
def test_the_checker_refuses(stop, zone, cause):
    verdict = tempra.verify("bus-stop", SMALL, {"stop_length": stop, "zone_length": zone})
    assert cause in " ".join(verdict.violations)


def test_common_noise_does_not_hide_the_best_layout(monkeypatch):
    def values(trials, layout, count):
        miss = (layout.stop_length - 80) ** 2 + (layout.zone_length - 170) ** 2 / 4
        return [1e6 * (k % 3) - miss for k in range(count)]

    monkeypatch.setattr(Trials, "values", values)
    assert tempra.solve("bus-stop", SMALL).solution == {"stop_length": 80, "zone_length": 170}


def test_the_search_lengthens_a_cheap_stop_that_is_too_short():
    road = SMALL | {"stop_length": 10, "zone_length": 20, "stop_cost": 0.001}
    before, after = (tempra.solve("bus-stop", road, name) for name in ("simulate", "auto"))
    assert after.metrics["interval_95"][0] > before.metrics["interval_95"][1]


@pytest.mark.parametrize(("algorithm", "iterations"), [("pattern-search", None), ("sa", 150)])
def test_dear_cells_give_the_least_layout(algorithm, iterations):
    road = SMALL | {"steps": 200, "stop_cost": 1, "zone_cost": 1}
    result = tempra.solve("bus-stop", road, algorithm, iterations=iterations)
    assert result.solution == {"stop_length": 10, "zone_length": 20}


def test_a_resumed_search_ends_like_an_unbroken_one(tmp_path):
    road, saved, stop = SMALL | {"steps": 400}, tmp_path / "run.json", threading.Event()

    def interrupt(event):
        if event.iterations == 3:
            stop.set()

    cut = tempra.solve("bus-stop", road, checkpoint=saved, observers=[interrupt], stop=stop)
    resumed = tempra.solve("bus-stop", road, checkpoint=saved)
    whole = tempra.solve("bus-stop", road)
    assert cut.stop_reason == "interrupted"
    assert cut.iterations < resumed.iterations == whole.iterations
    assert resumed.solution == whole.solution


@pytest.mark.parametrize("algorithm", ["pattern-search", "sa"])
def test_no_time_gives_the_start(algorithm):
    layout = {"stop_length": 30, "zone_length": 70}
    assert tempra.solve("bus-stop", SMALL, algorithm, time=0, start=layout).solution == layout


def test_uncompiled_equals_compiled(monkeypatch):
    road = SMALL | {"steps": 120, "replications": 2}
    fast, slow = (tempra.solve("bus-stop", road, "simulate", compile=c) for c in (True, False))
    assert (fast.compiled, slow.compiled) == (True, False)
    assert fast.trace[-1][2] == slow.trace[-1][2]
    # The checker is compiled in both, so it has to be made to run uncompiled.
    monkeypatch.setattr(_traffic.toolkit, "compiled", lambda function, *examples: function)
    assert tempra.verify("bus-stop", road, slow).metrics == fast.metrics


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("stop_position=3000", "more than road_length"),
        ("stop_length=45", "multiple of 10"),
        ("stop_length=120", "includes the stop"),
        ("longest_dwell=5", "shortest_dwell"),
        ("warm_up=20000", "warm_up"),
        ("bus_share=nan", "bus_share"),
        ("rules=lifo", "fifo"),
        ("road_length=100000 steps=1000000", "over the limit"),
    ],
)
def test_bad_settings_are_named(cli, setting, cause):
    outcome = cli("solve", "bus-stop", *(f"--with={pair}" for pair in setting.split()))
    assert outcome.status == 2
    assert cause in outcome.err


def test_generated_roads_differ_and_run():
    first, second = tempra.generate("bus-stop", {"steps": 300}, count=2)
    assert first.traffic_seed != second.traffic_seed
    assert tempra.solve("bus-stop", first, "simulate").metrics["flow"] > 0


def test_the_picture_shows_the_simulated_cells():
    road = SMALL | {"steps": 600}
    instance, layout = BusStop(**road), Layout(50, 120)
    frames, density = record(instance, layout, slice(100, 250))
    assert frames.shape == (3, 450, 150)
    measured = Traffic(instance, layout, (FRESH, 0)).measure()
    assert density.mean() == pytest.approx(measured.density, abs=0.02)
    figure = tempra.solve("bus-stop", road, "simulate").plot()
    assert sum(len(axes.images) for axes in figure.axes) == 3


def test_one_command_gives_flow_against_density(cli, tmp_path):
    path = tmp_path / "diagram.svg"
    outcome = cli("flow-density", *OPTIONS, "--points", 6, "--plot", path, "--json")
    points = outcome.json["points"]
    assert [point["rules"] for point in points] == ["flexible"] * 6 + ["fifo"] * 6
    assert all(p["flow"] == pytest.approx(p["density"] * p["speed"]) for p in points)
    assert points[0]["density"] < 0.05 < 0.4 < points[5]["density"]
    assert "first in, first out" in path.read_text()
    lines = cli("flow-density", *OPTIONS, "--points", 2).out.splitlines()
    assert (lines[0], len(lines)) == ("rules,entry_probability,density,flow,speed", 5)
    assert cli("flow-density", "--points", 1).status == 2


@pytest.mark.parametrize("algorithm", ["pattern-search", "sa"])
def test_the_search_leaves_time_for_the_final_simulations(monkeypatch, algorithm):
    clock = [0.0]

    def at_the_usual_speed(traffic, go_on):
        if not go_on():
            return None
        clock[0] += 0.16
        return _traffic.Figures(*[0.5] * len(_traffic.Figures._fields))

    monkeypatch.setattr(_traffic.Traffic, "measure", at_the_usual_speed)
    monkeypatch.setattr(tempra.Run, "seconds", property(lambda run: clock[0]))
    result = tempra.solve("bus-stop", {"replications": 10}, algorithm, time=5, compile=False)
    assert result.stop_reason == "time"
    assert 5 <= clock[0] <= 5.5
