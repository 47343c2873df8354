"""The resources' profile as what is free at each time. It is the quicker while tasks are short."""

from typing import Any


def clear(profile: Any, side: int) -> None:
    """Only the closed times are taken, and going backward not even those."""
    free, initial = profile.free, profile.initial
    for time in range(profile.used):
        free[time] = initial[len(initial) - 1 if side else time]
    profile.used = profile.last_closed


def earliest_fit(profile: Any, start: int, mode: int, duration: int) -> int:
    """The first time from `start` with room. A stretch is tried from its end, to skip the most."""
    free, need, guard = profile.free, profile.need[mode], profile.guard
    known = start
    while need:
        time = start + duration - 1
        while time >= known and (free[time] - need) & guard == guard:
            time -= 1
        if time < known:
            break
        known, start = start + duration, time + 1
    return start


def occupy(profile: Any, task: int, start: int, mode: int, duration: int) -> None:
    """Take what a task needs."""
    free, need = profile.free, profile.need[mode]
    time, end = start, start + duration
    while time < end:
        free[time] -= need
        time += 1
    profile.used = max(profile.used, end)
