"""An output folder: what was asked for, and a line for each finished run."""

import contextlib
import hashlib
import json
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import filelock

import tempra
from tempra import toolkit
from tempra_tuning._options import PathLike
from tempra_tuning._runs.goals import Goals
from tempra_tuning._runs.record import Key, Record, parse_line

FORMAT_VERSION = 2
PLAN = "plan.json"
RUNS = "runs.jsonl"
_SYNC_SECONDS = 1.0
Refuser = Callable[[str], tempra.InputError]


class Folder:
    """`plan` is None in a new folder. Only the holder of the lock has one of these."""

    def __init__(self, path: Path, runs_file: int) -> None:
        self.path = path
        self.plan = self._read_plan()
        self.runs: dict[Key, Record] = {}
        self._file = runs_file
        self._synced_at = time.monotonic()
        self._read_runs()

    def _read_plan(self) -> dict[str, Any] | None:
        if not (self.path / PLAN).exists():
            if (self.path / RUNS).stat().st_size:
                raise tempra.InputError(f"{self.path}: it has runs, but its {PLAN} is missing.")
            return None
        plan = toolkit.read_stored(self.path / PLAN, "plan", FORMAT_VERSION)
        if plan.pop("checksum", None) != _checksum(plan):
            raise tempra.InputError(f"{self.path / PLAN}: damaged, or not written by Tempra.")
        return plan

    def _read_runs(self) -> None:
        whole = 0
        with (self.path / RUNS).open("rb") as lines:
            for row, line in enumerate(lines, 1):
                # A kill or a full disk can cut the last line short: that run never counted.
                if not line.endswith(b"\n"):
                    os.ftruncate(self._file, whole)
                    break
                try:
                    key, record = parse_line(line)
                except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
                    raise tempra.InputError(
                        f"{self.path / RUNS}, row {row}: damaged ({error}). Delete that line, and "
                        "the run is made again."
                    ) from error
                self.runs[key] = record
                whole += len(line)

    def earlier_plan(self, command: str) -> dict[str, Any] | None:
        """The stored plan, which must be this command's. Without runs, it binds nobody."""
        if self.plan is None or not self.runs:
            return None
        self.require_same("the command", self.plan["command"], command)
        return self.plan

    def require_same(self, what: str, stored: Any, given: Any) -> None:
        """Refuse to mix runs that were made under different conditions."""
        if stored != given:
            raise self.refusal(f"{what} was {stored} and is now {given}")

    def refusal(self, difference: str) -> tempra.InputError:
        """The error for a command that does not carry this folder on."""
        return refuser(self.path)(difference)

    def write_plan(self, plan: Mapping[str, Any]) -> None:
        """Store what is asked for."""
        self.plan = json.loads(json.dumps({**plan, "format_version": FORMAT_VERSION}))
        assert self.plan is not None
        stored = self.plan | {"checksum": _checksum(self.plan)}
        toolkit.replace_file(self.path / PLAN, json.dumps(stored, indent=1) + "\n")

    def amend(self, **entries: Any) -> None:
        """Store how far the work has come."""
        self.write_plan({**(self.plan or {}), **entries})

    def add(self, line: bytes) -> None:
        """Store a run. It survives a kill at once, and a power cut from the next sync on."""
        key, record = parse_line(line)
        try:
            while line:
                line = line[os.write(self._file, line) :]
            if time.monotonic() - self._synced_at > _SYNC_SECONDS:
                os.fsync(self._file)
                self._synced_at = time.monotonic()
        except OSError as error:
            raise tempra.InputError(
                f"{self.path / RUNS}: cannot write it: {error.strerror}."
            ) from error
        self.runs[key] = record

    def forget_runs(self) -> None:
        """Empty the run file."""
        os.ftruncate(self._file, 0)
        self.runs.clear()


def summary_version(goals: Iterable[Goals | None]) -> int:
    """Only several objectives need format 2, in which gaps may mean something else."""
    return 2 if any(goals) else 1


def refuser(out: PathLike) -> Refuser:
    """Words the error for a command that does not carry that folder on."""
    return lambda difference: tempra.InputError(
        f"{Path(out)} holds another experiment: {difference}. Undo that, or give a new --out."
    )


def _checksum(plan: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(plan, sort_keys=True).encode()).hexdigest()[:16]


def stored_plan(out: PathLike, command: str) -> dict[str, Any]:
    """A look at the plan that the command would carry on. `open_folder` says what is wrong."""
    with contextlib.suppress(tempra.InputError, OSError):
        plan = toolkit.read_stored(Path(out) / PLAN, "plan", FORMAT_VERSION)
        if plan.pop("checksum", None) == _checksum(plan) and plan["command"] == command:
            return plan if (Path(out) / RUNS).stat().st_size else {}
    return {}


@contextlib.contextmanager
def open_folder(out: PathLike) -> Iterator[Folder]:
    """The folder, made if need be and locked. The system frees the lock of a killed process."""
    path = Path(out)
    toolkit.require_writable(path / RUNS)
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(filelock.FileLock(path / ".lock", timeout=0))
            runs_file = stack.enter_context((path / RUNS).open("ab", buffering=0))
        except filelock.Timeout as error:
            raise tempra.InputError(
                f"{path} is in use by another process. Wait for it to end, or give a new --out."
            ) from error
        except OSError as error:
            raise tempra.InputError(f"{path}: cannot write there: {error.strerror}.") from error
        yield Folder(path, runs_file.fileno())
