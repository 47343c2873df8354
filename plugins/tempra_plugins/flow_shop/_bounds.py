"""A lower bound that needs no search."""

import numpy as np

from tempra_plugins.flow_shop._model import Data
from tempra_plugins.flow_shop._schema import FlowShop


def lower_bound(instance: FlowShop, data: Data) -> int:
    """The longest job, or a machine's load with the least wait before it and after it."""
    if not instance.jobs:
        return 0
    through = np.cumsum(data.times, axis=1)
    before, after = through - data.times, through[:, -1:] - through
    by_machine = before.min(axis=0) + data.times.sum(axis=0) + after.min(axis=0)
    return int(max(by_machine.max(), through.max()))
