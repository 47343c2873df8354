"""The first sequence."""

from typing import Any

import numpy as np

from tempra_plugins.two_agent._model import Data, shortest_first
from tempra_plugins.two_agent._schema import TwoAgent


def b_first(instance: TwoAgent, data: Data, rng: Any) -> Any:
    """All of B, then all of A: feasible if anything is."""
    return np.concatenate([shortest_first(data, "B"), shortest_first(data, "A")])
