"""The algorithms and what they write."""

import csv
import io
import itertools
import json
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

import tempra
from plugins.train_plan.cases import cross, flow, line, tangle, train
from tempra import toolkit
from tempra_plugins.train_plan._operators import OPERATORS
from tempra_plugins.train_plan._problem import PROBLEM

FEED = {
    "agency_name": "Rail",
    "agency_url": "https://example.com",
    "agency_timezone": "Europe/Paris",
    "start_date": "2030-01-01",
    "end_date": "2030-06-30",
}


def solve(raw, algorithm="auto", **options):
    """All but paper-sa, which has moves of its own, share one compilation."""
    return tempra.solve(PROBLEM, raw, algorithm, **{"compile": algorithm != "paper-sa"} | options)


def test_greedy_starts_a_train_when_the_waiting_reaches_m():
    # At 10 a minute, 20 minutes gather 200 passengers who have waited about 2,000 minutes.
    raw = line(flow("A", "C", 400, 460, 600))
    first = solve(raw, "greedy", params={"M": 2000}).solution["trains"][0]
    assert (first["stops"][0]["depart"], first["vehicles"], len(first["stops"])) == (420, 5, 3)
    params = {"M": 2000, "usage": 0.9, "onward": 0.95}
    first = solve(raw, "greedy", params=params).solution["trains"][0]
    assert (first["vehicles"], first["stops"][-1]["station"]) == (3, "B")


@pytest.mark.parametrize(("algorithm", "moves"), [("paper-sa", 120), ("auto", 3000), ("sa", 3000)])
def test_the_annealers_improve_on_greedy(algorithm, moves):
    raw = tangle(1)
    result = solve(raw, algorithm, iterations=moves)
    assert tempra.verify(PROBLEM, raw, result).feasible
    assert result.objective < 0.95 * solve(raw, "greedy").objective


@pytest.mark.parametrize("seed", range(30))
def test_long_searches_of_crowded_networks_pass_the_checker(seed):
    raw = tangle(seed, alpha=(0, 0.5, 1)[seed % 3])
    assert tempra.verify(PROBLEM, raw, solve(raw, iterations=1500, seed=seed)).feasible


