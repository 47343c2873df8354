"""The rules that every schedule keeps, for the checker and for the pins. No search code is here."""

import bisect
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from tempra.model._schedule.columns import NONE
from tempra.model._schedule.frame import Frame

Breach = tuple[int, str]


def steps(frame: Frame, tasks: Any, start: Any, mode: Any) -> Iterator[tuple[int, int, int]]:
    """Each machine, task before and task. Before the first comes the count of all tasks."""
    machine = frame.modes.occupied[mode[tasks]]
    order = np.lexsort((start[tasks], machine))
    pairs = zip(machine[order].tolist(), tasks[order].tolist(), strict=True)
    for (earlier, first), (on, then) in itertools.pairwise([(NONE, NONE), *pairs]):
        if on != NONE:
            yield on, first if earlier == on else len(frame.tasks), then


def breaches(frame: Frame, tasks: Any, start: Any, mode: Any) -> Iterator[Breach]:
    """What these tasks break among themselves: a task, and the rest of a sentence about it."""
    end = start + frame.modes.duration[mode]
    for task in tasks[start[tasks] < frame.release[tasks]]:
        yield task, f"starts at {start[task]}, before its release at {frame.release[task]}"
    is_in = np.zeros(len(frame.tasks), bool)
    is_in[tasks] = True
    arcs = frame.precedences
    is_early = start[arcs.then] < end[arcs.first] + arcs.lag
    is_early &= is_in[arcs.first] & is_in[arcs.then]
    is_early &= ~frame.into_pins | (frame.pinned_start[arcs.first] != NONE)
    for first, then, lag in zip(
        arcs.first[is_early], arcs.then[is_early], arcs.lag[is_early], strict=True
    ):
        cause = f"must wait for '{frame.tasks[first]}' until {end[first] + lag}"
        yield then, f"starts at {start[then]}, but {cause}"
    yield from _on_machines(frame, tasks, start, end, mode)
    for resource in range(len(frame.resources)):
        users = tasks[frame.need[mode[tasks], resource] > 0]
        yield from _on_resource(frame, resource, users, start, end, mode)


def _closed_during(spans: list[tuple[int, int]], start: int, end: int) -> str:
    at = bisect.bisect_right(spans, start, key=lambda span: span[1])
    is_closed = at < len(spans) and spans[at][0] < end
    return f"while that is closed, from {spans[at][0]} to {spans[at][1]}" if is_closed else ""


def _on_machines(frame: Frame, tasks: Any, start: Any, end: Any, mode: Any) -> Iterator[Breach]:
    for machine, first, then in steps(frame, tasks, start, mode):
        name, is_first = frame.modes.machines[machine], first == len(frame.tasks)
        setup = frame.setups.between(machine, first, then)
        if start[then] < (free := (0 if is_first else end[first]) + setup):
            causes = [] if is_first else [f"'{frame.tasks[first]}'"]
            busy = " and ".join(causes + ["the setup"] * bool(setup))
            yield then, f"starts at {start[then]}, but '{name}' is busy with {busy} until {free}"
        if closed := _closed_during(frame.machine_closed[machine], start[then], end[then]):
            yield then, f"is on '{name}' {closed}"


def _on_resource(
    frame: Frame, resource: int, users: Any, start: Any, end: Any, mode: Any
) -> Iterator[Breach]:
    name, spans = frame.resources[resource], frame.resource_closed[resource]
    for task in users if spans else ():
        if closed := _closed_during(spans, start[task], end[task]):
            yield task, f"needs '{name}' {closed}"
    need = frame.need[mode[users], resource]
    times, changes = np.append(start[users], end[users]), np.append(need, -need)
    order = np.lexsort((changes, times))
    loads, capacity = np.cumsum(changes[order]), frame.capacity[resource]
    for at in np.flatnonzero(loads > capacity)[:1]:
        cause = f"brings the use of '{name}' to {loads[at]} at {times[order[at]]}"
        yield users[order[at]], f"{cause}, but its capacity is {capacity}"
