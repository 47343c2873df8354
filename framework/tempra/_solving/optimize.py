"""One call for a notebook: no schema, no plugin."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tempra._base.errors import InputError, suggest
from tempra._compiler.marks import is_kernel
from tempra._compiler.wiring import wire
from tempra._contracts.components import Algorithm, Representation
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance
from tempra._contracts.signatures import require_shape
from tempra._results.result import Result
from tempra._solving.solve import solve

_OPTIONS = [
    p.name for p in inspect.signature(solve).parameters.values() if p.kind is p.KEYWORD_ONLY
]


def optimize(
    representation: Representation,
    objective: Callable[..., Any],
    algorithm: str | Algorithm = "auto",
    *,
    data: Any = None,
    maximize: bool | Sequence[bool] = False,
    arrays: bool | None = None,
    noisy: bool = False,
    objectives: Sequence[str] = (),
    **options: Any,
) -> Result:
    """Search a representation of a given size, such as `permutation(20)`, for the best objective.

    The objective is `objective(state)` or, given `data`, `objective(data, state)`. The state is an
    array for a kernel, for `reals` and with `arrays=True`; otherwise a list, which is quicker.
    Plain Python gets a copy, to keep or to change.
    `options` are those of `solve`: `time`, `iterations`, `seed`, `params` and the rest. `start` may
    also be a state.

    The objective may give a tuple: several objectives, which `objectives` may name and `maximize`
    may have an entry for. They rank in order, or with `front=True` give a Pareto front.

    Say `noisy=True` if one state can get different values, as from a simulation. The result is then
    the mean of 5 to 100 fresh evaluations, made after the search, with its `standard_error`.
    """
    if not isinstance(representation, Representation) or not callable(objective):
        raise InputError("Give a representation and a function: optimize(permutation(20), cost).")
    for name in options.keys() - set(_OPTIONS):
        advice = suggest(name, [*_OPTIONS, "data", "maximize", "arrays", "noisy", "objectives"])
        raise InputError(f"Unknown option '{name}'; an algorithm's own go in params={{}}. {advice}")
    if data is None:
        require_shape("optimize() without data=", "objective", objective, ("state", "", "a number"))
    problem = Problem(
        getattr(objective, "__name__", "objective").strip("<>"),
        Instance,
        representation,
        _taking_data(objective) if data is None else objective,
        maximize=maximize,
        arrays=is_kernel(objective)
        or (representation.name == "real-vector" if arrays is None else arrays),
        prepare=lambda instance: 0 if data is None else data,
        noisy=noisy,
        objectives=objectives,
        _outside_data=data,
        _averages_noise=True,
    )
    if isinstance(options.get("start"), list | tuple | np.ndarray):
        try:
            options["start"] = representation.write(Instance(), data, options["start"])
        except (IndexError, TypeError, ValueError) as error:
            raise InputError(
                f"start is no state of this {representation.name}: {error}."
            ) from error
    return solve(problem, {}, algorithm, **options)


def _taking_data(objective: Callable[..., Any]) -> Callable[..., Any]:
    if is_kernel(objective) and not inspect.ismethod(objective):
        wired = wire(objective, "data, state", ["state"], {})
        vars(wired)["_tempra_forwards_to"] = objective
        return wired

    def forward(data: Any, state: Any) -> Any:
        return objective(state)

    vars(forward)["__wrapped__"] = objective  # for messages to name
    vars(forward)["_tempra_forwards_to"] = objective
    return forward
