"""An edit to anything that a kernel can reach is seen, by a notebook and by the next process."""

import subprocess
import sys

import numpy as np
import pytest

from framework.compiler.cells import (
    HOLDS_A_COPY,
    IMPORTS,
    READS_A_GLOBAL,
    notebook,
    run_cell,
    value_of,
)
from tempra import toolkit
from tempra._compiler import native


@pytest.mark.parametrize("kind", [*READS_A_GLOBAL, *HOLDS_A_COPY])
def test_an_edit_is_seen(kind, cache, monkeypatch):
    cell = (READS_A_GLOBAL | HOLDS_A_COPY)[kind]
    scope = notebook()
    if kind == "objmode":  # numba finds the block's globals by the module's name
        monkeypatch.setitem(sys.modules, "cells", module := type(sys)("cells"))
        scope = vars(module)
        run_cell(scope, IMPORTS)
    run_cell(scope, f"K = 2\n{cell}")
    assert value_of(scope) == 3
    if kind in READS_A_GLOBAL:
        scope["K"] = 5
        assert value_of(scope) == 6
    run_cell(scope, f"K = 7\n{cell}")
    assert value_of(scope) == 8


@pytest.mark.parametrize("kind", ["overload", "jitclass", "intrinsic", "cfunc", "objmode"])
def test_what_is_not_certain_stays_off_the_disk_but_is_compiled_once(kind, cache):
    scope = notebook("K = 2", READS_A_GLOBAL[kind])
    assert toolkit.compiled(scope["f"], 1) is toolkit.compiled(scope["f"], 1)
    assert not cache.exists()


@pytest.mark.parametrize("kind", ["njit", "vectorize", "register_jitable", "partial", "default"])
def test_what_is_certain_comes_from_the_disk(kind, cache, monkeypatch):
    value_of(notebook("K = 2", READS_A_GLOBAL[kind]))
    native._loaded.clear()
    monkeypatch.delattr(native, "_compile")
    assert value_of(notebook("K = 2", READS_A_GLOBAL[kind])) == 3


def test_the_last_definition_of_an_overload_holds(cache):
    scope = notebook("K = 2", READS_A_GLOBAL["overload"])
    assert value_of(scope) == 3
    run_cell(scope, "@overload(g)\ndef _g(x): return lambda x: -x")
    assert value_of(scope) == -1


def test_an_overload_that_reads_the_outside_world_is_never_reused(cache, monkeypatch):
    scope = notebook("""
import os
def f(x): pass
@overload(f)
def _f(x):
    step = int(os.environ["STEP"])
    return lambda x: x + step
""")
    for step in (2, 5):
        monkeypatch.setenv("STEP", str(step))
        assert value_of(scope) == 1 + step


def test_the_methods_of_an_argument_are_seen(cache):
    scope = notebook("K = 2", READS_A_GLOBAL["jitclass"], "f = lambda box: box.moved()")
    box = scope["Box"](1)
    assert value_of(scope, box) == box.moved() == 3
    scope["K"] = 5
    assert value_of(scope, box) == 6


@pytest.mark.parametrize("load", ["np.ones((9, 2))[:, 1]", "np.ones(200_000)"])
def test_an_array_that_is_changed_and_then_loaded_again(load, cache):
    scope = notebook(f"A = {load}", "f = lambda x: A[x]")
    seen = [value_of(scope)]
    for cell in ("A[1] = 9", f"A = {load}"):
        run_cell(scope, cell)
        seen.append(value_of(scope))
    assert seen == [1, 9, 1]


def test_a_class_that_is_defined_again_is_the_one_raised(cache):
    for _ in range(2):
        scope = notebook("class Late(Exception): pass\ndef f(x): raise Late('late')")
        with pytest.raises(scope["Late"]):
            value_of(scope)


def test_records_with_other_fields_are_another_type(cache):
    rows = [np.array([(1, 2)], [(a, "i8"), (b, "i8")])[0] for a, b in ("ab", "ba")]
    assert [toolkit.compiled(lambda row: row["a"], row)(row) for row in rows] == [1, 2]


@pytest.mark.parametrize(
    ("helper", "right"),
    [
        ("numba.njit('float64(float64)')(lambda v: v ** -1)", 0.25),
        ("numba.njit(error_model='numpy')(lambda v: min(9.0, v / (v - 4)))", 9.0),
        ("register_jitable(error_model='numpy')(lambda v: min(9.0, v / (v - 4)))", 9.0),
        ("numba.njit(locals={'w': numba.int8})(narrowed)", 4),
        ("numba.vectorize(['float64(float64)'])(lambda v: v ** -1)", 0.25),
    ],
)
def test_a_helper_keeps_its_signature_and_options(helper, right, cache):
    narrowed = "def narrowed(v):\n w = v * 65\n return w"
    assert value_of(notebook(narrowed, f"g = {helper}", "f = lambda x: g(x)"), 4) == right


NEXT_PROCESS = """
import enum, sched
import numpy as np
from tempra import toolkit

class Side(enum.Enum):
    LEFT = 1

def total(x, i):
    if i >= len(x):
        return 0
    return x[i] + total(x, i + 1)

x = np.arange(5)
print(toolkit.compiled(lambda x: total(x, 0), x)(x))
print(toolkit.compiled(lambda: sched.penalty())())
print(toolkit.compiled(lambda: Side.LEFT)() is Side.LEFT)
"""


def test_the_next_process_gets_what_a_fresh_compilation_would_give(tmp_path, cache):
    (tmp_path / "main.py").write_text(NEXT_PROCESS)
    for penalty in ("2", "300"):
        (tmp_path / "sched.py").write_text(f"def penalty(): return {penalty}")
        printed = subprocess.check_output([sys.executable, "-B", tmp_path / "main.py"], text=True)
        assert printed.split() == ["10", penalty, "True"]
