"""A plugin file whose algorithms give prescribed objectives, so that the right answer is known."""

import math
import os
import time
from pathlib import Path

import tempra


class Level(tempra.Instance):
    base: float = 100.0
    h: float = 0.0
    log: str = ""


def _problem(name, maximize):
    return tempra.Problem(
        name,
        Level,
        maximize=maximize,
        check=lambda instance, solution: tempra.Verdict(solution["value"]),
        generate=lambda rng, around: {"base": around + rng.integers(10**6) / 10**5},
        generator_parameters=[tempra.Parameter("around", 100.0)],
    )


LOW, HIGH = _problem("low", False), _problem("high", True)


def _miss_by(run, amount):
    value = run.instance.base + run.sign * amount
    run.offer(value, {"value": value})


def _offset(run):
    _miss_by(run, run.params["by"] + run.params["noise"] * run.rng.random())


def _aim(run):
    """Best at x = 0.01 and high y; idle does nothing."""
    miss = math.log10(run.params["x"] / 0.01) ** 2 + 4 * (1 - run.params["y"])
    _miss_by(run, miss + 0.2 * run.rng.random())


def _prove(run):
    run.prove(run.instance.base)
    _miss_by(run, 0)


def _flaky(run):
    """Perfect, except that it raises on every other seed."""
    if run.seed % 2 and run.params["risky"]:
        raise ValueError("<b>odd</b> seed")
    _miss_by(run, 0 if run.params["risky"] else 50)


def _crash(run):
    if run.seed % 4 == 0:
        os._exit(9)
    _miss_by(run, 0)


def _slow(run):
    """Notes its start in the instance's log. While a file LOG.hold exists, later runs wait."""
    log = Path(run.instance.log)
    with log.open("a") as file:
        file.write(f"{os.getpid()} {run.seed} {run.params['x']}\n")
    _miss_by(run, 1000)
    hold = log.with_suffix(".hold")
    is_late = hold.exists() and len(log.read_text().splitlines()) > int(hold.read_text())
    while is_late and hold.exists():
        if not run.running():
            with log.with_suffix(".stopped").open("a") as file:
                file.write("stopped\n")
            return
        time.sleep(0.02)
    _miss_by(run, run.params["x"] + run.rng.random())


ALGORITHMS = [
    tempra.Algorithm(
        "offset",
        _offset,
        parameters=[tempra.Parameter("by", 0.0, tune=(0.001, 5)), tempra.Parameter("noise", 0.0)],
    ),
    tempra.Algorithm(
        "aim",
        _aim,
        parameters=[
            tempra.Parameter("x", 1.0, low=0, tune=(1e-4, 1), log=True),
            tempra.Parameter("y", 0.5, low=0, high=1, tune=(0, 1)),
            tempra.Parameter("idle", 3, tune=(1, 100)),
        ],
    ),
    tempra.Algorithm("prove", _prove, problems=["low"]),
    tempra.Algorithm("flaky", _flaky, parameters=[tempra.Parameter("risky", True, tune=True)]),
    tempra.Algorithm("nothing", lambda run: None),
    tempra.Algorithm("crash", _crash),
    tempra.Algorithm("slow", _slow, parameters=[tempra.Parameter("x", 5.0, tune=(0, 10))]),
]


@tempra.hookimpl
def tempra_problems():
    return [LOW, HIGH]


@tempra.hookimpl
def tempra_algorithms():
    return ALGORITHMS
