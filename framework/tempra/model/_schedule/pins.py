"""The previous plan, the pins, and the tasks that have begun."""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from tempra._base.errors import InputError
from tempra.model._replanning import Blame, Pin
from tempra.model._schedule.columns import NONE, fault
from tempra.model._schedule.entries import find_mode, parsed
from tempra.model._schedule.frame import Frame
from tempra.model._schedule.validity import Breach, breaches

_MOST_TRIES = 2000
Blames = dict[int, Callable[[str], InputError]]


def pin_down(frame: Frame, name: str) -> None:
    """Fill in the frame's previous and pinned starts and modes."""
    replanning, blames = frame.source.replanning, Blames()
    if replanning.previous is not None and name in replanning.previous:
        entry = replanning.previous[name]
        frame.previous_start, frame.previous_mode = parsed(frame, name, entry, strict=False)
    for pin, blame in replanning.pins_of(name):
        if (task := frame.tasks.row(pin.item)) is not None:
            blame.claim(is_timed=True)
            _pin(frame, task, pin, blame)
            blames[task] = blame
    has_begun = (frame.previous_start != NONE) & (frame.previous_start < frame.now)
    for task in np.flatnonzero(has_begun).tolist():
        # A pin tells what really happened, so it wins over what was planned.
        blames.setdefault(task, partial(_begun, frame, task))
        if frame.pinned_start[task] == NONE:
            frame.pinned_start[task] = frame.previous_start[task]
        if frame.pinned_mode[task] == NONE and frame.pinned_start[task] < frame.now:
            frame.pinned_mode[task] = frame.previous_mode[task]
    for modes in (frame.previous_mode, frame.pinned_mode):
        frame.safe_mode = np.where(modes == NONE, frame.safe_mode, modes)
    if breach := _settle_modes(frame):
        task, cause = breach
        raise blames[task](f"cannot hold: it {cause}.")


def _begun(frame: Frame, task: int, cause: str) -> InputError:
    advice = "If it has not, remove it from the tasks of `previous`, or pin its real start."
    return fault(frame.tasks, task, f"'{frame.tasks[task]}' has begun, but that {cause} {advice}")


def _pin(frame: Frame, task: int, pin: Pin, blame: Blame) -> None:
    if pin.position is not None or pin.column is not None:
        raise blame("has a position or a column, but a task takes a value and a start.")
    start, mode = NONE if pin.start is None else pin.start, NONE
    if pin.value is not None:
        kind = "mode" if frame.names_modes else "machine"
        if (mode := find_mode(frame, task, {kind: pin.value})) == NONE:
            raise blame(f"has the {kind} '{pin.value}', which cannot serve it.")
    elif pin.start is None:
        start, mode = frame.previous_start[task], frame.previous_mode[task]
        if NONE in (start, mode):
            raise blame("has no value. Give one or a start, or a `previous` plan that has it.")
    for pinned, value in ((frame.pinned_start, start), (frame.pinned_mode, mode)):
        if value != NONE:
            if pinned[task] not in (NONE, value):
                raise blame("contradicts an earlier pin of it.")
            pinned[task] = value


def _settle_modes(frame: Frame) -> Breach | None:
    """Find modes in which the tasks with a pinned start fit together, or else say what clashes."""
    timed = np.flatnonzero(frame.pinned_start != NONE)
    timed = timed[np.argsort(frame.pinned_start[timed], kind="stable")]
    mode = frame.safe_mode

    def clash(tasks: list[int]) -> Breach | None:
        return next(breaches(frame, np.array(tasks, np.int64), frame.pinned_start, mode), None)

    if not (len(timed) and (breach := clash(timed.tolist()))):
        return None
    is_open = (frame.pinned_mode[timed] == NONE) & (np.diff(frame.choices[1])[timed] > 1)
    settled, open_ = timed[~is_open].tolist(), timed[is_open].tolist()
    if certain := clash(settled):
        return certain
    trials, tries = [iter(frame.modes_for(open_[0]))], itertools.count()
    while trials and next(tries) < _MOST_TRIES + 10 * len(open_):
        if (choice := next(trials[-1], None)) is None:
            trials.pop()
            continue
        mode[open_[len(trials) - 1]] = choice
        if not clash(settled + open_[: len(trials)]):
            if len(trials) == len(open_):
                return None
            trials.append(iter(frame.modes_for(open_[len(trials)])))
    return breach[0], f"{breach[1]}, and no other modes were found that fit"
