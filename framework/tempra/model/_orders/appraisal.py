"""What a list would cost, whether or not it is in the plan. The ledger is not touched.

A kind of term has a kernel `(data, book, part, k, items)`: its amount with these items on list k.
"""

import math
from typing import Any

from tempra._compiler.marks import kernel
from tempra._compiler.wiring import Routine, generated
from tempra.model._folding import summed
from tempra.model._orders.pricing import change_of_dropping, change_of_list, named
from tempra.model._shape import Priced
from tempra.model._terms import KEPT, Term

INFINITY = math.inf


def _of_list(term: Term, priced: Routine) -> Routine:
    given = float if term.options.get("column") else int

    def each_step(data: Any, book: Any, part: Any, k: int, items: Any) -> float:
        amount, before, name = 0.0, book.first[k], named(book, k)
        for n in range(len(items)):
            if before >= 0:
                amount += priced(data, before, items[n], name)
            before = items[n]
        if len(items) and book.last[k] >= 0:
            amount += priced(data, before, book.last[k], name)
        return amount

    def along(data: Any, book: Any, part: Any, k: int, items: Any) -> float:
        running, amount, before, name = float(part.start[k]), 0.0, book.first[k], named(book, k)
        for n in range(len(items)):
            running, more = priced(data, running, before, items[n], name)
            amount, before = amount + more, items[n]
        if len(items) and book.last[k] >= 0:
            amount += priced(data, running, before, book.last[k], name)[1]
        return amount

    def each_item(data: Any, book: Any, part: Any, k: int, items: Any) -> float:
        amount = 0.0
        for n in range(len(items)):
            amount += priced(data, items[n], named(book, k), n)
        return amount

    def each_total(data: Any, book: Any, part: Any, k: int, items: Any) -> float:
        total = 0.0
        for n in range(len(items)):
            total += part.size[items[n]]
        return priced(data, named(book, k), given(total))

    def each_list(data: Any, book: Any, part: Any, k: int, items: Any) -> float:
        return priced(data, named(book, k), items)

    def change(data: Any, book: Any, part: Any, k: int, items: Any) -> float:
        return change_of_list(book, k, items)

    kernels = (each_step, along, each_item, each_total, each_list, change)
    return next(each for each in kernels if each.__name__ == term.kind)


def _weighed(term: Term, amount_of: Routine, arguments: str) -> Routine:
    """With several objectives, a soft term counts by the weight that its own has now."""
    if term.objective < 0:
        return amount_of
    call = f"(data, book, part, {arguments})"
    body = f"return book.ledger.factors[{term.objective}] * amount_of{call}"
    return generated(f"def forward{call}:\n {body}", amount_of=amount_of)


def _of_clash(amount_of: Routine) -> Routine:
    def clash(data: Any, book: Any, part: Any, pair: Any) -> float:
        together = 0.0
        for n in range(3):  # the pair, and then each item; one call keeps the code small
            amount = amount_of(data, book, part, 0, pair[n // 2 : 2 - n % 2])
            together = together if n else amount
            if together <= KEPT + (amount if n else 0.0):
                return 0.0
        return 1.0

    return clash


def _of_item(term: Term, priced: Routine) -> Routine:
    def left_out(data: Any, book: Any, part: Any, item: int) -> float:
        return priced(data, item)

    def dropped(data: Any, book: Any, part: Any, item: int) -> float:
        return change_of_dropping(book, item)

    return dropped if term.is_change else left_out


def appraisers(terms: Priced) -> dict[str, Routine]:
    """Kernels that leave out `each_pair` terms. All take `data` and `book` first.

    - `soft(k, items)` gives the sum of the soft terms.
    - `clashes(pair)` counts the rules that two items break more than either does alone.
    - `appraise(k, items, limit)` gives the cost, or infinity if it is broken or over the limit.
    - `appraise_out(item)` gives the same for an item that is on no list.
    """
    change = next(index for index, (term, _) in terms.items() if term.is_change)
    soft_terms, quick_rules, slow_rules, out_costs, out_rules = (
        dict[int, Routine]() for _ in range(5)
    )
    for index, (term, priced) in terms.items():
        if term.kind == "each_left_out" or term.is_change:
            amount_of = _weighed(term, _of_item(term, priced), "item")
            (out_rules if term.hard else out_costs)[index] = amount_of
        if term.kind not in ("each_left_out", "each_pair"):
            rules = slow_rules if term.costly else quick_rules
            amount_of = _weighed(term, _of_list(term, priced), "k, items")
            (rules if term.hard else soft_terms)[index] = amount_of
    soft, quick, slow = (
        summed(each, "k, items", change) for each in (soft_terms, quick_rules, slow_rules)
    )
    out_cost, out_rule = (summed(each, "item", change) for each in (out_costs, out_rules))
    clashes = summed({n: _of_clash(rule) for n, rule in (quick_rules | slow_rules).items()}, "pair")

    @kernel(inline=False)
    def appraise(data: Any, book: Any, k: int, items: Any, limit: float) -> float:
        if quick(data, book, k, items) > KEPT:
            return INFINITY
        cost = soft(data, book, k, items)
        return INFINITY if cost > limit or slow(data, book, k, items) > KEPT else cost

    def appraise_out(data: Any, book: Any, item: int) -> float:
        return INFINITY if out_rule(data, book, item) > KEPT else out_cost(data, book, item)

    return {"soft": soft, "clashes": clashes, "appraise": appraise, "appraise_out": appraise_out}
