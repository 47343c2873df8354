"""`report`."""

from pathlib import Path

import tempra
from tempra_tuning._compare import outcome as comparing
from tempra_tuning._options import TARGET_GAP, PathLike
from tempra_tuning._runs.folder import PLAN, open_folder
from tempra_tuning._tune import outcome as tuning


def report(
    out: PathLike, *, target_gap: float | None = None
) -> comparing.Comparison | tuning.Tuning:
    """Write the tables and report of a folder again, finished or not. It makes no run, and needs
    neither the plugins nor the instances."""
    if not (Path(out) / PLAN).is_file():
        raise tempra.InputError(f"{out}: not a folder of `tune` or `compare`: it has no {PLAN}.")
    with open_folder(out) as folder:
        if folder.plan and folder.plan["command"] == "tune":
            return tuning.conclude(folder)
        gap = None if target_gap is None else TARGET_GAP.parse(target_gap)
        return comparing.conclude(folder, gap)
