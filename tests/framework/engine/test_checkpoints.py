import json
import os
import threading

import numpy as np
import pytest

import tempra
from framework.toys import ITEMS, course, knapsack, sorting
from tempra import toolkit


def interrupted(after, problem, **options):
    stop = threading.Event()
    watch = [lambda event: event.iterations >= after and stop.set()]
    result = tempra.solve(problem, stop=stop, observers=watch, **options)
    assert result.stop_reason == "interrupted"
    return result


@pytest.mark.parametrize(
    "params",
    [
        {},
        {"acceptance": "late-acceptance", "selector": "roulette"},
        {"acceptance": "great-deluge", "selector": "ucb"},
        {"cooling": "plateaus", "selector": "score-and-exclude"},
    ],
)
def test_a_resumed_run_equals_an_unbroken_one(tmp_path, params):
    options = {"algorithm": "sa", "params": params, "iterations": 20_000, "seed": 3}
    unbroken = tempra.solve(sorting(size=60), **options)
    options["checkpoint"] = tmp_path / "run.json"
    for after in (20, 1500):  # the first is during calibration
        assert interrupted(after, sorting(size=60), **options).iterations < 20_000
    heard = []
    resumed = tempra.solve(sorting(size=60), observers=[heard.append], **options)
    assert heard[0].iterations >= 1500
    assert course(resumed) == course(unbroken)
    assert course(tempra.solve(sorting(size=60), **options)) == course(unbroken)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"instance": ITEMS | {"capacity": 5}}, "another instance"),
        ({"seed": 9}, r"another seed \(0, not 9\)"),
        ({"params": {"heat": 2}}, "'heat': 2"),
    ],
)
def test_a_checkpoint_of_another_run_is_refused_and_kept(tmp_path, change, words):
    path = tmp_path / "run.json"
    tempra.solve(knapsack(), algorithm="sa", iterations=50, checkpoint=path)
    saved = path.read_bytes()
    with pytest.raises(tempra.InputError, match=words):
        tempra.solve(knapsack(), algorithm="sa", iterations=50, checkpoint=path, **change)
    assert path.read_bytes() == saved


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: text.replace('"iterations": 50', '"iterations": 51'), "damaged"),
        (lambda text: json.dumps(json.loads(text) | {"format_version": 99}), "newer Tempra"),
    ],
)
def test_a_damaged_or_newer_checkpoint_is_refused(tmp_path, damage, words):
    path = tmp_path / "run.json"
    tempra.solve(knapsack(), iterations=50, checkpoint=path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(tempra.InputError, match=words):
        tempra.solve(knapsack(), iterations=50, checkpoint=path)


def total(data, values):
    return float(np.sum(values) + data[0])


FIRST = {"representation": tempra.integers(4, high=5), "objective": total, "data": np.arange(3)}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"representation": tempra.integers(4, high=6)}, "other limits"),
        ({"data": np.array([0, 1, 3])}, "other data"),
        ({"maximize": True}, r"another direction \(minimise, not maximise\)"),
    ],
)
def test_a_checkpoint_knows_its_problem(tmp_path, change, words):
    options = FIRST | {"iterations": 50, "checkpoint": tmp_path / "run.json"}
    first = tempra.optimize(**options)
    with pytest.raises(tempra.InputError, match=words) as caught:
        tempra.optimize(**options | change)
    assert caught.value.result is None
    assert course(tempra.optimize(**options | {"data": np.arange(3)})) == course(first)


def test_a_checkpoint_knows_its_size_and_its_objective(tmp_path):
    options = {"iterations": 50, "checkpoint": tmp_path / "run.json"}
    tempra.optimize(tempra.binary(10), lambda bits: sum(bits), **options)
    with pytest.raises(tempra.InputError, match=r"another size \(10, not 30\)"):
        tempra.optimize(tempra.binary(30), lambda bits: sum(bits), **options)
    with pytest.raises(tempra.InputError, match="another objective"):
        tempra.optimize(tempra.binary(10), lambda bits: sum(bits) + 1, **options)


def test_a_solution_can_be_written_during_a_run_on_an_array():
    written = []

    def watch(run):
        return lambda event: event.kind == "improve" and written.append(run.solution())

    result = tempra.optimize(**FIRST, iterations=200, observers=[tempra.Observer("w", watch)])
    assert written[0] != written[-1] == result.solution


def test_a_checkpoint_serves_as_a_warm_start(tmp_path):
    first = tempra.solve(knapsack(), iterations=50, checkpoint=tmp_path / "run.json")
    assert tempra.solve(knapsack(), iterations=0, start=tmp_path / "run.json").solution == (
        first.solution
    )


def test_a_full_disk_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def no_space(descriptor):
        raise OSError(28, "No space left on device")

    toolkit.replace_file(tmp_path / "file", "earlier")
    monkeypatch.setattr(os, "fsync", no_space)
    with pytest.raises(tempra.InputError, match="No space left"):
        toolkit.replace_file(tmp_path / "file", "later")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
