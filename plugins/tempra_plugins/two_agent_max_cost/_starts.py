"""The first sequence."""

from typing import Any

from tempra_plugins.two_agent_max_cost._model import Data
from tempra_plugins.two_agent_max_cost._schema import TwoAgentMaxCost


def start(instance: TwoAgentMaxCost, data: Data, rng: Any = None) -> Any:
    """All of B by deadline, then all of A: feasible if anything is."""
    return data.b_first.copy()
