"""What tells a run's problem from another of the same name and instance."""

import contextlib
import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tempra._contracts.schema import tables_of
from tempra._engine.run import Run

_DEEPEST = 12


def likeness(run: Run) -> dict[str, Any]:
    """The direction, the states' kind, size and limits, and data that is not in the instance."""
    problem, representation = run.problem, run.problem.representation
    found: dict[str, Any] = {"direction": "maximise" if problem.maximize else "minimise"}
    if problem._outside_data is not None:
        found["data"] = _digest(problem._outside_data)
    if representation is None:
        return found
    found["representation"] = representation.name
    if representation.limits:
        found["limits"] = _digest(representation.limits(run.instance))
    # A problem with tables and a checker takes its size from the tables, and may be slow to create.
    if problem.check is None or not tables_of(problem.schema):
        with contextlib.suppress(Exception):  # beside a `start`, `create` need not work
            state = representation.create(run.instance, run.data, np.random.default_rng(0))
            found["size"] = _size(state)
    return found


def _size(state: Any) -> Any:
    if isinstance(state, tuple):
        return [_size(part) for part in state]
    if isinstance(state, np.ndarray) and state.ndim != 1:
        return list(state.shape)
    return len(state) if isinstance(state, list | np.ndarray) else None


def _digest(value: Any) -> str:
    digest = hashlib.sha256()
    for piece in _pieces(value, ()):
        digest.update(piece + b"\0")
    return digest.hexdigest()


def _pieces(value: Any, path: tuple[int, ...]) -> Iterator[bytes]:
    """The content of a value, with nothing that differs from one process to the next."""
    if isinstance(value, int | float | str | bytes | np.generic | None):
        yield repr(value.item() if isinstance(value, np.generic) else value).encode()
        return
    if id(value) in path or len(path) > _DEEPEST:
        return
    path = (*path, id(value))
    parts: Any = ()
    if hasattr(value, "__array__"):  # frames too
        array = np.asarray(value)
        parts = (array.shape, array.tolist() if array.dtype.hasobject else _content(array))
    elif isinstance(value, Mapping):
        parts = sorted(value.items(), key=lambda item: list(_pieces(item[0], path)))
    elif isinstance(value, set | frozenset):
        parts = sorted(b"".join(_pieces(item, path)) for item in value)
    elif isinstance(value, list | tuple):
        parts = value
    elif callable(value):
        parts = (getattr(value, "__qualname__", ""),)
    elif hasattr(value, "__dict__"):
        # What a class calls private is mostly a cache or a lock, not content.
        parts = ({name: part for name, part in vars(value).items() if name[0] != "_"},)
    elif " at 0x" not in (text := repr(value)):
        parts = (text,)
    yield b"["
    for part in parts:
        yield from _pieces(part, path)
    yield b"]"


def _content(array: Any) -> str:
    return array.dtype.str + hashlib.sha256(array.tobytes()).hexdigest()
