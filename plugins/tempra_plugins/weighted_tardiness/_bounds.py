"""A lower bound that needs no search."""

import numpy as np

from tempra_plugins.weighted_tardiness._model import Data, smith_order
from tempra_plugins.weighted_tardiness._schema import WeightedTardiness


def lower_bound(instance: WeightedTardiness, data: Data) -> int:
    """No job ends before its own time, and Smith's order has the least weighted lateness."""
    jobs = data.jobs[smith_order(data)]
    times, weights, dues = jobs["time"], jobs["weight"], jobs["due"]
    return int(max(weights @ (times - dues).clip(min=0), weights @ (np.cumsum(times) - dues)))
