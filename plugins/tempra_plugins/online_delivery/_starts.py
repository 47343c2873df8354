"""The first order."""

from typing import Any

import numpy as np

from tempra_plugins.online_delivery._model import Data
from tempra_plugins.online_delivery._schema import OnlineDelivery


def by_release(instance: OnlineDelivery, data: Data, rng: Any = None) -> Any:
    """The jobs as they arrive, the shorter first on a tie."""
    return np.lexsort((data.times, data.releases))
