"""Every arm is equally likely."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._components import Selector
from tempra._neighbourhoods.draws import random_index


@kernel
def _choose(params: Any, count: int, rng: Any) -> int:
    return random_index(rng, count)


UNIFORM = Selector("uniform", _choose, help="Choose at random.")
