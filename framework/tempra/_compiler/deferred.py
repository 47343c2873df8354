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
    """A function and its callees, linked but not yet optimised."""

    def finalize(self) -> None:
        # numba stores the function's environment through this symbol, so it alone is emitted.
        stub = llvm.parse_assembly(str(self._codegen._create_empty_module(self.name)))
        for symbol in self._final_module.global_variables:
            if symbol.name.startswith("_ZN08NumbaEnv"):
                stub.link_in(llvm.parse_assembly(str(symbol)))
        self._codegen._add_module(stub)
        self._codegen._engine.finalize_object()
        for library in dict.fromkeys(self._linking_libraries):
            self._reload_init.update(library._reload_init)
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        self._finalized = True


class HelperCompiler(Compiler):  # type: ignore[misc]
    """numba's pipeline, stopping short of optimisation."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _HelperLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
