"""An edit to anything that a kernel can reach is seen, by a notebook and by the next process."""

import subprocess
import sys

import numpy as np
import pytest

from tempra import toolkit
from tempra._compiler import native

IMPORTS = """
import collections, ctypes, enum, functools, statistics, types
import numba, numpy as np
from numba.experimental import jitclass
from numba.extending import intrinsic, overload, overload_attribute, overload_method
from numba.extending import register_jitable
"""

# Each defines `f(x)`, which gives `x + K`.
READS_A_GLOBAL = {
    "njit": "g = numba.njit(lambda x: x + K)\ng(1)\nf = lambda x: g(x)",
    "njit as the kernel": "f = numba.njit('int64(int64)')(lambda x: x + K)",
    "vectorize": "g = numba.vectorize(lambda x: x + K)\nf = lambda x: g(x)",
    "typed vectorize": "g = numba.vectorize(['int64(int64)'])(lambda x: x + K)\nf = lambda x: g(x)",
    "guvectorize": """
@numba.guvectorize(["void(int64[:], int64[:])"], "(n)->(n)")
def g(values, out):
    out[0] = values[0] + K
def f(x):
    values = np.full(1, x)
    g(values, values)
    return values[0]
""",
    "cfunc": "g = numba.cfunc('int64(int64)')(lambda x: x + K)\nf = lambda x: g(x)",
    "stencil": "g = numba.stencil(lambda a: a[0] + K)\nf = lambda x: g(np.full(2, x))[0]",
    "generator": """
def g(x):
    yield x
    yield K
def f(x):
    total = 0
    for each in g(x): total += each
    return total
""",
    "jitclass": """
@jitclass([("x", numba.int64)])
class Box:
    def __init__(self, x): self.x = x
    @property
    def step(self): return K
    def moved(self): return self.x + self.step
def f(x): return Box(x).moved()
""",
    "register_jitable": "g = register_jitable(lambda x: x + K)\nf = lambda x: g(x)",
    "overload": """
def step(): return K
def g(x): raise NotImplementedError
@overload(g)
def _g(x): return lambda x: x + step()
def f(x): return g(x)
""",
    "overload of a library's function": """
@overload(statistics.median_low)
def _median(x): return lambda x: x + K
def f(x): return statistics.median_low(x)
""",
    "overload_method": """
@overload_method(numba.types.Integer, "moved_on")
def _moved(x): return lambda x: x + K
def f(x): return x.moved_on()
""",
    "overload_attribute": """
@overload_attribute(numba.types.Integer, "further_on")
def _further(x):
    step = K
    return lambda x: x + step
def f(x): return x.further_on
""",
    "intrinsic": """
@intrinsic
def g(typing, x):
    step = K
    return x(x), lambda context, builder, signature, a: builder.add(a[0], a[0].type(step))
def f(x): return g(x)
""",
    "default": "def g(x): return x + K\ndef f(x, by=g): return by(x)",
    "closure": "f = (lambda g: lambda x: g(x))(lambda x: x + K)",
    "tuple of functions": "ALL = (lambda x: x + K, lambda x: x)\nf = lambda x: ALL[0](x)",
    "choice of functions": """
g, h = (numba.njit("int64(int64)")(each) for each in (lambda x: x + K, lambda x: x))
def f(x):
    chosen = g if x > 0 else h
    return chosen(x)
""",
    "partial": """
def g(a, x, b, c=0): return a * x + b * K + c
h = functools.partial(g, 1, b=1)
def f(x): return h(x)
""",
    "mutual recursion": """
def down(n):
    if n == 0: return K
    return 1 + across(n - 1)
def across(n):
    if n < 0: return 0
    return down(n)
def f(x): return down(0) * 0 + across(x)
""",
    "objmode": """
def g(x): return int(statistics.mean([x, x])) + K
def f(x):
    with numba.objmode(y="int64"):
        y = g(x)
    return y
""",
}
HOLDS_A_COPY = {
    "enum": "class E(enum.Enum):\n STEP = K\nf = lambda x: x + E.STEP.value",
    "enum member": "STEP = enum.IntEnum('E', {'STEP': K}).STEP\nf = lambda x: x + STEP.value",
    "named tuple": "P = collections.namedtuple('P', 'a b')(0, K)\nf = lambda x: x + P.b",
    "records": "A = np.array([(0.5, K)], 'f8,i1')\nf = lambda x: x + A[0]['f1']",
    "module": "m = types.ModuleType('sched')\nm.K = K\nf = lambda x: x + m.K",
    "module passed on": """
m = types.ModuleType("sched")
m.step = (lambda k: lambda: k)(K)
def g(module): return module.step()
def f(x): return x + g(m)
""",
    "ctypes": "g = ctypes.CFUNCTYPE(ctypes.c_int64)(lambda k=K: k)\nf = lambda x: x + g()",
}


def notebook(*cells):
    scope = {"__name__": "__main__"}
    for cell in (IMPORTS, *cells):
        run_cell(scope, cell)
    return scope


def run_cell(scope, cell):
    exec(cell, scope)  # noqa: S102


def value_of(scope, x=1):
    return toolkit.compiled(scope["f"], x)(x)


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
