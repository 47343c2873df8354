"""Tries a run's end near its start, so that a broken `write` or `check` costs no long search."""

import contextlib
from collections.abc import Callable

from tempra._base.errors import InputError
from tempra._base.plain import jsonable
from tempra._contracts.moments import Event
from tempra._engine.run import Run
from tempra._solving.checking import check_seconds, check_solution

# A shorter run is soon at its real end.
_EARLIEST_SECONDS = 0.25
_MOST_SHARE_OF_TIME = 0.02


def rehearsal(run: Run, set_up_seconds: float) -> Callable[[Event], None]:
    """A listener. Only what is raised counts: a checker may well reject an early solution."""
    due: float | None = _EARLIEST_SECONDS

    def rehearse(event: Event) -> None:
        nonlocal due
        if due is None or event.seconds < due or event.kind != "tick" or event.objective is None:
            return
        # To write a solution takes a second `prepare`.
        needed = set_up_seconds + check_seconds(run.problem, run.instance)
        if due < (affordable := needed / _MOST_SHARE_OF_TIME):
            due = affordable
            return
        due = None
        solution = jsonable(run.solution())
        if run.problem.check:
            check_solution(run.problem, run.instance, solution)
        elif run.problem.representation:  # the objective has shown that it works, and may be slow
            with contextlib.suppress(InputError):
                run.problem.representation.read(run.instance, run._spare(), solution)

    return rehearse
