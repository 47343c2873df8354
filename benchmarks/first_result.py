"""Runs `make demo` in a fresh clone of the last commit, and gives the time to its first result.

Nothing is cached: no package, no machine code and no list of fonts.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
STEPS = {"import math": "installed", "  objective": "first result"}


def main() -> None:
    seconds = {}
    with tempfile.TemporaryDirectory() as scratch:
        clone = Path(scratch) / "tempra"
        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        empty = {name: f"{scratch}/{name}" for name in ("TEMPRA_CACHE_DIR", "MPLCONFIGDIR")}
        environment = os.environ | empty | {"PIP_NO_CACHE_DIR": "1"}
        began = time.perf_counter()
        with subprocess.Popen(
            ["make", "demo"], cwd=clone, env=environment, stdout=subprocess.PIPE, text=True
        ) as demo:
            for line in demo.stdout:
                print(line, end="")
                for start, step in STEPS.items():
                    if line.startswith(start):
                        seconds.setdefault(step, time.perf_counter() - began)
        seconds["whole demo"] = time.perf_counter() - began
    print("\n".join(f"{step}: {value:.0f} s" for step, value in seconds.items()))
    sys.exit(demo.returncode)


if __name__ == "__main__":
    main()
