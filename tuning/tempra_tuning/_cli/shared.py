"""The options and the ending that the commands share."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

OutOption = Annotated[
    Path, Option(metavar="DIR", help="Where results go. The same command carries on there.")
]
ClusterOption = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
]
NoCompileOption = Annotated[bool, Option("--no-compile", help="Run as plain Python.")]
BestKnownOption = Annotated[
    Path | None,
    Option(metavar="FILE", help="Best-known values; by default best_known.csv by the instances."),
]
ReferenceOption = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="An algorithm to run once an instance for the reference, or none. By default the "
        "problem's `exact` gets 2 s.",
    ),
]
FrontOption = Annotated[
    bool, Option("--front", help="Search for Pareto fronts, and judge them by hypervolume.")
]
FrontSizeOption = Annotated[
    int | None, Option(metavar="N", help="As --front, with at most N points a front.")
]
TotalTimeOption = Annotated[
    str | None,
    Option(metavar="TIME", help="Plan the whole job to take this long: 90, 20m or 2h."),
]
RetryFailedOption = Annotated[
    bool, Option("--retry-failed", help="Make the runs again that ended in an error.")
]
TargetGapOption = Annotated[
    float | None, Option(metavar="PERCENT", help="The gap that counts as the target; by default 1.")
]


def carry_out(work: Callable[[], Any], as_json: bool) -> None:
    """Do the work, show its outcome and exit."""
    began = time.monotonic()
    from tempra_tuning._runs.timing import BEGAN

    token = BEGAN.set(began)
    try:
        outcome = work()
    except KeyboardInterrupt:
        print("Stopped. Finished runs are kept; the same command carries on.", file=sys.stderr)
        raise typer.Exit(130) from None
    finally:
        BEGAN.reset(token)
    summary = outcome.to_dict()
    if as_json:
        print(json.dumps(summary))
    else:
        from tempra_tuning._report import terminal

        if "trials" in summary:
            terminal.show_tuning(summary, outcome.out)
        else:
            terminal.show_comparison(summary, outcome.out)
    raise typer.Exit(int(0 < summary["runs"] == summary["failed"]))
