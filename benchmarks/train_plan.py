"""The train-plan figures: the methods on the example, the effect of alpha, tuning, and two metros.

python benchmarks/train_plan.py [methods] [alpha] [tuning] [metro] [even] [lines] [cold]
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Any

from common import data_folder, peak_megabytes, print_table

import tempra
from tempra import toolkit

METRO = {
    "closes": "24:00",
    "speed": 70,
    "start_time": 0.25,
    "stop_time": 0.25,
    "departure_headway": 2,
    "arrival_headway": 2,
    "transfer_walk": 2,
    "vehicle_capacity": 150,
    "dwell_passengers": 800,
    "dwell_rate": 800,
    "train_cost": 150,
    "train_km_cost": 3,
    "vehicle_cost": 10,
    "vehicle_km_cost": 1.5,
    "fare": 0.15,
    "time_value": 15,
}
SHORT_TUNING = (
    "--with n=7 --with km=48 --with passengers=20000 --iterations 3000 "
    "--trials 20 --count 200 --holdout 0.5"
)
BENGALURU = {"closes": "25:30", "balanced": True}
PERIODS = (7, 8, 10.5, 16, 17.5, 20, 22)
RUNNING = ("trains", "fleet", "unserved", "average_wait", "longest_wait", "longest_gap")
HEADER = ("objective", "below greedy", "trains", "unserved", "wait", "seconds", "priced moves/s")


def _compared(instance: Any, settings: dict[str, Any], budgets: dict[str, float | None]) -> None:
    def rows() -> Iterator[list[str]]:
        greedy = None
        for name, seconds in budgets.items():
            result = tempra.solve("train-plan", instance, name, settings=settings, time=seconds)
            greedy = greedy or result.objective
            tallies = result.statistics.get("neighbourhoods", {}).values()
            priced = sum(tally["proposed"] - tally["no_move"] for tally in tallies)
            yield [
                name,
                f"{result.objective:,.0f}",
                f"{1 - result.objective / greedy:.1%}",
                result.metrics["trains"],
                f"{result.metrics['unserved']:,.1f}",
                f"{result.metrics['average_wait']:.1f}",
                f"{result.seconds:.1f}",
                f"{priced / result.seconds:,.0f}",
            ]

    print_table(("method", *HEADER), rows())


def methods(options: argparse.Namespace) -> None:
    _compared(None, {}, {"greedy": None, "paper-sa": None, "auto": 20})


def alpha(options: argparse.Namespace) -> None:
    columns = ("trains", "operating_cost", "passenger_cost", "average_wait", "unserved")

    def rows() -> Iterator[list[str]]:
        for weight in (0.2, 0.4, 0.6, 0.8):
            result = tempra.solve("train-plan", settings={"alpha": weight}, iterations=50_000)
            cells = (f"{result.metrics[name]:,.{int(name == 'average_wait')}f}" for name in columns)
            yield [str(weight), *cells]

    print_table(("alpha", *columns), rows())


def tuning(options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        words = f"tune train-plan -a paper-sa --only M --only T0 --json {options.tune}".split()
        command = [sys.executable, "-m", "tempra", *words, "--out", folder]
        summary = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    found = json.loads(summary)
    print(found["verdict"], found["parameters"], found["test"], sep="\n")


def metro(options: argparse.Namespace) -> None:
    began = time.perf_counter()
    _compared(data_folder("rail-bart"), METRO, {"greedy": None, "auto": options.metro_seconds})
    print(f"In all {time.perf_counter() - began:.0f} s and {peak_megabytes():.0f} MB.")


def _running(name: str, objective: float, metrics: Any) -> list[str]:
    return [name, f"{objective:,.0f}", *(f"{round(metrics[key], 1):,g}" for key in RUNNING)]


def even(options: argparse.Namespace) -> None:
    from train_plan_even import EvenHeadways

    problem, folder = toolkit.Registry().problem("train-plan"), data_folder("rail-bengaluru")
    instance = toolkit.load_instance(problem, folder, settings=BENGALURU)

    def rows() -> Iterator[list[Any]]:
        choice = None
        for name, periods in (("all day", ()), ("by period", PERIODS)):
            peer = EvenHeadways(instance, periods)
            choice = peer.search(choice)
            headways = [value for key, value in choice.items() if key[0] == "headway"]
            yield [*_running(name, *peer.checked(choice)), peer.evaluations, headways]

    print_table(("even headways", "objective", *RUNNING, "tried", "seconds apart"), rows())


def lines(options: argparse.Namespace) -> None:
    folder = data_folder("rail-bengaluru")
    settings = BENGALURU | dict(pair.split("=") for pair in options.settings)

    def rows() -> Iterator[list[str]]:
        for seed in options.seeds:
            result = tempra.solve("train-plan", folder, settings=settings, time=60, seed=seed)
            yield _running(str(seed), result.objective, result.metrics)

    print_table(("seed", "objective", *RUNNING), rows())
    print(f"At most {peak_megabytes():.0f} MB.")


def cold(options: argparse.Namespace) -> None:
    """The processor time of a first run, beside that of a second."""
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-m", "tempra", "solve", "train-plan", "--iterations", "10"]
        for name in ("cold", "warm"):
            before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
            environment = os.environ | {"TEMPRA_CACHE_DIR": cache}
            subprocess.run(command, check=True, capture_output=True, env=environment)
            print(f"{name}: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before:.1f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (methods, alpha, tuning, metro, even, lines, cold)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    parser.add_argument("--metro-seconds", type=float, default=100)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2], help="for lines")
    parser.add_argument("--with", dest="settings", action="append", default=[], help="for lines")
    parser.add_argument("--tune", default=SHORT_TUNING, help="tune's options")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    for name in arguments.parts or parts:
        parts[name](arguments)
