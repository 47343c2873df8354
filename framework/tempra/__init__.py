"""Tempra: write a problem once in Python; get every algorithm, compiled, tuned and compared."""

import typing as _typing

from tempra._base.lazy import lazy_exports as _lazy_exports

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
    from tempra._base.errors import InputError, PluginError
    from tempra._compiler.marks import kernel
    from tempra._contracts.components import (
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
    from tempra._contracts.parameters import Parameter
    from tempra._contracts.problem import INFEASIBLE, Problem
    from tempra._contracts.schema import Instance, Row
    from tempra._contracts.verdict import Verdict
    from tempra._engine.run import Run
    from tempra._registry.hookspecs import hookimpl
    from tempra._results.result import Result
    from tempra._solving.generate import generate
    from tempra._solving.optimize import optimize
    from tempra._solving.solve import solve
    from tempra._solving.verify import verify
    from tempra._stock.representations.binary import binary
    from tempra._stock.representations.permutation import permutation
    from tempra._stock.representations.vector import integers, reals
else:
    __getattr__ = _lazy_exports(
        __name__,
        {
            "_compiler.marks": ("kernel",),
            "_contracts.components": (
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
            "_base.errors": ("InputError", "PluginError"),
            "_registry.hookspecs": ("hookimpl",),
            "_solving.optimize": ("optimize",),
            "_contracts.parameters": ("Parameter",),
            "_contracts.problem": ("INFEASIBLE", "Problem"),
            "_contracts.verdict": ("Verdict",),
            "_stock.representations.binary": ("binary",),
            "_stock.representations.permutation": ("permutation",),
            "_stock.representations.vector": ("integers", "reals"),
            "_results.result": ("Result",),
            "_contracts.schema": ("Instance", "Row"),
            "_solving.generate": ("generate",),
            "_solving.solve": ("solve",),
            "_solving.verify": ("verify",),
        },
    )
    __dir__ = __all__.copy
