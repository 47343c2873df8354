"""`compare`."""

import functools
import itertools
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._best_known import best_known as look_up_best_known
from tempra_tuning._compare import experiment as spec
from tempra_tuning._compare.course import MOST_RUNS, Course, Methods, instances_for
from tempra_tuning._compare.lineup import Entry, line_up
from tempra_tuning._compare.outcome import Comparison, code_notes, conclude
from tempra_tuning._compare.plan import extended
from tempra_tuning._instances import Member, distinct, gather
from tempra_tuning._options import SEED, SEEDS, TARGET_GAP, PathLike, as_list
from tempra_tuning._references import reference_tasks
from tempra_tuning._runs import goals
from tempra_tuning._runs.code import stamp
from tempra_tuning._runs.folder import open_folder, stored_plan
from tempra_tuning._runs.runner import Runner
from tempra_tuning._runs.task import Method, Task
from tempra_tuning._runs.timing import job_began, parse_total_time
from tempra_tuning._statistics.ranks import fewest_instances

_USUAL_BUDGET = {"time": 1.0}
_USUAL_SEEDS = 5
_USUAL_COUNT = 10


@dataclass
class _Field:
    """A problem with the instances of all its entries."""

    problem: tempra.Problem
    front: bool | int
    members: list[Member] = field(default_factory=list)
    details: dict[str, dict[str, Any]] = field(default_factory=dict)
    reference_tasks: list[Task] = field(default_factory=list)

    @functools.cached_property
    def distinct(self) -> dict[str, Member]:
        """The members by key, once all have been added."""
        return distinct(self.members)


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
    total_time: float | str | None = None,
    retry_failed: bool = False,
    front: bool | int | None = None,
) -> Comparison:
    """Run problems x instances x algorithms x seeds under equal budgets, and report on them.

    `problems` and `algorithms` hold names as on the command line, objects, or dicts with the keys
    of an experiment file's entries; they replace the file's. `params` goes to every algorithm that
    has the parameter. `total_time`, in seconds or as "20m", is for the whole job. `front` is as
    in `tempra.solve`, and the fronts are judged by hypervolume. The same call carries on an
    unfinished `out`. Raises `InputError`, `PluginError`, and `KeyboardInterrupt` after Ctrl-C.
    """
    began, total, stored = job_began(), parse_total_time(total_time), stored_plan(out, "compare")
    registry = plugins if isinstance(plugins, toolkit.Registry) else toolkit.Registry(plugins)
    stated = {} if experiment is None else spec.read_experiment(experiment)
    given: dict[str, Any] = {"time": time, "iterations": iterations, "settings": settings}
    given |= {"count": count, "seed": seed, "seeds": seeds, "target_gap": target_gap}
    given |= {"best_known": best_known, "reference": reference, "front": front}
    given |= {"columns": columns or None, "encoding": encoding}
    flags = {name: value for name, value in given.items() if value is not None}
    options = stated | flags

    contenders = []
    for entry, base, place in _entries("algorithms", algorithms, stated, experiment):
        with spec.blaming(place):
            contenders.append(spec.contender(entry, base))
    contenders = contenders or [spec.Contender("auto", "auto")]
    most_seeds = SEEDS.parse(options.get("seeds"))

    def fields_of(planned_count: int | None) -> dict[str, _Field]:
        fields: dict[str, _Field] = {}
        for entry, base, place in _entries("problems", problems, stated, experiment):
            with spec.blaming(place):
                instances = spec.instance_set(entry, stated, flags, base)
                _add(fields, instances, planned_count, registry, compile)
        return fields

    planned_count = stored.get("count")
    if total and not stored:
        planned_count = fewest_instances(len(contenders))
    if not (fields := fields_of(planned_count)):
        with spec.blaming(str(experiment or "")):
            raise tempra.InputError("Name a problem, with -p or in an experiment file.")
    with spec.blaming("" if as_list(algorithms) else str(experiment or "")):
        entered = [f.problem for f in fields.values()]
        lineup = line_up(entered, contenders, params or {}, registry, stored)
    methods = _methods(lineup, contenders)

    def plan_of(fields: Mapping[str, _Field], planned_count: int | None) -> dict[str, Any]:
        return {
            "command": "compare",
            "seed": SEED.parse(options.get("seed", 0)),
            "seeds": most_seeds or (1 if total or stored.get("total_time") else _USUAL_SEEDS),
            "total_time": total,
            "spent": 0,
            "count": planned_count,
            "compile": bool(compile),
            "target_gap": TARGET_GAP.parse(options.get("target_gap", TARGET_GAP.default)),
            "algorithms": [contender.label for contender in contenders],
            "problems": {n: _describe(one, lineup[n], methods[n]) for n, one in fields.items()},
        }

    plan = plan_of(fields, planned_count)
    size = sum(len(one.distinct) for one in fields.values()) * len(contenders) * plan["seeds"]
    if size > MOST_RUNS and not total:
        raise tempra.InputError(f"That makes {size:,} runs; a folder holds {MOST_RUNS:,}.")
    named = {name for given in (params or {}, *(c.params for c in contenders)) for name in given}
    with open_folder(out) as folder:
        plan = extended(folder, plan, named)
        with Runner(folder, jobs, cluster, retry_failed) as runner:
            folder.write_plan(plan)
            for note in code_notes(folder):
                warnings.warn(note, stacklevel=2)
            course = _course(runner, fields, methods, progress)
            if not total:
                course.run_all()
            else:
                with runner.against(total, began) as clock:
                    turns = course.turns_in(clock)
                    if not stored and (more := instances_for(turns, most_seeds, len(contenders))):
                        fields = fields_of(more)
                        folder.write_plan(plan_of(fields, more) | {"spent": clock.spent})
                    _course(runner, fields, methods, progress).fill(clock, turns, most_seeds)
        return conclude(folder)


