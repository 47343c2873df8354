"""The paper's pool of legal duties (its Steps 0 and 3), held within a limit on its size."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _model as at
from tempra_plugins.bus_driver._model import AFTER, END, NONE, REACH, START, Timetable

_MOST_CELLS = 20_000_000
_LISTED_PER_KEPT = 20
_LISTED_AT_ONCE = 20_000
_STEPS_PER_DUTY = 50

# What follows the pieces in a row of the pool.
COST, KIND, SPELLS, RANK = range(-4, 0)
_TOP_RANK = 10_000


class Pool(NamedTuple):
    rows: Any
    generated: int


@tempra.kernel
def _is_contained(table: Timetable, duty: Any, length: int, trial: Any) -> bool:
    """Whether the duty stays legal with one more piece."""
    pieces, longest = table.pieces, table.rules[at.MIDDLE_SPAN]
    first, last = duty[0], duty[length - 1]
    for slot in range(length, -1, -1):
        low = pieces[duty[slot - 1], AFTER] if slot else 0
        high = duty[slot] if slot < length else pieces[first, REACH]
        for offset in range(min(high - low, _STEPS_PER_DUTY)):
            piece = low + offset if slot else high - 1 - offset
            span = max(pieces[piece, END], pieces[last, END])
            span -= min(pieces[piece, START], pieces[first, START])
            if span > longest or (slot < length and not at.connects(table, piece, duty[slot])):
                continue
            for position in range(length):
                trial[position + (position >= slot)] = duty[position]
            trial[slot] = piece
            if at.assess(table, trial, at.ZERO, length + 1)[0] == 0:
                return True
    return False


@tempra.kernel(inline=False)
def _record(table: Timetable, stack: Any, length: int, row: Any) -> bool:
    """Fill a row of the pool from the duty on the stack, if that is legal."""
    duty, pieces = stack[0], table.pieces
    excess, overtime, kind, _ = at.assess(table, duty, at.ZERO, length)
    if excess or table.rules[at.MOST_OF_KIND + kind] == 0:
        return False
    driving, normal = stack[1, length - 1], table.rules[at.NORMAL_SPAN]
    for position in range(len(row) + COST):
        row[position] = duty[position] if position < length else NONE
    row[COST], row[KIND], row[SPELLS] = normal + 2 * overtime - driving, kind, stack[3, length - 1]
    paid = max(normal, pieces[duty[length - 1], END] - pieces[duty[0], START])
    is_contained = _is_contained(table, duty, length, stack[4])
    row[RANK] = 0 if is_contained else 1 + _TOP_RANK * driving // paid
    return True


@tempra.kernel
def _push(table: Timetable, stack: Any, length: int, piece: int) -> bool:
    """Put a piece after the first `length` on the stack, if the upper limits allow."""
    last, pieces = stack[0, length - 1], table.pieces
    span = pieces[piece, END] - pieces[stack[0, 0], START]
    if span > table.rules[at.MIDDLE_SPAN] or not at.connects(table, last, piece):
        return False
    used = stack[1, length - 1], stack[2, length - 1], stack[3, length - 1]
    fits, stack[1, length], stack[2, length], stack[3, length] = at.extended(
        table, last, piece, used[0], used[1], used[2]
    )
    stack[0, length] = piece
    return fits


@tempra.kernel
def _duties_from(owned: Timetable, first: int, buffers: Any, rng: Any) -> int:
    """List the legal duties that start with a piece (Algorithm 1), or a sample if they overflow."""
    table = toolkit.borrow(owned)
    stack, rows = toolkit.borrow(buffers)
    pieces, reach = table.pieces, table.pieces[first, REACH]
    stack[0, 0], stack[3, 0] = first, 1
    stack[1, 0] = stack[2, 0] = pieces[first, END] - pieces[first, START]
    length, piece, steps = at.ZERO + 1, pieces[first, AFTER], _STEPS_PER_DUTY * len(rows)
    count = alone = int(_record(table, stack, length, rows[0]))
    while length and count < len(rows) and steps:
        steps -= 1
        if piece >= reach:
            length -= 1
            piece = stack[0, length] + 1
        elif _push(table, stack, length, piece):
            length += 1
            count += _record(table, stack, length, rows[count])
            piece = pieces[piece, AFTER]
        else:
            piece += 1
    if not length:
        return count
    count = alone
    for _ in range(len(rows) // 4):
        length, piece, eagerness = at.ZERO + 1, pieces[first, AFTER], rng.random() ** 2
        while piece < reach:
            piece += int(rng.exponential() / (eagerness + 0.01))
            if piece < reach and _push(table, stack, length, piece):
                length, piece = length + 1, pieces[piece, AFTER]
            else:
                piece += 1
        count += _record(table, stack, length, rows[count])
    return count


@tempra.kernel
def _needed(rows: Any, quota: int, cover: Any, is_needed: Any) -> None:
    """Going down the ranking, mark the duties that hold a piece which still has few."""
    for index in range(len(rows)):
        for position in range(rows.shape[1] + COST):
            if rows[index, position] != NONE and cover[rows[index, position]] < quota:
                is_needed[index] = True
        for position in range(rows.shape[1] + COST if is_needed[index] else 0):
            cover[rows[index, position]] += 1


def _pruned(rows: Any, limit: int, pieces: int, rng: Any) -> Any:
    """The best-ranked duties, except that no piece is left with few."""
    if len(rows) <= limit:
        return rows
    rows = rows[np.argsort(-rows[:, RANK] - rng.random(len(rows)))]
    is_needed = np.zeros(len(rows), bool)
    arguments = rows, max(1, 3 * limit // (2 * pieces)), np.zeros(pieces + 1, np.int64), is_needed
    toolkit.compiled(_needed, *arguments)(*arguments)
    return rows[np.argsort(~is_needed, kind="stable")[:limit]]


def _distinct(rows: Any) -> Any:
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    return rows[np.sort(np.unique(keys, return_index=True)[1])]


def build_pool(run: tempra.Run, limit: int) -> Pool | None:
    """None if the run is halted first."""
    table = run.data.table
    count, width = len(table.pieces), int(table.rules[at.MOST_IN_DUTY])
    limit = min(limit, _MOST_CELLS // width)
    room = min(_LISTED_AT_ONCE, max(16, _LISTED_PER_KEPT * limit // count))
    buffers = np.zeros((5, width + 2), np.int64), np.zeros((room, width - COST), np.int32)
    duties_from = toolkit.compiled(_duties_from, table, 0, buffers, run.rng)
    batches, waiting, generated = [], 0, 0
    for first in range(count):
        if run.halted:
            return None
        batches.append(_distinct(buffers[1][: duties_from(table, first, buffers, run.rng)]))
        waiting, generated = waiting + len(batches[-1]), generated + len(batches[-1])
        if waiting > limit or first == count - 1:
            batches, waiting = [_pruned(np.concatenate(batches), limit, count, run.rng)], 0
    return Pool(batches[0], generated)


def rows_for(table: Timetable, duties: list[list[int]]) -> Any:
    """Legal duties as rows of a pool."""
    rows = at.padded(duties, table.rules[at.MOST_IN_DUTY] - COST)
    lengths = table.pieces[:, END] - table.pieces[:, START]
    for row, duty in zip(rows, duties, strict=True):
        _, overtime, kind, _ = at.assess(table, duty, 0, len(duty))
        cost = table.rules[at.NORMAL_SPAN] + 2 * overtime - lengths[duty].sum()
        row[COST:] = cost, kind, 1 + (table.pieces[duty[:-1], at.ABOARD] != duty[1:]).sum(), 0
    return rows


def joined(pool: Pool, rows: Any) -> Any:
    """The pool's rows and some more, each duty once."""
    both = np.concatenate([pool.rows, rows])
    both[:, RANK] = 0
    return _distinct(both)
