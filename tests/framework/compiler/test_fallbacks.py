"""Whichever of numba's private names is gone, a kernel still compiles and is right."""

import builtins
import importlib
import logging
import sys
from pathlib import Path

import numba
import pytest
from numba.extending import overload

from framework.compiler.cells import READS_A_GLOBAL, notebook, value_of
from tempra import toolkit
from tempra._compiler import cache as disk
from tempra._compiler import extensions, linker, native

OURS = str(Path(native.__file__).parent)
MODULES = "registry runtime serialize compiler_lock codegen compiler".split()  # noqa: SIM905
ATTRIBUTES = {
    "core.registry.CPUTarget": "target_context",
    "core.cpu.CPUContext": "codegen get_executable",
    "core.codegen.JITCPUCodegen": "magic_tuple unserialize_library _create_empty_module "
    "_add_module _engine",
    "core.codegen.JITCodeLibrary": "_final_module _codegen _linking_libraries _reload_init "
    "_get_module_for_linking has_dynamic_globals",
    "core.compiler.CompileResult": "_reduce library reload_init",
    "core.compiler.Compiler": "state",
    "core.registry.CPUDispatcher": "overloads targetoptions locals _compiler _can_compile",
    "core.typing.templates.Registry": "functions attributes",
    "core.imputils.Registry": "functions casts",
}


def is_asked_by_tempra():
    return sys._getframe(2).f_code.co_filename.startswith(OURS)


def hide(kind, name, monkeypatch):
    """numba itself still finds the attribute, as it would under a new name."""
    usual, asked = kind.__getattribute__, []

    def hiding(self, wanted):
        if wanted == name and is_asked_by_tempra():
            asked.append(wanted)
            raise AttributeError(wanted)
        return usual(self, wanted)

    monkeypatch.setattr(kind, "__getattribute__", hiding, raising=False)
    return asked


def halved(x):
    raise NotImplementedError


@overload(halved)
def _halved(x):
    return lambda x: x // 2


@numba.njit
def doubled(x):
    return 2 * x


def tripled(x):
    return 3 * x


@pytest.fixture
def assert_compiles(cache, monkeypatch):
    monkeypatch.setattr(linker, "_shared", {})
    disk._toolchain.cache_clear()

    def check():
        for _ in range(2):  # compiled, and then loaded if it was stored
            native._loaded.clear()
            assert toolkit.compiled(lambda x: doubled(x) + tripled(x), 1)(4) == 20

    kept = dict(vars(extensions.registered))
    yield check
    vars(extensions.registered).update(kept)


@pytest.mark.parametrize(
    ("owner", "name"), [(o, name) for o, names in ATTRIBUTES.items() for name in names.split()]
)
def test_without_an_attribute(owner, name, assert_compiles, monkeypatch):
    module, _, kind = f"numba.{owner}".rpartition(".")
    asked = hide(getattr(importlib.import_module(module), kind), name, monkeypatch)
    assert_compiles()
    assert asked
    if owner.endswith("Registry"):
        assert toolkit.compiled(lambda x: halved(x), 1)(4) == 2


OF_HELPERS = {
    "typed vectorize": "_dispatcher _frozen reorderable",
    "guvectorize": "gufunc_builder",
    "cfunc": "_compiler _pyfunc _sig",
    "stencil": "kernel_ir",
    "intrinsic": "_defn _ctor_kwargs _prefer_literal",
}


@pytest.mark.parametrize(
    ("kind", "name"), [(k, name) for k, names in OF_HELPERS.items() for name in names.split()]
)
def test_a_helper_that_cannot_be_taken_apart_is_used_as_it_is(kind, name, cache, monkeypatch):
    scope = notebook("K = 2", READS_A_GLOBAL[kind])
    asked = hide(type(scope["g"]), name, monkeypatch)
    assert value_of(scope) == 3
    assert asked
    assert not cache.exists()


@pytest.mark.parametrize("name", ["jit_methods", "jit_props", "jit_static_methods", "struct"])
def test_a_jitclass_that_cannot_be_taken_apart(name, cache, monkeypatch):
    scope = notebook("K = 2", READS_A_GLOBAL["jitclass"])
    asked = hide(numba.types.ClassType, name, monkeypatch)
    assert value_of(scope) == 3
    assert asked


@pytest.mark.parametrize("names", ["_SETTINGS", "_MEMORIES"])
def test_an_overload_that_cannot_be_renewed(names, cache, monkeypatch):
    monkeypatch.setattr(extensions, names, ("_renamed",))
    assert toolkit.compiled(lambda x: halved(x), 1)(4) == 2


@pytest.mark.parametrize("module", MODULES)
def test_without_a_module(module, assert_compiles, monkeypatch):
    usual, asked = builtins.__import__, []

    def hiding(name, *arguments, **keywords):
        if name == f"numba.core.{module}" and is_asked_by_tempra():
            asked.append(name)
            raise ImportError(name)
        return usual(name, *arguments, **keywords)

    monkeypatch.delitem(sys.modules, "tempra._compiler.deferred", raising=False)
    monkeypatch.setattr(builtins, "__import__", hiding)
    assert_compiles()
    assert asked


@pytest.mark.parametrize(
    "option", ["no_cfunc_wrapper", "no_cpython_wrapper", "forceinline", "pipeline_class"]
)
def test_without_an_option(option, assert_compiles, monkeypatch):
    usual, asked = numba.njit, []

    def refusing(*arguments, **options):
        if option in options and is_asked_by_tempra():
            asked.append(option)
            raise KeyError(option)
        return usual(*arguments, **options)

    monkeypatch.setattr(numba, "njit", refusing)
    assert_compiles()
    assert asked


def test_compiling_stays_out_of_a_log_unless_numbas_is_asked_for(cache, caplog):
    caplog.set_level(logging.DEBUG)
    toolkit.compiled(lambda x: x + 1, 1)
    assert not caplog.records
    caplog.set_level(logging.DEBUG, "numba")
    toolkit.compiled(lambda x: x + 2, 1)
    assert caplog.records
