"""The resources' profile as a linked list of the moments when it changes, for any unit of time."""

from typing import Any

from tempra.model._schedule.columns import NEVER


def _words(profile: Any) -> int:
    return 1 if profile.is_narrow else len(profile.guard)


def clear(profile: Any, side: int) -> None:
    """Only the closed times are taken, and going backward not even those."""
    known = len(profile.initial_time)
    count = 1 if side else known
    for node in range(count):
        profile.time[node], profile.next[node] = profile.initial_time[node], node + 1
        for word in range(_words(profile)):
            profile.free[node, word] = profile.initial[known - 1 if side else node, word]
    profile.time[count], profile.nodes = NEVER, count + 1


def earliest_fit(profile: Any, start: int, mode: int, duration: int) -> int:
    """The first time from `start` with room. `profile.node` moves on to the node that has it."""
    if not profile.has_need[mode]:
        return start
    time, following, node = profile.time, profile.next, profile.node
    while time[following[node]] <= start:
        node = following[node]
    at, until = node, time[node]
    while until < start + duration:
        lacking = 0
        for word in range(_words(profile)):
            lacking |= ~(profile.free[at, word] - profile.need[mode, word]) & profile.guard[word]
        at = following[at]
        until = time[at]
        node, start = at if lacking else node, until if lacking else start
    profile.node = node
    return start


def _split(profile: Any, node: int, time: int) -> int:
    new = profile.nodes
    profile.nodes = new + 1
    profile.time[new], profile.next[new] = time, profile.next[node]
    profile.next[node] = new
    for word in range(_words(profile)):
        profile.free[new, word] = profile.free[node, word]
    return new


def occupy(profile: Any, task: int, start: int, mode: int, duration: int) -> None:
    """Take what a task needs, at the place that `earliest_fit` has just found."""
    node, end = profile.node, start + duration
    if profile.has_need[mode]:
        if profile.time[node] < start:
            node = _split(profile, node, start)
        while profile.time[node] < end:
            if profile.time[profile.next[node]] > end:
                _split(profile, node, end)
            for word in range(_words(profile)):
                profile.free[node, word] -= profile.need[mode, word]
            node = profile.next[node]
    profile.node_of[task] = node
