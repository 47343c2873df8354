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


def test_a_resumed_tree_has_the_nodes_of_a_whole_one(tmp_path):
    _, resumed = resume("two-agent", tmp_path)
    whole = tempra.solve("two-agent", None, "branch-and-bound", compile=False)
    assert resumed.status == "optimal"
    assert (resumed.iterations, resumed.solution) == (whole.iterations, whole.solution)
