"""Results and checkpoints of version 2. The fixtures are never rewritten."""

import json
import shutil
from pathlib import Path

import pytest

import tempra
from framework.objectives import cases

FIXTURES = Path(__file__).parents[2] / "fixtures"


def test_a_result_of_version_2():
    stored = json.loads((FIXTURES / "result-2.json").read_text())
    result = tempra.Result.load(FIXTURES / "result-2.json")
    assert {key: result.to_dict()[key] for key in stored} == stored
    assert (stored["format_version"], len(result.table())) == (2, 5)
    assert tempra.verify(cases.knapsack(), cases.ITEMS, result).feasible


@pytest.mark.parametrize("wanted", ["ranked", "front"])
def test_a_checkpoint_of_version_2_goes_on_where_it_stopped(wanted, tmp_path):
    path = Path(shutil.copy(FIXTURES / f"checkpoint-2-{wanted}.json", tmp_path))
    stored, events = json.loads(path.read_text()), []
    options = {"front": wanted == "front", "checkpoint": path, "observers": [events.append]}
    result = tempra.solve(cases.knapsack(), iterations=600, **options)
    assert 0 < events[0].iterations == stored["iterations"] < result.iterations == 600
    assert sum(n["proposed"] for n in result.statistics["neighbourhoods"].values()) > 500
    assert (stored["format_version"], result.objectives) == (2, (0, 0))
