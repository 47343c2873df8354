"""Checkpoints of version 1 that hold a problem's own arrays. The fixtures are never rewritten."""

import json
import shutil
from pathlib import Path

import pytest

import tempra

FIXTURES = Path(__file__).parents[1] / "fixtures"


def resume(problem, folder, **options):
    path = Path(shutil.copy(FIXTURES / f"checkpoint-1-{problem}.json", folder))
    stored, events = json.loads(path.read_text()), []
    options |= {"params": stored["parameters"], "checkpoint": path, "observers": [events.append]}
    result = tempra.solve(problem, None, stored["algorithm"], compile=False, **options)
    assert 0 < events[0].iterations == stored["iterations"] < result.iterations
    return stored, result


@pytest.mark.parametrize(
    ("problem", "iterations"), [("weighted-tardiness", 3), ("bus-driver", 900)]
)
def test_an_annealer_goes_on_where_it_stopped(problem, iterations, tmp_path):
    stored, result = resume(problem, tmp_path, iterations=iterations)
    assert sum(n["proposed"] for n in result.statistics["neighbourhoods"].values()) == iterations
    assert result.objective <= stored["objective"]


def test_a_resumed_tree_is_where_an_unbroken_one_would_be(tmp_path):
    resume("two-agent", tmp_path, iterations=900)
    options = {"iterations": 900, "checkpoint": tmp_path / "unbroken.json", "compile": False}
    tempra.solve("two-agent", None, "branch-and-bound", **options)
    one, other = (json.loads(path.read_text())["memory"]["parts"] for path in tmp_path.iterdir())
    assert one["tree"] == other["tree"]
