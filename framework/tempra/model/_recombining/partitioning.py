"""The cheapest set of columns that holds each row once, by HiGHS in a process of its own.

HiGHS may go for seconds without asking whether to stop, and only a process can be ended then. Nor
can its library be loaded beside that of OR-Tools. Its work is limited by its looks, which are the
times that it asks: unlike a time limit, that repeats.
"""

import contextlib
import json
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np

from tempra._base.once import warn_once
from tempra.model._recombining.columns import Columns

_SCRIPT = Path(__file__).with_name("highs_process.py")
_WATCH_SECONDS = 0.02


class Partitioner:
    """`close` ends its process. If that fails, a warning says so and `is_broken` is set."""

    def __init__(self) -> None:
        self._process: Any = None
        self.is_broken = False

    def start(self) -> None:
        """Let the process load, while the search goes on."""
        if self._process or self.is_broken:
            return
        paths = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
        try:
            self._process = subprocess.Popen(
                [sys.executable, str(_SCRIPT)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | paths,
                start_new_session=True,  # Ctrl-C is for the search to answer
            )
        except OSError as error:
            return self._give_up(str(error))
        self._news: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        threading.Thread(
            target=_relay, args=(self._process.stdout, self._news), daemon=True
        ).start()

    def close(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                process.stdin.close()

    def solve(
        self,
        columns: Columns,
        rows: Any,
        known: int,
        most_looks: int,
        may_go_on: Callable[[], bool],
    ) -> tuple[Any, int]:
        """The best columns found, and the looks taken. The first `known` columns are a solution.

        It returns as soon as `may_go_on` says no.
        """
        chosen = np.arange(known)
        self.start()
        if self._process:
            problem = _problem(columns, rows) | {"known": known, "most_looks": most_looks}
            with contextlib.suppress(OSError):  # its last words say why it has ended
                self._process.stdin.write(json.dumps(problem).encode() + b"\n")
                self._process.stdin.flush()
        while self._process and may_go_on():
            try:
                news = self._news.get(timeout=_WATCH_SECONDS)
            except queue.Empty:
                continue
            if "looks" in news:
                return chosen, news["looks"]
            if "error" in news:
                self._give_up(news["error"])
            else:
                chosen = np.array(news["chosen"], np.int64)
        self.close()
        return chosen, 0

    def _give_up(self, cause: str) -> None:
        self.close()
        self.is_broken = True
        warn_once("highs", lambda: f"HiGHS failed ({cause}), so the search goes on without it.")


def _problem(columns: Columns, rows: Any) -> dict[str, Any]:
    place = np.zeros(columns.row_count, np.int64)
    place[rows] = np.arange(len(rows))
    # The tolerances of HiGHS are absolute, so the costs are given a size that suits them.
    costs = columns.costs * (1e3 / (np.abs(columns.costs).mean() or 1.0))
    return {
        "rows": len(rows),
        "costs": costs.tolist(),
        "begins": columns.begins[:-1].tolist(),
        "entries": place[columns.rows].tolist(),
    }


def _relay(lines: IO[bytes], news: "queue.SimpleQueue[dict[str, Any]]") -> None:
    with lines:
        for line in lines:
            if line.startswith(b'{"') and line.endswith(b"\n"):
                news.put(json.loads(line))
    news.put({"error": "its process has ended"})
