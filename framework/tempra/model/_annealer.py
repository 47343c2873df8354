"""Annealing whose temperatures come from watching the search, in up to four steps.

1. A descent samples the moves' deltas, which say roughly where the search would be fluid.
2. If the budget is ample, short anneals from well above that show where it really is, and where
   it freezes. Several such also choose among basins that one long anneal could not leave.
3. The long anneal, from the best so far.
4. A short, colder one from the best again.

Independent lists are recombined before the last, if the budget is ample.
"""

from typing import Any, NamedTuple

import numpy as np

from tempra._engine import calibration
from tempra._engine import machine as at
from tempra._engine.engine import Engine
from tempra.model._recombining import recombiner

_DESCENT_SWEEPS, _DESCENT_SHARE = 100, 0.03
_TRIAL_SHARE, _USUAL_TRIALS, _MOST_TRIALS = 0.025, 4, 24
_SWEEPS_PER_TRIAL = 12_000
# Trials that end this far apart, as a share of their fall, are in different basins; more then pay.
_BASINS = 0.25
_TRIAL_HEAT = 4.0
_POLISH_SHARE = 0.03
# The share of moves that gain where the long anneal begins, given this many sweeps or more.
_FLUID, _AMPLE_SWEEPS = 0.06, 2000
# It ends where all but this share of a trial's fall from there was done.
_FROZEN = 0.01
# With no rules to hold moves back, it also ends where gains x temperature are down to this share.
_CALM = 0.005
# Decisions that weigh this many times the usual freeze while the rest are fluid: begin hotter.
_UNEVEN, _UNEVEN_HEAT = 4.0, 2.5
# A descent's samples give too cold a start more often than too hot a one, and that costs more.
_UNTRIED_HEAT = 2.0
_MOST_FLUID = 0.4
_WIDEST = 300.0


class _Trial(NamedTuple):
    """Where a short anneal ceased to be fluid, froze and grew calm; and how its cost fell."""

    hot: float
    cold: float
    calm: float
    fall: float
    lowest: float


