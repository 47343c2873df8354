"""The hooks of a neighbourhood. A move is a number or a tuple of numbers."""

from typing import TYPE_CHECKING, Any, Protocol, SupportsFloat

if TYPE_CHECKING:  # numpy is slow to import, and `tempra --help` comes through here
    from numpy.random import Generator


class Propose(Protocol):
    """Gives a move, or None if it has none. It may add `params` and `now`."""

    def __call__(
        self, data: Any, state: Any, rng: "Generator", /, *named: Any, **_: Any
    ) -> Any: ...


class Apply(Protocol):
    """Changes the state in place, and nothing else. It may add `params`."""

    def __call__(self, data: Any, state: Any, move: Any, /, *named: Any, **_: Any) -> object: ...


class Delta(Protocol):
    """Gives the change in the objective (the guide, if there is one), or `INFEASIBLE`.

    Without it, a copy of the state is changed and evaluated in full. It may add `params`, and
    `limit`: the worsening past which the move is lost, so that any greater one may be returned at
    once. For several objectives it gives a tuple of changes, and its `limit` is infinite.
    """

    def __call__(
        self, data: Any, state: Any, move: Any, /, *named: Any, **_: Any
    ) -> SupportsFloat | tuple[Any, ...]: ...


class Update(Protocol):
    """Mends the problem's cache after `apply`, faster than its `refresh`.

    The last `delta` call was for this move, so its scratch work is still there. It may add
    `params`.
    """

    def __call__(self, data: Any, state: Any, move: Any, /, *named: Any, **_: Any) -> object: ...
