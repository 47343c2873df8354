"""Helpers are optimised and turned into machine code once, as part of the entry point.

numba would do both for every helper, together with all that it calls: the time to compile a deep
chain of calls then grows with its depth times its size. This reaches into numba, so it
is used only with the versions it has been tried with, and numba's own way is the fallback.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _HelperLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A function that is not yet optimised, nor linked with its callees."""

    _whole: Any = None

    def finalize(self) -> None:
        # numba stores the function's environment through this symbol, so it alone is emitted.
        stub = llvm.parse_assembly(str(self._codegen._create_empty_module(self.name)))
        for symbol in self._final_module.global_variables:
            if symbol.name.startswith("_ZN08NumbaEnv"):
                stub.link_in(llvm.parse_assembly(str(symbol)))
        self._codegen._add_module(stub)
        self._codegen._engine.finalize_object()
        for library in self._linking_libraries:
            self._reload_init.update(library._reload_init)
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """With all that it calls, each once. Only a library that is no helper asks for this."""
        if self._whole is None:
            whole = self._final_module.clone()
            # The linker drops a function that nothing calls yet, so callers go first.
            for library in reversed(list(_callees_first(self, {}))[:-1]):
                is_helper = isinstance(library, _HelperLibrary)
                part = library._alone() if is_helper else library._get_module_for_linking()
                whole.link_in(part, preserve=True)
            for function in whole.functions:
                if not function.is_declaration and function.linkage == llvm.Linkage.external:
                    function.linkage = "linkonce_odr"
            self._whole = whole
        return self._whole

    def _alone(self) -> Any:
        return super()._get_module_for_linking()


def _callees_first(library: Any, seen: dict[Any, None]) -> dict[Any, None]:
    if library not in seen:
        for callee in library._linking_libraries if isinstance(library, _HelperLibrary) else ():
            _callees_first(callee, seen)
        seen[library] = None
    return seen


class _PackLibrary(_HelperLibrary):
    """For the many small functions of a model, whose optimisation at the end is enough."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        builder = llvm.create_pass_builder(
            self._codegen._tm, llvm.create_pipeline_tuning_options(0)
        )
        passes = llvm.create_new_function_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        for function in module.functions:
            if not function.is_declaration:
                passes.run(function, builder)


def _holds_a_pack(kind: Any) -> bool:
    return hasattr(kind, "places") or any(map(_holds_a_pack, getattr(kind, "types", ())))


class HelperCompiler(Compiler):  # type: ignore[misc]
    """numba's pipeline, stopping short of optimisation."""

    def compile_extra(self, function: Any) -> Any:
        library = _PackLibrary if any(map(_holds_a_pack, self.state.args)) else _HelperLibrary
        self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
