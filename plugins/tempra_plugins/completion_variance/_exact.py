"""Dynamic programming over V-shaped sequences, one of which is always optimal.

The longest job goes first, as no weight touches that position. The others are placed shortest
first, each before or after the block of those placed so far. Of two blocks whose completion times
have one sum, the one with the lesser sum of squares is better whatever follows.

A pass of limited width lets blocks with nearly equal sums compete too. Passes grow ever wider,
and one that has room for every sum is a proof.
"""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.completion_variance._model import as_variance

_FIRST_WIDTH, _GROWTH = 512, 8
_MOST_WIDTH = 2**20
_MOST_REMEMBERED = 50_000_000


def _search(run: tempra.Run) -> None:
    """An iteration is a pass. Taking sides in turn gives a good result before the first."""
    jobs = np.argsort(run.data.times, kind="stable")
    widest = min(_MOST_WIDTH, _MOST_REMEMBERED // max(len(jobs), 1))
    _offer(run, jobs, np.arange(len(jobs) - 1) % 2 == 0)
    while run.running():
        width = min(widest, _FIRST_WIDTH * _GROWTH**run.iterations)
        if not _make_pass(run, jobs, width):
            return
        run.iterations += 1
        run.statistics["width"] = width
        if width == widest:
            return


def _make_pass(run: tempra.Run, jobs: Any, width: int) -> bool:
    """False if the run ended first."""
    # Completions count from the block's start, which is itself one: of the job before it.
    sums, squares = np.zeros(1, np.int64), np.zeros(1, np.int64)
    origins, length, is_complete = [], 0, True
    for count, time in enumerate(run.data.times[jobs[:-1]].tolist(), 1):
        if not run.running():
            return False
        length += time
        blocks = len(sums)
        squares = np.concatenate([squares + length**2, squares + time * (2 * sums + count * time)])
        sums = np.concatenate([sums + length, sums + count * time])
        kept = _undominated(sums, squares)
        if len(kept) > width:
            spreads = (count + 1) * squares[kept] - sums[kept] ** 2
            kept, is_complete = kept[_thinned(sums[kept], spreads, width)], False
        sums, squares = sums[kept], squares[kept]
        origins.append((kept.astype(np.int32), blocks))
    block = int(np.argmin(len(jobs) * squares - sums**2))
    goes_before = []
    for kept, blocks in reversed(origins):
        before, block = divmod(int(kept[block]), blocks)
        goes_before.append(before)
    variance = _offer(run, jobs, np.array(goes_before[::-1], bool))
    if is_complete:
        run.prove(variance)
    return True


def _undominated(sums: Any, squares: Any) -> Any:
    """Indices by rising sum. Each half of `sums` rises strictly, so only pairs can be equal."""
    order = np.argsort(sums, kind="stable")
    twins = np.flatnonzero(sums[order[1:]] == sums[order[:-1]])
    return np.delete(order, twins + (squares[order[twins]] <= squares[order[twins + 1]]))


def _thinned(sums: Any, spreads: Any, width: int) -> Any:
    """Indices of the least spread in each of `width` equal ranges of the rising `sums`."""
    ranges = (sums - sums[0]) // ((sums[-1] - sums[0]) // width + 1)
    least = np.full(width, spreads.max())
    np.minimum.at(least, ranges, spreads)
    winners = np.flatnonzero(spreads == least[ranges])
    return winners[np.diff(ranges[winners], prepend=-1) > 0]


def _offer(run: tempra.Run, jobs: Any, goes_before: Any) -> float:
    order = np.concatenate([jobs[-1:], jobs[:-1][goes_before][::-1], jobs[:-1][~goes_before]])
    ends = np.cumsum(run.data.times[order])
    variance = as_variance(len(order), len(order) * int(ends @ ends) - int(ends.sum()) ** 2)
    run.offer_state(variance, order)
    return variance


V_SHAPE = tempra.Algorithm(
    "v-shape",
    _search,
    help="Dynamic programming over V-shaped sequences; proves its result if time allows.",
)
