"""One run, packed so that any process can carry it out."""

import functools
import json
import math
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import cloudpickle

import tempra
from tempra import toolkit
from tempra_tuning._runs.record import Key
from tempra_tuning._words import assignments, number

CHANGES_OBJECTIVE = "A setting that changes the objective or the rules cannot be tuned."
_USUAL_PAUSE = 0.05


class Parcel:
    """An object that is pickled once however often it is sent, and unpickled once a worker.

    cloudpickle sends by value what a worker cannot import: plugin files and `__main__`.
    """

    def __init__(self, content: Any = None, packed: bytes | None = None) -> None:
        self._content = content
        self._packed = packed

    def open(self) -> Any:
        """The object."""
        return _unpack(self._packed) if self._content is None else self._content

    def pack(self) -> bytes:
        """The pickle."""
        if self._packed is None:
            try:
                self._packed = cloudpickle.dumps(self._content)
            except Exception as error:
                raise tempra.PluginError(
                    f"A plugin cannot be sent to workers: {error}. Go on with --jobs 1."
                ) from error
        return self._packed

    def __reduce__(self) -> tuple[Any, ...]:
        return Parcel, (None, self.pack())


@functools.lru_cache(maxsize=128)
def _unpack(packed: bytes) -> Any:
    try:
        return cloudpickle.loads(packed)
    except Exception as error:
        raise tempra.PluginError(
            f"A worker could not load a plugin: {error}. Install the same packages on every worker."
        ) from error


class Method(NamedTuple):
    """The problem, the algorithm and its components in a parcel, and the parameter values.

    `code` is their stamp. `settings` are the instance's, where the search runs with others.
    """

    parts: Parcel
    values: Mapping[str, Any]
    code: str = ""
    settings: Mapping[str, Any] | None = None

    @classmethod
    def of(cls, configuration: toolkit.Configuration) -> "Method":
        """Pack a configuration. A worker then needs no registry."""
        parts = (configuration.problem, configuration.algorithm, dict(configuration.components))
        return cls(Parcel(parts), dict(configuration.values))


class Task(NamedTuple):
    """A run to make. `limits` holds `tempra.solve`'s time, iterations and compile.

    It is given up at the `deadline`, a `time.time()`, or once it has searched for `longest`.
    """

    key: Key
    method: Method
    instance: Parcel
    limits: Mapping[str, Any]
    deadline: float = math.inf
    longest: float = math.inf


class GivenUp(NamedTuple):
    """In place of a run's line. `seconds` is a guess at the whole run's length."""

    seconds: float


class _Watch:
    """Stops a run that is no longer wanted, and times what the run's own clock leaves out."""

    def __init__(self, task: Task, abandoned: Callable[[], bool] | None) -> None:
        self._task, self._abandoned = task, abandoned
        self.stop = threading.Event()
        self.given_up: GivenUp | None = None
        self._began = self._started = time.perf_counter()
        self._paused = 0.0

    def __call__(self, event: toolkit.Event) -> None:
        if event.kind == "start":
            self._started = time.perf_counter()
        elif event.kind == "finish":
            self._paused = time.perf_counter() - self._started - event.seconds
        elif self._abandoned and self._abandoned():
            self.stop.set()
        elif event.seconds > self._task.longest or time.time() > self._task.deadline:
            self.given_up = self.given_up or GivenUp(event.seconds / (event.progress or 1.0))
            self.stop.set()

    @property
    def elapsed(self) -> float:
        """Without compiling, which later runs are spared."""
        compiling = self._paused if self._paused > _USUAL_PAUSE else 0.0
        return round(time.perf_counter() - self._began - compiling, 6)


def perform(task: Task, abandoned: Callable[[], bool] | None = None) -> bytes | GivenUp:
    """The run's line for the run file. A run that Ctrl-C cut short raises `KeyboardInterrupt`."""
    if time.time() > task.deadline:
        return GivenUp(0.0)
    problem, algorithm, components = task.method.parts.open()
    instance = task.instance.open()
    watch = _Watch(task, abandoned)
    try:
        result = tempra.solve(
            problem,
            instance,
            algorithm,
            params={**task.method.values, **components},
            settings=task.method.settings,
            seed=task.key.seed,
            stop=watch.stop,
            observers=[watch],
            **task.limits,
        )
        outcome = _outcome(result)
        if task.method.settings:
            outcome = _on_own_terms(result, problem, instance, task.method.settings)
    except (Exception, SystemExit) as error:
        is_worded = isinstance(error, tempra.InputError | tempra.PluginError)
        outcome = {"status": "failed", "message": str(error) if is_worded else repr(error)}
    else:
        if result.stop_reason == "interrupted":
            watch.stop.set()
    if watch.given_up:
        return watch.given_up
    if watch.stop.is_set():
        raise KeyboardInterrupt
    return _line(task, outcome | {"elapsed": watch.elapsed})


def _on_own_terms(
    result: tempra.Result, problem: tempra.Problem, instance: Any, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """A run under other settings, judged under the instance's own. Its proofs do not carry over."""
    outcome = _outcome(result)
    if result.objective is None:
        return outcome | {"status": "unknown", "bound": None}
    verdict = tempra.verify(problem, instance, {"solution": result.solution, "front": result.front})
    found = result.objectives or [result.objective]
    own = verdict.objectives or [verdict.objective or 0]
    if not verdict.feasible or verdict.objective is None:
        difference = f"breaks a rule of the instance as it is ({verdict.violations[0]})"
    elif all(map(toolkit.same_cost, own, found)):
        return outcome | {"status": "feasible", "bound": None}
    else:
        difference = f"has the objective {', '.join(map(number, found))}, but with the "
        difference += f"instance's own settings {', '.join(map(number, own))}"
    raise tempra.InputError(
        f"{CHANGES_OBJECTIVE} With {assignments(settings)}, a solution {difference}."
    )


def failure(task: Task, message: str) -> bytes:
    """The line of a run that ended in an error."""
    return _line(task, {"status": "failed", "message": message})


def _outcome(result: tempra.Result) -> dict[str, Any]:
    names = ("status", "objective", "bound", "seconds", "iterations", "stop_reason", "message")
    several = ("objectives", "objective_names", "maximized") if result.objectives else ()
    front = {"front": [point["objectives"] for point in result.front]} if result.front else {}
    return {name: getattr(result, name) for name in (*names, *several)} | {
        **front,
        "metrics": result.metrics,
        "trace": [[round(seconds, 7), objective] for seconds, _, objective in result.trace],
        "solution": result.solution,
    }


def _line(task: Task, outcome: Mapping[str, Any]) -> bytes:
    row = {**task.key._asdict(), "code": task.method.code, **outcome}
    return json.dumps(row, separators=(",", ":")).encode() + b"\n"
