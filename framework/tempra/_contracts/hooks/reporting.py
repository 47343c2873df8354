"""The hooks with which a problem is checked, read and shown."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, SupportsFloat

from tempra._contracts.verdict import Verdict

if TYPE_CHECKING:  # numpy is slow to import, and `tempra --help` comes through here
    from numpy.random import Generator


class Check(Protocol):
    """Judges a solution, sharing no code with the search.

    By default the objective is run uncompiled on the solution as read back.
    """

    def __call__(self, instance: Any, solution: Any, /) -> Verdict: ...


class CheckSeconds(Protocol):
    """Estimates a slow checker's time.

    A time limit then leaves room for it: all but 0.25 s of it, up to half of the limit. The default
    is 8 microseconds a row.
    """

    def __call__(self, instance: Any, /) -> SupportsFloat: ...


class Generate(Protocol):
    """Gives an instance. It gets the problem's `generator_parameters` by name."""

    def __call__(self, rng: "Generator", /, *named: Any, **_: Any) -> Any: ...


class Reader(Protocol):
    """Gives the instances in a file or folder, as a list of JSON-like objects.

    It gives None if that is not its format, and pops the settings that are meant for it.
    """

    def __call__(self, path: Path, settings: dict[str, Any], /) -> Any: ...


class Table(Protocol):
    """Gives the rows of `--out FILE.csv`, each a dict."""

    def __call__(self, instance: Any, solution: Any, /) -> Iterable[Any]: ...


class Writer(Protocol):
    """Gives the content of a file for `--out`.

    It is also called with None before the search, only so that it can refuse an instance that lacks
    something.
    """

    def __call__(self, instance: Any, solution: Any, /) -> bytes | str: ...


class Picture(Protocol):
    """Draws a solution on a matplotlib figure or subfigure."""

    def __call__(self, instance: Any, solution: Any, figure: Any, /) -> object: ...
