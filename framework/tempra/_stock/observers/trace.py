"""Records the convergence curve, in bounded memory."""

from collections.abc import Callable

from tempra._contracts.components import Observer
from tempra._contracts.moments import Event
from tempra._engine.run import Run

_MOST_POINTS = 400


def _create(run: Run) -> Callable[[Event], None]:
    def record(event: Event) -> None:
        if event.kind == "improve" and event.objective is not None:
            if len(run.trace) >= _MOST_POINTS:
                del run.trace[1::2]
            run.trace.append((event.seconds, run.improved_at, event.objective))

    return record


TRACE = Observer("trace", _create, help="Keep the convergence curve in the result. Always on.")
