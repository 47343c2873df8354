"""Checks the hooks that read an instance and show a solution."""

import contextlib
import json
import tempfile
from collections.abc import Mapping
from pathlib import Path

from tempra._base.errors import InputError, PluginError
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance, instance_json
from tempra._results.result import Result
from tempra.testing._report import Report, calling, recording


def check_readers(problem: Problem, instance: Instance, seed: int) -> None:
    """Every reader is asked about every file, so it must bear one that is not of its format."""
    if not problem.readers:
        return
    with tempfile.TemporaryDirectory(prefix="tempra-") as folder:
        path = Path(folder, "instance.json")
        path.write_text(json.dumps(instance_json(instance)))
        for reader in problem.readers:
            name = f"reader {getattr(reader, '__name__', '')}, given a JSON instance"
            with calling(name, seed), contextlib.suppress(InputError):
                reader(path, {})


def check_showing(report: Report, problem: Problem, instance: Instance, result: Result) -> None:
    """The table, the picture and the writers, on a feasible result."""
    seed = result.seed
    with recording(report), calling("table", seed):
        for row in result.table():
            if not isinstance(row, Mapping):
                raise PluginError(f"each row must be a dict, not {str(row)[:60]}.")
    if problem.picture:
        with recording(report), calling("picture", seed):
            result.plot()
    for suffix, write in problem.writers.items():
        # A writer may refuse an instance that lacks what its format needs.
        with recording(report), calling(f"writer {suffix}", seed), contextlib.suppress(InputError):
            write(instance, None)
            if not isinstance(content := write(instance, result.solution), str | bytes):
                raise PluginError(f"it must give text or bytes, not {str(content)[:60]}.")
