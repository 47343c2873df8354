"""What every shape has, and what the rest of the package asks of one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol, TypeVar, overload

import numpy as np

from tempra._base.errors import PluginError
from tempra._compiler.wiring import Routine
from tempra._contracts.components import Algorithm
from tempra.model._ledger import Accounts
from tempra.model._source import Source
from tempra.model._terms import Term, authors_line, declare

Function = TypeVar("Function", bound=Callable[..., Any])
# The terms of a shape by their index in the model, each with its kernel from `priced`.
Priced = Mapping[int, tuple[Term, Routine]]


class Decorator(Protocol):
    """Gives a function back as it is. An alias would have no type to bind until it is called."""

    def __call__(self, function: Function, /) -> Function: ...


class Move(NamedTuple):
    """A kind of move. It lies in the `book` from its proposal until the next.

    - `propose(data, book, state, rng)` says whether it found one.
    - `price(data, book, limit)` gives the change in cost, or infinity if that is past the limit.
    - `apply(book, state)` writes it in a state.
    - `update(data, book, state)` mends the book, and leaves the new amounts on trial.
    """

    name: str
    help: str
    propose: Routine
    price: Routine
    apply: Routine
    update: Routine


class Machinery(NamedTuple):
    """A shape's kernels. They know its terms, but no instance.

    - `load(data, book, state)` posts all amounts of a state, and `keep(data, book, state)` then
      makes it the book's current one.
    - `remove(data, book, state, count, rng)` takes items out of a state, and gives how many.
    - `insert(data, book, state, count, rng)` puts back up to `count`, and gives the places priced.
    - `follow` does as `load` and `keep`, but only for what differs from the book's current state.
      `refill` is `insert` for the current state. Both need the book to have one.
    - `helpers` are what the layout needs to warm up and start. It finds them as `book.helpers`.
    - `state_type` is the named tuple of arrays that a state is, or None if it is one array.
    """

    load: Routine
    keep: Routine
    moves: Sequence[Move]
    remove: Routine
    insert: Routine
    helpers: Mapping[str, Routine] = MappingProxyType({})
    state_type: Any = None
    follow: Routine | None = None
    refill: Routine | None = None


class Charge(NamedTuple):
    """An amount that a term gave: for which list or group, and for what in the user's words."""

    amount: float
    group: int
    where: Callable[[], str]


def sealed(part: Any) -> Any:
    """A copy of an array, or of a named tuple of them, that a term cannot change."""
    if isinstance(part, tuple):
        return type(part)(*map(sealed, part))
    copy = np.array(part, np.int64)
    copy.flags.writeable = False
    return copy


class Effort(NamedTuple):
    """How often `auto` proposes a move, relative to others, and its rough time in nanoseconds."""

    share: float
    nanoseconds: float


