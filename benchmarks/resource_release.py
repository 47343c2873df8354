"""The whole command on 100,000 jobs, beside a Python process that only reads the file.

python benchmarks/resource_release.py [--jobs N]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import print_table

TEMPRA = [sys.executable, "-m", "tempra"]
READ_ONLY = [sys.executable, "-c", "import json, sys; json.load(open(sys.argv[1]))"]


def best_of_three(command: list[str]) -> str:
    seconds = []
    for _ in range(3):
        began = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        seconds.append(time.perf_counter() - began)
    return f"{min(seconds):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=100_000)
    size = f"n={parser.parse_args().jobs}"
    with tempfile.TemporaryDirectory() as folder:
        generate = [*TEMPRA, "generate", "resource-release", "--with", size, "--out", folder]
        subprocess.run(generate, check=True, capture_output=True)
        path = str(next(Path(folder).iterdir()))
        solve = [*TEMPRA, "solve", "resource-release", path, "--json", "--with"]
        commands = {
            "inverse": [*solve, "resource=inverse"],
            "linear": [*solve, "resource=linear"],
            "json.load alone": [*READ_ONLY, path],
        }
        print_table(["run", "seconds"], ([k, best_of_three(c)] for k, c in commands.items()))


if __name__ == "__main__":
    main()
