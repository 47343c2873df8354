"""Quick schedules for the column generation methods, from the representation's own moves.

This is not the engine's loop because the guide's prices change on the way: broken rules are cheap
at first, and at the end dearer than a driver.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _model, _moves, _representation
from tempra_plugins.bus_driver._timetable import NONE

_MOST_AT_ONCE = 2000
_STAGES = 40
_MENDING_STAGES = 8
_MENDING_ATTEMPTS = ((50, 2, 0.9), (100, 10, 0.7), (800, 20, 0.3))  # moves a piece, heat, focus
_GRACE_SECONDS = 0.4


class _Pace(NamedTuple):
    moves: int
    temperature: float = 1.0
    focus: float = 0.0  # the share of moves made at the pieces of illegal duties


@tempra.kernel
def _walk(
    owned: _model.Data, states: Any, rng: Any, pace: _Pace, suspects: Any, best: float
) -> float:
    """Move `states[0]` about; keep in `states[1]` any that beats `best`, and give its value.

    A new state needs a call with no moves, which enters it in the ledger.
    """
    data, both = toolkit.borrow((owned, states))
    state, (moves, temperature, focus) = both[0], pace
    if moves == 0:
        _model.refresh(data, state)
    has_changed = moves == 0
    for step in range(moves + 1):
        value = _model.objective(data, state) if has_changed else best
        if value < best:
            best = value
            toolkit.copy_state(both[1], state)
        has_changed = False
        if step == moves:
            break
        piece = NONE
        if len(suspects) and rng.random() < focus:
            piece = suspects[toolkit.random_index(rng, len(suspects))]
        move = _moves.exchange(data, state, rng, min(toolkit.random_index(rng, 4), 2), piece)
        if move[0] != NONE:
            change = _moves.delta(data, state, move)
            if change <= 0 or (
                change < 20 * temperature and rng.random() < math.exp(-change / temperature)
            ):
                _moves.apply(data, state, move)
                _moves.update(data, state, move)
                has_changed = True
    return best


class Annealer:
    """Offers every schedule that it meets to the run."""

    def __init__(self, run: tempra.Run) -> None:
        self._run = run
        self._data = run.data._replace(ledger=run.data.ledger.copy())
        self._states = np.zeros((2, 2, len(run.data.table.pieces)), np.int64)
        examples = self._data, self._states, run.rng, _Pace(0), np.zeros(0, np.intp), 0.0
        self._walk = toolkit.compiled(_walk, *examples)

    @property
    def is_legal(self) -> bool:
        """Whether the current state is a legal schedule as it stands."""
        return not self._data.ledger[-1]["illegal"] and self.value < math.inf

    @property
    def value(self) -> float:
        """The current state's objective."""
        return _model.objective(self._data, self._states[0])

    @property
    def duties(self) -> list[list[int]]:
        """Of the current state, legal or not."""
        return _representation.duties_in(self._data.table, self._states[0])

    def _step(self, pace: _Pace) -> None:
        run, data = self._run, self._data
        best = math.inf if run.objective is None else float(run.objective)
        suspects = np.flatnonzero(data.ledger["illegal"][_model.links_of(self._states[0]).duty])
        value = self._walk(data, self._states, run.rng, pace, suspects, best)
        run.offer_state(value, self._states[1])

    def offer(self, duties: Iterable[Sequence[int]]) -> None:
        """Go on from these duties, and report them if they can be cut into a legal schedule."""
        self._states[0] = _representation.state_of(self._data.table, duties)
        self._step(_Pace(0))

    def anneal(
        self, moves: int, aim: int | None, *, thrifty: bool, heat: float = 20, focus: float = 0.2
    ) -> Iterator[int]:
        """Aim at this many drivers and, if `thrifty`, at a low cost. Yields the moves made."""
        per_driver = self._run.data.prices.per_driver if aim else 0
        per_stage = moves // _STAGES + 1
        for stage in range(_STAGES + _MENDING_STAGES):
            temperature = float(heat ** max(0.0, 1 - stage / _STAGES))
            per_excess = (24 if thrifty else 5) * 3 ** max(0, stage + 1 - _STAGES)
            prices = _model.Prices(
                aim=aim or 0,
                per_driver=per_driver,
                per_surcharge=self._data.table.rules.unit if thrifty else 0,
                per_excess=per_excess,
                per_illegal=0,
                per_miscount=100 * per_excess,
            )
            self._data = self._data._replace(prices=prices)
            for done in range(0, per_stage, _MOST_AT_ONCE):
                self._step(_Pace(min(per_stage - done, _MOST_AT_ONCE), temperature, focus))
                yield min(per_stage - done, _MOST_AT_ONCE)

    def find_a_schedule(self) -> None:
        """Mend the first state until it is legal, a little past the time limit if need be."""
        run, count = self._run, self._states.shape[2]
        self._states[0] = run.first_state()
        self._step(_Pace(0))
        for per_piece, heat, focus in _MENDING_ATTEMPTS if run.objective is None else ():
            for _ in self.anneal(per_piece * count, None, thrifty=False, heat=heat, focus=focus):
                if run.objective is not None or self._is_past_grace():
                    return

    def _is_past_grace(self) -> bool:
        run = self._run
        if run.seconds_left == 0:
            return run.seconds > (run.budget.time or 0.0) + _GRACE_SECONDS
        return run.halted
