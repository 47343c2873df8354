"""Whether any schedule meets B's bound."""

import numpy as np

from tempra import toolkit
from tempra_plugins.two_agent._model import Data, shortest_first
from tempra_plugins.two_agent._schema import TwoAgent


def refuse_low_bound(instance: TwoAgent, data: Data) -> None:
    least = int(np.cumsum(data.times[shortest_first(data, "B")]).sum())
    if instance.bound < least:
        raise toolkit.NoSolution(
            f"no schedule meets the bound {instance.bound}; the least bound that works is {least}",
            {"least_bound": least},
        )
