"""Finds what a plugin registers, and puts each part through the checks that suit it."""

import contextlib
import dataclasses
import itertools
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from tempra._base.errors import InputError, suggest
from tempra._compiler.native import host
from tempra._contracts.components import Component, Neighbourhood
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance, tables_of
from tempra._engine.budget import Budget
from tempra._engine.machine import params_of
from tempra._engine.run import Run
from tempra._reading.instances import InstanceSource, load_instance
from tempra._registry.configuration import configure, for_front
from tempra._registry.hookspecs import HOOK_OF_KIND
from tempra._registry.registry import PluginSource, Registry
from tempra._solving.counting import counted
from tempra._solving.generate import generate
from tempra.testing._files import check_readers, check_showing
from tempra.testing._makers import check_crossover, check_fallbacks, check_operators
from tempra.testing._objectives import each_alone
from tempra.testing._probe import Probe
from tempra.testing._report import FaultError, Finding, Report, calling, recording
from tempra.testing._runs import Trial
from tempra.testing._samples import SAMPLES
from tempra.testing._walks import MOVES_PER_WALK, check_bound, check_walks

_CHECKED_KINDS = [kind for kind in HOOK_OF_KIND if kind not in ("command", "representation")]


def check_plugin(
    plugin: str | os.PathLike[str] | Problem | Component,
    instances: Iterable[InstanceSource] = (),
    *,
    settings: Mapping[str, Any] | None = None,
    seed: int = 0,
    compile: bool = True,
    speed: bool = True,
    plugins: Iterable[PluginSource] = (),
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> list[Report]:
    """A report for each part of a plugin: an object, a name, an entry point or a Python file.

    A problem is tried on `instances`, by default its example and a generated one. `speed=False`
    leaves out the timing and its compilation; `compile=False` leaves out all compiling.
    """
    is_file = isinstance(plugin, os.PathLike) or (
        isinstance(plugin, str) and plugin.endswith(".py")
    )
    registry = Registry([*plugins, plugin] if is_file else plugins)
    label = os.fspath(plugin) if isinstance(plugin, str | os.PathLike) else plugin.name
    parts = [plugin] if isinstance(plugin, Problem | Component) else _parts(registry, label)
    faults = [fault for fault in registry.faults if fault.startswith(f"Plugin '{label}'")]
    if not parts and not faults:
        known = (name for kind in _CHECKED_KINDS for name in registry.names(kind))
        raise InputError(f"Found nothing to check in '{label}'. {suggest(label, known)}")
    fix = "A plugin must import, and give new names from the hooks that Tempra has."
    loading = [Finding("loading", fault, fix, seed) for fault in faults]
    reading = {"columns": columns, "encoding": encoding}
    checker = _Checker(
        registry, list(instances), settings, seed, compile, speed and compile, reading
    )
    return [*([Report(label, loading)] if loading else []), *map(checker.check, parts)]


def assert_plugin(
    plugin: str | os.PathLike[str] | Problem | Component,
    instances: Iterable[InstanceSource] = (),
    *,
    settings: Mapping[str, Any] | None = None,
    seed: int = 0,
    compile: bool = True,
    plugins: Iterable[PluginSource] = (),
) -> None:
    """Fail a test with the findings of `check_plugin`, if there are any."""
    reports = check_plugin(
        plugin,
        instances,
        settings=settings,
        seed=seed,
        compile=compile,
        speed=False,
        plugins=plugins,
    )
    if failed := [str(report) for report in reports if not report.passed]:
        raise AssertionError("\n".join(failed))


def _parts(registry: Registry, label: str) -> list[Any]:
    labels = (label, os.path.normpath(label))
    everything = [(kind, name) for kind in _CHECKED_KINDS for name in registry.names(kind)]
    by_origin = [key for key in everything if registry.origin(*key) in labels]
    by_name = [key for key in everything if key[1] == label]
    return [registry.find(*key) for key in by_origin or by_name]


@dataclasses.dataclass
class _Checker:
    registry: Registry
    sources: list[InstanceSource]
    settings: Mapping[str, Any] | None
    seed: int
    compile: bool
    speed: bool
    reading: Mapping[str, Any]

    def check(self, part: Any) -> Report:
        report = Report(f"{part.kind} {part.name}")
        with recording(report):
            if isinstance(part, Problem):
                self._check_problem(report, part)
                if part.front and report.passed:
                    self._check_problem(report, for_front(part))
            else:
                self._check_component(report, part)
        return report

    def _instances(self, problem: Problem) -> list[Instance]:
        if self.sources:
            return [load_instance(problem, s, self.settings, **self.reading) for s in self.sources]
        found = []
        if problem.example is not None or not tables_of(problem.schema):
            with calling("example", self.seed):
                found.append(load_instance(problem, None, self.settings))
        if problem.generate:
            with calling("generate", self.seed):
                first, second = (generate(problem, seed=self.seed)[0] for _ in range(2))
            if first != second:
                fault = "its randomness ignores the given generator"
                raise FaultError(Finding("generate", fault, "Draw only from `rng`.", self.seed))
            found.append(first)
        if problem.small_example is not None:
            with calling("small_example", self.seed):
                small = dataclasses.replace(problem, example=problem.small_example)
                return [load_instance(small, None, self.settings)]
        if not found:
            raise InputError(f"'{problem.name}' has no example or generator; name an instance.")
        return found

    def _check_problem(self, report: Report, problem: Problem) -> None:
        instances = self._instances(problem)
        problem = counted(problem, instances[0], by_trial=True)
        is_searchable = bool(problem.representation and problem.objective)
        for instance in instances if is_searchable else ():
            self._check_hooks(report, problem, instance)
        with recording(report):
            check_readers(problem, instances[0], self.seed)
        for part in problem.components if report.passed else ():
            with recording(report):
                self._try_own(problem, instances[0], part)
        # After a fault, compiled code might not be safe to run.
        if not report.passed:
            return
        trial = Trial("search", self.registry, problem, instances[0], "auto", {}, self.seed)
        best = None
        if is_searchable:
            # With its bound, a search could end before it has shown anything.
            unbounded = dataclasses.replace(problem, bound=None)
            annealing = dataclasses.replace(trial, problem=unbounded, algorithm="sa")
            best = annealing.check_repeats(compile=self.compile)
            with recording(report), self._probing(each_alone(problem)[0], instances[0]) as probe:
                check_bound(probe.run, [best.objective])
            if self.speed:
                annealing.measure(report)
        if problem.auto and report.passed:
            best = dataclasses.replace(trial, hook=problem.auto).run(time=0.3, compile=self.speed)
        if best and best.feasible:
            check_showing(report, problem, instances[0], best)

    def _try_own(self, problem: Problem, instance: Instance, part: Any) -> None:
        """A short uncompiled run with one of the problem's components at work."""
        if part.kind in ("neighbourhood", "representation", "command"):
            return
        try:
            algorithm, params = self._host_of(part, problem)
        except InputError as error:
            warnings.warn(f"'{part.name}' is not checked. {error}", stacklevel=1)
            return
        trial = Trial(part.name, self.registry, problem, instance, algorithm, params, self.seed)
        trial.run_briefly(observers=[part] if part.kind == "observer" else [])

    def _neighbourhoods(self, problem: Problem) -> list[Neighbourhood]:
        usual = configure(problem, "sa", None, self.registry).components["neighbourhood"]
        own = [part for part in problem.components if isinstance(part, Neighbourhood)]
        named = {*problem.deltas, *problem.updates}
        priced = [self.registry.find("neighbourhood", name, problem) for name in sorted(named)]
        return list(dict.fromkeys([*usual, *own, *priced]))

    def _run(self, problem: Problem, instance: Instance) -> Run:
        configuration = configure(problem, "sa", None, self.registry)
        return Run(configuration, instance, Budget(), self.seed, compile=False)

    @contextlib.contextmanager
    def _probing(self, problem: Problem, instance: Instance) -> Iterator[Probe]:
        run = self._run(problem, instance)
        token = host.set(run)
        try:
            yield Probe(run)
        finally:
            host.reset(token)

    def _check_hooks(self, report: Report, problem: Problem, instance: Instance) -> None:
        for single in each_alone(problem):
            if report.passed or single is problem:
                self._check_one_objective(report, single, instance)

    def _check_one_objective(self, report: Report, problem: Problem, instance: Instance) -> None:
        with calling("hooks", self.seed):
            moves = self._neighbourhoods(problem)
        with self._probing(problem, instance) as probe:
            starts = check_walks(report, probe, moves)
            if not report.passed:
                return
            with recording(report):
                check_fallbacks(probe)
            with recording(report):
                check_crossover(probe, *starts)
            check_operators(report, probe, self.registry, problem.components, starts[0])

    def _check_component(self, report: Report, part: Any) -> None:
        candidates = (self.registry.problem(name) for name in part.problems)
        fitting = (p for p in itertools.chain(candidates, SAMPLES) if part.misfit(p) is None)
        problem = next(fitting, None) or next(
            (p for p in self.registry.all("problem") if part.misfit(p) is None), None
        )
        if problem is None:
            raise InputError(f"The {part.kind} '{part.name}' applies to no problem that is loaded.")
        instance = self._instances(problem)[0]
        algorithm, params = self._host_of(part, problem)
        trial = Trial(part.name, self.registry, problem, instance, algorithm, params, self.seed)
        if part.kind == "neighbourhood":
            with self._probing(problem, instance) as probe:
                check_walks(report, probe, [part])
        elif part.kind == "operator" and problem.representation and problem.objective:
            with self._probing(problem, instance) as probe:
                state = probe.new_state(at_random=False)
                check_operators(report, probe, self.registry, [part], state)
        elif part.kind == "cooling":
            self._check_cooling(part)
        elif part.kind == "selector":
            self._check_selector(part, self._run(problem, instance))
        if part.kind == "observer":
            trial.run(iterations=100, observers=[part], compile=False)
        elif report.passed:
            trial.check_repeats(compile=self.compile)
            if self.speed and "neighbourhood" in configure(problem, algorithm).algorithm.slots:
                trial.measure(report)
                if "delta" in report.next_step and part.kind != "neighbourhood":
                    report.next_step = ""  # that is advice for the sample problem

    def _host_of(self, part: Any, problem: Problem) -> tuple[Any, dict[str, Any]]:
        """An algorithm and settings that put the component to work."""
        if part.kind in ("algorithm", "observer"):
            return part if part.kind == "algorithm" else "sa", {}
        slot = getattr(part, "role", part.kind)
        methods = [self.registry.find("algorithm", "sa"), *self.registry.all("algorithm", problem)]
        # A paper's component may need the rest of its algorithm.
        methods.sort(key=lambda method: part.name not in _names(method.slots.get(slot)))
        for method in methods:
            if slot in method.slots:
                return method, {slot: part}
        raise InputError(f"No algorithm of {problem.name} has a slot '{slot}'.")

    def _check_cooling(self, cooling: Any) -> None:
        params = params_of(cooling, {"T0": 100.0, "T_end": 0.1})
        for step in range(101):
            with calling(f"{cooling.name}: temperature", self.seed):
                found = float(cooling.temperature(params, step / 100, step * 100))
            if not found >= 0:
                fault = f"is no temperature at progress {step / 100}"
                details = ("Keep it at 0 or above.", self.seed, None, "0 or more", found)
                raise FaultError(Finding(f"{cooling.name}: temperature", fault, *details))

    def _check_selector(self, selector: Any, run: Run) -> None:
        for count in (2, 5):
            with calling(f"{selector.name}: choose", self.seed):
                params = run.setup(selector, count)
                for _ in range(MOVES_PER_WALK):
                    arm = selector.choose(params, count, run.rng)
                    if not 0 <= arm < count:
                        raise IndexError(f"it chose arm {arm} of {count}")
                    if selector.learn:
                        selector.learn(params, arm, run.rng.random(), 1.0)


def _names(names: Any) -> list[Any]:
    listed = names.split(",") if isinstance(names, str) else names
    return list(listed) if isinstance(listed, list | tuple) else []
