"""Whether any schedule meets B's bound."""

import math

from tempra import toolkit
from tempra_plugins.two_agent_max_cost._costs import costs_of
from tempra_plugins.two_agent_max_cost._deadlines import least_bound
from tempra_plugins.two_agent_max_cost._model import (
    Data,
    objective,
)
from tempra_plugins.two_agent_max_cost._schema import TwoAgentMaxCost


def refuse_low_bound(instance: TwoAgentMaxCost, data: Data) -> None:
    bound = instance.bound
    if bound is None or objective(data, data.b_first) < math.inf:
        return
    if (least := least_bound(costs_of(instance), bound)) > bound:
        shown = int(least) if least.is_integer() else least
        raise toolkit.NoSolution(
            f"no schedule meets the bound {bound:.16g}; the least bound that works is {shown}",
            {"least_bound": shown},
        )
