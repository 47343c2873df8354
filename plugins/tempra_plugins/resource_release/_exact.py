"""Algorithm 4 of Liu and Duan (2015): B's jobs by release, then A's with the longest first.

That order makes the k-th release as late as it can be for every k at once, so it is optimal for
any decreasing resource function.
"""

import numpy as np

import tempra
from tempra_plugins.resource_release._model import consumption, releases


def _search(run: tempra.Run) -> None:
    order = np.argsort(-run.data.times, kind="stable")
    total = float(consumption(run.data, releases(run.data, order)).sum())
    run.iterations += 1
    run.offer_state(total, order)
    run.prove(total)


ALGORITHM_4 = tempra.Algorithm(
    "algorithm-4", _search, help="Two sorts; gives the optimum.", seconds=None
)
