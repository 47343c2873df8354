"""Puts the kernels of a sequence's or of lists' terms together."""

import functools
import math
from typing import Any, NamedTuple

from tempra._base.records import RowLists
from tempra._compiler.marks import kernel
from tempra._compiler.primitives import pick
from tempra._compiler.wiring import Routine
from tempra.model._draws import below
from tempra.model._folding import summed, summed_until_lost
from tempra.model._ledger import commit, reset, worth
from tempra.model._orders import pool, pricing, rebuilding
from tempra.model._orders.appraisal import appraisers
from tempra.model._orders.edits import propose_edit, propose_reversal
from tempra.model._orders.pairs import pair_kernels
from tempra.model._orders.pool import (
    MOST_INSERTED,
    OUT,
    keep_changes,
    label,
    open_list,
    roll_back,
    stage,
)
from tempra.model._orders.relinking import propose_sorted
from tempra.model._orders.savings import joiner
from tempra.model._orders.tour import chain_move, is_tour
from tempra.model._shape import Machinery, Move, Priced

INFINITY = math.inf


class _Terms(NamedTuple):
    scan: Routine
    scan_item: Routine
    offer_list: Routine
    offer_move: Routine
    offer_costly: Routine
    step: Routine


def _of_step(term: Routine, *, weighted: bool) -> Routine:
    def step(data: Any, book: Any, part: Any, a: int, b: int, k: int) -> float:
        amount = term(data, a, b, 0 if book.anonymous else k)
        return amount * book.ledger.memory.weight[part.first + k] if weighted else amount

    return step


def _joined(terms: Priced) -> _Terms:
    scans, item_scans, offers, move_offers, costly, steps = (dict[int, Routine]() for _ in range(6))
    change = None
    for index, (term, priced) in terms.items():
        by_list, by_position = (
            "list" in term.takes,
            bool({"position", "position_a"} & {*term.takes}),
        )
        if term.is_change:
            scans[index], offers[index], item_scans[index], move_offers[index] = (
                pricing.change_kernels()
            )
            change = index
        elif term.kind == "each_step":
            scans[index], offers[index] = pricing.step_kernels(priced, by_list=by_list)
            steps[index] = _of_step(priced, weighted=term.is_weighed)
        elif term.kind == "each_item":
            scans[index], offers[index] = pricing.item_kernels(priced, by_position=by_position)
        elif term.kind == "each_total":
            scans[index], offers[index] = pricing.total_kernels(
                priced, counts=not term.options["column"]
            )
        elif term.kind == "each_left_out":
            item_scans[index], move_offers[index] = pricing.left_out_kernels(priced)
        elif term.kind == "each_pair":
            scans[index], item_scans[index], move_offers[index] = pair_kernels(
                priced, by_position=by_position
            )
        elif term.kind == "along":
            scans[index], costly[index] = pricing.along_kernels(priced, by_list=by_list)
        else:
            scans[index], costly[index] = pricing.list_kernels(priced)
    return _Terms(
        summed(scans, "k", change, inline=False),
        summed(item_scans, "item", change),
        summed(offers, "side", change),
        summed(move_offers, "sides", change),
        summed_until_lost(costly, "side"),
        summed(steps, "a, b, k"),
    )


def _stake(book: Any, slots: Any, k: int) -> float:
    """What these terms cost for a list or item: the most that a change to it can save on them."""
    stake = 0.0
    for first in slots:
        stake += worth(book.ledger, first + k, book.ledger.trial[first + k])
    return stake


