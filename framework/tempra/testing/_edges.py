"""The moves at the ends of a state, which a sample seldom meets: first, last, adjacent, whole."""

import itertools
from typing import Any

import numpy as np

from tempra._contracts.components import Neighbourhood
from tempra._stock.neighbourhoods.block_move import BLOCK_MOVE
from tempra._stock.neighbourhoods.insert import INSERT
from tempra._stock.neighbourhoods.swap import SWAP

_HAIR = 1e-9
_SHARE_OF_EXTREMES = 0.8


def boundary_moves(neighbourhood: Neighbourhood, state: Any, params: Any) -> list[Any] | None:
    """The outermost first. None where only `propose` knows what a move is."""
    propose = neighbourhood.propose
    if not any(propose is stock.propose for stock in (SWAP, INSERT, BLOCK_MOVE)):
        return None
    size = len(state)
    moves: list[tuple[int, ...]]
    if propose is BLOCK_MOVE.propose:
        last, longest = size, params.block_length
        cuts = _near_ends(last, longest, last - longest)
        triples = itertools.combinations(cuts, 3)
        moves = [(i, j, k) for i, j, k in triples if min(j - i, k - j) <= longest]
    else:
        last = size - 1
        pairs = itertools.permutations if propose is INSERT.propose else itertools.combinations
        moves = list(pairs(_near_ends(last), 2))
    return sorted(moves, key=lambda move: sum(min(at, last - at) for at in move))


def _near_ends(last: int, *more: int) -> list[int]:
    wanted = {0, 1, 2, last // 2, last // 2 + 1, last - 2, last - 1, last, *more}
    return sorted(at for at in wanted if 0 <= at <= last)


class Extremes(np.random.Generator):
    """Draws what the generator could, but mostly the ends of a range or next to the last draw.

    `size` is the count of positions that a uniform draw is likely to be scaled to.
    """

    def __init__(self, rng: np.random.Generator, size: int) -> None:
        super().__init__(rng.bit_generator)
        self._rng, self._size = rng, size
        self._last_share, self._last_whole = 0.5, 0

    def _pick(self, usual: Any, extremes: list[Any]) -> Any:
        if not extremes or self._rng.random() >= _SHARE_OF_EXTREMES:
            return usual
        return extremes[self._rng.integers(len(extremes))]

    def random(self, *args: Any, **named: Any) -> Any:
        usual = self._rng.random(*args, **named)
        if args or named:
            return usual
        step = 1 / max(self._size + int(self._rng.integers(-1, 2)), 2)
        # Either side of a step's end, as one draw may give a second position from its fraction.
        lows = (_HAIR, _HAIR, step * (1 - _HAIR), step * (1 + _HAIR))
        shares = (
            *lows,
            *(1 - low for low in lows),
            self._last_share - step,
            self._last_share + step,
        )
        self._last_share = self._pick(usual, [share for share in shares if 0 < share < 1])
        return self._last_share

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        usual = self._rng.uniform(low, high, size)
        return usual if np.ndim(usual) else low + (high - low) * self.random()

    def integers(self, low: Any, high: Any = None, *args: Any, **named: Any) -> Any:
        usual = self._rng.integers(low, high, *args, **named)
        if np.ndim(low) or np.ndim(high) or len(args) > 2 or np.asarray(usual).dtype == bool:
            return usual
        first, end = (0, low) if high is None else (low, high)
        return self._whole(usual, int(first), int(end) - (not named.get("endpoint")))

    def choice(self, a: Any, *args: Any, **named: Any) -> Any:
        usual = self._rng.choice(a, *args, **named)
        if np.ndim(a) or len(args) > 2 or named.get("p") is not None:
            return usual
        extreme = self._whole(usual, 0, int(a) - 1)
        return extreme if np.unique(extreme).size == np.size(extreme) else usual

    def _whole(self, usual: Any, first: int, last: int) -> Any:
        drawn = np.array(usual)
        for index in range(min(drawn.size, 8)):
            beside = (self._last_whole - 1, self._last_whole + 1)
            ends = (first, first, first + 1, last - 1, last, last, *beside)
            value = self._pick(drawn.flat[index], [end for end in ends if first <= end <= last])
            drawn.flat[index] = self._last_whole = int(value)
        return drawn if np.ndim(usual) else type(usual)(drawn[()])
