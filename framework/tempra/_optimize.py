"""One call for a notebook: no schema, no plugin."""

from collections.abc import Callable
from typing import Any

from tempra._compiler.wiring import wire
from tempra._components import Algorithm, Representation
from tempra._errors import InputError
from tempra._problem import Problem
from tempra._result import Result
from tempra._schema import Instance
from tempra._solve import solve


def optimize(
    representation: Representation,
    objective: Callable[..., Any],
    algorithm: str | Algorithm = "auto",
    *,
    data: Any = None,
    maximize: bool = False,
    arrays: bool = False,
    **options: Any,
) -> Result:
    """Search a representation of a given size, such as `permutation(20)`, for the best objective.

    The objective is `objective(state)` or, given `data`, `objective(data, state)`. A plain function
    gets the state as a list (an array with `arrays`); a kernel gets an array and is compiled.
    `options` are those of `solve`: `time`, `iterations`, `seed`, `params` and the rest.
    """
    if not isinstance(representation, Representation) or not callable(objective):
        raise InputError("Give a representation and a function: optimize(permutation(20), cost).")
    problem = Problem(
        getattr(objective, "__name__", "objective").strip("<>"),
        Instance,
        representation,
        wire(objective, "data, state", ["state"], {}) if data is None else objective,
        maximize=maximize,
        arrays=arrays,
        prepare=lambda instance: 0 if data is None else data,
    )
    return solve(problem, {}, algorithm, **options)