def test_auto_adds_trains_until_it_finds_the_best_even_service():
    # 240 passengers over two hours: n non-stop trains at even gaps, with seats for their share.
    raw = line(flow("A", "C", 400, 520, 240), train_cost=1500)
    best = min((n * (1540 + 30 * -(-3 // n)) + 240 * (60 / n + 14)) / 2 for n in range(1, 9))
    result = solve(raw, iterations=20_000, start={"trains": []})
    assert result.metrics["trains"] == 3
    assert best - 1e-6 <= result.objective <= 1.01 * best


@pytest.mark.parametrize("algorithm", ["tabu", "ils", "memetic", "alns"])
def test_the_general_algorithms_mend_a_poor_plan(algorithm):
    raw = line(flow("A", "C", 400, 520, 240))
    start = {"trains": [train(10, ("A", 540, 540), ("C", 554, 554))]}
    result = solve(raw, algorithm, iterations=400, start=start, compile=False)
    assert result.objective < 0.99 * tempra.verify(PROBLEM, raw, start).objective


@pytest.mark.parametrize("alpha", [0.5, 0.9])
def test_the_start_keeps_to_through_lines_also_when_seats_are_short(alpha):
    result = solve(None, settings={"alpha": alpha}, iterations=0)
    assert result.metrics["transfer_percent"] < 5


def test_auto_removes_trains_that_nobody_needs():
    trains = [train(1, ("C", t, t), ("A", t + 14, t + 14)) for t in (400, 500, 600)]
    assert solve(line(), iterations=300, start={"trains": trains}).solution == {"trains": []}


def test_paper_sa_has_the_schedule_of_table_2():
    values = toolkit.configure(PROBLEM, "paper-sa").values
    table = {"M": 15500, "usage": 0.5, "onward": 0.4, "T0": 1000, "T_end": 1, "plateau": 50}
    assert {name: values[name] for name in table} == table
    result = solve(line(flow("A", "C", 400, 460, 60)), "paper-sa", params={"rate": 0.1})
    assert result.iterations == 4 * 50


def test_a_start_finer_than_seconds_is_mended():
    raw = line(flow("A", "B", 400, 420, 10), speed=199)
    arrives = 420 + 2 + 60 * 20 / 199
    start = {"trains": [train(1, ("A", 420, 420), ("B", arrives, arrives))]}
    result = solve(raw, iterations=50, start=start)
    assert result.objective <= tempra.verify(PROBLEM, raw, start).objective


def test_compiled_and_plain_runs_are_equal():
    start = solve(tangle(2), "greedy")
    compiled = solve(tangle(2), iterations=40, start=start)
    assert compiled.compiled
    assert compiled.solution == solve(tangle(2), iterations=40, start=start, compile=False).solution


def test_the_example_needs_about_the_papers_trains_and_carries_everyone():
    result = tempra.solve(PROBLEM, iterations=1000)
    assert 110 <= result.metrics["trains"] <= 140
    assert result.metrics["unserved"] == 0


def test_a_metro_with_a_cycle_is_served(shared_data):
    page = (Path(__file__).parents[3] / "docs" / "problems" / "train-plan.md").read_text()
    section = page.split("## A metro")[1].split("\n## ")[0]
    documented = dict(re.findall(r"--with (\w+)=([\d.:]+)", section))
    result = tempra.solve(PROBLEM, shared_data / "rail-bart", "greedy", settings=documented)
    assert result.metrics["carried"] >= 0.99 * 421_678


def placed(**settings):
    raw = line(flow("A", "=C", "23:30", "24:30", 100), closes="26:00", **settings)
    raw["stations"][2]["id"] = raw["sections"][1]["to"] = "=C"
    for number, station in enumerate(raw["stations"]):
        station.update(lat=48, lon=2 + number / 4, name=f"$a_{number}$, <b>")
    return raw


def test_the_timetable_is_written_as_csv_gtfs_and_a_picture(cli, tmp_path):
    (tmp_path / "in.json").write_text(json.dumps(placed(**FEED)))
    files = [f"--out={tmp_path / name}" for name in ("t.csv", "t.zip")]
    options = ["-a", "greedy", "--no-compile", "--json", f"--plot={tmp_path / 't.svg'}"]
    (only,) = cli("solve", "train-plan", tmp_path / "in.json", *options, *files).json["solution"][
        "trains"
    ]
    assert [stop["depart"] for stop in only["stops"]] == [1470, 1478, 1486]  # nobody needs B

    rows = list(csv.DictReader(io.StringIO((tmp_path / "t.csv").read_text())))
    assert [(row["station"], row["arrive"]) for row in rows][1:] == [
        ("B", "24:38:00"),
        ("'=C", "24:46:00"),
    ]
    with zipfile.ZipFile(tmp_path / "t.zip") as archive:
        feed = {
            name.removesuffix(".txt"): list(
                csv.DictReader(io.StringIO(archive.read(name).decode()))
            )
            for name in archive.namelist()
        }
    assert [row["departure_time"] for row in feed["stop_times"]] == [
        "24:30:00",
        "24:38:00",
        "24:46:00",
    ]
    assert feed["stops"][2]["stop_name"] == "$a_2$, <b>"
    assert feed["calendar"][0]["end_date"] == "20300630"
    for child, parent, key in [
        ("stop_times", "stops", "stop_id"),
        ("stop_times", "trips", "trip_id"),
        ("trips", "routes", "route_id"),
        ("trips", "calendar", "service_id"),
        ("routes", "agency", "agency_id"),
    ]:
        assert {row[key] for row in feed[child]} == {row[key] for row in feed[parent]}
    drawing = (tmp_path / "t.svg").read_text()
    assert all(
        words in drawing for words in ("A to =C, 40 km", "wait at the origin", "transfer time")
    )


def written(raw, tmp_path):
    for number, station in enumerate(raw["stations"]):
        station.update(lat=48, lon=2 + number / 4)
    solve(FEED | raw, "greedy").save(tmp_path / "feed.zip")
    with zipfile.ZipFile(tmp_path / "feed.zip") as archive:
        texts = {name: archive.read(name).decode() for name in archive.namelist()}
    return {n[:-4]: list(csv.DictReader(io.StringIO(t, newline=""))) for n, t in texts.items()}


def test_gtfs_has_a_route_for_each_line_and_a_direction_for_each_way(tmp_path):
    feed = written(cross(flow("W", "N", 400, 420, 9), flow("S", "W", 400, 420, 9)), tmp_path)
    assert sorted(row["route_short_name"] for row in feed["routes"]) == ["blue", "red"]
    first = {row["trip_id"]: row["stop_id"] for row in feed["stop_times"][::-1]}
    ways = {(t["route_id"], first[t["trip_id"]], t["direction_id"]) for t in feed["trips"]}
    assert {("red", "W", "0"), ("red", "X", "1"), ("blue", "S", "1"), ("blue", "X", "1")} <= ways


def test_gtfs_fields_are_single_lines_and_ids_stay_distinct(tmp_path):
    ids = ["a b", "a\nb", "\ufffd"]
    raw = line(flow(ids[0], ids[2], 400, 420, 9), agency_name="Rail\r\nways")
    raw["stations"] = [{"id": name, "technical": True, "name": "Paris\tNord\0"} for name in ids]
    raw["sections"] = [{"from": a, "to": b, "km": 20} for a, b in itertools.pairwise(ids)]
    feed = written(raw, tmp_path)
    cells = [cell for rows in feed.values() for row in rows for cell in row.values()]
    assert all(cell.isascii() and cell.isprintable() for cell in cells)
    stops = {row["stop_id"]: row["stop_name"] for row in feed["stops"]}
    assert stops == dict.fromkeys(["a b", "a b_2", "_2"], "Paris Nord")
    assert {row["stop_id"] for row in feed["stop_times"]} == set(stops)
    with pytest.raises(tempra.InputError, match="agency_url such as"):
        written(raw | {"agency_url": "https://our railway"}, tmp_path)


@pytest.mark.parametrize("name", ["Paris\nNord", '5" x', "=1+1", "東京", "\ufeffa\0", "x" * 300])
def test_gtfs_passes_a_public_validator(name, tmp_path):
    validator = pytest.importorskip("gtfs_guru")
    raw = cross(flow(name, "N", 400, 420, 9), flow("S", name, 400, 420, 9), agency_name=name)
    raw["stations"][0]["id"] = raw["sections"][0]["from"] = raw["stations"][2]["name"] = name
    raw["sections"][0]["line"] = raw["sections"][1]["line"] = name
    assert len(written(raw, tmp_path)["routes"]) == 2
    found = validator.validate(str(tmp_path / "feed.zip"), date=FEED["start_date"])
    assert [error.code for error in found.errors()] == []


@pytest.mark.parametrize(
    ("settings", "place", "words"),
    [
        ({"agency_url": "https://example.com:99999"}, {}, "agency_url such as"),
        ({"agency_timezone": "Factory"}, {}, "agency_timezone such as"),
        ({}, {"lat": 0, "lon": 0}, "real lat and lon .* 'A'"),
        ({}, {"lat": 89.5}, "real lat and lon .* 'A'"),
    ],
)
def test_gtfs_refuses_details_that_a_validator_would(settings, place, words, tmp_path):
    raw = placed(**FEED | settings)
    raw["stations"][0].update(place)
    with pytest.raises(tempra.InputError, match=words):
        solve(raw, "greedy").save(tmp_path / "feed.zip")


def test_gtfs_asks_for_all_that_it_lacks(tmp_path):
    result = solve(line(flow("A", "C", 400, 420, 1), agency_timezone="Paris"), "greedy")
    words = "agency_name=.*agency_url=.*start_date=.*lat and lon .* 'A' and 2 more.*not 'Paris'"
    with pytest.raises(tempra.InputError, match=words):
        result.save(tmp_path / "feed.zip")
    assert not (tmp_path / "feed.zip").exists()


def test_the_sweep_trades_operating_cost_against_waiting(cli, tmp_path):
    (tmp_path / "in.json").write_text(
        json.dumps(line(flow("A", "C", 400, 520, 240), train_cost=1500))
    )
    files = ["--out", tmp_path / "s.csv", "--plot", tmp_path / "s.png"]
    options = ["--alphas", "0.8,0.2,0.5", "--iterations", 5000, "--json"]
    runs = cli("sweep-alpha", tmp_path / "in.json", *options, *files).json["runs"]
    for low, high in itertools.pairwise(runs):
        assert low["alpha"] < high["alpha"]
        assert low["operating_cost"] > high["operating_cost"]
        assert low["average_wait"] < high["average_wait"]
    assert len((tmp_path / "s.csv").read_text().splitlines()) == 4
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")
    refused = cli("sweep-alpha", "--alphas", "0.5,2")
    assert (refused.status, "alpha = 2 is too high" in refused.err) == (2, True)


def test_alns_removes_spare_trains_before_the_one_that_carries_the_last_passengers():
    raw = line(flow("A", "C", 400, 520, 240))
    trains = [train(4, ("A", t, t), ("C", t + 14, t + 14)) for t in (430, 460, 490, 520)]
    instance = toolkit.load_instance(PROBLEM, raw)
    data, (destroy, _) = PROBLEM.prepare(instance), OPERATORS
    for seed in range(12):
        plan = PROBLEM.representation.read(instance, data, {"trains": trains})
        assert destroy.function(data, plan, 1, np.random.default_rng(seed)) == 1
        left = tempra.verify(PROBLEM, raw, PROBLEM.representation.write(instance, data, plan))
        assert (left.metrics["trains"], left.metrics["unserved"]) == (3, 0)


def test_a_checkpoint_of_version_1_resumes(tmp_path):
    stored, options = Path(__file__).with_name("fixtures"), {"iterations": 150, "compile": False}
    checkpoint = shutil.copy(stored / "checkpoint-1-annealing.json", tmp_path)
    resumed = tempra.solve(PROBLEM, stored / "instance.json", checkpoint=checkpoint, **options)
    unbroken = tempra.solve(PROBLEM, stored / "instance.json", **options)
    assert (resumed.solution, resumed.iterations) == (unbroken.solution, 150)
