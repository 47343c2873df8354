"""A model's named objectives: which soft terms each sums, and their weights in the ledger."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tempra._base.costs import rounding_error
from tempra._base.errors import PluginError, suggest
from tempra._engine.drift import LONG_SUM
from tempra.model._terms import Term, authors_line


class Objective(NamedTuple):
    """`members` are terms' functions or names."""

    name: str
    members: tuple[Any, ...]
    is_maximised: bool

    def has(self, term: Term) -> bool:
        """Whether it sums this term."""
        return any(_is(term, member) for member in self.members)


def _is(term: Term, member: Any) -> bool:
    return member == term.name if isinstance(member, str) else member is term.function


def _name(member: Any) -> str:
    return str(getattr(member, "__name__", member)).strip("<>")


def _fault(cause: str) -> PluginError:
    return PluginError(f"{authors_line()}: {cause}.")


def declared(objectives: Any, maximize: Any) -> list[Objective]:
    """From `problem`'s arguments: a dict from names to terms, or a list with a term for each."""
    if not isinstance(objectives, Mapping | list | tuple):
        raise _fault("objectives is a dict from each name to its terms, or a list of terms")
    is_named = isinstance(objectives, Mapping)
    names = list(objectives) if is_named else map(_name, objectives)
    pairs = list(zip(names, dict(objectives).values() if is_named else objectives, strict=True))
    if not is_named and any(isinstance(each, list | tuple) for each in objectives):
        raise _fault("an objective of several terms needs a name: objectives={'cost': [a, b], ...}")
    directions = list(maximize) if np.ndim(maximize) else [maximize] * len(pairs)
    if len(directions) != len(pairs):
        raise _fault(
            f"maximize has {len(directions)} entries, but there are {len(pairs)} objectives"
        )
    return [
        Objective(name, tuple(terms) if isinstance(terms, list | tuple) else (terms,), bool(up))
        for (name, terms), up in zip(pairs, directions, strict=True)
    ]


def require_terms(objectives: Sequence[Objective], terms: Sequence[Term]) -> None:
    """Each objective must have terms, and those must be soft ones of this model."""
    for name, members, _ in objectives:
        if not members:
            raise _fault(f"the objective '{name}' has no terms")
        for member in members:
            own = [term for term in terms if _is(term, member)]
            if not own:
                advice = suggest(_name(member), {term.name for term in terms if not term.hard})
                raise _fault(f"'{_name(member)}' is no term of this model. {advice[:-1]}")
            if all(term.hard for term in own):
                raise _fault(f"{own[0].label} is hard, so it cannot be in the objective '{name}'")


def assigned(objectives: Sequence[Objective], term: Term) -> Term:
    """The term with its objective. Changes from a previous plan are in the last, unless named."""
    if term.hard or not objectives:
        return term
    own = [index for index, objective in enumerate(objectives) if objective.has(term)]
    if not own and term.is_change:
        own = [len(objectives) - 1]
    if len(own) != 1:
        names = " and ".join(f"'{objectives[index].name}'" for index in own) or "no objective"
        raise _fault(f"{term.label} is in {names}; each soft term must be in one objective")
    return dataclasses.replace(term, objective=own[0], is_gain=objectives[own[0]].is_maximised)


def weigh(data: Any, weights: Sequence[float]) -> None:
    """Give each soft slot the weight of its objective."""
    data._control.warm_up()  # what it measures must not depend on the weights
    ledger = data._ledger
    ledger.factors[:] = weights
    soft = ledger.objective >= 0
    ledger.memory.weight[soft] = ledger.factors[ledger.objective[soft]]


def rounding(data: Any) -> list[float]:
    """A sum of whole amounts is exact."""
    ledger = data._ledger
    each = (ledger.amount[ledger.objective == index] for index in range(len(ledger.factors)))
    return [rounding_error(np.abs(own).sum(), LONG_SUM) if (own % 1).any() else 0.0 for own in each]
