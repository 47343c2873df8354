"""The serial decoder: tasks start in the order of a list, each as early as it can.

On a machine they keep that order, so any sequence can be had, whatever its setups cost. On a
resource a task takes the first gap that it fits.
"""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._compiler.primitives import pick
from tempra.model._schedule.columns import NONE
from tempra.model._schedule.net import BACKWARD, FORWARD, TOP
from tempra.model._schedule.profile import clear, earliest_fit, occupy


def setup(net: Any, machine: int, first: int, then: int) -> int:
    """The least time between two tasks on a machine."""
    if not net.has_setups:
        return 0
    return net.setup[net.layer[machine], net.family[first], net.family[then]]


def _no_clearing(profile: Any, side: int) -> None:
    pass


def _fits_at_once(profile: Any, start: int, mode: int, duration: int) -> int:
    return start


def _no_occupying(profile: Any, task: int, start: int, mode: int, duration: int) -> None:
    pass


def _no_pins(net: Any, draft: Any) -> bool:
    return True


def _place_pins(net: Any, draft: Any) -> bool:
    """Book the tasks whose start is pinned, and say whether they fit in their present modes."""
    none, profile = len(draft.order), net.profile
    for task in net.latest_pins_first:
        mode, start = draft.mode[task], net.pinned[task]
        machine, duration = net.machine[mode], net.duration[mode]
        draft.start[task], draft.end[task] = start, start + duration
        draft.machine[task], draft.before[task], profile.node = machine, none, 0
        if (
            pick(net.has_resources, earliest_fit, _fits_at_once)(profile, start, mode, duration)
            > start
        ):
            return False
        pick(net.has_resources, occupy, _no_occupying)(profile, task, start, mode, duration)
        if machine != NONE:
            pin = net.pin_after[task] = net.next_pin[machine]
            net.next_pin[machine] = task
            if _when_open(net, machine, start, duration) > start or (
                pin != none and start + duration + setup(net, machine, task, pin) > net.pinned[pin]
            ):
                return False
    for machine in range(len(net.last)):
        pin = net.next_pin[machine]
        if pin != none and setup(net, machine, none, pin) > net.pinned[pin]:
            return False
    for arc in range(len(net.pinned_lag)):
        if (
            draft.end[net.pinned_first[arc]] + net.pinned_lag[arc]
            > net.pinned[net.pinned_then[arc]]
        ):
            return False
    return True


def _when_open(net: Any, machine: int, start: int, duration: int) -> int:
    closure = net.closure[machine]
    while net.closed_from[closure] < start + duration:
        start = max(start, net.closed_until[closure])
        closure += 1
    return start


def _pass_pin(net: Any, draft: Any, machine: int) -> None:
    pin = net.next_pin[machine]
    draft.before[pin] = net.last[machine]
    net.last[machine], net.clock[machine] = pin, draft.end[pin]
    net.next_pin[machine] = net.pin_after[pin]


def _pass_pins_up_to(net: Any, draft: Any, task: int) -> None:
    machine = draft.machine[task]
    while machine != NONE and net.clock[machine] < draft.end[task]:
        _pass_pin(net, draft, machine)


def _no_passing(net: Any, draft: Any, task: int) -> None:
    pass


def _when_free(net: Any, draft: Any, task: int, machine: int, ready: int, side: int) -> int:
    last = net.last[machine]
    gap = setup(net, machine, task if side else last, last if side else task)
    return max(ready, net.clock[machine] + gap)


def _past_obstacles(net: Any, draft: Any, task: int, machine: int, ready: int, side: int) -> int:
    """As `_when_free`, clear of closed times and of pinned tasks."""
    duration = net.duration[draft.mode[task]]
    while True:
        start = _when_free(net, draft, task, machine, ready, side)
        if side:
            return start
        while net.closed_until[net.closure[machine]] <= net.clock[machine]:
            net.closure[machine] += 1
        start, pin = _when_open(net, machine, start, duration), net.next_pin[machine]
        if pin == len(draft.order):
            return start
        if start + duration + setup(net, machine, task, pin) <= net.pinned[pin]:
            return start
        _pass_pin(net, draft, machine)


@kernel(inline=False)
def decode(net: Any, draft: Any, first: int, side: int) -> bool:
    """Time the draft's order and modes, of which the places before `first` are as they were.

    False if pinned tasks clash. Going BACKWARD, times count from the end, and nothing is fixed in
    time: that only serves to find an order.
    """
    none, profile = len(draft.order), net.profile
    for machine in range(len(net.last)):
        net.last[machine] = net.next_pin[machine] = none
        net.clock[machine], net.closure[machine] = 0, net.closed_begin[machine]
    pick(net.has_resources, clear, _no_clearing)(profile, side)
    if side == FORWARD and not pick(net.has_pins, _place_pins, _no_pins)(net, draft):
        return False
    kept = first * (not (net.has_pins or net.has_resources))
    for place in range(kept):
        task = draft.order[place]
        machine = draft.machine[task]
        if machine != NONE:
            net.last[machine], net.clock[machine] = task, draft.end[task]
    for place in range(kept, none):
        task = draft.order[place]
        if net.has_pins and side == FORWARD and net.pinned[task] != NONE:
            pick(net.has_pins, _pass_pins_up_to, _no_passing)(net, draft, task)
            continue
        mode, start, node = draft.mode[task], 0, 0
        machine, duration = net.machine[mode] if net.has_machines else NONE, net.duration[mode]
        for arc in range(net.begin[2 * task + side], net.begin[2 * task + side + 1]):
            other = net.other[arc]
            ready = draft.end[other] + net.lag[arc]
            if net.has_resources and not profile.is_short:
                node = profile.node_of[other] if ready > start else node
            start = max(start, ready)
        if side == FORWARD:
            start = max(start, net.release[task], draft.hold[task])
        profile.node, tried = node, NONE
        while tried != start:
            if machine != NONE:
                start = pick(net.has_obstacles, _past_obstacles, _when_free)(
                    net, draft, task, machine, start, side
                )
            tried = start
            start = pick(net.has_resources, earliest_fit, _fits_at_once)(
                profile, start, mode, duration
            )
            if machine == NONE or not net.has_obstacles:
                break
        pick(net.has_resources, occupy, _no_occupying)(profile, task, start, mode, duration)
        draft.start[task], draft.end[task] = start, start + duration
        draft.machine[task], draft.before[task] = machine, none
        if machine != NONE:
            draft.before[task] = net.last[machine]
            net.last[machine], net.clock[machine] = task, start + duration
    return True


@kernel(inline=False)
def sort_by(order: Any, keys: Any) -> None:
    """Stable, and quick for a list that is nearly in order."""
    for place in range(1, len(order)):
        task, at = order[place], place
        key = keys[task]
        while at > 0 and keys[order[at - 1]] > key:
            order[at] = order[at - 1]
            at -= 1
        order[at] = task


def justify(net: Any, draft: Any) -> bool:
    """Push all tasks as late as they can go, and then as early. That closes gaps in the profile.

    The draft's order must be about that of the ends.
    """
    order, count = draft.order, len(draft.order)
    for lap in range(2):
        for place in range(count // 2):
            order[place], order[count - 1 - place] = order[count - 1 - place], order[place]
        if lap:
            for task in range(count):
                draft.start[task] = -draft.end[task]
            sort_by(order, draft.start)
        if not decode(net, draft, int(TOP), BACKWARD - lap):
            return False
    return True


@kernel(inline=False)
def copy_draft(target: Any, source: Any) -> None:
    """All arrays at once."""
    into, out_of = target.block, source.block
    for entry in range(len(into)):
        into[entry] = out_of[entry]
