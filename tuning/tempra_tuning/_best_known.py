"""Best-known values from a CSV file."""

import math
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._instances import BEST_KNOWN, Member


def best_known(
    problem: tempra.Problem, members: Iterable[Member], file: Path | None, front: bool | int
) -> dict[str, dict[str, Any]]:
    """By instance key: `file`, and `value` or else `metrics`.

    Without a `file`, each instance gets the best_known.csv that lies beside it, if any.
    """
    if front and file:
        raise tempra.InputError(f"{file}: best-known values are for single solutions, not fronts.")
    if front:
        return {}
    groups: dict[Path, list[Member]] = {}
    for member in members:
        if file or member.path:
            groups.setdefault(file or Path(member.path or "").parent / BEST_KNOWN, []).append(
                member
            )
    found: dict[str, dict[str, Any]] = {}
    for path, group in groups.items():
        if file or path.is_file():
            found |= _look_up(problem, group, path, is_named=file is not None)
    if file and not found:
        warnings.warn(f"{file} has no row for these instances of {problem.name}.", stacklevel=1)
    return found


def _look_up(
    problem: tempra.Problem, members: list[Member], path: Path, is_named: bool
) -> dict[str, dict[str, Any]]:
    table = toolkit.parse_csv(toolkit.read_text(path), str(path), ("instance", "value"))
    settings = [column for column in table.columns if column in problem.schema.model_fields]
    measures = [column for column in table.columns if column not in ("instance", *settings)]
    if "instance" not in table.columns or not measures:
        raise tempra.InputError(f"{path}: it needs the columns 'instance' and 'value'.")
    rows_of: dict[str, list[int]] = {}
    for index, row in enumerate(table.rows):
        rows_of.setdefault(str(row.get("instance", "")).replace("\\", "/"), []).append(index)

    found = {}
    for member in members:
        # A file that nobody named does not speak for settings that it has no column for.
        if not is_named and member.settings.keys() - set(settings):
            continue
        instance = member.parcel.open()
        rows = [
            index
            for index in next((rows_of[name] for name in _names(member) if name in rows_of), [])
            if all(_agrees(table, index, name, getattr(instance, name)) for name in settings)
        ]
        columns = ["value"] if "value" in measures else measures
        values = [{name: _number(table, index, name) for name in columns} for index in rows]
        for index, other in zip(rows, values, strict=True):
            if other != values[0]:
                raise tempra.InputError(f"{table.place(index)}: a second value for {member.name}.")
        if values:
            known = values[0] if "value" in measures else {"metrics": values[0]}
            found[member.key] = {"file": path.name, **known}
    return found


def _names(member: Member) -> list[str]:
    """How a row may name the instance, the most specific first."""
    if member.path is None:
        return [member.name, toolkit.instance_name(member.parcel.open())]
    parts = member.path.parts
    file, mark, number = member.path.name.partition("#")
    tails = [Path(*parts[start:]).as_posix() for start in range(len(parts))]
    return [member.name, *tails, Path(file).stem + mark + number]


def _agrees(table: toolkit.Table, index: int, column: str, setting: Any) -> bool:
    if column not in table.rows[index]:
        return True
    if isinstance(setting, int | float) and not isinstance(setting, bool):
        return math.isclose(_number(table, index, column), setting)
    return str(table.rows[index][column]).casefold() == str(setting).casefold()


def _number(table: toolkit.Table, index: int, column: str) -> float:
    text = str(table.rows[index].get(column, ""))
    try:
        value = float(text.replace(",", ".") if table.delimiter == ";" else text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise tempra.InputError(f"{table.place(index)}: {column} = '{text}' is not a number.")
    return value
