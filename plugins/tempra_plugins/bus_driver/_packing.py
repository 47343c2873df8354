"""Anneals that splice duties: one for the fewest drivers, and one for the least cost with those.

The number of drivers gives a search no slope. So a light duty is priced under a full one, and work
drains from it until it is gone. What is light goes by loads, which are learnt on the way: pieces
that keep ending up in light duties, such as those at the peaks, grow heavier. That imitates the
duals of the linear relaxation, at which every duty in use has the same sum.

Rules may be broken at a price. Where a few minutes too many save a driver, that price is too low,
so pieces that keep ending up in illegal duties also gather a fine, and the price rises while
there are fewer drivers than the bound allows.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _roster
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._chains import TAIL, save_a_driver
from tempra_plugins.bus_driver._model import miscount
from tempra_plugins.bus_driver._roster import FULL_LOAD, Roster, Tariff
from tempra_plugins.bus_driver._splicing import Pace, walk

Duties = list[list[int]]

_MOST_AT_ONCE = 4000
_STAGES = 200
_CHAINS_SHARE = 0.2  # of the splices' work
_JOINS_PER_MOVE, _MOVES_PER_CHAIN = 60, 300
_MOVES_BETWEEN_OFFERS = 20  # for each piece

# While shedding, a full duty costs 1000. A pair gives the values at the start and at the end.
_DRIVER, _LIGHT_DRIVER = 1000.0, 300.0
_TEMPERATURES = 25.0, 3.0
_PER_EXCESS = 4.0, 15.0
_PER_CHANGE = 7.0
_FOR_SHORTFALL = 50.0
_DEAREST_CHAIN = 700.0
_FIRST_FINE, _MOST_FINE = 25.0, 400.0  # for each stage that a piece ends in an illegal duty
_STRICTER, _LAXER, _STRICTEST = 1.1, 0.99, 50.0  # factors on the price of excess
_LEARNING_RATE = 0.1
_MENDING = 0.05  # the share of an anneal at its end, in which broken rules come to outweigh drivers
_FOCUS_IN_MENDING = 0.3
_POLISHING_TEMPERATURES = 20.0, 1.0  # minutes of cost


class Allowance(NamedTuple):
    """An anneal ends with its moves, or with its seconds if they run out first."""

    moves: float
    seconds: float

    def part(self, share: float) -> "Allowance":
        return Allowance(self.moves * share, self.seconds * share)


_STANDING, _NOBODY = Pace(0, 0.0, 0.0), np.zeros(0, np.intp)


def _between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** progress)


def _shedding_tariff(cooling: float, mending: float, strictness: float = 1.0) -> Tariff:
    return Tariff(
        per_driver=_DRIVER,
        per_light_driver=_LIGHT_DRIVER + (_DRIVER - _LIGHT_DRIVER) * mending / 2,
        per_excess=_between(_PER_EXCESS, cooling) * 20**mending * strictness,
        per_illegal=2 * _DRIVER * mending**2,
        most_for_shortfall=_FOR_SHORTFALL + 20 * _DRIVER * mending**2,
        per_change=_PER_CHANGE,
        per_surcharge=0.0,
        per_miscount=_DRIVER * (1 + cooling + 10 * mending),
    )


def _polishing_tariff(worth_of_a_driver: int, unit: int) -> Tariff:
    """No rule is broken and no driver added, whatever it would save."""
    per_driver = 100.0 * worth_of_a_driver
    return Tariff(
        per_driver=per_driver,
        per_light_driver=per_driver,
        per_excess=0.0,
        per_illegal=10 * per_driver,
        most_for_shortfall=0.0,
        per_change=0.0,
        per_surcharge=float(unit),
        per_miscount=10 * per_driver,
    )


class Packer:
    """Its anneals yield the moves that they make, and report the schedules that they meet."""

    def __init__(self, run: tempra.Run, cut_and_offer: Callable[[Duties], None]) -> None:
        self._run, self._table, self._cut_and_offer = run, run.data.table, cut_and_offer
        lengths = self._table.pieces["end"] - self._table.pieces["start"]
        self._loads = np.maximum(1, lengths * (FULL_LOAD * run.data.prices.aim / lengths.sum()))
        self._owed_to_chains, self._fine, self._strictness = 0.0, _FIRST_FINE, 1.0
        examples = _roster.roster_of(self._table, [[0]]), _shedding_tariff(0.0, 0.0)
        self._walk = toolkit.compiled(walk, *examples, run.rng, _STANDING, _NOBODY)
        self._tails = np.zeros(len(lengths) + 1, TAIL)
        self._save_a_driver = toolkit.compiled(save_a_driver, *examples, run.rng, self._tails, 0.0)

    def _value(self, roster: Roster) -> float:
        rules, duties = self._table.rules, roster.duties
        miscounts = (miscount(rules, kind, count) for kind, count in enumerate(roster.of_kind))
        if duties["excess"].any() or any(miscounts):
            return math.inf
        drivers = int(np.count_nonzero(duties["length"]))
        return at.value_of(rules, drivers, int(duties["surcharge"].sum()))

    def _report(self, roster: Roster) -> None:
        if (value := self._value(roster)) < (self._run.objective or math.inf):
            duties = _roster.duties_on(roster)
            self._run.offer(value, lambda: at.solution_of(self._run.instance, self._table, duties))

    def _splices(self, roster: Roster, tariff: Tariff, pace: Pace) -> Iterator[int]:
        rng = self._run.rng
        self._walk(roster, tariff, rng, _STANDING, _NOBODY)
        for done in range(0, pace.moves, _MOST_AT_ONCE):
            moves = min(pace.moves - done, _MOST_AT_ONCE)
            suspects = np.flatnonzero(roster.duties["excess"])
            self._walk(roster, tariff, rng, pace._replace(moves=moves), suspects)
            yield moves
        self._report(roster)

    def _chains(self, roster: Roster, tariff: Tariff, pace: Pace) -> Iterator[int]:
        rng, flat = self._run.rng, tariff._replace(per_light_driver=tariff.per_driver)
        self._owed_to_chains += pace.moves * _CHAINS_SHARE
        while self._owed_to_chains > 0:
            self._walk(roster, flat, rng, _STANDING, _NOBODY)
            joins = self._save_a_driver(roster, flat, rng, self._tails, _DEAREST_CHAIN)
            self._walk(roster, flat, rng, _STANDING, _NOBODY)
            self._report(roster)
            self._owed_to_chains -= (moves := _MOVES_PER_CHAIN + joins // _JOINS_PER_MOVE)
            yield moves

    def _stages(
        self, allowance: Allowance, temperatures: tuple[float, float]
    ) -> Iterator[tuple[Pace, float, float]]:
        """Each with how far the cooling and the mending have come, from 0 to 1."""
        run, began, made, progress = self._run, self._run.seconds, 0, 0.0
        moves = 1 + int(min(allowance.moves / _STAGES, _MOVES_BETWEEN_OFFERS * len(self._loads)))
        while progress < 1:
            by_the_clock = (run.seconds - began) / max(allowance.seconds, 1e-9)
            progress = min(1.0, max(made / allowance.moves, by_the_clock))
            cooling = min(1.0, progress / (1 - _MENDING))
            mending = max(0.0, 1 - (1 - progress) / _MENDING)
            focus = _FOCUS_IN_MENDING if mending else 0.0
            yield Pace(moves, _between(temperatures, cooling), focus), cooling, mending
            made += moves

    def _learn(self, roster: Roster, cooling: float, fewest: int) -> None:
        lightness = FULL_LOAD / np.maximum(_roster.loads_on(roster), FULL_LOAD / 5)
        self._loads = np.maximum(1, self._loads * lightness**_LEARNING_RATE)
        is_illegal = roster.duties["excess"][roster.seats["duty"]] > 0
        steps = np.where(is_illegal, 1, cooling - 1)  # the colder, the less is forgiven
        roster.fines[:] = np.maximum(0, roster.fines + self._fine * steps)
        is_too_few = np.count_nonzero(roster.duties["length"]) < fewest
        factor = _STRICTER if is_too_few else _LAXER
        self._strictness = min(max(1.0, self._strictness * factor), _STRICTEST)

    def shed(
        self, duties: Duties, allowance: Allowance, fewest: Callable[[], int]
    ) -> Iterator[int]:
        """`fewest` gives the bound on the drivers, which may rise meanwhile."""
        roster = _roster.roster_of(self._table, duties)
        for pace, cooling, mending in self._stages(allowance, _TEMPERATURES):
            roster.loads[:], tariff = (
                self._loads,
                _shedding_tariff(cooling, mending, self._strictness),
            )
            yield from self._splices(roster, tariff, pace)
            yield from self._chains(roster, tariff, pace)
            self._learn(roster, cooling, fewest())
        if roster.duties["excess"].any():
            self._fine = min(2 * self._fine, _MOST_FINE)
        self._cut_and_offer(_roster.duties_on(roster))  # in case a duty is still too long

    def polish(self, duties: Duties, allowance: Allowance) -> Iterator[int]:
        roster = _roster.roster_of(self._table, duties)
        tariff = _polishing_tariff(self._run.data.prices.per_driver, self._table.rules.unit)
        for pace, _, _ in self._stages(allowance, _POLISHING_TEMPERATURES):
            yield from self._splices(roster, tariff, pace)
