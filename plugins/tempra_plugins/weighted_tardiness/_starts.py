"""The first sequence."""

from typing import Any

import numpy as np

from tempra_plugins.weighted_tardiness._model import Data, objective, smith_order
from tempra_plugins.weighted_tardiness._schema import WeightedTardiness


def best_rule(instance: WeightedTardiness, data: Data, rng: Any) -> Any:
    """The better of earliest due date first and least time per weight first."""
    orders = (np.argsort(data.jobs["due"], kind="stable"), smith_order(data))
    return min(orders, key=lambda order: objective(data, order))
