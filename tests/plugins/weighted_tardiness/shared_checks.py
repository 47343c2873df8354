"""Checks that the tests of the four classic sequencing problems share."""

import math
import random

import tempra
from tempra import toolkit


def assert_deltas_are_exact(problem, instance, neighbourhood, moves=150):
    """Take every move of a random walk, and evaluate in full after each."""
    costs = []

    def walk(run):
        evaluate = run.problem.guide or run.problem.objective
        engine = toolkit.Engine(run)
        for _ in range(moves):
            engine.walk(1, math.inf)
            costs.append((engine.cost, evaluate(run.data, engine.state)))

    walker = tempra.Algorithm("walk", walk, uses={"neighbourhood": neighbourhood})
    tempra.solve(problem, instance, walker, iterations=moves, compile=False)
    summed, fresh = zip(*costs, strict=True)
    assert summed == fresh
    assert len(set(fresh)) > 1


def assert_damage_is_handled(problem, text, path, **settings):
    """With random words replaced, a file gives a solution or an error that names it."""
    rng, outcomes = random.Random(0), set()
    for _ in range(80):
        words = text.split(" ")
        for _ in range(rng.randint(1, 2)):
            words[rng.randrange(len(words))] = rng.choice(
                ["", "\n", "0", "7", "-1", "2.5", "x", "1 1", "9" * 17, "9" * 25]
            )
        path.write_text(" ".join(words))
        try:
            result = tempra.solve(problem, path, settings=settings, iterations=2, compile=False)
            outcomes.add("solved" if result.feasible else result.status)
        except tempra.InputError as error:
            outcomes.add("refused" if path.name in str(error) else str(error))
    assert outcomes == {"solved", "refused"}