class Annealer(Engine):
    """A `sweep` is the count of moves in which each decision gets about one."""

    _ends: tuple[float, float] | None = None
    _recombiner: recombiner.Recombiner | None = None

    def search(self, sweep: float) -> None:
        """Use up the run's budget."""
        run = self._run
        self._plan: dict[str, Any] = {"step": 0, "curve": []}
        plan = self._plan
        run.keep("annealer", plan)
        self._descend(sweep)
        if run.stop_reason:
            return None
        if run.budget.time is None and run.budget.iterations is None:
            self._ends = plan["hot"], plan["cold"]
            return self.anneal()
        last = long_end = 1 - _POLISH_SHARE
        if plan.get("recombines"):
            self._recombiner = recombiner.Recombiner(run, self)
            long_end -= self._recombiner.share
        while run.running():
            step, trials = plan["step"], plan["trials"]
            begin = plan["origin"] + min(step, trials) * _TRIAL_SHARE
            if step < trials:
                self._ends, end = (_TRIAL_HEAT * plan["hot"], plan["cold"]), begin + _TRIAL_SHARE
            elif step == trials:
                self._ends, end = (plan["hot"], plan["cold"]), long_end
            elif self._recombiner and "polish_from" not in plan:
                self._recombiner.search(last)
                if run.stop_reason is None:
                    plan["polish_from"] = min(run.progress, last)
                    self.jump(self.best_state)
                continue
            else:
                begin = plan.get("polish_from", last)
                self._ends, end = (plan["cold"], plan["cold"] / 10), 1.0
            self.anneal(min(begin, end - 0.01), end)
            if run.stop_reason or end == 1.0:
                break
            plan["step"] += 1
            if plan["step"] == trials:
                self._learn_from_trials()
            if plan["step"] >= trials:
                self.jump(self.best_state)
        if plan.get("hot") and "temperatures" in run.statistics:
            run.statistics["temperatures"] = {"T0": plan["hot"], "T_end": plan["cold"]}

    def calibrate(self, begin: float = 0.0, end: float = 1.0) -> tuple[float, float]:
        """The temperatures of the step at hand."""
        return self._ends or super().calibrate(begin, end)

    def _descend(self, sweep: float) -> None:
        run, plan, integers = self._run, self._plan, self._integers
        if "hot" in plan:
            return
        origin = plan.setdefault("origin", run.progress)
        first, began = plan.setdefault("first", run.iterations), run.seconds
        last = first + max(int(_DESCENT_SWEEPS * sweep), 3000)
        self._set_strict(run.data._control.weights.has_costs)
        integers["sampling"] = 1
        for moves in run.slices(min(origin + _DESCENT_SHARE, 1.0)):
            if run.iterations >= last:
                break
            self.walk(min(moves, last - run.iterations), 0.0)
        integers["sampling"] = 0
        made, samples = max(run.iterations - first, 1), self._machine.samples[: integers["sampled"]]
        if run.budget.iterations is not None:
            expected = float(run.budget.iterations)
        else:
            expected = made / max(run.seconds - began, 1e-6) * min(run.seconds_left, 1e4)
        sweeps = expected / max(sweep, 1.0)
        fluid = _FLUID * min(1.0, sweeps / _AMPLE_SWEEPS) ** 0.5
        fluid = max(fluid, min(_MOST_FLUID, 2 / max(sweep, 1.0)))  # a tiny model has few ways out
        # Weights will follow the temperature, so a move that breaks a rule says nothing of it.
        weights = run.data._control.weights
        is_strict = weights.has_rules and weights.has_costs
        soft = samples[np.abs(samples) < (weights.memory["scale"] if is_strict else np.inf)]
        sampled = integers["sampled"] / made * len(soft) / max(len(samples), 1)
        usual, cold = calibration.temperatures(soft, run.data._ledger.soft)
        hot = _taking(soft, fluid * 0.75, sampled) or usual
        found = {"hot": hot, "cold": min(max(cold, hot / _WIDEST), hot / 5), "fluid": fluid}
        largest = max(plan.get("largest", 0.0), soft.max(initial=0.0))
        found["is_uneven"] = len(soft) > 0 and bool(largest > _UNEVEN * np.median(np.abs(soft)))
        trials = min(_USUAL_TRIALS, int(sweeps / _SWEEPS_PER_TRIAL))
        found["trials"] = trials if run.progress < 0.25 else 0
        if not (found["trials"] or weights.has_rules):
            found["hot"] *= _UNTRIED_HEAT * (_UNEVEN_HEAT if found["is_uneven"] else 1.0)
        found["recombines"] = recombiner.pays(run, self.state, expected, sweeps)
        if run.stop_reason is None:  # or else a resumed run has more sampling to do
            plan.update(found, origin=run.progress)
            self._set_strict(False)

    def _set_strict(self, is_strict: bool) -> None:
        control = self._run.data._control
        if control.weights.memory["is_strict"] != is_strict:
            control.weights.memory["is_strict"] = is_strict
            self._reprice(control.reweigh())

    def _reprice(self, cost: float) -> None:
        super()._reprice(cost)
        if self._recombiner:
            self._recombiner.meet()
        plan = getattr(self, "_plan", {})
        if "first" in plan and "hot" not in plan:  # the samples at the end may miss a few items
            plan["largest"] = max(plan.get("largest", 0.0), float(self._machine.samples.max()))
        elif plan.get("step", 0) < plan.get("trials", 0):
            counts = np.reshape(self._machine.counts, (-1, at.OUTCOMES))
            gains = int(counts[:, at.IMPROVED :].sum())
            plan["curve"].append(
                [plan["step"], float(self._reals["temperature"]), cost, gains, self._run.iterations]
            )

    def _learn_from_trials(self) -> None:
        plan = self._plan
        curve = np.array(plan["curve"]).reshape(-1, 5)
        found = [
            _trial_of(curve[curve[:, 0] == step, 1:], plan["fluid"])
            for step in range(plan["trials"])
        ]
        if ranges := [each for each in found if each]:
            hot, cold, calm, fall, _ = np.median(ranges, axis=0).tolist()
            ends = [each.lowest for each in ranges]
            has_basins = max(ends) - min(ends) > _BASINS * fall and not self._recombiner
            if plan["trials"] == _USUAL_TRIALS and has_basins:
                plan["trials"] = _MOST_TRIALS
                return
            weights = self._run.data._control.weights
            narrowest = 30 if weights.has_rules and weights.has_costs else 2
            cold = cold if weights.has_rules else max(cold, calm)
            if plan["is_uneven"] and not weights.has_rules and plan["trials"] <= _USUAL_TRIALS:
                hot *= _UNEVEN_HEAT
            plan.update(hot=hot, cold=min(max(cold, hot / _WIDEST), hot / narrowest))
        plan["curve"] = []


def _taking(deltas: Any, share: float, sampled: float) -> float | None:
    """The temperature at which that share of all moves would be worsenings that are taken."""
    ups = deltas[deltas > 1e-9 * np.median(np.abs(deltas))] if len(deltas) else deltas
    if len(ups) < 5:
        return None
    grid = np.geomspace(ups.min() / 10, ups.max() * 2, 120)
    taken = np.exp(-ups / grid[:, None]).mean(axis=1)
    return float(
        np.interp(min(share / (sampled * len(ups) / len(deltas)), _MOST_FLUID), taken, grid)
    )


def _trial_of(looks: Any, fluid: float) -> _Trial | None:
    heats, costs, gains, moves = looks.T
    if len(heats) < 10 or not (heats.all() and np.diff(moves).all()):
        return None
    span = max(2, len(heats) // 15)
    between, rates = np.sqrt(heats[1:] * heats[:-1]), np.diff(gains) / np.diff(moves)
    # Rates fall with the temperature, but for noise.
    rising = np.maximum.accumulate(rates[::-1]) + 1e-12 * np.arange(1, len(rates) + 1)
    hot = float(np.exp(np.interp(np.log(fluid), np.log(rising), np.log(between[::-1]))))
    begin = int(np.argmax(heats <= hot))
    # Costs waver with the weights, so it is their means that must have stopped falling.
    means = np.array([costs[n : n + span].mean() for n in range(len(costs))])
    lowest = np.maximum.accumulate(means[::-1])[::-1]
    end = int(np.argmax(lowest <= lowest[-1] + _FROZEN * (lowest[begin] - lowest[-1])))
    calm = float(np.interp(_CALM * fluid * hot, rising * between[::-1], between[::-1]))
    return _Trial(hot, heats[end] * 0.7, calm, lowest[begin] - lowest[-1], costs[-span:].min())
