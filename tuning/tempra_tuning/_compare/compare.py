"""`compare`."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._best_known import best_known as look_up_best_known
from tempra_tuning._compare import experiment as spec
from tempra_tuning._compare.lineup import Entry, line_up
from tempra_tuning._compare.outcome import Comparison, conclude
from tempra_tuning._compare.plan import extended, run_seeds
from tempra_tuning._instances import Member, distinct, gather
from tempra_tuning._options import SEED, SEEDS, TARGET_GAP, PathLike, as_list
from tempra_tuning._references import reference_tasks
from tempra_tuning._runs.folder import open_folder, stored_plan
from tempra_tuning._runs.progress import progress_bar
from tempra_tuning._runs.record import Key
from tempra_tuning._runs.runner import Runner
from tempra_tuning._runs.task import Method, Task

_USUAL_BUDGET = {"time": 1.0}
_USUAL_SEEDS = 5
_USUAL_COUNT = 10
_MOST_RUNS = 2_000_000


@dataclass
class _Field:
    """A problem with the instances of all its entries."""

    problem: tempra.Problem
    members: list[Member] = field(default_factory=list)
    details: dict[str, dict[str, Any]] = field(default_factory=dict)
    reference_tasks: list[Task] = field(default_factory=list)


def compare(
    experiment: PathLike | None = None,
    *,
    out: PathLike,
    problems: Any = (),
    algorithms: Any = (),
    params: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    count: int | None = None,
    seeds: int | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    best_known: PathLike | None = None,
    reference: str | None = None,
    target_gap: float | None = None,
    jobs: int = 1,
    cluster: str | None = None,
    compile: bool = True,
    progress: bool = True,
    plugins: Any = (),
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Comparison:
    """Run problems x instances x algorithms x seeds under equal budgets, and report on them.

    `problems` and `algorithms` hold names as on the command line, objects, or dicts with the keys
    of an experiment file's entries; they replace the file's. `params` goes to every algorithm that
    has the parameter. The same call carries on an unfinished `out`. Raises `InputError`,
    `PluginError`, and `KeyboardInterrupt` after Ctrl-C.
    """
    registry = plugins if isinstance(plugins, toolkit.Registry) else toolkit.Registry(plugins)
    stated = {} if experiment is None else spec.read_experiment(experiment)
    given: dict[str, Any] = {"time": time, "iterations": iterations, "settings": settings}
    given |= {"count": count, "seed": seed, "seeds": seeds, "target_gap": target_gap}
    given |= {"best_known": best_known, "reference": reference}
    given |= {"columns": columns or None, "encoding": encoding}
    flags = {name: value for name, value in given.items() if value is not None}
    options = stated | flags

    fields: dict[str, _Field] = {}
    for entry, base, place in _entries("problems", problems, stated, experiment):
        with spec.blaming(place):
            _add(fields, spec.instance_set(entry, stated, flags, base), registry, compile)
    if not fields:
        with spec.blaming(str(experiment or "")):
            raise tempra.InputError("Name a problem, with -p or in an experiment file.")
    contenders = []
    for entry, base, place in _entries("algorithms", algorithms, stated, experiment):
        with spec.blaming(place):
            contenders.append(spec.contender(entry, base))
    contenders = contenders or [spec.Contender("auto", "auto")]
    with spec.blaming("" if as_list(algorithms) else str(experiment or "")):
        entered = [f.problem for f in fields.values()]
        lineup = line_up(entered, contenders, params or {}, registry, stored_plan(out))

    members = {name: distinct(one.members) for name, one in fields.items()}
    plan = {
        "command": "compare",
        "seed": SEED.parse(options.get("seed", 0)),
        "seeds": SEEDS.parse(options.get("seeds")) or _USUAL_SEEDS,
        "compile": bool(compile),
        "target_gap": TARGET_GAP.parse(options.get("target_gap", TARGET_GAP.default)),
        "algorithms": [contender.label for contender in contenders],
        "problems": {n: _describe(one, members[n], lineup[n]) for n, one in fields.items()},
    }
    if (size := sum(map(len, members.values())) * len(contenders) * plan["seeds"]) > _MOST_RUNS:
        raise tempra.InputError(f"That makes {size:,} runs; a folder holds {_MOST_RUNS:,}.")
    with open_folder(out) as folder:
        plan = extended(folder, plan)
        with Runner(folder, jobs, cluster) as runner:
            folder.write_plan(plan)
            references = [task for one in fields.values() for task in one.reference_tasks]
            tasks = runner.missing([*references, *_tasks(plan, members, lineup)])
            if any("time" in task.limits for task in tasks[-1:]):
                runner.warn_if_crowded()
            with progress_bar("runs", len(tasks), progress) as advance:
                runner.run(tasks, advance)
        return conclude(folder)


def _entries(
    key: str, given: Any, stated: Mapping[str, Any], file: PathLike | None
) -> list[tuple[Any, Path, str]]:
    """Each entry, with the folder that its paths start from and its place for messages."""
    if (entries := as_list(given)) or file is None:
        return [(entry, Path(), "") for entry in entries]
    numbered = enumerate(stated.get(key, ()), 1)
    return [(entry, Path(file).parent, f"{file}, {key} entry {n}") for n, entry in numbered]


def _add(
    fields: dict[str, _Field], entry: spec.InstanceSet, registry: toolkit.Registry, compile: bool
) -> None:
    problem = registry.problem(entry.problem)
    shaping = {p.name for p in problem.generator_parameters} - problem.schema.model_fields.keys()
    count = entry.count
    if count is None and shaping & entry.settings.keys():
        count = _USUAL_COUNT
    members = gather(
        problem,
        entry.sources,
        entry.settings,
        count=count,
        seed=entry.seed,
        base=entry.base,
        columns=entry.columns,
        encoding=entry.encoding,
    )
    known = look_up_best_known(problem, members, entry.best_known)
    one = fields.setdefault(problem.name, _Field(problem))
    one.members += members
    one.reference_tasks += reference_tasks(
        problem, members, known, entry.reference, registry, compile
    )
    for member in members:
        details = {"budget": entry.budget or _USUAL_BUDGET, "best_known": known.get(member.key)}
        one.details.setdefault(member.key, details)


def _describe(
    one: _Field, members: Mapping[str, Member], entries: Mapping[str, Entry]
) -> dict[str, Any]:
    return {
        "maximize": one.problem.maximize,
        "instances": {key: {"name": m.name, **one.details[key]} for key, m in members.items()},
        "algorithms": {
            label: {"misfit": entry}
            if isinstance(entry, str)
            else {"name": entry.algorithm.name, "parameters": dict(entry.values)}
            for label, entry in entries.items()
        },
    }


def _tasks(
    plan: Mapping[str, Any],
    members: Mapping[str, Mapping[str, Member]],
    lineup: Mapping[str, Mapping[str, Entry]],
) -> Iterator[Task]:
    """Seed by seed, algorithms taking turns: a change in load hits all alike, and an interrupted
    comparison is a whole one with fewer seeds."""
    rounds: list[tuple[str, Member, range, Iterable[tuple[str, Method]], Any]] = []
    for problem, entries in lineup.items():
        methods = [(name, Method.of(e)) for name, e in entries.items() if not isinstance(e, str)]
        for key, member in members[problem].items():
            budget = plan["problems"][problem]["instances"][key]["budget"]
            limits = budget | {"compile": plan["compile"]}
            rounds.append((problem, member, run_seeds(plan, key), methods, limits))
    for repeat in range(plan["seeds"]):
        for problem, member, seeds, turns, limits in rounds:
            for label, method in turns:
                key_ = Key(problem, member.key, label, seeds[repeat])
                yield Task(key_, method, member.parcel, limits)
