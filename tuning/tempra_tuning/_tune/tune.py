"""`tune`."""

import contextlib
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._best_known import best_known as look_up_best_known
from tempra_tuning._instances import Member, distinct, gather
from tempra_tuning._options import SEED, SEEDS, PathLike, as_list, budget_of
from tempra_tuning._references import reference_tasks
from tempra_tuning._runs import goals
from tempra_tuning._runs.code import stamp
from tempra_tuning._runs.folder import open_folder, refuser, stored_plan
from tempra_tuning._runs.pacing import time_first_runs
from tempra_tuning._runs.progress import say
from tempra_tuning._runs.runner import Runner
from tempra_tuning._runs.timing import TotalTime, job_began, parse_total_time
from tempra_tuning._tune.command import solve_words
from tempra_tuning._tune.course import Course
from tempra_tuning._tune.outcome import Tuning, code_note, conclude
from tempra_tuning._tune.plan import FEWEST_RUNS, Shares, extended, split, usual_budget, usual_sizes
from tempra_tuning._tune.request import space_for
from tempra_tuning._tune.space import Space, Wishes
from tempra_tuning._tune.trials import History
from tempra_tuning._words import budget_words, counted, duration


class _Unsaid(int):
    """A default that can be told from the same number, given."""


_USUAL_TRIALS, _MOST_TRIALS = _Unsaid(40), 10_000
_TRIALS = tempra.Parameter("trials", 40, low=1, high=_MOST_TRIALS)
_USUAL_COUNT = 60


def tune(
    problem: str | tempra.Problem,
    instances: Any = (),
    algorithm: str | tempra.Algorithm = "auto",
    *,
    out: PathLike,
    trials: int = _USUAL_TRIALS,
    only: str | Sequence[str] | None = None,
    ranges: Mapping[str, Any] | None = None,
    components: bool = False,
    params: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    count: int | None = None,
    holdout: float | None = None,
    seeds: int | None = None,
    race: bool = True,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    best_known: PathLike | None = None,
    reference: str | None = None,
    jobs: int = 1,
    cluster: str | None = None,
    compile: bool = True,
    progress: bool = True,
    plugins: Any = (),
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    total_time: float | str | None = None,
    retry_failed: bool = False,
    front: bool | int = False,
) -> Tuning:
    """Tune an algorithm on some instances, then test it against its defaults on the others.

    `instances` are paths, globs or objects; by default `count` are generated. `only` names what to
    tune, `ranges` maps a name to (low, high) or to choices, `components` adds the choice of
    acceptance, cooling and neighbourhood, and `params` pins values. `total_time`, in seconds or as
    "20m", is for the whole job. `front` is as in `tempra.solve`, and the fronts are judged by
    hypervolume. The same call carries on an unfinished `out`. Raises `InputError`, `PluginError`,
    and `KeyboardInterrupt` after Ctrl-C.
    """
    began, total = job_began(), parse_total_time(total_time)
    registry = plugins if isinstance(plugins, toolkit.Registry) else toolkit.Registry(plugins)
    problem = stated = registry.problem(problem)
    seed, seeds, sources = SEED.parse(seed), SEEDS.parse(seeds), as_list(instances)
    trials = _MOST_TRIALS if total and trials is _USUAL_TRIALS else _TRIALS.parse(trials)
    stored = stored_plan(out, "tune")
    reading: dict[str, Any] = {"columns": columns, "encoding": encoding}

    def members_of(count: int | None) -> dict[str, Member]:
        return distinct(gather(stated, sources, settings or {}, count=count, seed=seed, **reading))

    is_count_free = count is None and bool(problem.generate) and not sources
    members = members_of(stored.get("count") or _USUAL_COUNT if is_count_free else count)
    names = [name.strip() for names in as_list(only) for name in names.split(",")]
    wishes = Wishes(params or {}, names, ranges or {}, components)
    loaded = [member.parcel.open() for member in members.values()]
    problem = goals.as_wanted(problem, front, loaded[0])
    aim = goals.described(problem, front)
    if stored.get("problem") == problem.name and goals.aim_words(stored) != goals.aim_words(aim):
        raise refuser(out)(
            f"the search was {goals.aim_words(stored)} and is now {goals.aim_words(aim)}"
        )
    space = space_for(problem, algorithm, registry, wishes, loaded, stored, refuser(out))
    train, test = split(members, holdout, seed)
    if stored and holdout is not None and len(train) != len(stored["train"]):
        difference = f"was {len(stored['train'])} and is now {len(train)}"
        raise refuser(out)(f"the number of training instances {difference}")
    known = look_up_best_known(
        problem, test, None if best_known is None else Path(best_known), front
    )
    plan = {
        "command": "tune",
        "problem": problem.name,
        "maximize": problem.maximize,
        **aim,
        "algorithm": space.algorithm.name,
        "code": stamp(problem, space.parts()),
        "trials": trials,
        "total_time": total,
        "spent": 0,
        "seed": seed,
        **usual_sizes(len(train), len(test), seeds),
        "race": bool(race),
        "compile": bool(compile),
        "budget": budget_of(time, iterations) or usual_budget(space.default),
        "space": space.describe(),
        "idle": space.idle,
        "pinned": space.pinned,
        "defaults": space.defaults(),
        "values": dict(space.default.values),
        "settings": space.settings,
        "count": None,
        "train": {member.key: {"name": member.name} for member in train},
        "test": {m.key: {"name": m.name, "best_known": known.get(m.key)} for m in test},
        "search": History().written(),
        "tested": None,
    }
    with open_folder(out) as folder:
        plan = extended(folder, plan, seeds)
        with Runner(folder, jobs, cluster, retry_failed) as runner, contextlib.ExitStack() as stack:
            example = members[next(iter(plan["test"]))]
            plan["solve"] = solve_words(folder.path, example, registry, reading, plan["budget"])
            folder.write_plan(plan)
            if note := code_note(folder):
                warnings.warn(note, stacklevel=2)
            if "time" in plan["budget"]:
                runner.warn_if_crowded()
            clock = None
            if total:
                clock = stack.enter_context(runner.against(total, began))
                more = members_of if is_count_free and holdout is None else None
                if not plan["search"]["is_over"]:
                    say(_divide_time(runner, clock, space, members, more, seeds), progress)
            held_out = [members[key] for key in (folder.plan or plan)["test"]]
            proofs = reference_tasks(
                problem, held_out, known, reference or "auto", registry, compile
            )
            Course(runner, space, members, clock).carry_on(proofs, progress)
        return conclude(folder)


