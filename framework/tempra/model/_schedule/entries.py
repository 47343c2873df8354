"""A schedule as its entry in a solution: a row for each task."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tempra._base.errors import InputError
from tempra.model._schedule.columns import NONE
from tempra.model._schedule.frame import Frame, Plan
from tempra.model._schedule.validity import breaches

_LATEST_START = 2**53


def written(frame: Frame, plan: Plan) -> list[dict[str, Any]]:
    """The machine is named if there are any, and the mode if the machine does not tell it."""
    modes, rows = frame.modes, []
    for name, mode, start in zip(
        frame.tasks.names, plan.mode.tolist(), plan.start.tolist(), strict=True
    ):
        row = {"id": name}
        if len(modes.machines):
            machine = modes.machine[mode]
            row["machine"] = None if machine == NONE else modes.machines[machine]
        if frame.names_modes:
            row["mode"] = modes.rows[mode]
        rows.append(row | {"start": start})
    return rows


def find_mode(frame: Frame, task: int, given: Mapping[str, Any]) -> int:
    """The task's one mode that fits the `machine` and `mode` given, or NONE."""
    modes, fitting = frame.modes, frame.modes_for(task)
    if given.get("machine") is not None:
        machine = modes.machines.row(given["machine"])
        fitting = [mode for mode in fitting if modes.machine[mode] == machine]
    if given.get("mode") is not None and modes.is_tabled:
        fitting = [mode for mode in fitting if mode == modes.rows.row(given["mode"])]
    elif len(fitting) > 1 and given.get("machine") is None:
        fitting = [mode for mode in fitting if modes.machine[mode] == NONE]
    return fitting[0] if len(fitting) == 1 else NONE


def parsed(frame: Frame, name: str, entry: Any, *, strict: bool) -> tuple[Any, Any]:
    """Each task's start and mode. Unless `strict`, what does not fit the instance is NONE."""
    if not (isinstance(entry, list) and all(isinstance(row, Mapping) for row in entry)):
        raise InputError(f"the solution has no list '{name}' with an object for each task.")
    starts, modes = np.full(len(frame.tasks), NONE), np.full(len(frame.tasks), NONE)
    for row in entry:
        task, start = frame.tasks.row(row.get("id")), row.get("start")
        if task is None or starts[task] != NONE:
            cause = "is unknown" if task is None else "appears twice"
        elif type(start) not in (int, float) or not 0 <= start < _LATEST_START or start % 1:
            cause = f"starts at {start!r}, which is no whole number from 0"
        else:
            starts[task], modes[task] = start, find_mode(frame, task, row)
            shown = " and ".join(f"{k} {row[k]!r}" for k in ("machine", "mode") if k in row)
            cause = (
                f"cannot be done with {shown or 'no machine or mode'}"
                * (modes[task] == NONE).item()
            )
        if cause and strict:
            raise InputError(f"the task '{row.get('id')}' {cause}.")
    for task in np.flatnonzero(starts == NONE)[:1] if strict else ():
        raise InputError(f"'{name}' lacks '{frame.tasks[task]}'.")
    return starts, modes


def read(frame: Frame, name: str, entry: Any) -> Plan:
    """The plan of an entry that keeps the pins and the rules; or else `InputError`."""
    start, mode = parsed(frame, name, entry, strict=True)
    is_free = frame.pinned_start == NONE
    causes = {
        "is not at its pinned start": ~is_free & (start != frame.pinned_start),
        "is not in its pinned mode": (frame.pinned_mode != NONE) & (mode != frame.pinned_mode),
        f"starts before now, which is {frame.now}": is_free & (start < frame.now),
    }
    for cause, is_broken in causes.items():
        for task in np.flatnonzero(is_broken)[:1]:
            raise InputError(f"the task '{frame.tasks[task]}' {cause}.")
    for task, cause in breaches(frame, np.arange(len(start)), start, mode):
        raise InputError(f"the task '{frame.tasks[task]}' {cause}.")
    end, machine = start + frame.modes.duration[mode], frame.modes.occupied[mode]
    return Plan(start, end, mode, machine, np.argsort(start, kind="stable"), np.zeros_like(start))
