"""The speed figures of `models.py`: pricing a move, compiling, and a very large tour."""

import argparse
import contextlib
import importlib.util
import json
import math
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import model_by_hand
import numpy as np
from common import data_folder, print_table
from limits import command

import tempra
from tempra import toolkit

REGISTRY = toolkit.Registry()
# The derived move, that by hand, the instance, and a temperature that takes few worsenings.
_MOVES = {
    "tsp": ("sequence-reverse", model_by_hand.two_opt, "pr1002.tsp", 10.0),
    "max-cut": ("selected-edit", model_by_hand.flip, "G22.txt", 0.2),
}
_PACKAGES = {"tsp": "routing/tsp", "cvrp": "routing/cvrp"}
_SIDE = 1_000_000
_TOUR_CONSTANT = 0.7124  # n random points in a unit square have a tour of this x sqrt(n), n large


def _rate(problem: tempra.Problem, instance: Any, params: dict[str, Any], moves: int) -> float:
    """Moves that were priced, in a second of processor time, without the run's set-up."""
    spent = []
    for iterations in (1, moves):
        began = time.process_time()
        result = tempra.solve(problem, instance, "sa", params=params, iterations=iterations)
        spent.append(time.process_time() - began)
    assert result.compiled
    (counts,) = result.statistics["neighbourhoods"].values()
    return (counts["proposed"] - counts["no_move"]) / (spent[1] - spent[0])


def move_rates(options: argparse.Namespace) -> None:
    """Each pair makes the same kind of move from the same good solution, at one temperature."""

    def row(name: str) -> list[str]:
        problem, (edit, by_hand, file, temperature) = REGISTRY.problem(name), _MOVES[name]
        instance = toolkit.load_instance(problem, data_folder(name) / file)
        start = tempra.solve(problem, instance, time=1).solution
        cold = {"T0": temperature, "T_end": temperature}
        resumed = toolkit.load_instance(problem, instance, {"previous": start})
        contenders = [
            (problem, resumed, cold | {"neighbourhood": edit}),
            (by_hand(instance, start), instance, cold),
        ]
        for each in contenders:
            tempra.solve(*each[:2], "sa", params=each[2], iterations=1000)  # compiles
        rounds = [
            [_rate(*each, options.moves) for each in contenders] for _ in range(options.rounds)
        ]
        derived, written = np.max(rounds, axis=0) / 1e6
        label = f"{by_hand.__name__.replace('_', '-')}, {file}"
        return [label, f"{derived:.1f}", f"{written:.1f}", f"{derived / written:.2f}"]

    header = ["million moves a second", "derived", "by hand", "ratio"]
    print_table(header, map(row, (name for name in _MOVES if name in options.problems)))


def _solved(*arguments: Any) -> tuple[float, float, Any]:
    """The seconds, peak megabytes and result of a whole `tempra solve`."""
    status, seconds, megabytes, output = command("solve", *arguments, "--json")
    if status > 1:
        sys.exit(output)
    return seconds, megabytes, json.loads(output)


@contextlib.contextmanager
def _editable_plugins() -> Iterator[Path]:
    """Commands use a copy of the plugins, and an empty compile cache."""
    source = Path(importlib.util.find_spec("tempra_plugins").origin).parent
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(source, Path(folder, source.name))
        with mock.patch.dict(os.environ, PYTHONPATH=folder, TEMPRA_CACHE_DIR=f"{folder}/cache"):
            yield copy


def compile_times(options: argparse.Namespace) -> None:
    """What a command takes beyond the same command with a warm cache."""

    def row(name: str) -> list[str]:
        with _editable_plugins() as plugins:
            cold, warm = (_solved(name, "--time", 0.1)[0] for _ in range(2))
            file = plugins / _PACKAGES.get(name, name.replace("-", "_")) / "_model.py"
            before, _, amount = file.read_text().rstrip().rpartition("return ")
            file.write_text(f"{before}return 1 * ({amount})\n")
            edited = _solved(name, "--time", 0.1)[0]
        return [f"`{name}`", *(f"{each:.1f}" for each in (cold - warm, edited - warm, warm))]

    header = ["seconds", "cold compile", "after an edit of one term", "the warm command"]
    print_table(header, map(row, options.problems))


def large_tour(options: argparse.Namespace) -> None:
    """Whole commands on a TSPLIB file of random cities: start, read, search, check and print."""
    points = np.random.default_rng(0).integers(_SIDE, size=(options.cities, 2)).tolist()
    head = f"DIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    estimate = _TOUR_CONSTANT * _SIDE * math.sqrt(len(points))

    def row(label: str, limit: float) -> list[str]:
        seconds, megabytes, result = _solved("tsp", path, "--time", limit)
        over = 100 * (result["objective"] / estimate - 1)
        return [label, f"{seconds:.1f}", f"{megabytes:.0f}", f"{over:.1f}"]

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.tsp")
        path.write_text(head + "".join(f"{n} {x} {y}\n" for n, (x, y) in enumerate(points, 1)))
        _solved("tsp", path, "--time", 0.01)  # fills the compile cache
        runs = {"first solution": 0.01, f"--time {options.time:g}": options.time}
        header = [f"{len(points):,} cities", "seconds", "peak MB", "% over the estimated optimum"]
        print_table(header, (row(*run) for run in runs.items()))
