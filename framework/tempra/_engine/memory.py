"""An algorithm's working memory, to and from JSON."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tempra._base.errors import InputError, PluginError
from tempra._compiler.packs import Pack, members_of
from tempra._engine.archive import Archive


class Memory:
    """The named parts that a search asked to keep, and what a checkpoint holds for them."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._kept: dict[str, Any] = {}
        self._saved: dict[str, Any] = {"parts": {}}

    def keep(self, name: str, part: Any) -> bool:
        """Track a part; fill it from the checkpoint if that has it."""
        if name in self._kept:
            raise PluginError(f"two parts of the search keep their memory as '{name}'; rename one.")
        self._kept[name] = part
        if name not in self._saved["parts"]:
            return False
        try:
            _restored(part, self._saved["parts"].pop(name))
        except (ValueError, TypeError, KeyError) as error:
            raise InputError(
                f"The checkpoint's '{name}' does not fit the algorithm as it is now ({error}). "
                "Pass the checkpoint to --start to go on from its best solution."
            ) from error
        self._rng.bit_generator.state = self._saved["rng"]
        return True

    def forget(self, names: Iterable[str]) -> None:
        """Stop tracking these parts, so that their names are free again."""
        for name in names:
            del self._kept[name]

    def forget_unclaimed(self) -> None:
        """Let the parts that are still to come begin afresh."""
        self._saved["parts"].clear()

    @property
    def is_restoring(self) -> bool:
        """Whether parts of the checkpoint are still unclaimed."""
        return bool(self._saved["parts"])

    def load(self, saved: dict[str, Any]) -> None:
        """Take what `dump` gave in an earlier run."""
        self._saved = saved

    def dump(self) -> dict[str, Any]:
        """The generator and every kept part."""
        return {"rng": self._rng.bit_generator.state, "parts": _plain(self._kept)}


def _unnamed(array: Any) -> Any:
    """Records whose fields are all of one type are stored as a flat list of their numbers."""
    kinds = {field[0].base for field in (array.dtype.fields or {}).values()}
    return (
        array.view(kinds.pop())
        if len(kinds) == 1 and array.ndim and array.flags.c_contiguous
        else array
    )


def _plain(value: Any) -> Any:
    if isinstance(value, Archive):
        value = value.snapshot()
    if isinstance(value, Pack):
        value = members_of(value)
    if isinstance(value, np.ndarray):
        value = _unnamed(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, int | float | str | None):
        return value
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {key: _plain(item) for key, item in value.items()}
    if hasattr(value, "__dict__"):
        return _plain(vars(value))
    raise PluginError(
        f"a {type(value).__name__} cannot go into a checkpoint. "
        "Use numbers, text, arrays, lists, tuples and dicts with text keys."
    )


def _as_records(saved: Any, target: Any, depth: int = 0) -> Any:
    """numpy reads a record from a tuple only, and JSON has made lists of them."""
    if not target.dtype.names:
        return saved
    if depth == target.ndim:
        return tuple(saved)
    return [_as_records(item, target, depth + 1) for item in saved]


def _restored(target: Any, saved: Any) -> Any:
    """The saved value in the target's types, and in the target's own storage where it has any."""
    if isinstance(target, np.ndarray):
        flat = _unnamed(target)
        flat[...] = np.array(_as_records(saved, flat), dtype=flat.dtype).reshape(flat.shape)
    elif isinstance(target, Archive):
        target.restore(saved, _restored)
    elif isinstance(target, Pack):
        for name, member in members_of(target).items():
            setattr(target, name, _restored(member, saved[name]))
    elif isinstance(target, tuple):
        # A named tuple's fields that have defaults may be newer than the checkpoint.
        added = target[max(len(saved), len(target) - len(getattr(target, "_field_defaults", ()))) :]
        kept = target[: len(target) - len(added)]
        parts = [*(_restored(part, item) for part, item in zip(kept, saved, strict=True)), *added]
        return type(target)(*parts) if hasattr(target, "_fields") else tuple(parts)
    elif isinstance(target, list):
        target[:] = [*map(_restored, target, saved), *saved[len(target) :]]
    elif isinstance(target, dict):
        filled = {key: _restored(target.get(key), item) for key, item in saved.items()}
        target.clear()
        target.update(filled)
    elif hasattr(target, "__dict__"):
        _restored(vars(target), saved)
    else:
        return saved
    return target
