"""What to compare, from an experiment file, from flags or from Python."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._options import SEED, SEEDS, TARGET_GAP, PathLike, as_list, budget_of

_FORMAT_VERSION = 2
_MOST_BYTES = 2**20
_TEXT, _NUMBER = (str, os.PathLike), (int, float)
_SHARED_KEYS: dict[str, Any] = {
    "time": _NUMBER,
    "iterations": _NUMBER,
    "reference": str,
    "best_known": _TEXT,
    "count": _NUMBER,
    "settings": Mapping,
    "columns": Mapping,
    "encoding": str,
    "seed": _NUMBER,
    "front": (bool, int),
}
_TOP_KEYS = _SHARED_KEYS | {
    "format_version": int,
    "problems": list,
    "algorithms": list,
    "seeds": _NUMBER,
    "target_gap": _NUMBER,
}
_PROBLEM_KEYS = _SHARED_KEYS | {
    "name": (str, tempra.Problem),
    "instances": (*_TEXT, list, tuple, Mapping, tempra.Instance),
}
_ALGORITHM_KEYS = {"name": (str, tempra.Algorithm), "label": str, "params": (*_TEXT, Mapping)}
_KINDS = {str: "text", int: "a number", list: "a list", Mapping: "a table"}
_KINDS[bool] = "true, false or a whole number"


@dataclass(frozen=True)
class InstanceSet:
    """An entry of `problems`. Its paths are relative to `base`."""

    problem: str | tempra.Problem
    sources: list[Any]
    settings: dict[str, Any]
    count: int | None
    seed: int
    budget: dict[str, Any]
    reference: str
    best_known: Path | None
    base: Path
    columns: dict[str, Any]
    encoding: str | None
    front: bool | int


@dataclass(frozen=True)
class Contender:
    """An entry of `algorithms`: an algorithm and its parameters, under a label."""

    label: str
    algorithm: str | tempra.Algorithm
    params: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)  # tuned ones, of the instance


@contextmanager
def blaming(place: str) -> Iterator[None]:
    """Put a place in front of an `InputError` raised inside."""
    try:
        yield
    except tempra.InputError as error:
        if not place:
            raise
        raise tempra.InputError(f"{place}: {error}") from error


def read_experiment(file: PathLike) -> dict[str, Any]:
    """The file's top-level keys, checked."""
    path = Path(file)
    if path.is_file() and path.stat().st_size > _MOST_BYTES:
        raise tempra.InputError(f"{path}: an experiment file may have at most 1 MB.")
    table = toolkit.read_toml(path)
    version = table.get("format_version", _FORMAT_VERSION)
    if isinstance(version, int) and version > _FORMAT_VERSION:
        raise tempra.InputError(
            f"{path}: its format version is {version}, and this Tempra reads up to "
            f"{_FORMAT_VERSION}. Upgrade to a newer Tempra."
        )
    with blaming(str(path)):
        _check(table, _TOP_KEYS)
        for option in (SEED, SEEDS, TARGET_GAP):
            option.parse(table.get(option.name, option.default))
    if "best_known" in table:
        table["best_known"] = (path.parent / table["best_known"]).absolute()
    return table


def _check(table: Any, keys: Mapping[str, Any]) -> None:
    if not isinstance(table, Mapping):
        raise tempra.InputError(f"{table!r} is neither a name nor a table.")
    for key, value in table.items():
        if key not in keys:
            raise tempra.InputError(f"unknown key '{key}'. {toolkit.suggest(str(key), keys)}")
        if not isinstance(value, keys[key]):
            kind = keys[key][0] if isinstance(keys[key], tuple) else keys[key]
            raise tempra.InputError(f"{key} = {value!r} must be {_KINDS[kind]}.")


def instance_set(
    entry: Any, defaults: Mapping[str, Any], flags: Mapping[str, Any], base: Path
) -> InstanceSet:
    """From `NAME`, `NAME=INSTANCES`, a problem or a table. `flags` beat it; it beats `defaults`."""
    if isinstance(entry, str):
        name, _, sources = entry.partition("=")
        entry = {"name": name.strip(), "instances": _split_paths(sources, base)}
    elif isinstance(entry, tempra.Problem):
        entry = {"name": entry}
    elif isinstance(entry, Mapping) and hasattr(entry.get("instances"), "shape"):
        entry = {**entry, "instances": [entry["instances"]]}  # a frame or an array
    _check(entry, _PROBLEM_KEYS)
    if "name" not in entry:
        raise tempra.InputError("it needs a 'name'.")
    if "count" in entry and entry.get("instances"):
        raise tempra.InputError("give 'instances' or a 'count' to generate, not both.")
    layers = (flags, entry, defaults)
    values = {**defaults, **entry, **flags}
    budgets = (budget_of(layer.get("time"), layer.get("iterations")) for layer in layers)
    known = values.get("best_known")
    return InstanceSet(
        entry["name"],
        as_list(entry.get("instances")),
        {name: v for layer in layers[::-1] for name, v in layer.get("settings", {}).items()},
        values.get("count"),
        SEED.parse(entry.get("seed", values.get("seed", 0))),
        next(filter(None, budgets), {}),
        values.get("reference", "auto"),
        None if known is None else (Path() if "best_known" in flags else base) / known,
        base,
        {name: v for layer in layers[::-1] for name, v in layer.get("columns", {}).items()},
        values.get("encoding"),
        values.get("front", False),
    )


def _split_paths(sources: str, base: Path) -> list[str]:
    is_one = os.path.lexists(base / sources)
    return [path for path in ([sources] if is_one else sources.split(",")) if path]


def contender(entry: Any, base: Path) -> Contender:
    """From `[LABEL=]NAME[:PARAMETER=VALUE]...`, `[LABEL=]FILE.json`, an algorithm or a table."""
    if isinstance(entry, os.PathLike):
        entry = {"params": entry}
    elif isinstance(entry, str):
        entry = _parse_contender(entry)
    elif isinstance(entry, tempra.Algorithm):
        entry = {"name": entry}
    _check(entry, _ALGORITHM_KEYS)
    algorithm, params = entry.get("name", "auto"), entry.get("params", {})
    settings = {}
    if isinstance(params, Mapping):
        if "name" not in entry:
            raise tempra.InputError("it needs a 'name', or a parameter file as 'params'.")
        details = "".join(f":{name}={getattr(v, 'name', v)}" for name, v in params.items())
    else:
        details = f" ({Path(params).as_posix()})"
        settings = toolkit.read_tuned_settings(base / params)
        algorithm, params = toolkit.read_parameters(base / params, algorithm)
    label = entry.get("label") or getattr(algorithm, "name", algorithm) + details
    return Contender(label, algorithm, params, settings)


def _parse_contender(text: str) -> dict[str, Any]:
    label, equals, rest = text.partition("=")
    if not equals or ":" in label:
        label, rest = "", text
    if rest.lower().endswith(".json"):
        return {"label": label, "params": rest}
    name, *settings = rest.split(":")
    for setting in settings:
        if "=" not in setting:
            raise tempra.InputError(f"'{text}': write a variant as NAME:PARAMETER=VALUE.")
    params = dict(setting.split("=", 1) for setting in settings)
    return {"label": label, "name": name, "params": params}
