"""A lower bound, from letting jobs be interrupted."""

import heapq
from collections.abc import Sequence

from tempra_plugins.online_delivery._model import Data, as_lists
from tempra_plugins.online_delivery._schema import OnlineDelivery
from tempra_plugins.online_delivery._starts import by_release


def relax(data: Data, jobs: Sequence[int], clock: float) -> tuple[float, list[int]]:
    """A lower bound for ending with `jobs` (by release) from `clock`, and the order they end in.

    If jobs may be interrupted, running the one with the least work left makes the k-th end as early
    as possible for every k at once.
    """
    releases, times, tails = data
    position, latest = len(tails) - len(jobs), 0.0
    ready: list[tuple[float, int]] = []
    ended: list[int] = []
    for newcomer in (*jobs, None):
        while ready and (newcomer is None or clock + ready[0][0] <= releases[newcomer]):
            work, job = heapq.heappop(ready)
            clock += work
            latest = max(latest, clock + tails[position + len(ended)])
            ended.append(job)
        if newcomer is not None:
            if releases[newcomer] > clock:
                if ready:
                    ready[0] = (ready[0][0] - (releases[newcomer] - clock), ready[0][1])
                clock = releases[newcomer]
            heapq.heappush(ready, (times[newcomer], newcomer))
    return latest, ended


def lower_bound(instance: OnlineDelivery, data: Data) -> float:
    return relax(as_lists(data), by_release(instance, data).tolist(), 0.0)[0]
