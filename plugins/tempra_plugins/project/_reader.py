"""The benchmark files: Patterson's (`.rcp`) and PSPLIB's with one mode (`.sm`)."""

import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import tempra
from tempra import toolkit
from tempra_plugins.project._schema import MOST_RESOURCES, MOST_TASKS

_MOST_CHARACTERS = 8 * 2**20
_SECTIONS = ("PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES")


class Activity(NamedTuple):
    duration: int
    needs: list[int]
    successors: list[int]


def as_instance(capacities: list[int], activities: list[Activity]) -> dict[str, Any]:
    names = [f"R{number}" for number in range(1, len(capacities) + 1)]
    tasks = [
        {"id": str(number), "duration": duration, "successors": list(map(str, successors))}
        | dict(zip(names, needs, strict=True))
        for number, (duration, needs, successors) in enumerate(activities, 1)
    ]
    pairs = zip(names, capacities, strict=True)
    return {"tasks": tasks, "resources": [{"id": name, "capacity": most} for name, most in pairs]}


def read_patterson(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    """`tasks resources`, the capacities, and each task's time, needs and successors. Rows wrap."""
    lines = toolkit.read_numbers(path)
    if lines is None:
        return None
    if len(lines[0]) != 2:
        raise tempra.InputError(
            f"{path}: the header has {len(lines[0])} numbers, not 'tasks resources'. "
            "Is the file for another problem?"
        )
    (count, kinds), numbers = lines[0], [number for line in lines[1:] for number in line]
    if not (0 <= count <= MOST_TASKS and 0 <= kinds <= min(MOST_RESOURCES, len(numbers))):
        raise tempra.InputError(
            f"{path}: {count} tasks and {kinds} resources; the limits are {MOST_TASKS:,} and "
            f"{MOST_RESOURCES}, and each resource needs a capacity."
        )
    activities, at = list[Activity](), kinds
    while len(activities) < count:
        listed = at + kinds + 2
        if listed > len(numbers) or not 0 <= numbers[listed - 1] <= len(numbers) - listed:
            raise tempra.InputError(
                f"{path}: it breaks off in task {len(activities) + 1} of {count}."
            )
        end = listed + numbers[listed - 1]
        activities.append(Activity(numbers[at], numbers[at + 1 : listed - 1], numbers[listed:end]))
        at = end
    if at < len(numbers):
        raise tempra.InputError(f"{path}: it goes on after its {count} tasks.")
    return [as_instance(numbers[:kinds], activities)]


def _sections(path: Path, text: str) -> list[dict[int, list[int]]]:
    """The rows of numbers in each section, by their place in the file."""
    found: dict[str, dict[int, list[int]]] = {name: {} for name in _SECTIONS}
    rows = None
    for number, line in enumerate(text.split("\n"), 1):
        title = line.strip().rstrip(":")
        if title in found or title.startswith("*"):
            rows = found.get(title)
        elif rows is not None and title[:1].isdigit():
            if not re.fullmatch(r"[0-9]{1,15}(\s+[0-9]{1,15})*", title):
                raise tempra.InputError(f"{path}, row {number}: it must hold only whole numbers.")
            rows[number] = list(map(int, title.split()))
    for name in (name for name, rows in found.items() if not rows):
        raise tempra.InputError(f"{path}: it has no rows under {name}.")
    return list(found.values())


def read_psplib(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    """The project's own due date and cost of tardiness are not read: the sets ask for makespan."""
    if path.is_dir() or path.suffix.lower() in (".json", ".zip"):
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a code page matters only to the reader that comes next
        text = toolkit.read_text(path)
    if not (text.lstrip().startswith("*") and _SECTIONS[0] in text):
        return None
    if len(text) > _MOST_CHARACTERS:
        raise tempra.InputError(f"{path}: larger than the limit of {_MOST_CHARACTERS >> 20} MB.")
    if kind := re.search(r"(nonrenewable|doubly constrained) *: *0*[1-9]", text):
        raise tempra.InputError(
            f"{path}: it has {kind[1]} resources; only renewable ones are read."
        )
    relations, requests, limits = _sections(path, text)
    capacities = [number for row in limits.values() for number in row]
    for task, (line, row) in enumerate(relations.items(), 1):
        if row[:3] != [task, 1, len(row) - 3]:
            raise tempra.InputError(
                f"{path}, row {line}: it must be task {task}, with 1 mode, the count of its "
                "successors, and those."
            )
    for task, (line, row) in enumerate(requests.items(), 1):
        if row[:2] != [task, 1] or len(row) != 3 + len(capacities):
            raise tempra.InputError(
                f"{path}, row {line}: it must be task {task}, mode 1, a duration and "
                f"{len(capacities)} needs."
            )
    if len(requests) != len(relations):
        raise tempra.InputError(f"{path}: {len(relations)} tasks, but {len(requests)} durations.")
    pairs = zip(requests.values(), relations.values(), strict=True)
    return [as_instance(capacities, [Activity(own[2], own[3:], arcs[3:]) for own, arcs in pairs])]
