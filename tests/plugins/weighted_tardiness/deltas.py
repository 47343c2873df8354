"""A check of incremental pricing that the sequencing problems' tests share."""

import math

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
