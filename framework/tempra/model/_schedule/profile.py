"""What is free of the resources over time, in one of two forms.

Several resources share a word. Each has a guard bit above it, which a subtraction borrows if too
little is free, so one test serves them all.
"""

from typing import Any

import numpy as np

from tempra._compiler.packs import pack
from tempra._compiler.primitives import pick
from tempra.model._schedule import moments, timetable
from tempra.model._schedule.frame import Frame

_BITS = 62
# A timetable is used while it has at most this many times for each task.
_TIMES_PER_TASK = 40


def _words(frame: Frame, times: Any) -> tuple[Any, Any, Any]:
    """The guards, each mode's needs, and what is free at these times before any task."""
    places, word, used = [], 0, 0
    for capacity in frame.capacity.tolist():
        width = capacity.bit_length() + 1
        word, used = (word, used) if used + width <= _BITS else (word + 1, 0)
        places.append((word, used, width))
        used += width
    guard, need, free = (
        np.zeros((*rows, word + 1), np.int64) for rows in ((), (len(frame.need),), (len(times),))
    )
    for resource, (word, shift, width) in enumerate(places):
        guard[word] |= 1 << (shift + width - 1)
        need[:, word] |= frame.need[:, resource] << shift
        passed = np.searchsorted(np.ravel(frame.resource_closed[resource]), times, "right")
        free[:, word] |= (passed % 2 == 0) * frame.capacity[resource] << shift
    return guard, need, free | guard


def _horizon(frame: Frame, latest_hold: int) -> int:
    """A time after every end that the decoder can give or try."""
    longest = np.zeros(len(frame.tasks), np.int64)
    np.maximum.at(longest, frame.modes.task, frame.modes.duration)
    closed = (own[-1][1] for own in (*frame.machine_closed, *frame.resource_closed) if own)
    fixed = max(latest_hold, int(frame.earliest.max(initial=0)), *closed)
    setups = len(longest) * int(frame.setups.time.max())
    return fixed + int(longest.sum() + frame.precedences.lag.sum()) + setups + 1


def profile_of(frame: Frame, latest_hold: int) -> Any:
    """`node` is a moment at or before the time at hand, and `node_of` one for each task's end."""
    count, horizon = len(frame.tasks), _horizon(frame, latest_hold)
    times = np.unique([0, *(t for spans in frame.resource_closed for span in spans for t in span)])
    guard, need, initial = _words(frame, times)
    is_short = len(guard) == 1 and horizon <= _TIMES_PER_TASK * count and bool(frame.need.any())
    members: dict[str, Any] = {"node": 0, "node_of": np.zeros(count, np.int64)}
    if is_short:
        initial = _words(frame, np.arange(horizon))[2].ravel()
        members |= {"guard": int(guard[0]), "need": need.ravel(), "free": initial.copy()}
        members |= {"used": int(times[-1]), "last_closed": int(times[-1])}
    else:
        nodes = len(times) + 2 * count + 1
        members |= {name: np.zeros(nodes, np.int64) for name in ("time", "next")}
        members |= {"guard": guard, "need": need, "has_need": need.any(axis=1), "nodes": 0}
        members |= {"free": np.zeros((nodes, len(guard)), np.int64), "initial_time": times}
    fixed = {"is_short": is_short, "is_narrow": len(guard) == 1}
    return pack("Profile", members | {"initial": initial}, fixed=fixed)


def clear(profile: Any, side: int) -> None:
    """Take all tasks out."""
    pick(profile.is_short, timetable.clear, moments.clear)(profile, side)


def earliest_fit(profile: Any, start: int, mode: int, duration: int) -> int:
    """The first time from `start` at which a mode has room."""
    fit = pick(profile.is_short, timetable.earliest_fit, moments.earliest_fit)
    return fit(profile, start, mode, duration)


def occupy(profile: Any, task: int, start: int, mode: int, duration: int) -> None:
    """Put a task in, where `earliest_fit` has just found room."""
    pick(profile.is_short, timetable.occupy, moments.occupy)(profile, task, start, mode, duration)
