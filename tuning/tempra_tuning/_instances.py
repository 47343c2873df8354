"""Sets of instances: from files, folders, globs, objects, the generator or the example."""

import glob
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._runs.folder import Folder
from tempra_tuning._runs.task import Parcel
from tempra_tuning._words import assignments

BEST_KNOWN = "best_known.csv"
_NOT_INSTANCES = (BEST_KNOWN, "readme", "license", ".", "~$")


@dataclass(frozen=True)
class Member:
    """An instance of a set. `key` is a hash of its content; `path` may end in #N."""

    name: str
    key: str
    parcel: Parcel
    path: Path | None
    settings: Mapping[str, Any]


def gather(
    problem: tempra.Problem,
    sources: Iterable[Any],
    settings: Mapping[str, Any],
    *,
    count: int | None = None,
    seed: int = 0,
    base: Path = Path(),
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> list[Member]:
    """The instances that `sources` name, relative to `base`; else `count` generated ones; else
    the example."""
    reading: dict[str, Any] = {"columns": columns, "encoding": encoding}
    found: list[tuple[str, tempra.Instance, Path | None]] = []
    for source in sources:
        if isinstance(source, str | os.PathLike):
            for instance in _read(problem, base / Path(source).expanduser(), settings, reading):
                path = Path(toolkit.instance_name(instance))
                name = path.relative_to(base) if path.is_relative_to(base) else path
                found.append((name.as_posix(), instance, path))
        else:
            instance = toolkit.load_instance(problem, source, settings, **reading)
            found.append((toolkit.instance_name(instance), instance, None))
    if not found:
        made = (
            [toolkit.load_instance(problem, None, settings)]
            if count is None
            else tempra.generate(problem, settings, count=count, seed=seed)
        )
        found = [(toolkit.instance_name(instance), instance, None) for instance in made]
    suffix = f" ({assignments(settings)})" if settings else ""
    return [
        Member(name + suffix, toolkit.instance_digest(one)[:16], Parcel(one), path, settings)
        for name, one, path in found
    ]


def _read(
    problem: tempra.Problem, path: Path, settings: Mapping[str, Any], reading: Mapping[str, Any]
) -> list[tempra.Instance]:
    if not os.path.exists(path) and set(str(path)) & set("*?["):  # noqa: PTH110
        pattern, mark, number = str(path).rpartition("#")
        if not (mark and number.isdigit()):
            pattern, mark, number = str(path), "", ""
        matches = _candidates(map(Path, glob.glob(pattern, recursive=True)))  # noqa: PTH207
        if not matches:
            raise tempra.InputError(f"{path}: no file matches.")
        if mark:
            return [
                toolkit.load_instance(problem, f"{m}#{number}", settings, **reading)
                for m in matches
            ]
        return [one for match in matches for one in _read(problem, match, settings, reading)]
    if not _is_set(problem, path, settings):
        return toolkit.load_instances(problem, path, settings, **reading)
    if not (entries := _candidates(path.iterdir())):
        raise tempra.InputError(f"{path}: the folder holds no instances.")
    return [one for entry in entries for one in _read(problem, entry, settings, reading)]


def _is_set(problem: tempra.Problem, path: Path, settings: Mapping[str, Any]) -> bool:
    """Whether a path is a folder of instances, and not the folder of one."""
    own = {"settings.toml", *(f"{name}.csv" for name in problem.schema.model_fields)}
    try:
        if not path.is_dir() or any(entry.name.casefold() in own for entry in path.iterdir()):
            return False
        return not any(reader(path, dict(settings)) for reader in problem.readers)
    except Exception:
        return False  # loading it meets the same fault, and words it


def _candidates(paths: Iterable[Path]) -> list[Path]:
    return sorted(path for path in paths if not path.name.casefold().startswith(_NOT_INSTANCES))


def distinct(members: Iterable[Member]) -> dict[str, Member]:
    """By key, under names of their own. A repeat would count twice in a test, so it is left out."""
    found: dict[str, Member] = {}
    uses: dict[str, int] = {}
    repeats = []
    for member in members:
        if member.key in found:
            repeats.append(f"{member.name} is the same as {found[member.key].name}")
            continue
        uses[member.name] = use = uses.get(member.name, 0) + 1
        name = member.name if use == 1 else f"{member.name} [{use}]"
        found[member.key] = Member(name, member.key, member.parcel, member.path, member.settings)
    if repeats:
        more = f" (and {len(repeats) - 1} more)" if len(repeats) > 1 else ""
        warnings.warn(f"Repeated instances count once: {repeats[0]}{more}.", stacklevel=1)
    return found


def require_kept(folder: Folder, stored: Mapping[str, str], given: Mapping[str, str]) -> None:
    """Refuse a set that changes or drops a stored instance. Both map keys to names."""
    for key, name in stored.items():
        if key not in given:
            if name in given.values():
                raise folder.refusal(f"the instance {name} has changed")
            new = [other for other_key, other in given.items() if other_key not in stored]
            instead = f", and {new[0]} is new" if new else ""
            raise folder.refusal(f"its instance {name} is now missing{instead}")
