import difflib
from pathlib import Path

import pytest

import tempra
from tempra.testing import assert_plugin

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "knapsack"
STEPS = [EXAMPLE / name for name in ("steps/step1.py", "steps/step2.py")]
STEPS.append(EXAMPLE / "tempra_knapsack" / "__init__.py")


def test_the_first_step_is_short_and_the_second_adds_one_line():
    first, second = (step.read_text() for step in STEPS[:2])
    assert first in (ROOT / "docs" / "hooks.md").read_text()
    assert len(first.splitlines()) <= 30
    changes = difflib.ndiff(first.splitlines(), second.splitlines())
    assert [line for line in changes if line[0] in "+-"] == ["+ @tempra.kernel"]


def test_the_three_steps_make_the_same_search():
    (instance,) = tempra.generate("knapsack", {"n": 25}, plugins=STEPS[2:])
    results = [
        tempra.solve("knapsack", instance, "sa", iterations=3000, plugins=[step], compile=compile_)
        for step, compile_ in zip(STEPS, (True, True, False), strict=True)
    ]
    assert [result.compiled for result in results] == [False, True, False]
    assert results[0].statistics == results[1].statistics == results[2].statistics


def test_the_finished_plugin_passes_the_check():
    assert_plugin(STEPS[2], compile=False)


@pytest.mark.parametrize("data", [None, (0.25, 0.75)])
def test_optimize_takes_a_function_with_or_without_data(data):
    def with_data(goal, x):
        return -sum((a - b) ** 2 for a, b in zip(goal, x, strict=True))

    objective = with_data if data else lambda x: with_data((0.25, 0.75), x)
    result = tempra.optimize(tempra.reals(2), objective, data=data, maximize=True, iterations=5000)
    assert result.solution["values"] == pytest.approx([0.25, 0.75], abs=0.01)
    assert "(maximised)" in repr(result)
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_optimize_asks_for_a_size():
    with pytest.raises(tempra.InputError, match=r"permutation\(20\)"):
        tempra.optimize(tempra.permutation(), sum)
