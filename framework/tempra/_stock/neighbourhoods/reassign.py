"""One whole number takes another value."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Neighbourhood
from tempra._engine.interpreted import uniform_draws
from tempra._stock.neighbourhoods.draws import random_index
from tempra._stock.neighbourhoods.entries import limits_of

# In a wider range a uniform draw hardly ever lands near the value that it should improve on.
_WIDE = 1000


@uniform_draws
@kernel
def _propose(data: Any, state: Any, rng: Any, params: Any) -> tuple[int, int] | None:
    low, high, free = params
    if len(free) == 0:
        return None
    i = int(free[random_index(rng, len(free))])
    least, most, old = int(low[i]), int(high[i]), int(state[i])
    if most - least > _WIDE and rng.random() < 0.5:
        reach = int(float(most - least) ** rng.random())
        least, most = old - min(reach, old - least), old + min(reach, most - old)
    value = least + random_index(rng, most - least)
    return i, value + int(value >= old)


@kernel
def assign(data: Any, state: Any, move: Any) -> None:
    state[move[0]] = move[1]


REASSIGN = Neighbourhood(
    "reassign",
    _propose,
    assign,
    help="Give entry i another value within its limits. Move: (i, value).",
    setup=lambda params, run: limits_of(run),
    representations=("integer-vector",),
)
