"""One run, packed so that any process can carry it out."""

import functools
import json
import threading
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import cloudpickle

import tempra
from tempra import toolkit
from tempra_tuning._runs.record import Key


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
    """The problem, the algorithm and its components in a parcel, and the parameter values."""

    parts: Parcel
    values: Mapping[str, Any]

    @classmethod
    def of(cls, configuration: toolkit.Configuration) -> "Method":
        """Pack a configuration. A worker then needs no registry."""
        parts = (configuration.problem, configuration.algorithm, dict(configuration.components))
        return cls(Parcel(parts), dict(configuration.values))


class Task(NamedTuple):
    """A run to make. `limits` holds `tempra.solve`'s time, iterations and compile."""

    key: Key
    method: Method
    instance: Parcel
    limits: Mapping[str, Any]


def perform(task: Task, abandoned: Callable[[], bool] | None = None) -> bytes:
    """The run's line for the run file. A run that was cut short raises `KeyboardInterrupt`."""
    problem, algorithm, components = task.method.parts.open()
    instance = task.instance.open()
    stop = threading.Event()

    def watch(_event: toolkit.Event) -> None:
        if abandoned and abandoned():
            stop.set()

    try:
        result = tempra.solve(
            problem,
            instance,
            algorithm,
            params={**task.method.values, **components},
            seed=task.key.seed,
            stop=stop,
            observers=[watch] if abandoned else [],
            **task.limits,
        )
    except (Exception, SystemExit) as error:
        is_worded = isinstance(error, tempra.InputError | tempra.PluginError)
        line = failure(task.key, str(error) if is_worded else repr(error))
    else:
        if result.stop_reason == "interrupted":
            stop.set()
        line = _line(task.key, _outcome(result))
    if stop.is_set():
        raise KeyboardInterrupt
    return line


def failure(key: Key, message: str) -> bytes:
    """The line of a run that ended in an error."""
    return _line(key, {"status": "failed", "message": message})


def _outcome(result: tempra.Result) -> dict[str, Any]:
    names = ("status", "objective", "bound", "seconds", "iterations", "stop_reason", "message")
    return {name: getattr(result, name) for name in names} | {
        "metrics": result.metrics,
        "trace": [[round(seconds, 7), objective] for seconds, _, objective in result.trace],
        "solution": result.solution,
    }


def _line(key: Key, outcome: Mapping[str, Any]) -> bytes:
    return json.dumps({**key._asdict(), **outcome}, separators=(",", ":")).encode() + b"\n"
