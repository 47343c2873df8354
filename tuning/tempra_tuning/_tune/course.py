"""The course of a tuning: the search and then the test, as far as the folder lacks them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import tempra
from tempra_tuning._instances import Member
from tempra_tuning._references import is_quick_proof
from tempra_tuning._runs import pacing
from tempra_tuning._runs.progress import Forecast, progress_bar
from tempra_tuning._runs.record import Key, Record
from tempra_tuning._runs.runner import Runner
from tempra_tuning._runs.task import CHANGES_OBJECTIVE, Task
from tempra_tuning._runs.timing import PROOFS_SHARE, TotalTime, run_seconds
from tempra_tuning._statistics.ranks import FEWEST_PAIRS
from tempra_tuning._tune.cases import held_out_cases, run_key, training_cases
from tempra_tuning._tune.search import Search, usual_runs
from tempra_tuning._tune.space import Space
from tempra_tuning._tune.study import writing_seconds
from tempra_tuning._tune.trials import History, Trial

_WORKING_CHECKS = 20
_MOST_RUNS = 1_000_000
_RECENT = 200
# The test takes up what time the search has left, up to this many times its planned size.
_TEST_GROWTH = 4
# The share of the total that is kept for it at most, or a slow spell would end the search for good.
_MOST_KEPT = 0.4


class Course:
    """It follows the folder's plan. With a `clock`, the time decides where each part ends."""

    def __init__(
        self, runner: Runner, space: Space, members: Mapping[str, Member], clock: TotalTime | None
    ) -> None:
        assert runner.folder.plan is not None
        self._runner, self._space, self._members, self._clock = runner, space, members, clock
        self._folder, self._plan = runner.folder, runner.folder.plan
        self._history = History.read(self._plan["search"])
        self._search = Search(self._plan, space, self._history)

    def tasks(self, values: Mapping[str, Any], keys: Iterable[Key]) -> list[Task]:
        """The runs of some values."""
        method = self._space.method(values)._replace(code=self._plan["code"])
        limits = self._plan["budget"] | {"compile": self._plan["compile"]}
        return [Task(key, method, self._members[key.instance].parcel, limits) for key in keys]

    def default_tasks(self, count: int) -> list[Task]:
        """Those of the defaults on the first training cases."""
        values, cases = self._plan["defaults"], training_cases(self._plan)[:count]
        return self.tasks(values, (run_key(self._plan, values, case) for case in cases))

    def require_working(self, tasks: list[Task]) -> None:
        """Refuse defaults that always raise. `tasks` are some of their runs that have been made."""
        for batch in (tasks, self.default_tasks(_WORKING_CHECKS)):
            self._runner.run(batch)
            records = [self._folder.runs[task.key] for task in batch]
            if any(record.status != "failed" for record in records):
                return
        # Once the plugin is mended, the same command must start afresh.
        self._folder.forget_runs()
        raise tempra.PluginError(f"Every run with the defaults failed. {records[0].message}")

    def carry_on(self, proofs: list[Task], progress: bool) -> None:
        """Make all that is missing. `proofs` are the runs for the test's references."""
        runner, clock, history = self._runner, self._clock, self._history
        runs = 0 if history.is_over else usual_runs(self._plan, len(history.trials))
        runs += 2 * self._plan["test_cases"]
        limits = {True: proofs[0].limits.get("time", 0.0) / 2} if proofs else {}
        ahead = {False: runs, True: len(runner.missing(proofs))}
        keys = {task.key for task in proofs}
        is_told = progress and not clock and not history.is_over
        forecast = Forecast(ahead, limits, lambda task: task.key in keys, runner.size, is_told)
        with (
            runner.telling(forecast),
            runner.telling(lambda _, record: self._require_own_objective(record)),
            progress_bar(runner, "tuning", clock or sum(ahead.values()), progress),
        ):
            self._retry()
            for record in list(self._folder.runs.values()):
                self._require_own_objective(record)
            if not history.is_over:
                self._find_best(proofs)
            self._prove(proofs)
            self._test()

    def _prove(self, proofs: list[Task]) -> None:
        clock, within = self._clock, math.inf
        if clock and all(is_quick_proof(task.key) for task in proofs):
            within = PROOFS_SHARE * clock.total - clock.spent
        self._runner.run(proofs, within=within)

    def _require_own_objective(self, record: Record) -> None:
        if record.message.startswith(CHANGES_OBJECTIVE):
            if self._history.rounds <= 1:
                self._folder.forget_runs()  # so that another command may use the folder
            raise tempra.InputError(record.message)

    def _own_tasks(self, trials: Iterable[Trial]) -> list[Task]:
        keys = self._search.keys
        return [task for t in trials for task in self.tasks(t.values, keys(t, t.steps))]

    def _retry(self) -> None:
        """Failed runs are made again whatever the time, and the trials judged anew."""
        if not self._runner.retries:
            return
        tasks = [t for t in self._own_tasks(self._history.trials) if t.key in self._runner.retries]
        self._runner.run(tasks)
        again = {task.key for task in tasks}
        for trial in self._history.trials:
            if again.intersection(self._search.keys(trial, trial.steps)):
                trial.first_look, self._history.is_over = None, False

    def _find_best(self, proofs: list[Task]) -> None:
        if self._clock:
            self._prove(proofs)  # first, so that the search takes what time they leave
        history, search, runs = self._history, self._search, self._folder.runs
        racers: Sequence[Trial] = history.trials or self._next_round()
        while racers:
            self._folder.amend(search=history.written(), tested=None)
            tasks = self._own_tasks(racers)
            if history.rounds == 1:
                self.require_working(self._own_tasks(racers[:1]))
            if history.rounds == 1 and self._clock:
                # A run of each shows how long the test of the slowest would take.
                firsts = [self._own_tasks([trial])[0] for trial in racers]
                self._runner.run(firsts, within=self._seconds_to_search())
            self._runner.run(tasks, within=self._seconds_to_search())
            is_cut = bool(self._runner.missing(tasks))
            if is_cut:
                search.forget_unmade(runs)
            search.judge(runs)
            racers = [] if is_cut else self._next_round()
        history.is_over = True
        self._folder.amend(search=history.written())

    def _next_round(self) -> list[Trial]:
        room = math.inf
        if self._clock:
            recent = self._records(self._history.trials[-_RECENT:], self._search.depth)
            room = self._seconds_to_search() // run_seconds(recent) * self._runner.size
            room = max(0, min(room, _MOST_RUNS - len(self._folder.runs)))
        return self._search.plan_round(self._plan["trials"], room)

    def _records(self, trials: Sequence[Trial], most: int) -> list[Record]:
        """The latest runs of each trial or, before any, those that were timed."""
        keys = (key for t in trials for key in self._search.keys(t, t.steps[-most:]))
        runs = self._folder.runs
        made = [runs[key] for key in keys if key in runs]
        return made or [runs[task.key] for task in self.default_tasks(1) if task.key in runs]

    def _seconds_to_search(self) -> float:
        """What the test leaves."""
        if not self._clock:
            return math.inf
        trials = self._history.trials
        self._clock.closing = writing_seconds(trials)
        sides = (trials[:1], trials[self._history.best :][:1])
        usual, leading = (run_seconds(self._records(side, _RECENT)) for side in sides)
        planned = self._plan["test_cases"] * (usual + leading)
        # A slower trial may yet win, and no test can do with fewer pairs.
        lengths = (run_seconds(self._records([each], FEWEST_PAIRS)) for each in trials[-_RECENT:])
        shortest_test = FEWEST_PAIRS * (usual + max(lengths, default=usual))
        kept = min(planned, _MOST_KEPT * self._clock.total * self._runner.size)
        return self._clock.left - max(kept, min(shortest_test, 2 * planned)) / self._runner.size

    def _test(self) -> None:
        """In turns, so that a change in load hits both sides alike."""
        trials, tested = self._history.trials, self._search.leader
        if self._clock and not tested.number and len(trials) > 1:
            # The test's time is set aside, and the closest rival may yet prove better.
            tested = min(trials[1:], key=lambda trial: trial.score or 0.0)
        earlier = self._folder.plan and self._folder.plan["tested"]
        is_done = earlier and earlier["trial"] == tested.number
        count = earlier["cases"] if earlier and is_done else self._plan["test_cases"]
        if self._clock and not is_done:
            self._runner.run(task for pair in self._pairs(tested, FEWEST_PAIRS) for task in pair)
            pacing.fill(self._runner, self._clock, self._pairs(tested, _TEST_GROWTH * count))
            made = (not self._runner.missing(p) for p in self._pairs(tested, _TEST_GROWTH * count))
            count = [*made, False].index(False)
        self._runner.run(task for pair in self._pairs(tested, count) for task in pair)
        self._folder.amend(tested={"trial": tested.number, "cases": count})

    def _pairs(self, tested: Trial, count: int) -> Iterator[list[Task]]:
        cases = held_out_cases(self._plan, count)
        sides = (self._plan["defaults"], tested.values)
        columns = [self.tasks(v, (run_key(self._plan, v, case) for case in cases)) for v in sides]
        return map(list, zip(*columns, strict=True))
