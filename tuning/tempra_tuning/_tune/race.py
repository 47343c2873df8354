"""Racing: trials meet the cases in a shuffled order, and drop out once significantly worse."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import optuna
from optuna.trial import FrozenTrial, TrialState, create_trial

from tempra_tuning._runs.progress import Advance
from tempra_tuning._runs.record import derive_seed
from tempra_tuning._runs.runner import Runner
from tempra_tuning._runs.task import Task
from tempra_tuning._tune.cases import Case, Scorer, training_cases
from tempra_tuning._tune.space import Space

# Trials are drawn this many at a time, whatever the number of workers, so that one seed gives one
# study at any --jobs.
_WAVE = 4
_FEWEST_STEPS = 5
_P_THRESHOLD = 0.1
_LEAST_LOSS = 1e-6
Tasks = Callable[[Mapping[str, Any], Sequence[Case]], list[Task]]


@dataclass
class _Racer:
    values: dict[str, Any]
    tasks: list[Task]
    order: list[int]
    scores: dict[int, float] = field(default_factory=dict)
    dropped: bool = False

    def ahead(self) -> list[int]:
        return [] if self.dropped else self.order[len(self.scores) :]


class Race:
    """Adds trials to a study. What it does next depends only on the stored trials and runs, so a
    resumed race goes as an unbroken one would."""

    def __init__(
        self, plan: Mapping[str, Any], space: Space, tasks: Tasks, runner: Runner, advance: Advance
    ) -> None:
        self._plan, self._space, self._tasks = plan, space, tasks
        self._runner, self._advance = runner, advance
        self._cases = training_cases(plan)
        self._pruner = optuna.pruners.WilcoxonPruner(
            p_threshold=_P_THRESHOLD, n_startup_steps=_FEWEST_STEPS
        )
        defaults = [runner.folder.runs[task.key] for task in tasks(space.defaults(), self._cases)]
        self._score = Scorer(self._cases, defaults, plan["maximize"])

    def fill(self, study: optuna.Study) -> None:
        """Until the study has the planned number of trials. The defaults' runs must be stored."""
        trials = study.get_trials(deepcopy=False).copy()
        while (done := len(trials)) < self._plan["trials"]:
            first = done and done - (done - 1) % _WAVE
            memory = self._recall(trials[:first])
            drawn = [self._space.defaults()]
            if first:
                size = min(_WAVE, self._plan["trials"] - first)
                drawn = [self._space.draw(memory.ask()) for _ in range(size)]
            numbered = list(enumerate(drawn, first))[done - first :]
            racers = [self._enter(number, values) for number, values in numbered]
            self._race(racers, memory, self._advance if first else lambda _steps: None)
            for racer in racers:
                trials.append(self._trial(racer, memory))
                study.add_trial(trials[-1])

    def _recall(self, trials: Sequence[FrozenTrial]) -> optuna.Study:
        """A study for the sampler, where a dropped trial counts with its estimated score.

        Left as pruned, it would be judged by its last step, which here is just a case's number.
        """
        sampler = optuna.samplers.TPESampler(seed=derive_seed(self._plan["seed"], len(trials)))
        memory = optuna.create_study(sampler=sampler)
        memory.add_trials(
            create_trial(
                params=trial.params,
                distributions=trial.distributions,
                value=trial.user_attrs["score"],
                intermediate_values=dict(sorted(trial.intermediate_values.items())),
            )
            for trial in trials
        )
        return memory

    def _enter(self, number: int, values: dict[str, Any]) -> _Racer:
        # Each instance once, before any is met with a second seed.
        rng, seeds = np.random.default_rng([self._plan["seed"], number]), self._plan["seeds"]
        instances = len(self._cases) // seeds
        order = [
            int(i) * seeds + r for r in rng.permutation(seeds) for i in rng.permutation(instances)
        ]
        return _Racer(values, self._tasks(values, self._cases), list(map(int, order)))

    def _race(self, racers: list[_Racer], memory: optuna.Study, advance: Advance) -> None:
        can_drop = self._plan["race"] and bool(memory.get_trials(False, [TrialState.COMPLETE]))
        while running := [racer for racer in racers if racer.ahead()]:
            # Idle workers run ahead. The verdicts still fall case by case, and ignore the excess.
            share = math.ceil(self._runner.size / len(running)) if can_drop else len(self._cases)
            turns = [(r, r.ahead()[: max(share, _FEWEST_STEPS - len(r.scores))]) for r in running]
            tasks = [racer.tasks[step] for racer, steps in turns for step in steps]
            before = sum(len(racer.ahead()) for racer in running)
            fresh = len(self._runner.missing(tasks))
            self._runner.run(tasks, lambda: advance(1))
            for racer, steps in turns:
                for step in steps:
                    key = racer.tasks[step].key
                    racer.scores[step] = self._score(key.instance, self._runner.folder.runs[key])
                    racer.dropped = bool(can_drop and racer.ahead() and self._loses(racer, memory))
                    if racer.dropped:
                        break
            advance(before - sum(len(racer.ahead()) for racer in running) - fresh)

    def _loses(self, racer: _Racer, memory: optuna.Study) -> bool:
        if len(racer.scores) < _FEWEST_STEPS:
            return False
        # With ties, scipy's test takes up to a second. Specks of alternating sign break them, and
        # split the zeros evenly as the pruner would.
        specks = ((-1) ** index * (index + 1) * 1e-11 for index in range(len(racer.scores)))
        steps = {
            step: s + speck for (step, s), speck in zip(racer.scores.items(), specks, strict=True)
        }
        trial = create_trial(state=TrialState.RUNNING, intermediate_values=steps)
        return self._pruner.prune(memory, trial)

    def _trial(self, racer: _Racer, memory: optuna.Study) -> FrozenTrial:
        score = statistics.fmean(racer.scores.values())
        if racer.dropped:
            best = memory.best_trial
            losses = [s - best.intermediate_values[step] for step, s in racer.scores.items()]
            score = best.values[0] + max(statistics.fmean(losses), _LEAST_LOSS)
        params = self._space.coordinates(racer.values)
        used = racer.tasks[0].method.values
        pinned = {name: value for name, value in self._space.pinned.items() if name in used}
        return create_trial(
            state=TrialState.PRUNED if racer.dropped else TrialState.COMPLETE,
            value=None if racer.dropped else score,
            params=params,
            distributions={key: self._space.dimensions[key].distribution() for key in params},
            intermediate_values=racer.scores,
            user_attrs={"parameters": racer.values, "pinned": pinned, "score": score},
        )


def best_trial(trials: Sequence[FrozenTrial]) -> FrozenTrial:
    """Of those that met every case; the earliest of equals, so that a tie keeps the defaults."""
    finished = (trial for trial in trials if trial.state == TrialState.COMPLETE)
    return min(finished, key=lambda trial: round(trial.user_attrs["score"], 8))
