"""The instance as the decoder reads it, with the decoder's own scratch space."""

from typing import Any

import numpy as np

from tempra._compiler.packs import pack
from tempra.model._links import grouped
from tempra.model._schedule.columns import NEVER, NONE
from tempra.model._schedule.frame import Frame, Plan
from tempra.model._schedule.profile import profile_of

# The two ways through a list of tasks. Each is also the side of the arcs that it waits for.
FORWARD, BACKWARD = 0, 1
# The first place of a list. A kernel passes constants through `int`, or numba would compile the
# callee once more for each.
TOP = 0


def zeros(size: Any) -> Any:
    """Whole numbers."""
    return np.zeros(size, np.int64)


def whole(values: Any) -> Any:
    """A fresh array of the one type that the kernels are compiled for."""
    return np.array(values, np.int64, order="C")


def new_draft(tasks: int) -> Any:
    """A plan as a pack. `before` is the task before on the machine, or the count of tasks."""
    names = (*Plan._fields, "before")
    block = zeros((len(names), tasks))
    return pack("Draft", dict(zip(names, block, strict=True)) | {"block": block.reshape(-1)})


def net_of(frame: Frame, latest_hold: int) -> Any:
    """The arcs of task t on side s, its predecessors or successors, are from `begin[2 t + s]`."""
    tasks, machines = len(frame.tasks), len(frame.modes.machines)
    arcs, kept = frame.precedences, ~frame.into_pins
    first, then, lag = arcs.first[kept], arcs.then[kept], arcs.lag[kept]
    order, begin = grouped(np.append(2 * then, 2 * first + 1), 2 * tasks)
    timed = np.flatnonzero(frame.pinned_start != NONE)
    between_pins = ~kept & (frame.pinned_start[arcs.first] != NONE)
    closed = [[*spans, (NEVER, NEVER)] for spans in frame.machine_closed]
    spans = whole([span for own in closed for span in own]).reshape(-1, 2)
    members = {
        "duration": frame.modes.duration,
        "machine": frame.modes.occupied,
        "choices": frame.choices[0],
        "choices_begin": frame.choices[1],
        "release": frame.earliest,
        "begin": begin,
        "other": np.append(first, then)[order],
        "lag": np.append(lag, lag)[order],
        "family": frame.setups.family,
        "layer": frame.setups.layer,
        "setup": frame.setups.time,
        "closed_begin": np.cumsum([0, *map(len, closed)]),
        "closed_from": spans[:, 0],
        "closed_until": spans[:, 1],
        "pinned": frame.pinned_start,
        "latest_pins_first": timed[np.argsort(-frame.pinned_start[timed], kind="stable")],
        "pinned_first": arcs.first[between_pins],
        "pinned_then": arcs.then[between_pins],
        "pinned_lag": arcs.lag[between_pins],
        "pin_after": zeros(tasks),
        # For each machine: its last task, that one's end, its next closed time and its next pin.
        **{name: zeros(machines) for name in ("last", "clock", "closure", "next_pin")},
    }
    fixed = {
        "has_machines": bool((frame.modes.occupied != NONE).any()),
        "has_resources": bool(frame.need.any()),
        "has_setups": bool(frame.setups.time.any()),
        "has_pins": bool(len(timed)),
        "has_obstacles": bool(len(timed)) or any(frame.machine_closed),
    }
    arrays = {name: whole(values) for name, values in members.items()}
    return pack("Net", arrays | {"profile": profile_of(frame, latest_hold)}, fixed=fixed)
