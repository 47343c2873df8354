"""A model: its shapes and terms, and how it is laid over an instance."""

import contextlib
import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from tempra._base.errors import InputError, PluginError
from tempra._base.records import record_type
from tempra.model._objectives import Objective, assigned, require_terms
from tempra.model._shape import Layout, Machinery, Shape
from tempra.model._source import Source
from tempra.model._terms import Term, priced

Extra = Callable[[Any], Mapping[str, Any]]


class Bound(NamedTuple):
    """A model over one instance."""

    source: Source
    layouts: list[Layout]


class Model:
    """`terms` are numbered across all shapes. The state is a named tuple of the shapes' own."""

    def __init__(
        self,
        shapes: Sequence[Shape],
        extra: Extra,
        added: frozenset[str],
        maximize: bool,
        objectives: Sequence[Objective] = (),
    ) -> None:
        self.maximize, self.objectives = maximize, objectives
        self._given = list(shapes)
        require_terms(
            objectives, [t for each in shapes for t in (*each._terms, each._change_term())]
        )
        self.shapes = shapes = [self._with_objectives(shape) for shape in shapes]
        self._extra, self._added = extra, added
        self.names = tuple(shape._name for shape in shapes)
        self.terms: list[Term] = []
        self.owners: list[int] = []
        for number, shape in enumerate(shapes):
            if shape._name in self.names[:number]:
                raise shape._fault("another shape has its name; give one of them name='...'")
            own = [*shape._terms, assigned(objectives, shape._change_term())]
            self.terms += own
            self.owners += [number] * len(own)
        for term in self.terms:
            if any(shape not in self._given for shape in term.options.get("shapes", ())):
                raise PluginError(
                    f"{term.label} is about a shape that model.problem() was not given."
                )
        self.priced = [priced(term, index, maximize) for index, term in enumerate(self.terms)]
        self.wholes = {index: term for index, term in enumerate(self.terms) if term.kind == "whole"}
        self.machineries: list[Machinery] = [
            shape._machinery(
                {index: (term, self.priced[index]) for index, term in self.terms_of(number).items()}
            )
            for number, shape in enumerate(shapes)
        ]

    def _with_objectives(self, shape: Shape) -> Shape:
        """A copy, as another problem may sum the same shape's terms in other ways."""
        shape._is_closed = True
        own = copy.copy(shape)
        own._terms = [assigned(self.objectives, term) for term in shape._terms]
        return own

    def terms_of(self, shape: int) -> dict[int, Term]:
        """The terms that a shape prices itself, which is all but `whole` ones."""
        numbered = enumerate(zip(self.terms, self.owners, strict=True))
        return {
            index: term
            for index, (term, owner) in numbered
            if owner == shape and term.kind != "whole"
        }

    def shapes_of(self, whole: Term) -> list[int]:
        """The shapes whose states a `whole` term takes."""
        return [self._given.index(shape) for shape in whole.options["shapes"]]

    def state(self, parts: Any) -> Any:
        """The model's state from its shapes'."""
        return record_type("State", self.names)(*parts)

    def bind(self, instance: Any) -> Bound:
        """Raises `InputError` for an instance that does not suit the shapes."""
        source = self._source(instance)
        try:
            layouts = [shape._layout(source) for shape in self.shapes]
            source.replanning.require_claimed(source.ids)
        except InputError as error:
            raise _placed(error, instance) from None
        return Bound(source, layouts)

    def check_early(self, instance: Any) -> Any:
        """A validator of the schema. What is wrong with the model itself is left for `bind`."""
        with contextlib.suppress(PluginError):
            source = self._source(instance)
            for shape in self.shapes:
                if shape._is_checked_early:
                    shape._layout(source)
        return instance

    def _source(self, instance: Any) -> Source:
        return Source(instance, self._extra(instance), self._added, self.maximize)


def _placed(error: InputError, instance: Any) -> InputError:
    if error.table is None or error.row is None:
        return InputError(f"{instance._name}: {error}")
    return InputError(f"{instance._name}, {error.table}, entry {error.row + 1}: {error}")
