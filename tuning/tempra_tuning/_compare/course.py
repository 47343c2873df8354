"""The order of a comparison's runs, and how many a total time allows."""

import itertools
import math
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from tempra_tuning._instances import Member
from tempra_tuning._options import SEEDS
from tempra_tuning._references import is_quick_proof, is_reference_run
from tempra_tuning._runs import pacing
from tempra_tuning._runs.progress import Forecast, progress_bar, say
from tempra_tuning._runs.record import Key, derive_seed
from tempra_tuning._runs.runner import Runner
from tempra_tuning._runs.task import Method, Task
from tempra_tuning._runs.timing import PROOFS_SHARE, TotalTime
from tempra_tuning._statistics.ranks import fewest_instances
from tempra_tuning._words import counted, duration

MOST_RUNS = 2_000_000
Methods = Mapping[str, Mapping[str, Method]]  # by problem and label
_MOST_GENERATED = 200


def instances_for(turns: int, seeds: int | None, algorithms: int) -> int | None:
    """How many to generate for that many turns, if more than the fewest. They beat seeds."""
    count = min(turns // (seeds or 1), _MOST_GENERATED)
    return count if count > fewest_instances(algorithms) else None


class Course:
    """A turn is a run of each algorithm on one instance and seed, so that a change in load hits all
    alike. Turns go seed by seed: an interrupted comparison is a whole one with fewer seeds."""

    def __init__(
        self,
        runner: Runner,
        members: Mapping[str, Mapping[str, Member]],
        methods: Methods,
        references: list[Task],
        progress: bool,
    ) -> None:
        assert runner.folder.plan is not None
        self._runner, self._plan, self._methods = runner, runner.folder.plan, methods
        self._references, self._progress = references, progress
        # The problems alternate, each in an order by chance, so that any first part is a sample.
        shuffled = [
            [(problem, own[key]) for key in sorted(own, key=self._first_seed)]
            for problem, own in members.items()
            if methods[problem]
        ]
        self._problems = len(shuffled)
        self._instances = list(filter(None, itertools.chain(*itertools.zip_longest(*shuffled))))

    def _first_seed(self, instance: str) -> int:
        return derive_seed(self._plan["seed"], instance)

    def _turns(self, seeds: int) -> Iterator[list[Task]]:
        for repeat, (problem, member) in itertools.product(range(seeds), self._instances):
            budget = self._plan["problems"][problem]["instances"][member.key]["budget"]
            limits = budget | {"compile": self._plan["compile"]}
            seed = self._first_seed(member.key) + repeat
            yield [
                Task(Key(problem, member.key, label, seed), method, member.parcel, limits)
                for label, method in self._methods[problem].items()
            ]

    def run_all(self) -> None:
        """Every run of the plan that the folder lacks."""
        runner = self._runner
        own = runner.missing(itertools.chain(*self._turns(self._plan["seeds"])))
        tasks = [*runner.missing(self._references), *own]
        if any("time" in task.limits for task in own[-1:]):
            runner.warn_if_crowded()

        def kind(task: Task) -> Any:
            return task.key.problem, task.key.algorithm

        limits = {kind(task): task.limits["time"] for task in tasks if "time" in task.limits}
        forecast = Forecast(Counter(map(kind, tasks)), limits, kind, runner.size, self._progress)
        # A turn of each problem goes first, for the forecast.
        first = own[: sum(map(len, self._methods.values()))]
        with runner.telling(forecast), progress_bar(runner, "runs", len(tasks), self._progress):
            runner.run([*first, *tasks])

    def _fewest_turns(self) -> list[list[Task]]:
        """Those that a verdict needs."""
        algorithms = max(map(len, self._methods.values()))
        needed = fewest_instances(algorithms) if algorithms > 1 else 1
        return list(itertools.islice(self._turns(1), max(needed, self._problems)))

    def turns_in(self, clock: TotalTime) -> int:
        """Time the first turns, and give how many of each problem fit. Too few are refused."""
        fewest, algorithms = self._fewest_turns(), max(map(len, self._methods.values()))
        if algorithms > 1 and len(fewest) < (needed := fewest_instances(algorithms)):
            warnings.warn(
                f"No amount of time can show a winner here: {algorithms} algorithms need {needed} "
                f"instances, not {len(fewest)}. Name more, or generate them with --count.",
                stacklevel=1,
            )
        if any("time" in task.limits for task in fewest[0]):
            self._runner.warn_if_crowded()
        turns = self._turns(1)
        batches = [
            list(itertools.chain(*itertools.islice(turns, self._problems))) for _ in range(3)
        ]
        runs = len(self._runner.missing(itertools.chain(*fewest)))
        purpose = f"a test of {counted(algorithms, 'algorithm')}"
        seconds = pacing.time_first_runs(self._runner, clock, batches, runs, purpose)
        return (clock.runs_left(seconds) + len(self._runner.folder.runs)) // len(batches[0])

    def fill(self, clock: TotalTime, turns: int, most_seeds: int | None) -> None:
        """Make turns until the time is up, and leave a plan of the seeds that were reached."""
        runner, folder = self._runner, self._runner.folder
        runs_a_seed = sum(len(self._methods[problem]) for problem, _ in self._instances)
        most = min(most_seeds or int(SEEDS.high or 0), max(1, MOST_RUNS // runs_a_seed))
        turns *= self._problems
        seeds = max(1, min(most, math.ceil(turns / len(self._instances))))
        say(
            f"Plan for {duration(clock.total)}: {min(turns, len(self._instances)):,} of "
            f"{counted(len(self._instances), 'instance')} with {counted(seeds, 'seed')}, under "
            "their full budget.",
            self._progress,
        )
        folder.amend(seeds=max(seeds, self._plan["seeds"]))
        with progress_bar(runner, "runs", clock, self._progress):
            stored = itertools.chain(*self._turns(self._plan["seeds"]), self._references)
            runner.run(task for task in stored if task.key in runner.retries)
            runner.run(itertools.chain(*self._fewest_turns()))
            runner.run(task for task in self._references if not is_quick_proof(task.key))
            runner.run(self._proofs_in_order(), within=PROOFS_SHARE * clock.total - clock.spent)
            pacing.fill(runner, clock, self._turns(most))
        ranked = (key for key in folder.runs if not is_reference_run(key))
        repeats = (key.seed - self._first_seed(key.instance) for key in ranked)
        folder.amend(seeds=1 + max(repeats, default=0), is_time_up=True)

    def _proofs_in_order(self) -> list[Task]:
        places = {member.key: place for place, (_, member) in enumerate(self._instances)}
        return sorted(self._references, key=lambda task: places.get(task.key.instance, math.inf))
