"""One whole number takes another value."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Neighbourhood
from tempra._engine.interpreted import uniform_draws
from tempra._stock.neighbourhoods.draws import random_index


def _limits(params: Any, run: Any) -> Any:
    return run.problem.representation.limits(run.instance)


@uniform_draws
@kernel
def _propose(data: Any, state: Any, rng: Any, params: Any) -> tuple[int, int] | None:
    if len(state) == 0:
        return None
    low, high = params
    i = random_index(rng, len(state))
    if low[i] == high[i]:
        return None
    value = int(low[i]) + random_index(rng, int(high[i] - low[i]))
    return i, value + int(value >= state[i])


@kernel
def assign(data: Any, state: Any, move: Any) -> None:
    state[move[0]] = move[1]


REASSIGN = Neighbourhood(
    "reassign",
    _propose,
    assign,
    help="Give entry i another value within its limits. Move: (i, value).",
    setup=_limits,
    representations=("integer-vector",),
)