def machinery(name: str, terms: Priced, *, is_sequence: bool) -> Machinery:
    """The kernels of a shape with these terms."""
    scan, scan_item, offer_list, offer_move, offer_costly, step = _joined(terms)
    list_in = pool.list_in_sequence if is_sequence else pool.list_in_lists
    write = pool.write_sequence if is_sequence else pool.write_lists

    @kernel(inline=False)
    def load(data: Any, book: Any, state: Any) -> None:
        roll_back(book)
        for item in range(len(book.list_of)):
            book.list_of[item] = OUT
        for k in range(len(book.size)):
            items = list_in(state, k)
            open_list(book, k, len(items))
            book.size[k] = len(items)
            for position in range(len(items)):
                book.pool[book.begin[k] + position] = items[position]
            label(book, k, k)
        for k in range(len(book.size)):
            scan(data, book, k)
        for item in book.visits:
            scan_item(data, book, item)

    @kernel(inline=False)
    def keep(data: Any, book: Any, state: Any) -> None:
        keep_changes(book)
        book.is_behind, book.ring.is_behind = 0, 1
        if book.top > book.highest_top:  # the pool is full: begin again at its bottom
            book.top = book.kept_top = 1
            for k in range(len(book.size)):
                book.size[k] = 0
            load(data, book, state)
            keep_changes(book)

    @kernel(inline=False)
    def follow(data: Any, book: Any, state: Any) -> None:
        roll_back(book)
        if book.is_behind:
            load(data, book, state)
        else:
            for k in range(len(book.size)):
                pool.replace_if_other(book, k, list_in(state, k))
            for k in book.changed[: book.changes]:
                label(book, k, k)
            for k in book.changed[: book.changes]:
                scan(data, book, k)
                for position in range(book.old_size[k]):
                    scan_item(data, book, book.pool[book.old_begin[k] + position])
                for position in range(book.size[k]):
                    scan_item(data, book, book.pool[book.begin[k] + position])
        keep(data, book, state)

    def offer(data: Any, book: Any, limit: float) -> float:
        change = offer_move(data, book, book.sides)
        for side in range(book.sides):
            change += offer_list(data, book, side)
            if book.has_costly:
                change -= _stake(book, book.costly_slots, book.side_list[side])
        for side in range(book.sides if book.has_costly else 0):
            change = offer_costly(
                data, book, side, change, INFINITY if book.ledger.memory.signed else limit
            )
        return change

    def detour(data: Any, book: Any, item: int, k: int, position: int) -> float:
        """What the steps say that an insertion costs at least, if no other term can gain."""
        size, at = book.size[k], book.begin[k] + position
        if not book.trusts_detours or size == 0:
            return -INFINITY
        a = book.pool[at - 1] if position > 0 else book.first[k]
        b = book.pool[at] if position < size else book.last[k]
        if a < 0 or b < 0:
            return -INFINITY
        added = (
            step(data, book, a, item, k) + step(data, book, item, b, k) - step(data, book, a, b, k)
        )
        return added - _stake(book, book.out_slots, item) if book.optional else added

    def catch_up(data: Any, book: Any, state: Any) -> None:
        """Drop the last move, and follow the state if a chain move has changed it."""
        if book.changes:
            roll_back(book)
        if book.is_behind:
            load(data, book, state)
            keep(data, book, state)
            commit(book.ledger)

    def propose(data: Any, book: Any, state: Any, rng: Any) -> bool:
        catch_up(data, book, state)
        return pick(book.sorted, propose_sorted, propose_edit)(book, rng)

    def propose_2_opt(data: Any, book: Any, state: Any, rng: Any) -> bool:
        catch_up(data, book, state)
        return propose_reversal(book, rng)

    def price(data: Any, book: Any, limit: float) -> float:
        if book.changes:
            roll_back(book)
        return offer(data, book, limit)

    @kernel(inline=False)
    def write_changes(book: Any, state: Any) -> None:
        first, last = len(book.size), -1
        for k in book.changed[: book.changes]:
            first, last = min(first, k), max(last, k)
        if last >= 0:
            write(book, state, first, last)

    @kernel(inline=False)
    def apply(book: Any, state: Any) -> None:
        stage(book)
        write_changes(book, state)

    @kernel(inline=False)
    def update(data: Any, book: Any, state: Any) -> None:
        stage(book)
        for side in range(book.sides):
            scan(data, book, book.side_list[side])
        for item in (book.enters, book.leaves):
            if item >= 0:
                scan_item(data, book, item)
        keep(data, book, state)

    ruin, recreate = rebuilding.kernels(scan, scan_item, offer, detour)

    def propose_rebuild(data: Any, book: Any, state: Any, rng: Any) -> bool:
        catch_up(data, book, state)
        if len(book.free) == 0:
            return False
        book.cost = ruin(data, book, 1 + below(rng, book.most_removed), rng)
        book.cost += recreate(data, book, rng)
        return book.changes > 0

    def price_rebuild(data: Any, book: Any, limit: float) -> float:
        return book.cost

    def remove(data: Any, book: Any, state: Any, count: int, rng: Any) -> int:
        if len(book.free) == 0:
            return 0
        reset(book.ledger)
        follow(data, book, state)
        ruin(data, book, count, rng)
        write_changes(book, state)
        keep(data, book, state)
        commit(book.ledger)
        return book.waits

    @kernel(inline=False)
    def insert(data: Any, book: Any, state: Any, count: int, rng: Any) -> int:
        reset(book.ledger)
        load(data, book, state)
        keep(data, book, state)
        return refill(data, book, state, count, rng)

    @kernel(inline=False)
    def refill(data: Any, book: Any, state: Any, count: int, rng: Any) -> int:
        found, book.priced = 0, 0
        for item in book.free:
            if book.list_of[item] == OUT:
                slot = below(rng, found + 1)
                book.queue[found] = book.queue[slot]
                book.queue[slot] = item
                found += 1
        found = min(found, 4 * count if book.optional else count)
        for first in range(0, found, MOST_INSERTED):
            book.waits = min(MOST_INSERTED, found - first)
            for n in range(book.waits):
                book.waiting[n] = book.queue[first + n]
            recreate(data, book, rng)
            write_changes(book, state)
            keep(data, book, state)
        commit(book.ledger)
        return book.priced

    moves = [
        Move(
            f"{name}-edit",
            "Move, swap or reverse stretches, to join near items.",
            propose,
            price,
            apply,
            update,
        ),
        Move(
            f"{name}-rebuild",
            "Take out near items, and put each back at its best place.",
            propose_rebuild,
            price_rebuild,
            write_changes,
            keep,
        ),
    ]
    helpers: dict[str, Any] = {"step": step, "join": joiner(load, keep, offer, apply, update)}
    helpers["appraisers"] = functools.partial(appraisers, terms)  # few runs need them
    helpers["list_rules"] = {
        index: priced
        for index, (term, priced) in terms.items()
        if term.hard and term.kind == "each_list"
    }
    if is_sequence and is_tour(term for term, _ in terms.values()):
        chain, helpers["descend"] = chain_move(f"{name}-chain", step)
        help_text = "Reverse a stretch, to join near items: a 2-opt."
        moves += [chain, Move(f"{name}-reverse", help_text, propose_2_opt, price, apply, update)]
    return Machinery(
        load,
        keep,
        moves,
        remove,
        insert,
        helpers,
        None if is_sequence else RowLists,
        follow,
        refill,
    )
