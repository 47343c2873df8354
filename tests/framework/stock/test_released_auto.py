"""What the first release's `auto` stored still goes on. The fixtures are never rewritten."""

import json
import shutil
from pathlib import Path

import pytest

import tempra

FIXTURES = Path(__file__).parents[2] / "fixtures"
SHAPES = {
    "order": (tempra.permutation(12), {}),
    "integers": (tempra.integers(12, high=20), {}),
    "reals": (tempra.reals(12, high=20), {"heat": 2}),
}


def misplacement(state):
    return float(sum((value - 7 * place % 12) ** 2 for place, value in enumerate(state)))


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