def _course(
    runner: Runner, fields: Mapping[str, _Field], methods: Methods, progress: bool
) -> Course:
    members = {name: one.distinct for name, one in fields.items()}
    references = [task for one in fields.values() for task in one.reference_tasks]
    return Course(runner, members, methods, references, progress)


def _methods(
    lineup: Mapping[str, Mapping[str, Entry]], contenders: list[spec.Contender]
) -> Methods:
    settings = {contender.label: dict(contender.settings) for contender in contenders}
    methods: dict[str, dict[str, Method]] = {problem: {} for problem in lineup}
    for problem, entries in lineup.items():
        for label, entry in entries.items():
            if not isinstance(entry, str):
                parts = [entry.algorithm, *itertools.chain(*entry.components.values())]
                code = stamp(entry.problem, parts)
                methods[problem][label] = Method.of(entry)._replace(
                    code=code, settings=settings[label]
                )
    return methods


def _entries(
    key: str, given: Any, stated: Mapping[str, Any], file: PathLike | None
) -> list[tuple[Any, Path, str]]:
    """Each entry, with the folder that its paths start from and its place for messages."""
    if (entries := as_list(given)) or file is None:
        return [(entry, Path(), "") for entry in entries]
    numbered = enumerate(stated.get(key, ()), 1)
    return [(entry, Path(file).parent, f"{file}, {key} entry {n}") for n, entry in numbered]


def _add(
    fields: dict[str, _Field],
    entry: spec.InstanceSet,
    planned_count: int | None,
    registry: toolkit.Registry,
    compile: bool,
) -> None:
    problem = registry.problem(entry.problem)
    shaping = {p.name for p in problem.generator_parameters} - problem.schema.model_fields.keys()
    count = planned_count if entry.count is None and problem.generate else entry.count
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
    problem = goals.as_wanted(problem, entry.front, members[0].parcel.open())
    known = look_up_best_known(problem, members, entry.best_known, front=entry.front)
    one = fields.setdefault(problem.name, _Field(problem, entry.front))
    if one.front != entry.front:
        raise tempra.InputError(f"All entries of {problem.name} need the same 'front'.")
    one.members += members
    one.reference_tasks += reference_tasks(
        problem, members, known, entry.reference, registry, compile
    )
    for member in members:
        details = {"budget": entry.budget or _USUAL_BUDGET, "best_known": known.get(member.key)}
        one.details.setdefault(member.key, details)


def _describe(
    one: _Field, entries: Mapping[str, Entry], methods: Mapping[str, Method]
) -> dict[str, Any]:
    return {
        "maximize": one.problem.maximize,
        **goals.described(one.problem, one.front),
        "instances": {key: {"name": m.name, **one.details[key]} for key, m in one.distinct.items()},
        "algorithms": {
            label: {"misfit": entry}
            if isinstance(entry, str)
            else {
                "name": entry.algorithm.name,
                "parameters": dict(entry.values),
                "settings": methods[label].settings,
                "code": methods[label].code,
            }
            for label, entry in entries.items()
        },
    }
