"""The paper's pool of legal duties (its Steps 0 and 3), held within a limit on its size."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._timetable import NONE, Timetable

_MOST_CELLS = 20_000_000
_LISTED_PER_KEPT = 20
_LISTED_AT_ONCE = 20_000
_STEPS_PER_DUTY = 50
_TOP_RANK = 10_000

_FACTS = np.dtype([(field, np.int32) for field in ("cost", "kind", "spells", "rank")])
_USED = np.dtype([(field, np.int64) for field in ("driving", "unbroken", "spells")])


class Duties(NamedTuple):
    pieces: Any  # a row per duty, filled up with NONE
    facts: Any


class Pool(NamedTuple):
    duties: Duties
    generated: int


class _Stack(NamedTuple):
    duty: Any
    used: Any  # by position: up to and with that piece
    trial: Any


@tempra.kernel
def _is_contained(table: Timetable, duty: Any, length: int, trial: Any) -> bool:
    """Whether the duty stays legal with one more piece."""
    pieces, longest = table.pieces, table.rules.middle_span
    first, last = duty[0], duty[length - 1]
    for slot in range(length, -1, -1):
        low = pieces["after"][duty[slot - 1]] if slot else 0
        high = duty[slot] if slot < length else pieces["reach"][first]
        for offset in range(min(high - low, _STEPS_PER_DUTY)):
            piece = low + offset if slot else high - 1 - offset
            span = max(pieces["end"][piece], pieces["end"][last])
            span -= min(pieces["start"][piece], pieces["start"][first])
            if span > longest or (slot < length and not at.connects(table, piece, duty[slot])):
                continue
            for position in range(length):
                trial[position + (position >= slot)] = duty[position]
            trial[slot] = piece
            if at.assess(table, trial, at.ZERO, length + 1).excess == 0:
                return True
    return False


@tempra.kernel(inline=False)
def _record(table: Timetable, stack: _Stack, length: int, listed: Duties, index: int) -> bool:
    """Fill a place in the list from the duty on the stack, if that is legal."""
    duty = stack.duty
    excess, surcharge, kind, _ = at.assess(table, duty, at.ZERO, length)
    if excess or table.rules.most_of_kind[kind] == 0:
        return False
    row, facts, used = listed.pieces[index], listed.facts[index], stack.used[length - 1]
    driving, normal = used["driving"], table.rules.normal_span
    for position in range(len(row)):
        row[position] = duty[position] if position < length else NONE
    facts["cost"] = normal + table.rules.unit * surcharge - driving
    facts["kind"], facts["spells"] = kind, used["spells"]
    paid = max(normal, at.span_of(table, duty[0], duty[length - 1]))
    is_contained = _is_contained(table, duty, length, stack.trial)
    facts["rank"] = 0 if is_contained else 1 + _TOP_RANK * driving // paid
    return True


@tempra.kernel
def _push(table: Timetable, stack: _Stack, length: int, piece: int) -> bool:
    """Put a piece after the first `length` on the stack, if the upper limits allow."""
    last, pieces = stack.duty[length - 1], table.pieces
    span = pieces["end"][piece] - pieces["start"][stack.duty[0]]
    if span > table.rules.middle_span or not at.connects(table, last, piece):
        return False
    old, new = stack.used[length - 1], stack.used[length]
    fits, new["driving"], new["unbroken"], new["spells"] = at.extended(
        table, last, piece, old["driving"], old["unbroken"], old["spells"]
    )
    stack.duty[length] = piece
    return fits


@tempra.kernel
def _duties_from(owned: Timetable, first: int, buffers: Any, rng: Any) -> int:
    """List the legal duties that start with a piece (Algorithm 1), or a sample if they overflow."""
    table = toolkit.borrow(owned)
    stack, listed = toolkit.borrow(buffers)
    pieces, reach = table.pieces, table.pieces["reach"][first]
    room, used = len(listed.facts), stack.used[0]
    stack.duty[0], used["spells"] = first, 1
    used["driving"] = used["unbroken"] = pieces["end"][first] - pieces["start"][first]
    length, piece, steps = at.ZERO + 1, pieces["after"][first], _STEPS_PER_DUTY * room
    count = alone = int(_record(table, stack, length, listed, at.ZERO))
    while length and count < room and steps:
        steps -= 1
        if piece >= reach:
            length -= 1
            piece = stack.duty[length] + 1
        elif _push(table, stack, length, piece):
            length += 1
            count += _record(table, stack, length, listed, count)
            piece = pieces["after"][piece]
        else:
            piece += 1
    if not length:
        return count
    count = alone
    for _ in range(room // 4):
        length, piece, eagerness = at.ZERO + 1, pieces["after"][first], rng.random() ** 2
        while piece < reach:
            piece += int(rng.exponential() / (eagerness + 0.01))
            if piece < reach and _push(table, stack, length, piece):
                length, piece = length + 1, pieces["after"][piece]
            else:
                piece += 1
        count += _record(table, stack, length, listed, count)
    return count


@tempra.kernel
def _needed(rows: Any, quota: int, cover: Any, is_needed: Any) -> None:
    """Going down the ranking, mark the duties that hold a piece which still has few."""
    for index in range(len(rows)):
        for position in range(rows.shape[1]):
            if rows[index, position] != NONE and cover[rows[index, position]] < quota:
                is_needed[index] = True
        for position in range(rows.shape[1] if is_needed[index] else 0):
            cover[rows[index, position]] += 1


def _taken(duties: Duties, which: Any) -> Duties:
    return Duties(duties.pieces[which], duties.facts[which])


def _together(batches: list[Duties]) -> Duties:
    return Duties(*(np.concatenate(parts) for parts in zip(*batches, strict=True)))


def _pruned(duties: Duties, limit: int, pieces: int, rng: Any) -> Duties:
    """The best-ranked duties, except that no piece is left with few."""
    count = len(duties.facts)
    if count <= limit:
        return duties
    duties = _taken(duties, np.argsort(-duties.facts["rank"] - rng.random(count)))
    quota, is_needed = max(1, 3 * limit // (2 * pieces)), np.zeros(count, bool)
    arguments = duties.pieces, quota, np.zeros(pieces + 1, np.int64), is_needed
    toolkit.compiled(_needed, *arguments)(*arguments)
    return _taken(duties, np.argsort(~is_needed, kind="stable")[:limit])


def _distinct(duties: Duties) -> Duties:
    rows = duties.pieces
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    return _taken(duties, np.sort(np.unique(keys, return_index=True)[1]))


def build_pool(run: tempra.Run, limit: int) -> Pool | None:
    """None if the run is halted first."""
    table = run.data.table
    count, width = len(table.pieces), table.rules.most_in_duty
    limit = min(limit, _MOST_CELLS // width)
    room = min(_LISTED_AT_ONCE, max(16, _LISTED_PER_KEPT * limit // count))
    duty = np.zeros(width + 2, np.int64)
    listed = Duties(np.zeros((room, width), np.int32), np.zeros(room, _FACTS))
    buffers = _Stack(duty, np.zeros(len(duty), _USED), duty.copy()), listed
    duties_from = toolkit.compiled(_duties_from, table, 0, buffers, run.rng)
    batches, waiting, generated = [], 0, 0
    for first in range(count):
        if run.halted:
            return None
        new = _distinct(_taken(listed, slice(duties_from(table, first, buffers, run.rng))))
        batches.append(new)
        waiting, generated = waiting + len(new.facts), generated + len(new.facts)
        if waiting > limit or first == count - 1:
            batches, waiting = [_pruned(_together(batches), limit, count, run.rng)], 0
    return Pool(batches[0], generated)


def joined(table: Timetable, pool: Pool, more: list[list[int]]) -> Duties:
    """The pool's duties and some more legal ones, each once."""
    facts = np.zeros(len(more), _FACTS)
    lengths = table.pieces["end"] - table.pieces["start"]
    for fact, duty in zip(facts, more, strict=True):
        _, surcharge, fact["kind"], _ = at.assess(table, duty, 0, len(duty))
        fact["cost"] = table.rules.normal_span + table.rules.unit * surcharge - lengths[duty].sum()
        fact["spells"] = 1 + (table.pieces["aboard"][duty[:-1]] != duty[1:]).sum()
    rows = at.padded(more, table.rules.most_in_duty)
    return _distinct(_together([pool.duties, Duties(rows, facts)]))
