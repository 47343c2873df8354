"""Whole commands from start to exit, beside the imports that any numba script pays for."""

import os
import subprocess
import sys
import tempfile
import time
from typing import Any

from common import print_table

TEMPRA = [sys.executable, "-m", "tempra"]
ANNEAL = [*TEMPRA, "solve", "two-agent", "-a", "sa", "--iterations"]


def measure(command: list[str], cache: str, repeats: int) -> tuple[float, float]:
    """The least seconds, and the peak megabytes."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        environment = os.environ | {"TEMPRA_CACHE_DIR": cache}
        process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds.append(time.perf_counter() - began)
        assert status == 0, command
    return min(seconds), usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)


def main() -> None:
    commands = {
        "python -c 'import numba'": ([sys.executable, "-c", "import numba"], 5),
        "tempra --help": ([*TEMPRA, "--help"], 5),
        "solve two-agent": ([*TEMPRA, "solve", "two-agent"], 5),
        "solve two-agent -a sa, 1e4 moves, cold cache": ([*ANNEAL, "10000"], 1),
        "the same, warm cache": ([*ANNEAL, "10000"], 5),
        "the same, 1e8 moves": ([*ANNEAL, "100000000"], 1),
    }
    with tempfile.TemporaryDirectory() as cache:
        found: dict[str, Any] = {name: measure(c, cache, n) for name, (c, n) in commands.items()}
    peer = next(iter(found.values()))[0]
    print_table(
        ("command", "seconds", "x importing numba", "peak MB"),
        ((name, f"{s:.2f}", f"{s / peer:.1f}", f"{mb:.0f}") for name, (s, mb) in found.items()),
    )


if __name__ == "__main__":
    main()
