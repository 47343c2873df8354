"""`tempra report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import tempra
import tempra_tuning
from tempra import cli
from tempra_tuning._cli import shared


def _report(
    out: Annotated[Path, Argument(metavar="DIR", help="The --out of `tune` or `compare`.")],
    target_gap: shared.TargetGapOption = None,
    as_json: cli.JsonOption = False,
) -> None:
    """Write a folder's tables and report again, from the runs that it has so far."""
    shared.carry_out(lambda: tempra_tuning.report(out, target_gap=target_gap), as_json)


REPORT = tempra.Command("report", _report, help="Report on a tuning or a comparison.")
