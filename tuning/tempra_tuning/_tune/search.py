"""The search for the best values, in rounds of a few runs each.

A round gives some new trials, the leader and its nearest rivals the same few cases. A model of all
runs so far then scores every trial, so that each learns from its neighbours. What a round holds
depends only on the history and its runs: a resumed search goes as an unbroken one would.
"""

import itertools
import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from tempra_tuning._runs.record import Key, Record
from tempra_tuning._statistics.gaussian_process import Process, Runs
from tempra_tuning._statistics.ranks import FEWEST_PAIRS, Floats
from tempra_tuning._tune import proposals
from tempra_tuning._tune.cases import FAILED, Scorer, label_of, training_cases
from tempra_tuning._tune.dimensions import dimensions_of
from tempra_tuning._tune.space import Space
from tempra_tuning._tune.trials import History, Trial

# The trials of the first round. With too few, the model settles on a plateau beside a narrow dip.
_LEAST_FIRST, _MOST_FIRST, _FIRST_SHARE = 8, 16, 0.4
# The new trials and the rivals of each later round.
_NEW, _RIVALS = 4, 2
_FINALISTS, _FINAL_SHARE = 3, 0.1
_LEAST_CHANCE = 0.1
_MOST_MODELLED = 200
# Scores are damped from this many times the usual one on, or dreadful runs would drown the rest.
_KNEE = 2.0
# Past this many trials the rounds grow, or fitting the model would take longer than the runs.
_SMALL_SEARCH, _GROWTH = 100, 10


def usual_runs(plan: Mapping[str, Any], tried: int) -> int:
    """About how many more a search without a total time will make."""
    cases = len(plan["train"]) * plan["seeds"]
    sizes = (
        len(each.points()) if each.choices or each.whole else math.inf
        for each in dimensions_of(plan).values()
    )
    trials = max(0, int(min(plan["trials"], math.prod(sizes) + 1)) - tried)
    rounds = trials * plan["depth"] * (_NEW + 1 + _RIVALS) / _NEW
    return int(min(rounds + 2 * cases, trials * cases) if plan["race"] else trials * cases)


