"""Follows the tutorial and `make demo` in a copy of the example, on far smaller budgets."""

import csv
import json
import math
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "delivery"
STEP = re.compile(r"^```(sh|python append=\S+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
SMALLER = {r"--time \S+": "--iterations 30", r"--total-time \S+": "--trials 2 --seeds 1"}
FEW_STOPS = "--stops=12"


@pytest.fixture
def follow(cli, monkeypatch):
    """Runs a line of the manual in this process, so that the model compiles once."""
    pytest.importorskip("pyvrp")

    def run(line):
        for budget, smaller in SMALLER.items():
            line = re.sub(budget, smaller, line)
        program, *arguments = shlex.split(line)
        if Path(program).name == "python":
            monkeypatch.setattr(sys, "argv", [*arguments, FEW_STOPS])
            runpy.run_path(arguments[0], run_name="__main__")
        else:
            outcome = cli(*arguments)
            assert outcome.status == 0, (line, outcome.err)

    return run


def read_rows(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


def route_lengths(result_file):
    stops = {row["id"]: row for row in read_rows(EXAMPLE / "stops.csv")}
    place = {name: (float(row["x"]), float(row["y"])) for name, row in stops.items()}
    result = json.loads(Path(result_file).read_text())
    routes = result["solution"]["routes"]
    assert sorted(sum(routes, ["depot"])) == sorted(stops)
    assert all(sum(int(stops[name]["demand"]) for name in route) <= 100 for route in routes)
    legs = [pairwise(["depot", *route, "depot"]) for route in routes]
    lengths = [sum(round(math.dist(place[a], place[b])) for a, b in each) for each in legs]
    assert sum(lengths) == result["objective"]
    return lengths


def assert_both_solved_every_day(folder):
    runs = read_rows(Path(folder) / "results.csv")
    assert sorted(run["algorithm"] for run in runs) == ["auto"] * 12 + ["pyvrp"] * 12
    assert {run["status"] for run in runs} == {"feasible"}


def test_the_tutorial_and_the_demo_can_be_followed(follow, tmp_path, monkeypatch):
    copy = shutil.copytree(EXAMPLE, tmp_path / "examples" / "delivery")
    monkeypatch.chdir(tmp_path)
    dry_run = ["make", "--dry-run", "--old-file=.venv/.installed", "VENV=.venv", "demo"]
    recipe = subprocess.check_output(dry_run, cwd=ROOT, text=True).replace("\\\n", "")
    Path("build/demo").mkdir(parents=True)
    for line in re.findall(r"^\.venv/bin/(?!python -m pip).*", recipe, re.MULTILINE):
        follow(line)
    assert Path("build/demo/routes.png").read_bytes().startswith(b"\x89PNG")
    assert_both_solved_every_day("build/demo/compared")

    monkeypatch.chdir(copy)
    flags = ""
    for kind, text in STEP.findall((ROOT / "docs" / "tutorial.md").read_text()):
        if kind == "sh":
            for line in text.splitlines():
                follow(line + flags)
        else:
            with Path(kind.partition("=")[2]).open("a") as plugin:
                plugin.write(f"\n\n{text}")
            flags = " --no-compile"  # saves compiling the edited model
    assert_both_solved_every_day("compared")
    assert max(route_lengths("plan.json")) > 2000 >= max(route_lengths("short.json"))


def test_the_example_is_the_first_made_up_day():
    day = runpy.run_path(str(EXAMPLE / "make_days.py"))["day"]
    assert (EXAMPLE / "stops.csv").read_text() == day(1, 200)


def test_the_readme_shows_the_whole_model():
    model = (EXAMPLE / "delivery.py").read_text()
    assert model in (ROOT / "README.md").read_text()
    assert sum(1 for line in model.splitlines() if line) == 21
