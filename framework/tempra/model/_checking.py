"""A model's checker: its terms, run in full as plain Python. It also says where the costs lie."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from tempra._base.errors import PluginError
from tempra._base.words import number
from tempra._compiler.packs import pack
from tempra._contracts.verdict import Verdict
from tempra.model._model import Bound, Model
from tempra.model._shape import Charge, sealed
from tempra.model._terms import KEPT, Term, checked

_WORST_SHOWN = 3
_MOST_VIOLATIONS = 50


def all_charges(
    model: Model,
    bound: Bound,
    data: Any,
    index: int,
    state: Any,
    heard: Callable[[list[Any]], Any] = bool,
) -> Iterator[Charge]:
    """Every amount of one term."""
    term, owner = model.terms[index], model.owners[index]
    call = checked(term, data, heard)
    if term.kind != "whole":
        return bound.layouts[owner].charges(term, call, state[owner])
    amount = call(*(sealed(state[n]) for n in model.shapes_of(term)))
    return iter([Charge(amount, 0, partial(str, "the whole plan"))])


def _sum(amounts: list[Any]) -> float:
    """Whole numbers stay whole, and so exact."""
    if all(isinstance(amount, int) for amount in amounts):
        return sum(amounts)
    total = math.fsum(amounts)
    return int(total) if total.is_integer() and abs(total) < 2**53 else total


def _by_group(charges: list[Charge]) -> list[Charge]:
    groups = defaultdict(list)
    for charge in charges:
        groups[charge.group].append(charge)
    return [
        Charge(_sum([c.amount for c in own]), group, own[0].where) for group, own in groups.items()
    ]


def _total(term: Term, charges: list[Charge], sign: float) -> float:
    amounts = [charge.amount for charge in charges]
    if term.worst:
        return max(amounts, key=lambda amount: sign * amount, default=0)
    return _sum([amount for amount in amounts if amount > KEPT] if term.hard else amounts)


def check(model: Model, instance: Any, solution: Mapping[str, Any]) -> Verdict:
    """The verdict, whose metrics hold each term's total and its worst items."""
    bound = model.bind(instance)
    data = pack("Data", bound.source.values, frozen=True)
    state = [
        layout.read(solution.get(name))
        for name, layout in zip(model.names, bound.layouts, strict=True)
    ]
    totals: dict[str, list[float]] = defaultdict(list)
    soft: dict[int, list[float]] = defaultdict(list)  # by objective
    worst, violations = [], []
    for index, term in enumerate(model.terms):
        if term.is_change and not bound.source.replanning.change_cost:
            continue
        if not bound.layouts[model.owners[index]].uses(term):
            continue
        sign = term.sign(model.maximize)
        # Compiled code wraps around silently; numpy can be made to say so.
        with np.errstate(over="raise"):
            charges = list(all_charges(model, bound, data, index, state))
        charges = _by_group(charges) if term.worst else charges
        total = _total(term, charges, sign)
        totals[term.name].append(total)
        costly = [charge for charge in charges if sign * charge.amount > KEPT * term.hard]
        ranked = heapq.nlargest(
            _MOST_VIOLATIONS if term.hard else _WORST_SHOWN, costly, lambda c: abs(c.amount)
        )
        if term.hard:
            violations += [
                f"{term.name} is broken by {number(c.amount)} for {c.where()}" for c in ranked
            ]
            if len(costly) > len(ranked):
                violations.append(
                    f"{term.name} is broken in {len(costly) - len(ranked)} more places"
                )
        else:
            soft[term.objective].append(_as_counted(model, term, total))
            worst += [{"term": term.name, "for": c.where(), "amount": c.amount} for c in ranked]
    metrics: dict[str, Any] = {"terms": {name: _sum(parts) for name, parts in totals.items()}}
    metrics |= {"worst": worst} if worst else {}
    several = [_sum(soft[index]) for index in range(len(model.objectives))]
    return Verdict(_sum(soft[-1]), metrics, violations, objectives=several)


def _as_counted(model: Model, term: Term, total: float) -> float:
    """Changes are a cost, also among gains."""
    return -total if term.is_change and (model.maximize or term.is_gain) else total


def check_both(
    model: Model, own: Callable[[Any, Any], Verdict], instance: Any, solution: Any
) -> Verdict:
    """With a checker that the author wrote too, which then has the last word on the objective."""
    ours = check(model, instance, solution)
    theirs = own(instance, solution)
    if not ours.feasible:
        if getattr(theirs, "feasible", False):
            raise PluginError(f"its own checker accepts a plan in which {ours.violations[0]}.")
        return ours
    if not isinstance(theirs, Verdict) or theirs.objective is None:
        return theirs
    changes = ours.metrics["terms"].get("changes", 0) if getattr(instance, "change_cost", 0) else 0
    change = next(term for term in model.terms if term.is_change)
    changes = _as_counted(model, change, changes)
    several = [own + changes * (n == change.objective) for n, own in enumerate(theirs.objectives)]
    metrics = {**theirs.metrics, **ours.metrics}
    return Verdict(theirs.objective + changes, metrics, theirs.violations, objectives=several)
