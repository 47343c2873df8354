"""The search's cache for a schedule."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tempra._compiler.packs import pack
from tempra.model._ledger import Accounts
from tempra.model._links import grouped
from tempra.model._schedule.columns import NEVER, NONE
from tempra.model._schedule.frame import Frame
from tempra.model._schedule.net import new_draft, whole, zeros
from tempra.model._schedule.tastes import Tastes
from tempra.model._schedule.walk import walker_of
from tempra.model._terms import Term


def members(
    frame: Frame,
    net: Any,
    tastes: Tastes,
    bound: int,
    terms: Mapping[int, Term],
    accounts: Accounts,
) -> tuple[dict[str, Any], dict[str, bool]]:
    """The book's members, and those that are fixed."""
    count, first_slot = len(frame.tasks), accounts.size
    parts, blamed, slots = {}, [zeros(0)], [zeros(0)]
    for index, term in terms.items():
        weight = frame.weight(term)
        part, size = _part(frame, term) if weight else ({}, 0)
        part |= {"first": accounts.open(term, size), "weight": float(weight)}
        parts[f"term_{index}"] = pack("Part", part, fixed={"is_used": bool(weight)})
        if "lasts" in part:
            begin = part.get("lasts_begin", np.arange(size + 1))
            blamed.append(part["lasts"])
            slots.append(np.repeat(np.arange(size), np.diff(begin)) + part["first"] - first_slot)
    timed, size = np.concatenate(slots), accounts.size - first_slot
    kinds = {term.kind for term in terms.values() if frame.weight(term)}
    is_span = kinds == {"makespan"} and not accounts.has_whole
    walks = is_span and _suits_a_walk(frame, net)
    is_free = free_tasks(frame)
    book = parts | {
        "net": net,
        "now": new_draft(count),
        "new": new_draft(count),
        "walker": walker_of(net, bound) if walks else None,
        "is_free": whole(is_free),
        "free": whole(np.flatnonzero(is_free)),
        "wish": whole(tastes.wish),
        "latest_hold": tastes.latest,
        "longest_wait": tastes.longest_wait,
        # The slots whose amounts depend on time, the tasks whose ends do it, and the slots that
        # now cost something. Those are listed when first wanted; until then `sores` is NONE.
        "first_slot": first_slot,
        "timed_slots": np.unique(timed),
        "blamed": np.concatenate(blamed),
        "blamed_begin": grouped(timed, size)[1],
        "sore": zeros(size),
        "sores": NONE,
        "first": 0,  # the first place of the list that a move has touched
        "stamp": 0,
        "mark": zeros(count),
        "machine_mark": zeros(len(net.last) + 1),
        "carried": zeros(count),
        "out": zeros(count),
        "batches": net.has_setups or "each_step" in kinds,
        "packs": is_span and net.has_resources,
    }
    has_choices = len(net.choices) > count
    return book, {"walks": walks, "waits": tastes.waits, "has_choices": has_choices}


def free_tasks(frame: Frame) -> Any:
    """For each task, whether anything of it is left to decide."""
    return (frame.pinned_start == NONE) | (np.diff(frame.choices[1]) > 1)


def _suits_a_walk(frame: Frame, net: Any) -> bool:
    """Only machines bind, a choice is one of machines, and what is pinned in time comes first."""
    if net.has_resources or any(frame.machine_closed) or not net.has_machines or frame.names_modes:
        return False
    counts, is_timed = np.diff(net.choices_begin), frame.pinned_start != NONE
    if (net.machine[net.choices] == NONE)[np.repeat(counts > 1, counts)].any():
        return False
    if (counts[is_timed] > 1).any() or not is_timed[frame.precedences.first[frame.into_pins]].all():
        return False
    return frame.pinned_start.max() < frame.earliest[~is_timed].min(initial=NEVER)


def _ends_of_groups(frame: Frame, group: Any, count: int) -> dict[str, Any]:
    """The tasks with which each group may begin, and those with which it may end."""
    arcs, part = frame.precedences, dict[str, Any]()
    is_inner = (group[arcs.first] == group[arcs.then]) & ~frame.into_pins
    for name, inner in (("firsts", arcs.then), ("lasts", arcs.first)):
        tasks = np.setdiff1d(np.flatnonzero(group != NONE), inner[is_inner])
        order, begin = grouped(group[tasks], count)
        part |= {name: whole(tasks[order]), f"{name}_begin": begin}
    return part


def _part(frame: Frame, term: Term) -> tuple[dict[str, Any], int]:
    """What a term's kernel reads, and how many slots it has."""
    count, arcs = len(frame.tasks), frame.precedences
    if term.kind == "makespan":
        return _ends_of_groups(frame, zeros(count), 1), 1
    if term.kind == "each_task":
        return {"shown": whole(frame.modes.shown), "lasts": np.arange(count)}, count
    if term.kind == "each_group":
        group = frame.groups(term)[0]
        used = np.unique(group[group != NONE])
        numbers = np.where(group == NONE, NONE, np.searchsorted(used, group))
        return _ends_of_groups(frame, numbers, len(used)) | {"group": whole(used)}, len(used)
    if term.kind == "each_step":
        return {}, count
    if term.is_change:
        return {"start": whole(frame.previous_start), "mode": whole(frame.previous_mode)}, 1
    if term.kind == "deadline":
        tasks = np.flatnonzero(frame.deadline < NEVER)
        limit = frame.deadline[tasks]
    else:
        tasks = arcs.first[frame.into_pins]
        limit = (frame.pinned_start[arcs.then] - arcs.lag)[frame.into_pins]
    return {"lasts": whole(tasks), "limit": whole(limit)}, len(tasks)
