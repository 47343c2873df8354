"""The terms of a schedule in full, for the checker. The search has code of its own."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from tempra._compiler.wiring import Routine
from tempra.model._schedule.columns import NEVER, NONE
from tempra.model._schedule.frame import Frame, Plan
from tempra.model._schedule.validity import steps
from tempra.model._shape import Charge
from tempra.model._terms import Term

Amounts = Iterator[tuple[Any, Any]]


def charges(frame: Frame, term: Term, call: Routine, plan: Plan) -> Iterator[Charge]:
    """Every amount of a term."""
    weight = frame.weight(term)
    amounts = _OF_KIND[term.kind](frame, term, call, plan) if weight else ()
    for number, (amount, name) in enumerate(amounts):
        yield Charge(weight * amount, number, partial(str, name))


def _makespan(frame: Frame, term: Term, call: Routine, plan: Plan) -> Amounts:
    sign = int(term.sign(frame.source.maximize))
    for task in np.argsort(-plan.end, kind="stable")[:1]:
        yield sign * int(plan.end[task]), frame.tasks[task]


def _each_task(frame: Frame, term: Term, call: Routine, plan: Plan) -> Amounts:
    columns = (frame.modes.shown[plan.mode].tolist(), plan.start.tolist(), plan.end.tolist())
    for task, (mode, start, end) in enumerate(zip(*columns, strict=True)):
        yield call(task, mode, start, end), frame.tasks[task]


def _each_group(frame: Frame, term: Term, call: Routine, plan: Plan) -> Amounts:
    groups, names = frame.groups(term)
    spans: dict[int, tuple[int, int]] = {}
    columns = (groups.tolist(), plan.start.tolist(), plan.end.tolist())
    for group, start, end in zip(*columns, strict=True):
        if group != NONE:
            first, last = spans.get(group, (start, end))
            spans[group] = min(first, start), max(last, end)
    for group, span in spans.items():
        yield call(group, *span), names[group]


def _each_step(frame: Frame, term: Term, call: Routine, plan: Plan) -> Amounts:
    tasks = frame.tasks
    for machine, first, then in steps(frame, np.arange(len(tasks)), plan.start, plan.mode):
        if first < len(tasks):
            yield call(first, then, machine), f"{tasks[first]} to {tasks[then]}"


def _deadline(frame: Frame, term: Term, call: Routine, plan: Plan) -> Amounts:
    for task in np.flatnonzero(frame.deadline < NEVER):
        yield max(0, int(plan.end[task] - frame.deadline[task])), frame.tasks[task]


def _pins(frame: Frame, term: Term, call: Routine, plan: Plan) -> Amounts:
    for first, then, lag in frame.precedences:
        if frame.pinned_start[then] != NONE:
            where = f"{frame.tasks[first]} before the pinned {frame.tasks[then]}"
            yield max(0, int(plan.end[first] + lag - plan.start[then])), where


def _change(frame: Frame, term: Term, call: Routine, plan: Plan) -> Amounts:
    has_moved = (plan.start != frame.previous_start) | (plan.mode != frame.previous_mode)
    for task in np.flatnonzero(has_moved & (frame.previous_start != NONE)):
        yield 1, frame.tasks[task]


_OF_KIND = {
    "makespan": _makespan,
    "each_task": _each_task,
    "each_group": _each_group,
    "each_step": _each_step,
    "deadline": _deadline,
    "pins": _pins,
    "change": _change,
}
