"""A notebook, and a cell for each kind of thing that a kernel can reach."""

from tempra import toolkit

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
