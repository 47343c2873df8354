"""The ledger: an amount and a weight for each thing that a term prices, such as a list or a link.

A move posts new amounts on trial. `commit` makes them the current ones and `reset` drops them, so
no term needs code of its own to undo or to update. The search walks on the weighted sum.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.packs import pack
from tempra.model._terms import KEPT, Term

INFINITY = math.inf
# What a slot holds. Of a term's WORST slots only the largest counts; a NOTE is a running sum.
SOFT, HARD, WORST, NOTE = range(4)


class Account(NamedTuple):
    """The slots of one term. Each run of `share` slots has one weight."""

    term: Term
    first: int
    slots: int
    share: int


class Accounts:
    """Hands out slots, and then makes the ledger."""

    def __init__(self, *, has_whole: bool) -> None:
        self.has_whole = has_whole
        self.opened: list[Account] = []
        self._size = 0

    def open(self, term: Term, slots: int, share: int = 1) -> int:
        """The first of that many slots for a term's amounts."""
        self.opened.append(Account(term, self._size, slots, max(share, 1)))
        return self.notes(slots)

    def notes(self, slots: int) -> int:
        """The first of that many slots that cost nothing."""
        self._size += slots
        return self._size - slots

    @property
    def size(self) -> int:
        """How many slots are out."""
        return self._size

    def ledger(self, objectives: int = 0) -> Any:
        """All amounts 0, and all weights 1."""
        role = np.full(self._size, NOTE, np.int8)
        for term, first, slots, _ in self.opened:
            role[first : first + slots] = HARD if term.hard else WORST if term.worst else SOFT
        objective = np.full(self._size, -1, np.int16)
        for term, first, slots, _ in self.opened:
            objective[first : first + slots] = term.objective
        worst = [(a.first, a.first + a.slots) for a in self.opened if a.term.worst and a.slots]
        smoothed = self._size if worst else 0
        # What a checkpoint must hold; the rest follows from the state.
        memory = {
            "weight": (role != NOTE).astype(float),
            "level": np.zeros(smoothed),
            "width": np.zeros(smoothed),
            "signed": 0,  # whether a costly term has been below 0, so that none may be skipped
            "least_hard": INFINITY,
            "least_soft": INFINITY,
        }
        members = {
            "amount": np.zeros(self._size),
            "trial": np.zeros(self._size),
            "role": role,
            "is_posted": np.zeros(self._size, np.int32),
            "posted": np.zeros(self._size + 1, np.int64),
            "posts": 0,
            "soft": 0.0,
            "hard": 0.0,
            "broken": 0,
            "worst": np.array(worst, np.int64).reshape(-1, 2),
            # With several objectives: each slot's, or -1; their SOFT amounts; and their weights.
            "objective": objective,
            "totals": np.zeros(objectives),
            "factors": np.ones(objectives),
            "memory": pack("Memory", memory),
            "accounts": self.opened,
        }
        return pack(
            "Ledger", members, fixed={"smooths": bool(worst), "has_objectives": objectives > 0}
        )


def worth(ledger: Any, slot: int, amount: float) -> float:
    """What an amount costs the search.

    The largest of several gives a move no lead, so each costs its part of a soft maximum.
    """
    memory = ledger.memory
    if ledger.smooths and memory.width[slot] > 0.0:
        width = memory.width[slot]
        over = amount - memory.level[slot]
        part = width + over if over > 0.0 else width * math.exp(over / width)
        return memory.weight[slot] * part if ledger.has_objectives else part
    return memory.weight[slot] * amount


def quote(ledger: Any, slot: int, amount: float) -> float:
    """The change in cost if this amount were posted."""
    return worth(ledger, slot, amount) - worth(ledger, slot, ledger.trial[slot])


def note(ledger: Any, slot: int, amount: float) -> None:
    """Put an amount on trial."""
    ledger.posted[ledger.posts] = slot
    ledger.posts += 1 - ledger.is_posted[slot]  # a branch here would be mispredicted
    ledger.is_posted[slot] = 1
    ledger.trial[slot] = amount


def post(ledger: Any, slot: int, amount: float) -> float:
    """Put an amount on trial, and give the change in cost."""
    if amount == ledger.trial[slot]:
        return 0.0
    change = quote(ledger, slot, amount)
    note(ledger, slot, amount)
    return change


def reset(ledger: Any) -> None:
    """Drop what is on trial."""
    for n in range(ledger.posts):
        slot = ledger.posted[n]
        ledger.trial[slot] = ledger.amount[slot]
        ledger.is_posted[slot] = 0
    ledger.posts = 0


def commit(ledger: Any) -> None:
    """Keep what is on trial."""
    for n in range(ledger.posts):
        slot = ledger.posted[n]
        old, new, role = ledger.amount[slot], ledger.trial[slot], ledger.role[slot]
        if role == SOFT:
            ledger.soft += new - old
            if ledger.has_objectives:
                ledger.totals[ledger.objective[slot]] += new - old
        elif role == HARD:
            ledger.hard += new - old
            ledger.broken += int(new > KEPT) - int(old > KEPT)
        ledger.amount[slot] = new
        ledger.is_posted[slot] = 0
    ledger.posts = 0


def total(ledger: Any) -> float:
    """The weighted sum of the amounts on trial."""
    cost = 0.0
    for slot in range(len(ledger.trial)):
        cost += worth(ledger, slot, ledger.trial[slot])
    return cost


def soft_cost(ledger: Any) -> float:
    """The current state's objective, minimised, whether or not it is broken."""
    cost = ledger.soft
    if ledger.smooths:
        for n in range(len(ledger.worst)):
            cost += _largest(ledger, ledger.worst[n, 0], ledger.worst[n, 1])
    return cost


def objective_cost(ledger: Any, index: int) -> float:
    """As `soft_cost`, for one of several objectives."""
    cost = ledger.totals[index]
    for n in range(len(ledger.worst)):
        first, end = ledger.worst[n, 0], ledger.worst[n, 1]
        if ledger.objective[first] == index:
            cost += _largest(ledger, first, end)
    return cost


def _largest(ledger: Any, first: int, end: int) -> float:
    largest = -INFINITY
    for slot in range(first, end):
        largest = max(largest, ledger.amount[slot])
    return largest


@kernel
def weighted_cost(data: Any, state: Any) -> float:
    """The sum of several objectives under their weights; infinite if the state is broken."""
    ledger, cost = data._ledger, 0.0
    for index in range(len(ledger.factors)):
        cost += ledger.factors[index] * objective_cost(ledger, index)
    return INFINITY if ledger.broken else cost


@kernel
def is_least_broken(data: Any, is_cheapest: bool) -> bool:
    """Whether no state so far had less of the hard amounts, or as much at no higher cost."""
    ledger = data._ledger
    memory, cost = ledger.memory, soft_cost(ledger)
    if ledger.hard > memory.least_hard + KEPT:
        return False
    if ledger.hard > memory.least_hard - KEPT and cost >= memory.least_soft:
        return False
    memory.least_hard, memory.least_soft = ledger.hard, cost
    return True
