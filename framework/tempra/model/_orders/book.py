"""The search's cache for a sequence or for lists."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tempra._compiler.packs import pack
from tempra.model._ledger import Accounts
from tempra.model._links import adjacency, links_of, mates_of
from tempra.model._orders.frame import Frame
from tempra.model._orders.partners import new_partners
from tempra.model._orders.pool import FREE, MOST_INSERTED, NEW, OUT
from tempra.model._orders.rebuilding import MOST_PLACES
from tempra.model._orders.tour import is_tour, new_ring
from tempra.model._shape import Effort
from tempra.model._source import first_values
from tempra.model._terms import Term

_MOST_STRETCHES = 8
_REBUILDING = 0.6  # its share of the time, where there are several lists
_REBUILDING_TIMETABLES = 0.1
_MOST_REMOVED = 15
_FEWEST_FOR_CHAINS = 12


def _whole(size: Any) -> Any:
    return np.zeros(size, np.int64)


def members(
    frame: Frame, terms: Mapping[int, Term], accounts: Accounts
) -> tuple[dict[str, Any], dict[str, bool]]:
    """The book's members, and those that are fixed."""
    count, lists = len(frame.items), len(frame.lists)
    # One move writes each list once at most, with room to grow; a reload writes all once more.
    one_move = count + 2 * MOST_INSERTED * MOST_INSERTED
    capacity = 7 * one_move
    parts = {index: _part(frame, term, accounts, capacity) for index, term in terms.items()}
    own = [term for term in terms.values() if not term.is_change]
    kinds = {term.kind for term in own}
    is_free = ~frame.is_end & (frame.pin_position == FREE) & (frame.pin_list != OUT)
    frozen, is_placed = _whole(lists), frame.pin_position != FREE
    np.maximum.at(frozen, frame.pin_list[is_placed], frame.pin_position[is_placed] + 1)
    costly = [parts[index]["first"] for index, term in terms.items() if term.costly]
    bulks = [
        parts[i]["size"] for i, t in terms.items() if t.kind == "each_total" and t.options["column"]
    ]
    charges = frame.source.replanning.change_cost > 0
    has_rules = frame.rank is not None or bool((frame.pin_list != FREE).any())
    chains = (
        frame.is_sequence
        and is_tour(terms.values())
        and not (charges or has_rules or accounts.has_whole)
    )
    book: dict[str, Any] = {
        "pool": _whole(capacity),
        "top": 1,  # the first entry is for an item that comes from no list
        "kept_top": 1,
        "highest_top": capacity - 3 * one_move,
        **{
            name: _whole(lists)
            for name in ("begin", "size", "old_begin", "old_size", "is_changed", "changed")
        },
        "changes": 0,
        "is_behind": 0,
        "list_of": np.full(count, OUT),
        "position": _whole(count),
        "first": frame.first,
        "last": frame.last,
        "is_end": frame.is_end,
        "visits": frame.visits,
        "free": np.flatnonzero(is_free) if lists else _whole(0),
        "rank": _whole(0) if frame.rank is None else frame.rank,
        "pin_list": frame.pin_list,
        "pin_position": frame.pin_position,
        "frozen": frozen,  # the positions of each list up to its last pinned one
        "costly_slots": np.array(costly, np.int64),
        "out_slots": np.array(
            [parts[i]["first"] for i, t in terms.items() if t.kind == "each_left_out"], np.int64
        ),
        **_previous(frame),
        **_move(count),
        **_rebuilding(count),
        **mates_of((parts[i] for i, t in terms.items() if t.kind == "each_pair" and t.hard), count),
        "bulk": bulks[0] if bulks else np.zeros(count),
        "near": _whole((count, 0)),
        "has_near": 0,
        "partners": new_partners(0 if frame.rank is None else count),
        "is_timetable": 0,
        "is_symmetric": 0,
        "first_cut": 11 if "each_step" in kinds else 14,  # of 16 kinds of edit, the rest cut lists
        "trusts_detours": int(
            "each_step" in kinds
            and not (charges or kinds & {"each_item", "each_pair"})
            and not any(t.worst for t in own)
        ),
        "ring": new_ring(frame, parts, terms, chains and count >= _FEWEST_FOR_CHAINS),
        "terms": own,
        **{f"term_{index}": pack("Part", part) for index, part in parts.items()},
    }
    has_order = kinds & {"each_step", "along", "each_list"} or any(
        {"position", "position_a"} & {*t.takes} for t in own
    )
    fixed = {
        "anonymous": frame.anonymous,
        "closed": frame.closed,
        "optional": frame.optional,
        "sorted": frame.rank is not None,
        "is_unordered": not (has_order or accounts.has_whole or charges),
        "has_rules": has_rules,
        "has_mates": len(book["mates"]) > 0,
        "has_costly": bool(costly),
        "charges": charges,
    }
    return book, fixed


