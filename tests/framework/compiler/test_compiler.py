import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

import tempra
from framework.toys import Nothing, course, displacement, sorting
from tempra import toolkit
from tempra._compiler import native

SCRIPT = """
import numpy, helpers, sys
from tempra import toolkit

def total(values):
    return helpers.scaled(values[0]) + helpers.OFFSET

values = numpy.arange(3, 6)
print(toolkit.compiled(total, values)(values), "numba.np.arraymath" in sys.modules)
"""


def test_a_new_process_hits_the_cache_until_a_helper_is_edited(tmp_path, cache):
    def run(factor):
        helpers = f"OFFSET = 1\ndef scaled(x):\n    return {factor} * x\n"
        (tmp_path / "helpers.py").write_text(helpers)
        command = [sys.executable, "-B", "-c", SCRIPT]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    # The second word says whether numba's compiler had to be loaded.
    assert [run(2), run(2), run(5)] == [["7", "True"], ["7", "False"], ["16", "True"]]


def test_a_changed_constant_recompiles(cache):
    def adder(amount):
        return lambda x: x + amount

    assert [toolkit.compiled(adder(amount), 1)(1) for amount in (1, 2)] == [2, 3]


def test_fields_in_another_order_are_another_type(cache):
    first = NamedTuple("Pair", [("a", int), ("b", int)])(1, 2)
    second = NamedTuple("Pair", [("b", int), ("a", int)])(1, 2)
    assert [toolkit.compiled(lambda p: p.a, pair)(pair) for pair in (first, second)] == [1, 2]


def double(x):
    return np.full(2, 2 * x)


def test_a_damaged_cache_is_rebuilt(cache):
    toolkit.compiled(double, 1)
    (file,) = cache.iterdir()
    file.write_bytes(file.read_bytes()[:500])
    for _ in range(2):  # compiled, and then loaded
        native._loaded.clear()
        assert toolkit.compiled(double, 1)(4).tolist() == [8, 8]
    assert file.stat().st_size > 500


def test_an_unwritable_cache_only_costs_time(cache):
    cache.write_text("a file stands where the folder should be")
    assert toolkit.compiled(double, 1)(4).tolist() == [8, 8]


def test_a_kernel_that_cannot_compile_is_explained_in_a_paragraph(cache):
    def unsupported(x):
        return x.as_integer_ratio()

    with pytest.raises(tempra.PluginError) as caught:
        toolkit.compiled(unsupported, 1.5)
    message = str(caught.value)
    assert f"test_compiler.py, line {unsupported.__code__.co_firstlineno + 1}" in message
    assert "as_integer_ratio" in message
    assert "--no-compile" in message
    assert len(message) < 500


@tempra.kernel
def compiled_displacement(data, order):
    return displacement(data, order)


@tempra.kernel
def bowl(data, x):
    return float(np.sum((x - 0.25) ** 2))


@tempra.kernel
def never(data, state, rng):
    return None


@tempra.kernel
def nothing(data, state, move):
    pass


EVERY_MOVE = ["swap", "insert", "reverse", "block-move"]


@pytest.mark.parametrize(
    ("problem", "params"),
    [
        (sorting(compiled_displacement, 40), {"neighbourhood": EVERY_MOVE, "selector": "roulette"}),
        (
            tempra.Problem("bowl", Nothing, tempra.reals(4), bowl),
            {
                "neighbourhood": ["gaussian", tempra.Neighbourhood("none", never, nothing)],
                "cooling": "plateaus",
                "selector": "ucb",
            },
        ),
    ],
)
def test_compiled_and_interpreted_runs_are_equal(problem, params):
    fast, slow = (
        tempra.solve(problem, None, "sa", params=params, iterations=3000, compile=compile_)
        for compile_ in (True, False)
    )
    assert (fast.compiled, slow.compiled) == (True, False)
    assert course(fast) == course(slow)


def test_a_plain_objective_gets_lists_and_the_same_course_as_a_kernel():
    def plain(data, order):
        assert type(order) is list
        return displacement(data, order)

    options = {"params": {"neighbourhood": EVERY_MOVE}, "iterations": 3000, "compile": False}
    lists = tempra.solve(sorting(plain), None, "sa", **options)
    arrays = tempra.solve(sorting(compiled_displacement), None, "sa", **options)
    assert not lists.compiled
    assert course(lists) == course(arrays)


def factorial(n):
    if n < 2:
        return 1
    return n * factorial(n - 1)


def test_recursion():
    assert toolkit.compiled(lambda n: factorial(n), 0)(4) == 24


def test_a_kernel_handed_to_one_of_numbas_own_functions():
    def tripled(x):
        return 3 * x

    def negated(x):
        return -tripled(x)

    assert toolkit.compiled(lambda n: sorted([1, n, 2], key=negated)[0], 0)(4) == 4
