"""The hooks with which a problem and its representation are searched."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Protocol, SupportsFloat

if TYPE_CHECKING:  # numpy is slow to import, and `tempra --help` comes through here
    from numpy.random import Generator


class Objective(Protocol):
    """Gives the value of a state, as any real number or a tuple of them, or `INFEASIBLE`.

    Plain Python gets a copy of the state; a kernel gets the search's own, and must not change it.
    It neither reads nor writes the cache. Only beside a `guide` may it read it, as it is then asked
    about the current state alone.
    """

    def __call__(self, data: Any, state: Any, /) -> SupportsFloat | tuple[Any, ...]: ...


class Guide(Protocol):
    """Gives what the search walks on, and deltas price, when that is not the objective.

    That is a penalised or smoother cost. It neither reads nor writes the cache.
    """

    def __call__(self, data: Any, state: Any, /) -> SupportsFloat | tuple[Any, ...]: ...


class Prepare(Protocol):
    """Gives each run its own `data`.

    By default that is a named tuple of the settings and the tables' columns: lists for a plain
    objective (unless `arrays`); for a kernel, arrays of the numeric ones. With several tables a
    column is named `table_column`. Your own may also be a dataclass, a dict or a simple object.
    """

    def __call__(self, instance: Any, /) -> Any: ...


class Refresh(Protocol):
    """Rebuilds the cache: arrays in `data` that describe the current state, for deltas to read."""

    def __call__(self, data: Any, state: Any, /) -> object: ...


class Bound(Protocol):
    """Gives a value that no solution can beat, or None. It may raise `NoSolution`."""

    def __call__(self, instance: Any, data: Any, /) -> SupportsFloat | None: ...


class Create(Protocol):
    """Gives a new state: a random one for a representation, a good one as a problem's `start`."""

    def __call__(self, instance: Any, data: Any, rng: "Generator", /) -> Any: ...


class Write(Protocol):
    """Gives a state's solution as a JSON object, in the user's own ids."""

    def __call__(self, instance: Any, data: Any, state: Any, /) -> Any: ...


class Read(Protocol):
    """Gives a solution's state back, or raises `InputError`."""

    def __call__(self, instance: Any, data: Any, solution: Any, /) -> Any: ...


class Copy(Protocol):
    """Makes `target` equal to `source`, in place. Needed only to beat the structural copy."""

    def __call__(self, target: Any, source: Any, /) -> object: ...


class Crossover(Protocol):
    """Fills the state `child` from two parents."""

    def __call__(
        self, data: Any, child: Any, first: Any, second: Any, rng: "Generator", /
    ) -> object: ...


class Limits(Protocol):
    """Gives two arrays: the least and the greatest value of each entry of the state."""

    def __call__(self, instance: Any, /) -> Any: ...


class Fallbacks(Protocol):
    """Gives states to try when a random one is infeasible."""

    def __call__(self, instance: Any, data: Any, /) -> Iterable[Any]: ...
