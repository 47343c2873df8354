"""`tune`."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._best_known import best_known as look_up_best_known
from tempra_tuning._instances import Member, distinct, gather
from tempra_tuning._options import SEED, SEEDS, PathLike, as_list, budget_of
from tempra_tuning._references import reference_tasks
from tempra_tuning._runs.folder import open_folder
from tempra_tuning._runs.progress import progress_bar
from tempra_tuning._runs.runner import Runner
from tempra_tuning._runs.task import Task
from tempra_tuning._tune.cases import Case, held_out_cases, run_key, training_cases
from tempra_tuning._tune.outcome import Tuning, conclude
from tempra_tuning._tune.plan import extended, seed_counts, split, usual_budget
from tempra_tuning._tune.race import Race, best_trial
from tempra_tuning._tune.space import Space
from tempra_tuning._tune.study import STUDY_FILE, open_study

_TRIALS = tempra.Parameter("trials", 40, low=1, high=10_000)
_USUAL_COUNT = 60
_GENERAL = "sa"


def tune(
    problem: str | tempra.Problem,
    instances: Any = (),
    algorithm: str | tempra.Algorithm = "auto",
    *,
    out: PathLike,
    trials: int = 40,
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
) -> Tuning:
    """Tune an algorithm on some instances, then test it against its defaults on the others.

    `instances` are paths, globs or objects; by default `count` are generated. `only` names what to
    tune, `ranges` maps a name to (low, high) or to choices, `components` adds the choice of
    acceptance, cooling and neighbourhood, and `params` pins values. The same call carries on an
    unfinished `out`. Raises `InputError`, `PluginError`, and `KeyboardInterrupt` after Ctrl-C.
    """
    registry = plugins if isinstance(plugins, toolkit.Registry) else toolkit.Registry(plugins)
    problem = registry.problem(problem)
    seed = SEED.parse(seed)
    names = [name.strip() for names in as_list(only) for name in names.split(",")]
    wishes = {"only": names, "ranges": ranges, "components": components}
    space = _space(problem, algorithm, params or {}, registry, wishes)

    if count is None and problem.generate:
        count = _USUAL_COUNT
    found = gather(
        problem,
        as_list(instances),
        settings or {},
        count=count,
        seed=seed,
        columns=columns,
        encoding=encoding,
    )
    members = distinct(found)
    train, test = split(members, holdout, seed)
    known = look_up_best_known(problem, test, None if best_known is None else Path(best_known))
    proofs = reference_tasks(problem, test, known, reference or "auto", registry, compile)
    plan = {
        "command": "tune",
        "problem": problem.name,
        "maximize": problem.maximize,
        "algorithm": space.algorithm.name,
        "trials": _TRIALS.parse(trials),
        "seed": seed,
        **seed_counts(len(train), len(test), SEEDS.parse(seeds)),
        "race": bool(race),
        "compile": bool(compile),
        "budget": budget_of(time, iterations) or usual_budget(space.default),
        "space": space.describe(),
        "pinned": space.pinned,
        "defaults": space.defaults(),
        "train": {member.key: {"name": member.name} for member in train},
        "test": {m.key: {"name": m.name, "best_known": known.get(m.key)} for m in test},
    }
    with open_folder(out) as folder:
        plan = extended(folder, plan)
        with Runner(folder, jobs, cluster) as runner:
            if not folder.runs:
                (folder.path / STUDY_FILE).unlink(missing_ok=True)
            folder.write_plan(plan)
            if "time" in plan["budget"]:
                runner.warn_if_crowded()
            _carry_on(plan, space, members, proofs, runner, progress)
        return conclude(folder)


def _space(
    problem: tempra.Problem,
    algorithm: str | tempra.Algorithm,
    pinned: Mapping[str, Any],
    registry: toolkit.Registry,
    wishes: Mapping[str, Any],
) -> Space:
    if algorithm == "auto":
        algorithm = problem.auto or "great-deluge"  # `adaptive` leaves nothing to tune
        best = toolkit.configure(problem, algorithm, None, registry)
        is_bare = not (best.components or any(p.tune for p in best.declared.values()))
        named = {*wishes["only"], *(wishes["ranges"] or ())}
        is_meant = best.values.keys() & named
        wants_more = wishes["components"] or (named | pinned.keys()) - best.values.keys()
        if problem.auto is None and (wants_more or "acceptance" in named):
            algorithm = _GENERAL  # it has the temperatures and the slots that the other lacks
        elif (
            is_bare
            and not is_meant
            and registry.find("algorithm", _GENERAL).misfit(problem) is None
        ):
            warnings.warn(
                f"'{best.algorithm.name}' has nothing to tune, so this tunes '{_GENERAL}'.",
                stacklevel=3,
            )
            algorithm = _GENERAL
    space = Space(problem, algorithm, pinned, registry, **wishes)
    if not space.dimensions:
        free = toolkit.suggest("", space.default.values.keys() - pinned.keys())
        raise tempra.InputError(
            f"'{space.algorithm.name}' has nothing to tune. Pick another algorithm with -a, or "
            f"name a parameter with --only or --range. {free}"
        )
    return space


def _carry_on(
    plan: Mapping[str, Any],
    space: Space,
    members: Mapping[str, Member],
    proofs: list[Task],
    runner: Runner,
    progress: bool,
) -> None:
    """The defaults, the race and the test, as far as the folder lacks them."""
    limits = plan["budget"] | {"compile": plan["compile"]}

    def tasks(values: Mapping[str, Any], cases: Sequence[Case]) -> list[Task]:
        method = space.method(values)
        return [Task(run_key(plan, values, c), method, members[c[0]].parcel, limits) for c in cases]

    cases, held_out = training_cases(plan), held_out_cases(plan)
    defaults = tasks(plan["defaults"], cases)
    with open_study(runner.folder.path) as study:
        to_race = plan["trials"] - max(1, len(study.get_trials(deepcopy=False)))
        total = len(runner.missing(defaults)) + to_race * len(cases)
        with progress_bar("tuning", total, progress) as advance:
            runner.run(defaults, advance)
            _require_working(runner, defaults)
            Race(plan, space, tasks, runner, advance).fill(study)
        tuned = best_trial(study.get_trials(deepcopy=False)).user_attrs["parameters"]
    # In turns, so that a change in load hits both alike.
    turns = zip(tasks(plan["defaults"], held_out), tasks(tuned, held_out), strict=True)
    test = runner.missing([*proofs, *(task for pair in turns for task in pair)])
    with progress_bar("testing", len(test), progress) as advance:
        runner.run(test, advance)


def _require_working(runner: Runner, defaults: list[Task]) -> None:
    records = [runner.folder.runs[task.key] for task in defaults]
    if all(record.status == "failed" for record in records):
        # Once the plugin is mended, the same command must start afresh.
        runner.folder.forget_runs()
        raise tempra.PluginError(f"Every run with the defaults failed. {records[0].message}")
