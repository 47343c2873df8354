"""`optimize` against scipy's global optimisers, at equal CPU time on standard test functions.

    python benchmarks/continuous.py --seconds 0.5 --seeds 3 --store continuous.jsonl

Each function's minimum of 0 is shifted at random, and its usual limits are `--widen` times as wide.
scipy's methods keep their defaults, and start afresh whenever they end early. A run ends once its
error is under 1e-8. Runs that the store holds are not made again, but for those named by `--again`.
"""

import argparse
import contextlib
import itertools
import json
import math
import time
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from common import print_table
from scipy import optimize

import tempra

SOLVED = 1e-8
PEERS = ("differential_evolution", "dual_annealing")


def sphere(x: Any) -> float:
    return x @ x


def rosenbrock(x: Any) -> float:
    return (100 * (x[1:] + 1 - (x[:-1] + 1) ** 2) ** 2 + x[:-1] ** 2).sum()


def rastrigin(x: Any) -> float:
    return (x * x + 10 - 10 * np.cos(2 * np.pi * x)).sum()


def ackley(x: Any) -> float:
    waves = math.exp(np.cos(2 * np.pi * x).mean())
    return 20 + math.e - 20 * math.exp(-0.2 * math.sqrt(x @ x / len(x))) - waves


def griewank(x: Any) -> float:
    return 1 + x @ x / 4000 - np.cos(x / np.sqrt(np.arange(1, len(x) + 1))).prod()


def ellipsoid(x: Any) -> float:
    return 1e6 ** (np.arange(len(x)) / (len(x) - 1)) @ (x * x)


def zakharov(x: Any) -> float:
    weighted = 0.5 * np.arange(1, len(x) + 1) @ x
    return x @ x + weighted**2 + weighted**4


def levy(x: Any) -> float:
    w = x / 4
    middle = w[:-1] ** 2 @ (1 + 10 * np.sin(np.pi * (w[:-1] + 1) + 1) ** 2)
    return np.sin(np.pi * w[0]) ** 2 + middle + w[-1] ** 2 * (1 + np.sin(2 * np.pi * w[-1]) ** 2)


def schwefel(x: Any) -> float:
    """With a wall beyond its usual limits, where it would fall without end."""
    inside = np.clip(x + 420.968746359982, -500, 500)
    wall = x + 420.968746359982 - inside
    return (418.982887272433 - inside * np.sin(np.sqrt(np.abs(inside)))).sum() + wall @ wall / 100


def absolute(x: Any) -> float:
    return np.abs(x).max()


# Each with half the width of its usual limits, and whether it is rotated.
CHOOSING = {
    "sphere": (sphere, 5, False),
    "rosenbrock": (rosenbrock, 10, False),
    "rastrigin": (rastrigin, 5.12, False),
    "ackley": (ackley, 32.8, False),
    "griewank": (griewank, 600, False),
}
REPORTED = {
    "rotated-ellipsoid": (ellipsoid, 5, True),
    "zakharov": (zakharov, 10, False),
    "levy": (levy, 10, False),
    "schwefel": (schwefel, 1000, False),
    "largest-entry": (absolute, 100, False),
    "rotated-rastrigin": (rastrigin, 5.12, True),
}
FUNCTIONS = CHOOSING | REPORTED


class _Over(Exception):  # noqa: N818
    """Ends a peer's run."""


def error(name: str, size: int, widen: float, method: str, seconds: float, seed: int) -> float:
    """The least value that a method finds."""
    function, half, is_rotated = FUNCTIONS[name]
    rng = np.random.default_rng([size, seed])
    half *= widen
    centre = rng.uniform(-0.8 * half, 0.8 * half, size)
    rotation = np.linalg.qr(rng.standard_normal((size, size)))[0]

    def shifted(x: Any) -> float:
        return float(function(rotation @ (x - centre) if is_rotated else x - centre))

    if method == "auto":
        shape = tempra.reals(size, low=-half, high=half)
        return tempra.optimize(shape, shifted, time=seconds, target=SOLVED, seed=seed).objective
    least, due = math.inf, time.process_time() + seconds
    calls = itertools.count()

    def watched(x: Any) -> float:
        nonlocal least
        value = shifted(x)
        least = min(least, value)
        if least <= SOLVED or (next(calls) % 32 == 0 and time.process_time() > due):
            raise _Over
        return value

    with contextlib.suppress(_Over):
        while True:
            getattr(optimize, method)(watched, [(-half, half)] * size, rng=rng)
    return least


def verdict(ours: float, theirs: float) -> str:
    """Level is within a factor of two."""
    return "ahead" if 2 * ours < theirs else "behind" if 2 * theirs < ours else "level"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("functions", nargs="*", default=list(FUNCTIONS))
    parser.add_argument("--sizes", nargs="+", type=int, default=[2, 10, 30])
    parser.add_argument("--widen", nargs="+", type=float, default=[1, 100])
    parser.add_argument("--seconds", type=float, default=0.5)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--again", nargs="+", default=[])
    parser.add_argument("--store", type=Path, default=Path("continuous-runs.jsonl"))
    options = parser.parse_args()
    time.perf_counter = time.process_time
    lines = options.store.read_text().splitlines() if options.store.exists() else []
    runs = {tuple(key): value for key, value in map(json.loads, lines)}
    verdicts: dict[str, Counter[str]] = {peer: Counter() for peer in PEERS}

    def median(*setting: Any) -> float:
        keys = [(*setting, options.seconds, seed) for seed in range(options.seeds)]
        for key in keys:
            if key not in runs or setting[-1] in options.again:
                runs[key] = error(*key)
                with options.store.open("a") as store:
                    print(json.dumps([key, runs[key]]), file=store)
        return max(SOLVED, float(np.median([runs[key] for key in keys])))

    def rows() -> Any:
        for setting in itertools.product(options.functions, options.sizes, options.widen):
            errors = [median(*setting, method) for method in ("auto", *PEERS)]
            for peer, theirs in zip(PEERS, errors[1:], strict=True):
                verdicts[peer][verdict(errors[0], theirs)] += 1
            yield *setting, *(f"{x:.2g}" for x in errors), verdict(errors[0], min(errors[1:]))

    print_table(["function", "entries", "widened", "auto", *PEERS, "against the better"], rows())
    for peer, counts in verdicts.items():
        print(f"Against {peer}: {dict(counts)}")


if __name__ == "__main__":
    main()
