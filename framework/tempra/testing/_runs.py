"""Checks that need whole runs: repeatability, compiled against interpreted, and speed."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tempra._base.errors import InputError
from tempra._compiler.marks import is_kernel
from tempra._compiler.native import checking_bounds
from tempra._contracts.problem import Problem
from tempra._registry.configuration import configure
from tempra._registry.registry import Registry
from tempra._results.result import Result
from tempra._solving.solve import solve
from tempra.testing._report import FaultError, Finding, Report, calling

_TRIAL_SECONDS = 0.3
_MOST_ITERATIONS = 3000
_BRIEF_SECONDS, _BRIEF_ITERATIONS = 0.1, 500
_ROLES = "propose apply delta update accept tolerance temperature choose learn".split()  # noqa: SIM905


@dataclass(frozen=True)
class Trial:
    """One configuration on one instance. `hook` names what is on trial."""

    hook: str
    registry: Registry
    problem: Problem
    instance: Any
    algorithm: Any
    params: Mapping[str, Any]
    seed: int

    def run(self, **options: Any) -> Result:
        """A run whose errors are faults."""
        with calling(self.hook, self.seed):
            result = solve(
                self.problem,
                self.instance,
                self.algorithm,
                params=self.params,
                seed=self.seed,
                plugins=self.registry,
                **options,
            )
        if result.stop_reason == "interrupted":
            raise KeyboardInterrupt
        return result

    def run_briefly(self, **options: Any) -> None:
        """An uncompiled run. The method may refuse the instance, and warn that it is cut short."""
        try:
            with warnings.catch_warnings(action="ignore"):
                self.run(
                    time=_BRIEF_SECONDS, iterations=_BRIEF_ITERATIONS, compile=False, **options
                )
        except FaultError as error:
            if not isinstance(error.__cause__, InputError):
                raise

    def check_repeats(self, *, compile: bool) -> Result:
        """One seed must give one run: twice interpreted, and compiled with bounds checked."""
        timed = self.run(time=_TRIAL_SECONDS, compile=False)
        iterations = min(_MOST_ITERATIONS, max(timed.iterations, 3))
        first, second = (self.run(iterations=iterations, compile=False) for _ in range(2))
        self._require_equal(
            first,
            second,
            "two runs of one seed differ, so some randomness ignores the given generator",
            "Draw only from `rng`, and keep a run's memory in what `setup` or `prepare` gives.",
        )
        if not compile:
            return first
        token = checking_bounds.set(True)
        try:
            self._require_equal(
                first,
                fast := self.run(iterations=iterations),
                "behaves differently when compiled",
                "Look for whole numbers past 64 bits, a variable that holds both whole and real "
                "numbers, a global that changes, or unset memory from np.empty.",
            )
            return self.run(time=_TRIAL_SECONDS) if fast.compiled else fast
        finally:
            checking_bounds.reset(token)

    def _require_equal(self, first: Result, second: Result, fault: str, fix: str) -> None:
        ours, theirs = (
            {
                "objective": r.objectives or r.objective,
                "moves": r.statistics.get("neighbourhoods"),
                "": r.solution,
            }
            for r in (first, second)
        )
        for key, value in ours.items():
            if value != theirs[key]:
                shown = (f"{key or 'solution'} {each[key]}" for each in (ours, theirs))
                raise FaultError(Finding(self.hook, fault, fix, self.seed, None, *shown))

    def measure(self, report: Report) -> None:
        """Note the moves per second, and what would raise them."""
        result = self.run(time=_TRIAL_SECONDS)
        if result.iterations:
            report.moves_per_second = result.iterations / result.seconds
        report.next_step = self._advice(result)

    def _advice(self, result: Result) -> str:
        problem = self.problem
        components = configure(problem, self.algorithm, self.params, self.registry).components
        if not is_kernel(problem.objective):
            return "mark the objective with @tempra.kernel, and the whole loop compiles."
        if not result.compiled:
            hooks: dict[str, Any] = {"guide": problem.guide, "refresh": problem.refresh}
            hooks |= {f"the delta of {name}": hook for name, hook in problem.deltas.items()}
            hooks |= {f"the update of {name}": hook for name, hook in problem.updates.items()}
            for part in (part for filled in components.values() for part in filled):
                hooks |= {f"{role} of {part.name}": getattr(part, role, None) for role in _ROLES}
            plain = [name for name, hook in hooks.items() if hook and not is_kernel(hook)]
            return f"mark with @tempra.kernel, so that the loop compiles: {', '.join(plain)}."
        moves = components["neighbourhood"]
        if unpriced := [n.name for n in moves if not problem.deltas.get(n.name, n.delta)]:
            return f"add a delta for {', '.join(unpriced)}, so that no move is evaluated in full."
        stale = [n.name for n in moves if not problem.updates.get(n.name, n.update)]
        if problem.refresh and stale:
            return f"add an update for {', '.join(stale)}, if `refresh` is costly."
        return "the moves are compiled and priced incrementally; try `tempra tune`."
