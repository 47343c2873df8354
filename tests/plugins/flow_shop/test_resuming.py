import threading

import tempra

NAME = "flow-shop"


def outcome(result):
    return result.solution, result.iterations, result.status


def test_a_start_that_was_cut_short_is_made_again(tmp_path):
    (instance,) = tempra.generate(NAME, {"n": 12, "m": 8})
    options, stop = {"iterations": 5, "compile": False}, threading.Event()
    unbroken = tempra.solve(NAME, instance, **options)
    stop.set()
    broken = tempra.solve(NAME, instance, stop=stop, checkpoint=tmp_path / "run.json", **options)
    assert broken.objective > unbroken.objective
    resumed = tempra.solve(NAME, instance, checkpoint=tmp_path / "run.json", **options)
    assert outcome(resumed) == outcome(unbroken)


def test_a_proof_is_remembered(tmp_path):
    (instance,) = tempra.generate(NAME, {"n": 6, "m": 8})
    options = {"iterations": 1000, "compile": False, "checkpoint": tmp_path / "run.json"}
    proven = tempra.solve(NAME, instance, **options)
    assert proven.status == "optimal"
    assert outcome(tempra.solve(NAME, instance, **options)) == outcome(proven)
