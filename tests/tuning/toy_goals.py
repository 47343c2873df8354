"""A plugin file whose algorithms give prescribed tuples, so that the right answer is known."""

import tempra


class Level(tempra.Instance):
    base: int = 100
    tilt: int = 0
    idle: int = 0


def _check(instance, solution):
    return tempra.Verdict((solution["vans"], solution["profit"] + instance.tilt))


FLEET = tempra.Problem(
    "fleet",
    Level,
    objectives=("vans", "profit"),
    maximize=(False, True),
    check=_check,
    generate=lambda rng, power: {"base": 10**power + int(rng.integers(1000))},
    generator_parameters=[tempra.Parameter("power", 3)],
)


def _offer(run, vans, profit):
    base = run.instance.base
    run.offer(
        (base + vans, base + profit + run.instance.tilt),
        {"vans": base + vans, "profit": base + profit},
    )


def _one(run):
    if run.params["vans"] >= 0:
        _offer(run, run.params["vans"], run.params["profit"])


def _stairs(run):
    """Every so many of the points (0, 0) to (10, 10), less a loss of profit."""
    for step in range(0, 11, run.params["stride"]):
        _offer(run, step, step - run.params["loss"])


ONE = tempra.Algorithm(
    "one",
    _one,
    problems=["fleet"],
    parameters=[
        tempra.Parameter("vans", 0, tune=(0, 1)),
        tempra.Parameter("profit", 0, tune=(0, 9)),
    ],
)
STAIRS = tempra.Algorithm(
    "stairs",
    _stairs,
    problems=["fleet"],
    parameters=[tempra.Parameter("stride", 5, tune=(1, 6)), tempra.Parameter("loss", 0)],
)
GRASPING = tempra.Algorithm(
    "grasping",
    lambda run: _offer(run, int(run.params["greed"] > 6), 100 * run.params["greed"]),
    parameters=[tempra.Parameter("greed", 1, tune=(1, 9))],
)


@tempra.hookimpl
def tempra_problems():
    return [FLEET]


@tempra.hookimpl
def tempra_algorithms():
    return [ONE, STAIRS, GRASPING]
