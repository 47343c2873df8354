"""A normal step in one coordinate, of a width drawn on a log scale, so that any scale is met."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Neighbourhood
from tempra._contracts.parameters import Parameter
from tempra._stock.neighbourhoods.draws import random_index
from tempra._stock.neighbourhoods.entries import limits_of
from tempra._stock.neighbourhoods.reassign import assign


def _setup(params: Any, run: Any) -> Any:
    return params, limits_of(run)


@kernel
def _propose(data: Any, state: Any, rng: Any, params: Any) -> tuple[int, float] | None:
    own, (low, high, free) = params
    if len(free) == 0:
        return None
    i = int(free[random_index(rng, len(free))])
    least, most = float(low[i]), float(high[i])
    width = own.sigma * (most - least) * 10.0 ** (-own.decades * rng.random())
    return i, min(most, max(least, state[i] + width * rng.standard_normal()))


GAUSSIAN = Neighbourhood(
    "gaussian",
    _propose,
    assign,
    help="Add normal noise to entry i, within its limits. Move: (i, value).",
    parameters=[
        Parameter(
            "sigma",
            0.3,
            "The widest step, as a share of the range.",
            low=0,
            tune=(0.01, 1),
            log=True,
        ),
        Parameter("decades", 3.0, "How many powers of ten the widths span.", low=0, tune=(0, 6)),
    ],
    setup=_setup,
    representations=("real-vector",),
)
