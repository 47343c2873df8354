"""What the first release's `auto` stored still goes on. The fixtures are never rewritten."""

import json
import shutil
from pathlib import Path

import pytest

import tempra
import tempra_tuning

FIXTURES = Path(__file__).parents[2] / "fixtures"
SHAPES = {
    "order": (tempra.permutation(12), {}),
    "integers": (tempra.integers(12, high=20), {}),
    "reals": (tempra.reals(12, high=20), {"heat": 2}),
}


def misplacement(state):
    return float(sum((value - 7 * place % 12) ** 2 for place, value in enumerate(state)))


class Slots(tempra.Instance):
    pass


def _misplaced(data, state):
    return misplacement(state)


@pytest.mark.parametrize(
    ("name", "algorithm", "unbroken"),
    [
        ("order", "great-deluge", 28.0),
        ("integers", "great-deluge", 21.0),
        ("reals", "sa", 267.77326819983665),
    ],
)
def test_its_checkpoint_ends_where_its_unbroken_run_did(name, algorithm, unbroken, tmp_path):
    path = Path(shutil.copy(FIXTURES / f"checkpoint-1-auto-{name}.json", tmp_path))
    stored, events = json.loads(path.read_text()), []
    shape, params = SHAPES[name]
    options = {"params": params, "checkpoint": path, "observers": [events.append]}
    result = tempra.optimize(shape, misplacement, iterations=250, **options)
    assert 0 < events[0].iterations == stored["iterations"] < result.iterations
    assert (result.algorithm, result.objective) == (algorithm, pytest.approx(unbroken))


def test_a_checkpoint_of_alns_goes_on_with_the_operators_that_it_had(tmp_path):
    path = shutil.copy(FIXTURES / "checkpoint-1-alns.json", tmp_path)
    events = []
    options = {"iterations": 900, "checkpoint": path, "observers": [events.append]}
    result = tempra.optimize(tempra.permutation(12), misplacement, "alns", **options)
    assert 0 < events[0].iterations < result.iterations == 900
    assert result.parameters["repair"] == "greedy-insertion,blinking-insertion"


def test_its_comparison_is_carried_on_with_the_same_algorithm(tmp_path):
    out = shutil.copytree(FIXTURES / "compare-1-auto", tmp_path / "out")
    problem = tempra.Problem("order", Slots, tempra.permutation(12), _misplaced, example={})
    with pytest.warns(UserWarning, match="Carrying on"):
        tempra_tuning.compare(problems=[problem], iterations=50, seeds=2, out=out, progress=False)
    plan = json.loads((out / "plan.json").read_text())
    assert plan["problems"]["order"]["algorithms"]["auto"]["name"] == "great-deluge"
    assert len((out / "runs.jsonl").read_text().splitlines()) == 2
