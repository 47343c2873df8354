import ctypes
from collections import namedtuple

import numpy as np
import pytest

import tempra
from tempra import toolkit
from tempra._compiler.packs import pack, replace_array
from tempra._compiler.primitives import call_back, pick


def total(p):
    p.inner.calls += 1
    p.inner.mean = p.table.sum() / p.table.size
    p.table[1, 2] = p.step
    return p.table[1, 2:].sum() + (100 if p.word == "big" else 0) + p.flags[1] + p.yes


@pytest.mark.parametrize("compile", [False, True])
def test_python_and_compiled_code_share_a_packs_memory(compile):
    inner = pack("Inner", {"calls": 0, "mean": 0.0})
    members = {"inner": inner, "table": np.ones((2, 4), np.int64), "step": 5, "word": "big"}
    p = pack("Outer", members | {"flags": np.array([False, True]), "yes": True, "other": {}})
    function = toolkit.compiled(total, p) if compile else total
    assert (function(p), inner.calls, inner.mean, p.table[1, 2]) == (108, 1, 1.0, 5)
    replace_array(p, "table", np.zeros((3, 3), np.int64))
    p.step = 7
    assert (function(p), inner.calls, inner.mean) == (109, 2, 0.0)


def test_a_named_tuple_with_records_is_packed():
    def shift(data):
        data.rows[0] = data.rows[-1]
        data.rows[1]["size"] += data.inner.step
        return data.rows[0]["weight"]

    rows = np.array([(1, 0.5), (2, 1.5)], [("size", "i8"), ("weight", "f8")])
    data = namedtuple("Data", "rows inner")(rows, namedtuple("Inner", "step")(5))
    packed = toolkit.packed(data)
    assert toolkit.compiled(shift, packed)(packed) == 1.5
    assert packed.rows.tolist() == rows.tolist() == [(2, 1.5), (7, 1.5)]
    with pytest.raises(TypeError, match="`rows` cannot be packed"):
        toolkit.packed(data._replace(rows=[1, 2]))


def test_a_frozen_pack_refuses_assignment():
    def change(p):
        p.size = 2

    p = pack("Data", {"size": 1}, frozen=True)
    with pytest.raises(AttributeError, match="read-only"):
        change(p)
    with pytest.raises(tempra.PluginError, match="assigned"):
        toolkit.compiled(change, p)


def test_what_is_not_picked_is_not_compiled_and_python_can_be_called_back():
    def impossible(p):
        return p.missing

    def through_python(p):
        call_back(p.address)
        return p.answer

    def either(p):
        return pick(p.direct, impossible, through_python)(p)

    callback = ctypes.CFUNCTYPE(None)(lambda: setattr(p, "answer", 42))
    address = ctypes.cast(callback, ctypes.c_void_p).value
    p = pack("P", {"address": address, "answer": 0}, fixed={"direct": False})
    assert toolkit.compiled(either, p)(p) == 42