def _move(count: int) -> dict[str, Any]:
    """Side s of a move is the list `side_list[s]`; its stretches and its draft begin at entry s."""
    return {
        **{name: _whole(_MOST_STRETCHES) for name in ("head", "tail", "source")},
        **{name: _whole(3) for name in ("side_list", "side_stretch", "side_draft")},
        **dict.fromkeys(("sides", "stretches", "is_drafted", "enters", "leaves"), 0),
        "draft": _whole(count),
    }


def _rebuilding(count: int) -> dict[str, Any]:
    return {
        "waiting": _whole(MOST_INSERTED + 1),
        "queue": _whole(count),
        "visited": _whole(count),
        "place_list": _whole(MOST_PLACES),
        "place_position": _whole(MOST_PLACES),
        **dict.fromkeys(("waits", "places", "visit", "priced"), 0),
        "most_removed": _MOST_REMOVED,
        "cost": 0.0,
        "remoteness": np.zeros(count),
    }


def _previous(frame: Frame) -> dict[str, Any]:
    lists, before = np.full(len(frame.items), NEW), np.full(len(frame.items), -1)
    for k, items in enumerate(frame.previous or ()):
        if items:
            lists[items] = 0 if frame.anonymous else k
            first = items[-1] if frame.closed and len(items) > 1 else frame.first[k]
            before[items] = [first, *items[:-1]]
    return {
        "previous_list": lists,
        "previous_before": before,
        "change_cost": float(frame.source.replanning.change_cost),
    }


def _part(frame: Frame, term: Term, accounts: Accounts, capacity: int) -> dict[str, Any]:
    count, lists = len(frame.items), len(frame.lists)
    if term.kind == "each_pair":
        links = links_of(term, frame.source, frame.items)
        scratch = {"moved": _whole(count + 1), "is_priced": _whole(count)}
        return adjacency(links, count) | scratch | {"first": accounts.open(term, len(links.row))}
    if term.kind == "each_left_out":
        return {"first": accounts.open(term, count)}
    if term.is_change:
        wanted = frame.source.replanning.change_cost > 0
        dropped = pack("Part", {"first": accounts.open(term, count * wanted)})
        return {"first": accounts.open(term, lists * wanted), "dropped": dropped}
    # Lists that are all alike share a weight, and an unused one, which costs 0, is always at hand.
    slots = lists + (term.worst and frame.anonymous)
    part: dict[str, Any] = {"first": accounts.open(term, slots, slots if frame.anonymous else 1)}
    sums = {
        "each_step": ("forward", "backward"),
        "each_item": ("before", "through"),
        "each_total": ("through",),
        "along": ("running", "through"),
    }
    part |= {name: np.zeros(capacity) for name in sums.get(term.kind, ())}
    if term.kind == "each_total":
        name = term.options["column"]
        part["size"] = (
            frame.source.numbers(name, frame.items, term.label) if name else np.ones(count)
        )
    elif term.kind == "along":
        part["start"] = first_values(frame.source, term, frame.lists)
    elif term.kind == "each_list":
        part["by_item"] = 0  # whether its amount counts once for each item
    return part


def efforts(frame: Frame, book: Any, free: int) -> dict[str, Effort]:
    """Chains alone where they apply. Otherwise rebuilding gets most of the time, on short lists."""
    if book.ring.is_active:
        reversals = 0.0 if book.ring.is_symmetric else free / 4  # which one-way chains cannot make
        rebuild = Effort(0, 100 * len(frame.items))
        return {
            "chain": Effort(free / 200, 10_000),
            "reverse": Effort(reversals, 40),
            "edit": Effort(reversals / 2, 60),
            "rebuild": rebuild,
        }
    length = (
        min(len(frame.items), 15)
        if frame.anonymous
        else len(frame.items) / max(len(frame.lists), 1)
    )
    walks = sum(
        term.costly or term.kind == "each_pair" or "position" in term.takes for term in book.terms
    )
    edit = 40 + 15 * len(book.terms) + 2 * length * (walks + book.has_rules + book.charges)
    places = 20 if book.has_near else min(MOST_PLACES, len(frame.items) + 1)
    whole = 10 * (places * edit + 10 * length * len(book.terms))
    time_share = (
        0.0 if not book.terms else _REBUILDING if len(frame.lists) > 1 or frame.optional else 0.2
    )
    if book.is_timetable:
        time_share = min(time_share, _REBUILDING_TIMETABLES)
    shares = {
        "edit": Effort(free, edit),
        "rebuild": Effort(free * time_share / (1 - time_share) * edit / whole, whole),
    }
    return shares | {"chain": Effort(0, 10), "reverse": Effort(0, edit)}