class Layout(ABC):
    """A shape laid over one instance. All of this is plain Python."""

    @property
    @abstractmethod
    def free(self) -> int:
        """How many decisions are not pinned."""

    @property
    @abstractmethod
    def longest(self) -> int:
        """The most items that a term gets as an array."""

    @abstractmethod
    def create(self, rng: Any) -> Any:
        """A random state that keeps the pins."""

    @abstractmethod
    def write(self, state: Any) -> Any:
        """The shape's entry in a solution."""

    def beside(self) -> dict[str, Any]:
        """What a solution holds beside the shape's entry, so that `aligned` can read it later."""
        return {}

    def aligned(self, entry: Any, solution: Mapping[str, Any]) -> Any:
        """An earlier solution's entry in the form that this instance would give it."""
        return entry

    @abstractmethod
    def read(self, entry: Any) -> Any:
        """The state of an entry that is whole and keeps the pins; or else `InputError`."""

    @abstractmethod
    def adapt(self, entry: Any) -> Any:
        """The state of an earlier plan, with the pins forced. Items may be out."""

    @abstractmethod
    def complete(self, state: Any, rng: Any, insert: Callable[[Any, int], Any] | None) -> Any:
        """Put back the items that are out: well with `insert(state, count)`, or else anyhow."""

    @abstractmethod
    def start(self, data: Any, book: Any, rng: Any, insert: Callable[[Any, int], Any]) -> Any:
        """A good first state."""

    @abstractmethod
    def cross(self, first: Any, second: Any, rng: Any) -> Any:
        """A state with traits of both. Items may be out."""

    @abstractmethod
    def charges(self, term: Term, call: Routine, state: Any) -> Iterator[Charge]:
        """Every amount of a term, through `call` from `checked`, and no code of the search's."""

    @abstractmethod
    def book(
        self, terms: Mapping[int, Term], accounts: Accounts
    ) -> tuple[dict[str, Any], dict[str, bool]]:
        """The members of the search's cache, with `term_N` for each term, and the fixed ones."""

    def warm_up(self, data: Any, book: Any) -> None:  # noqa: B027
        """Costly set-up that only a search needs."""

    def review(self, data: Any, book: Any) -> None:  # noqa: B027
        """Adjust to how the search is going."""

    def separable(self, book: Any) -> Any:
        """Its frame, if it is several lists and no term of its own ties them together; or None."""
        return None

    def uses(self, term: Term) -> bool:
        """Whether a term is of any account in this instance. Results list only those."""
        return True

    def bound(self) -> float | None:
        """A cost that the shape's soft terms cannot fall below, if one is known."""
        return None

    @abstractmethod
    def efforts(self, book: Any) -> Mapping[str, Effort]:
        """By move."""

    @abstractmethod
    def table(self, state: Any) -> list[dict[str, Any]]:
        """The rows of `--out FILE.csv`."""

    @abstractmethod
    def draw(self, state: Any, figure: Any) -> None:
        """The picture of `--plot`."""


class Shape(ABC):
    """What is decided. Its methods are decorators that add terms.

    Each takes `hard=True` for a rule, whose function gives 0 where it holds and otherwise how far
    it is broken. Some take `worst=True`, to count only the worst list or group, not their sum.
    """

    # Whether it is laid over an instance as that is read, so that an error names the file's row.
    _is_checked_early = False

    def __init__(self, name: str) -> None:
        self._name = name
        self._owner = f"the shape '{name}' ({authors_line()})"
        self._terms: list[Term] = []
        self._is_closed = False
        if not name.isidentifier() or name.startswith("_"):
            raise self._fault(f"its name {name!r} must be a word such as 'routes'")

    @overload
    def whole(self, function: Function, /) -> Function: ...
    @overload
    def whole(self, *others: "Shape", hard: bool = False) -> Decorator: ...
    def whole(self, *others: Any, hard: bool = False) -> Any:
        """`(data, state)`, and then the states of any `others`. It is evaluated in full, last."""
        function = others[0] if others and not isinstance(others[0], Shape) else None
        shapes = (self, *(() if function else others))
        names = [f"state_{shape._name}" for shape in shapes]
        return self._adding(
            "whole", function, names, [names], hard=hard, costly=True, options={"shapes": shapes}
        )

    def _adding(
        self,
        kind: str,
        function: Any,
        arguments: Sequence[str],
        forms: Sequence[Sequence[str]],
        **traits: Any,
    ) -> Any:
        def add(target: Function) -> Function:
            term = declare(kind, target, arguments, forms, **traits)
            if self._is_closed:
                raise PluginError(
                    f"{term.label} comes after model.problem(), which has taken the terms. "
                    "Make the shape again, then add its terms, then make the problem."
                )
            self._terms.append(term)
            return target

        return add if function is None else add(function)

    def _fault(self, cause: str) -> PluginError:
        return PluginError(f"{self._owner}: {cause}.")

    def _auto(self) -> Algorithm | None:
        """The `auto` of a model that has only this shape, if it is not the usual one."""
        return None

    @abstractmethod
    def _change_term(self) -> Term:
        """The charge for each difference from the previous plan."""

    @abstractmethod
    def _layout(self, source: Source) -> Layout: ...

    @abstractmethod
    def _machinery(self, terms: Priced) -> Machinery: ...
