"""The exceptions a user can meet, and the helpers that word them."""

import difflib
import sysconfig
import traceback
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any


class InputError(Exception):
    """A file, name or option that cannot be used; the message says where and why.

    An instance validator passes `table` and `row` (an index into that table). The reader
    replaces them with the file and the row number that the user sees.
    """

    result: Any = None

    def __init__(self, message: str, *, table: str | None = None, row: int | None = None) -> None:
        super().__init__(message)
        self.table = table
        self.row = row


class PluginError(Exception):
    """A plugin's code raised, did not compile, or gave values that contradict each other.

    `result` is a `Result` with the best solution so far, or None if the search had none.
    """

    result: Any = None


class InterruptedWarning(UserWarning):
    """Ctrl-C cut a run short."""


class NoSolution(Exception):  # noqa: N818 - a proof, not an error
    """Raise from a bound or a search to report that the instance is proven infeasible."""

    def __init__(self, message: str, metrics: Mapping[str, Any] | None = None) -> None:
        super().__init__(message)
        self.metrics = dict(metrics or {})


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence with the known name nearest to `name`, and the choices."""
    names = sorted(known)
    if not names:
        return "There are none to choose from."
    folded = {known_name.casefold(): known_name for known_name in names}
    nearest = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    choices = f"Choose from: {', '.join(names[:25])}{', ...' if len(names) > 25 else ''}."
    return f"Did you mean '{folded[nearest[0]]}'? {choices}" if nearest else choices


_WHERE_COSTS_ARRIVE = (("_engine", "moves.py"), ("testing", "_probe.py"))
_LIBRARIES = ("numba", "numpy", "pydantic")
_NOT_THE_AUTHORS = (
    str(Path(__file__).parents[1] / "_")[:-1],
    *(str(Path(sysconfig.get_path("purelib")) / name / "_")[:-1] for name in _LIBRARIES),
    "<frozen",
    "<forward",
    "<string>",
)


def is_authors_file(filename: str) -> bool:
    """Whether a line of this file tells a plugin's author where to look."""
    return not filename.startswith(_NOT_THE_AUTHORS)


def describe(error: BaseException) -> str:
    """An exception in one line, with the deepest place in the author's code that it passed."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if is_authors_file(f.filename)]
    place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    hint = ""
    if isinstance(error, TypeError | ValueError) and _arose_in_the_loop(error):
        hint = ". An objective or delta must return one number on every path"
    elif isinstance(error, AttributeError) and type(error.obj).__name__ == "Data":
        hint = (
            f". `data` has {', '.join(getattr(error.obj, '_fields', dir(error.obj)))}; a kernel "
            "gets a text column only if a `prepare` turns it into numbers"
        )
    return f"{type(error).__name__}: {error}{place}{hint}"


def _arose_in_the_loop(error: BaseException) -> bool:
    frames = traceback.extract_tb(error.__traceback__)
    return bool(frames) and Path(frames[-1].filename).parts[-2:] in _WHERE_COSTS_ARRIVE
