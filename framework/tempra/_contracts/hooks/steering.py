"""The hooks of acceptance rules, coolings, selectors, algorithms and observers.

A `run` is a `tempra.Run`. The engine defines that class, so it is not named here.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol, SupportsFloat, SupportsIndex, SupportsInt

from tempra._contracts.moments import Event, Now

if TYPE_CHECKING:  # numpy is slow to import, and `tempra --help` comes through here
    from numpy.random import Generator


class Setup(Protocol):
    """Gives what the component's other hooks get as `params`, in place of the parameters' values.

    Keep whatever changes during the run in arrays, which go into checkpoints.
    """

    def __call__(self, params: Any, run: Any, /) -> Any: ...


class Accept(Protocol):
    """Says yes or no to a move that changes the cost by `delta`. It may change its `params`."""

    def __call__(self, params: Any, now: Now, delta: float, rng: "Generator", /) -> SupportsInt: ...


class Tolerance(Protocol):
    """Gives the largest delta to take. It may change its `params`.

    It is asked before the move is priced, which lets a costly `delta` give up early.
    """

    def __call__(self, params: Any, now: Now, rng: "Generator", /) -> SupportsFloat: ...


class Temperature(Protocol):
    """Gives the temperature, with progress from 0 to 1 over the budget."""

    def __call__(self, params: Any, progress: float, iteration: int, /) -> SupportsFloat: ...


class Length(Protocol):
    """Gives the moves that a schedule takes by its own count, or None: the default budget."""

    def __call__(self, params: Any, /) -> SupportsFloat | None: ...


class SetupArms(Protocol):
    """As `Setup`, for a selector over `count` arms."""

    def __call__(self, params: Any, count: int, /) -> Any: ...


class Choose(Protocol):
    """Gives the index of the arm to go next. It may change its `params`."""

    def __call__(self, params: Any, count: int, rng: "Generator", /) -> SupportsIndex: ...


class Learn(Protocol):
    """Books an outcome in `params`: a reward from 0 to 1, and the work it took in any unit."""

    def __call__(self, params: Any, arm: int, reward: float, effort: float, /) -> object: ...


class Search(Protocol):
    """An algorithm's own loop. It calls `run.running()` often, and offers what it finds."""

    def __call__(self, run: Any, /) -> object: ...


class FirstState(Protocol):
    """Gives the engine's first state."""

    def __call__(self, run: Any, /) -> Any: ...


class Iterations(Protocol):
    """Gives the iteration budget for when the user gives none. `params` maps names to values."""

    def __call__(self, instance: Any, params: Any, /) -> SupportsIndex: ...


class Requires(Protocol):
    """Gives the reason why a `Problem` does not suit the algorithm, or None."""

    def __call__(self, problem: Any, /) -> str | None: ...


class Observe(Protocol):
    """Gives a function that hears each `Event` of that run."""

    def __call__(self, run: Any, /) -> Callable[[Event], object]: ...
