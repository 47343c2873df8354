"""A Gantt chart, with the resources' profiles under it."""

from typing import Any

import numpy as np

from tempra._results.gantt import Bar, gantt
from tempra.model._schedule.columns import NONE
from tempra.model._schedule.frame import Frame, Plan

_MOST_PROFILES = 6
_CLOSED = {"facecolor": "#D0D0D0", "zorder": 0}


def draw(frame: Frame, plan: Plan, figure: Any) -> None:
    """A lane for each machine, and for each task that has none. A chain has one colour."""
    loads = frame.need[plan.mode]
    work = (loads * (plan.end - plan.start)[:, None].astype(float)).sum(axis=0)
    busiest = np.argsort(-work / np.maximum(frame.capacity, 1), kind="stable")
    shown = sorted(busiest[:_MOST_PROFILES])
    heights = [max(4, len(shown)), *[1] * len(shown)]
    chart, *profiles = figure.subplots(
        len(heights), sharex=True, squeeze=False, height_ratios=heights
    )[:, 0]
    _draw_chart(frame, plan, chart)
    for resource, axes in zip(shown, profiles, strict=True):
        times, where = np.unique(np.append(plan.start, plan.end), return_inverse=True)
        need = loads[:, resource]
        levels = np.cumsum(np.bincount(where, np.append(need, -need), len(times)))
        axes.fill_between(times, levels, step="post", color="#7FB2DD", linewidth=0)
        axes.axhline(frame.capacity[resource], color="#C0504D", linewidth=1)
        for start, end in frame.resource_closed[resource]:
            axes.axvspan(start, end, **_CLOSED)
        axes.set(ylabel=str(frame.resources[resource])[:12], ylim=(0, None))
    if profiles:
        chart.set(xlabel="")
        profiles[-1].set(xlabel="time")


def _draw_chart(frame: Frame, plan: Plan, axes: Any) -> None:
    machine, names = frame.modes.machine[plan.mode], frame.modes.machines
    bars, lanes, groups = [], dict[str, int](), _chains(frame)
    for task in np.lexsort((plan.start, machine, machine == NONE)).tolist():
        name, on = str(frame.tasks[task]), machine[task]
        lane, label = (f"{name} ", "") if on == NONE else (str(names[on]), name)
        lanes.setdefault(lane, on)
        bars.append(Bar(lane, int(plan.start[task]), int(plan.end[task]), label, groups[task]))
    gantt(axes, bars)
    for row, on in enumerate(lanes.values()):
        if on != NONE and (spans := frame.machine_closed[on]):
            pieces = [(start, end - start) for start, end in spans]
            axes.broken_barh(pieces, (row - 0.4, 0.8), **_CLOSED)


def _chains(frame: Frame) -> list[str]:
    """For each task, the name of one with which its precedences begin."""
    arcs, count = frame.precedences, len(frame.tasks)
    root = list(range(count))
    for task in arcs.order:
        for then, _ in arcs.following[task]:
            root[then] = min(root[then], root[task]) if root[then] != then else root[task]
    is_varied = 1 < len(set(root)) < count
    return [f"from {frame.tasks[task]}" if is_varied else "" for task in root]
