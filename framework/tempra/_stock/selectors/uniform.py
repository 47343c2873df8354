"""Every arm is equally likely."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Selector
from tempra._engine.interpreted import uniform_draws
from tempra._stock.neighbourhoods.draws import random_index


@uniform_draws
@kernel
def _choose(params: Any, count: int, rng: Any) -> int:
    return random_index(rng, count)


UNIFORM = Selector("uniform", _choose, help="Choose at random.")
