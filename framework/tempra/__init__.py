"""Tempra: write a problem once in Python; get every algorithm, compiled, tuned and compared."""

import typing as _typing

from tempra._lazy import lazy_exports as _lazy_exports

__all__ = [
    "INFEASIBLE",
    "Acceptance",
    "Algorithm",
    "Command",
    "Cooling",
    "InputError",
    "Instance",
    "Neighbourhood",
    "Observer",
    "Operator",
    "Parameter",
    "PluginError",
    "Problem",
    "Representation",
    "Result",
    "Row",
    "Run",
    "Selector",
    "Verdict",
    "binary",
    "generate",
    "hookimpl",
    "integers",
    "kernel",
    "optimize",
    "permutation",
    "reals",
    "solve",
    "verify",
]

if _typing.TYPE_CHECKING:
    from tempra._compiler.marks import kernel
    from tempra._components import (
        Acceptance,
        Algorithm,
        Command,
        Cooling,
        Neighbourhood,
        Observer,
        Operator,
        Representation,
        Selector,
    )
    from tempra._engine.run import Run
    from tempra._errors import InputError, PluginError
    from tempra._hooks import hookimpl
    from tempra._optimize import optimize
    from tempra._parameters import Parameter
    from tempra._problem import INFEASIBLE, Problem, Verdict
    from tempra._representations.binary import binary
    from tempra._representations.permutation import permutation
    from tempra._representations.vector import integers, reals
    from tempra._result import Result
    from tempra._schema import Instance, Row
    from tempra._solve import generate, solve, verify
else:
    __getattr__ = _lazy_exports(
        __name__,
        {
            "_compiler.marks": ("kernel",),
            "_components": (
                "Acceptance",
                "Algorithm",
                "Command",
                "Cooling",
                "Neighbourhood",
                "Observer",
                "Operator",
                "Representation",
                "Selector",
            ),
            "_engine.run": ("Run",),
            "_errors": ("InputError", "PluginError"),
            "_hooks": ("hookimpl",),
            "_optimize": ("optimize",),
            "_parameters": ("Parameter",),
            "_problem": ("INFEASIBLE", "Problem", "Verdict"),
            "_representations.binary": ("binary",),
            "_representations.permutation": ("permutation",),
            "_representations.vector": ("integers", "reals"),
            "_result": ("Result",),
            "_schema": ("Instance", "Row"),
            "_solve": ("generate", "solve", "verify"),
        },
    )
    __dir__ = __all__.copy