def _divide_time(
    runner: Runner,
    clock: TotalTime,
    space: Space,
    members: dict[str, Member],
    generate: Callable[[int], Mapping[str, Member]] | None,
    seeds: int | None,
) -> str:
    """Time the defaults, and store and word what the time allows.

    A search that has not begun gets more seeds and, if it may `generate` them, more `members`.
    """
    folder, course = runner.folder, Course(runner, space, members, clock)
    plan = folder.plan
    assert plan is not None
    has_begun = bool(plan["search"]["trials"])
    tasks = course.default_tasks(3 * runner.size)
    batches = [tasks[first : first + runner.size] for first in range(0, len(tasks), runner.size)]
    # Without racing, three trials must meet every case.
    unraced = 0 if plan["race"] else 3 * len(plan["train"]) * plan["seeds"]
    fewest = 0 if has_begun else FEWEST_RUNS + unraced
    seconds = time_first_runs(runner, clock, batches, fewest, "a search with its test")
    course.require_working(batches[0])
    made = sum(len(trial.steps) for trial in History.read(plan["search"]).trials)
    shares = Shares.of(clock.runs_left(seconds) + (made or runner.size))
    sizes: dict[str, Any] = {}
    if not has_begun:
        train, test = dict(plan["train"]), dict(plan["test"])
        lacking = [
            max(0, n - len(side)) for n, side in zip(shares.instances, (train, test), strict=True)
        ]
        if generate and any(lacking):
            sizes["count"] = len(members) + sum(lacking)
            new = [m for key, m in generate(sizes["count"]).items() if key not in members]
            members |= {member.key: member for member in new}
            train |= {member.key: {"name": member.name} for member in new[: lacking[0]]}
            test |= {m.key: {"name": m.name, "best_known": None} for m in new[lacking[0] :]}
        cases = shares.training_cases if plan["race"] else 1
        sizes |= {"train": train, "test": test, "depth": shares.depth}
        sizes["seeds"] = seeds or max(plan["seeds"], math.ceil(cases / len(train)))
    shares = shares.tested_on(len(sizes.get("test", plan["test"])))
    folder.amend(**sizes, test_cases=shares.test_cases)
    return (
        f"Plan for {duration(clock.total)}: a run takes {duration(seconds)} (its budget: "
        f"{budget_words(plan['budget'])}). That leaves about {counted(shares.search, 'run')} for "
        f"the search, and {shares.test_cases:,} of each side for the test."
    )