class Search:
    """`plan_round` adds steps to the history's trials. Once those are run, call `judge`."""

    def __init__(self, plan: Mapping[str, Any], space: Space, history: History) -> None:
        self._plan, self._space, self.history = plan, space, history
        self._cases = training_cases(plan)
        self.depth: int = min(plan["depth"], len(self._cases)) if plan["race"] else len(self._cases)
        self._model: Process
        self._modelled: list[Trial] = []
        self._scores: dict[int, dict[int, float]] = {}

    @property
    def leader(self) -> Trial:
        """The best trial so far."""
        return self.history.trials[self.history.best]

    def keys(self, trial: Trial, steps: Iterable[int]) -> list[Key]:
        """Those of a trial's runs."""
        problem, label = self._plan["problem"], label_of(self._plan, trial.values)
        cases = (self._cases[step] for step in steps)
        return [Key(problem, instance, label, seed) for instance, seed in cases]

    def ahead(self, trial: Trial, count: int) -> list[int]:
        """The next cases that a trial has not met, from those of the coming round on."""
        first, met = self.history.rounds * self.depth, set(trial.steps)
        steps = ((first + offset) % len(self._cases) for offset in range(len(self._cases)))
        return list(itertools.islice((step for step in steps if step not in met), count))

    def plan_round(self, most_trials: int, room: float = math.inf) -> list[Trial]:
        """The trials of the next round, given `room` for that many more runs. None, at the end."""
        trials = self.history.trials
        made = sum(len(trial.steps) for trial in trials)
        if not trials:
            wanted = max(_LEAST_FIRST, _FIRST_SHARE * min(most_trials, room / self.depth))
            allowed = min(most_trials, max(room * 2 / 3 / self.depth, 3))
            return self._plan_trials(int(min(wanted, _MOST_FIRST, allowed)))
        fitting = min(room / self.depth - 1 - _RIVALS, most_trials - len(trials))
        if room == math.inf or room - _FINAL_SHARE * (made + room) > (2 + _RIVALS) * self.depth:
            return self._plan_trials(int(fitting)) or self._plan_final(room)
        return self._plan_final(room) or self._plan_trials(int(fitting))

    def _plan_trials(self, most: int) -> list[Trial]:
        """A round with up to `most` new trials. It is empty once the space is used up."""
        trials = self.history.trials
        rng = np.random.default_rng([self._plan["seed"], self.history.rounds])
        if not trials:
            self._enter(self._plan["defaults"])
            for values in proposals.spread_out(self._space, trials, most - 1, rng):
                self._enter(values)
            return self._round(trials)
        if most < 1 or self.history.is_used_up:
            return []
        if not (drawn := proposals.candidates(self._space, trials, rng)):
            self.history.is_used_up = True
            return []
        count = min(most, _NEW + max(0, len(trials) - _SMALL_SEARCH) // _GROWTH)
        outlook, known = self._outlook(drawn), len(self._modelled)
        rivals = [self._modelled[row] for row in outlook.pick(self._rivals(), _RIVALS)]
        # One is taken blind, as the model may be sure of what is wrong.
        blind = [known][: count > 1]
        picked = outlook.pick(range(known + len(blind), known + len(drawn)), count - len(blind))
        new = [self._enter(drawn[row - known]) for row in (*blind, *picked)]
        return self._round([self.leader, *rivals, *new])

    def _plan_final(self, most_runs: float) -> list[Trial]:
        """A round of the leader and those that may yet beat it. It is empty once none is left."""
        chances = self._outlook([]).chances()
        rows = sorted(self._rivals(), key=lambda row: -chances[row])
        # The model cannot tell how noisy runs are from a few.
        is_new = [len(self._modelled[row].steps) < FEWEST_PAIRS for row in range(len(chances))]
        has_few = sum(len(trial.steps) for trial in self._modelled) < len(self._cases)
        hopeful = [row for row in rows if chances[row] > _LEAST_CHANCE or (has_few and is_new[row])]
        racers = [self.leader] if self.ahead(self.leader, 1) else []
        racers += [self._modelled[row] for row in hopeful[:_FINALISTS]]
        depth = int(min(self.depth, most_runs / max(len(racers), 1)))
        return self._round(racers, depth) if depth else []

    def _enter(self, values: Mapping[str, Any]) -> Trial:
        trials, space = self.history.trials, self._space
        params, pinned = space.coordinates(values), space.pinned_in(values)
        trials.append(Trial(len(trials), dict(values), params, pinned, self.history.rounds))
        return trials[-1]

    def _round(self, trials: Sequence[Trial], depth: int | None = None) -> list[Trial]:
        for trial in trials:
            trial.steps += self.ahead(trial, depth or self.depth)
        self.history.rounds += bool(trials)
        return list(trials)

    def _rivals(self) -> list[int]:
        unfinished = (len(trial.steps) < len(self._cases) for trial in self._modelled)
        leader = self._modelled.index(self.leader)
        return [row for row, is_open in enumerate(unfinished) if is_open and row != leader]

    def _outlook(self, drawn: Sequence[Mapping[str, Any]]) -> proposals.Outlook:
        points = [self._space.coordinates(values) for values in drawn]
        others = proposals.embedded(self._space.dimensions, points)
        return proposals.Outlook(self._model, others, self._modelled.index(self.leader), self.depth)

    def forget_unmade(self, runs: Mapping[Key, Record]) -> None:
        """Take back the steps that time did not allow, and the trials that are left with none."""
        trials = self.history.trials
        for trial in trials:
            keys = self.keys(trial, trial.steps)
            trial.steps = [step for step, key in zip(trial.steps, keys, strict=True) if key in runs]
        trials[1:] = [trial for trial in trials[1:] if trial.steps]
        for number, trial in enumerate(trials):
            trial.number = number

    def judge(self, runs: Mapping[Key, Record]) -> None:
        """Score the trials by all their runs, and name the leader."""
        # Format 1 has trials of equal values. Their runs are one and the same.
        firsts = {label_of(self._plan, t.values): t for t in reversed(self.history.trials)}
        trials = list(reversed(firsts.values()))
        keys = {trial.number: self.keys(trial, trial.steps) for trial in trials}
        score = Scorer(self._plan, {key: runs[key] for own in keys.values() for key in own})
        for trial in trials:
            scores = list(map(score, keys[trial.number]))
            self._scores[trial.number] = dict(zip(trial.steps, scores, strict=True))
            if trial.first_look is None and scores:
                trial.first_look = statistics.fmean(scores[: self.depth])
        if len(trials) > _MOST_MODELLED:
            ranked = sorted(trials[1:], key=lambda t: -math.inf if t.score is None else t.score)
            trials = [trials[0], *ranked[: _MOST_MODELLED - 1]]
        self._modelled = trials
        for trial, estimate in zip(trials, self._estimates(), strict=True):
            trial.score = round(float(estimate), 9) + 0.0
        self._name_leader()

    def _estimates(self) -> Floats:
        """By how many percent each modelled trial is worse than the defaults."""
        own = [self._scores[trial.number] for trial in self._modelled]
        rows = np.repeat(np.arange(len(own)), [len(scores) for scores in own])
        steps = np.array([step for scores in own for step in scores])
        scores = np.array([score for scores in own for score in scores.values()])
        solved = scores[scores < FAILED]
        knee = _KNEE * float(np.median(solved[solved > 0])) if solved.any() else 1.0
        # Failing one run in two is worse than always doing as badly as any run has.
        failure = 3 * np.log1p(solved.max(initial=knee) / knee)
        damped = np.where(scores < FAILED, np.log1p(scores / knee), failure)
        points = proposals.embedded(self._space.dimensions, [t.params for t in self._modelled])
        self._model = Process(points, Runs(rows, steps, damped))
        means = self._model.predict(points[:0])[0]
        percents = knee * np.expm1(means + damped.mean() - means[rows].mean())
        return np.asarray(np.minimum(percents - percents[0], FAILED))

    def _name_leader(self) -> None:
        """The best score among the well-tried. But the model never overrules plain evidence."""
        enough = min(max(len(trial.steps) for trial in self._modelled) / 2, 3 * self.depth)
        eligible = [trial for trial in self._modelled if len(trial.steps) >= enough]
        leader = min(eligible, key=lambda trial: trial.score or 0.0)
        for trial in reversed(eligible):
            if self._outdoes(trial, leader):
                leader = trial
        self.history.best = leader.number
        for trial in self.history.trials:
            trial.is_dropped = trial is not leader and len(trial.steps) < len(self._cases)
            if not trial.is_dropped:
                trial.score = max(trial.score or 0.0, leader.score or 0.0)

    def _outdoes(self, trial: Trial, other: Trial) -> bool:
        """Whether it is no worse on any case that both met, and better on some or else older."""
        ours, theirs = self._scores[trial.number], self._scores[other.number]
        leads = [theirs[step] - ours[step] for step in ours.keys() & theirs.keys()]
        if len(leads) < min(2 * FEWEST_PAIRS, len(theirs)) or min(leads, default=-1) < 0:
            return False
        return any(leads) or trial.number < other.number
