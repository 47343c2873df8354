"""Puts a problem's search hooks through random and boundary moves on one instance."""

import itertools
import math
import time
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from tempra._base.costs import plain_number
from tempra._base.errors import NoSolution
from tempra._contracts.components import Neighbourhood
from tempra._engine.data import prepare
from tempra._engine.run import Run
from tempra.testing._makers import check_made
from tempra.testing._probe import Probe
from tempra.testing._report import FaultError, Finding, Report, calling, recording

MOVES_PER_WALK = 300
_SLOW_SECONDS = 0.5
_SECONDS_PER_INSTANCE = 2.0
_MOVES_BETWEEN_SOLUTIONS = 30
_FEWEST_MOVES, _FEWEST_BOUNDARY_MOVES = 2, 8


def check_walks(report: Report, probe: Probe, moves: Sequence[Neighbourhood]) -> list[Any]:
    """Gives the states that the walks began from: the problem's start and a random one."""
    starts = [probe.new_state(at_random=flag) for flag in (False, True)]
    values: list[float | None] = []
    began = time.process_time()
    probe.value(starts[1])
    if time.process_time() - began > _SLOW_SECONDS:
        warnings.warn(
            f"'{probe.problem.name}' is slow to evaluate uncompiled, so this check will be long "
            "and thin. Name a smaller instance, or give the problem a `small_example`.",
            stacklevel=2,
        )
    with recording(report):
        probe.check_copy(*starts)
    with recording(report):
        values.append(probe.check_solution(starts[1]))
        if probe.problem.start:
            check_made(probe, "start", starts[0])
    seconds = _SECONDS_PER_INSTANCE / len(moves) / len(starts)
    for neighbourhood in moves:
        state = starts[0]
        # The boundary moves go on from the last walk, which may have found a feasible state.
        for start in (*starts, None):
            at_edges = start is None
            walk = probe.walk(neighbourhood, state if at_edges else start, at_edges=at_edges)
            fewest = _FEWEST_BOUNDARY_MOVES if at_edges else _FEWEST_MOVES
            with recording(report):
                for state in _samples(walk, seconds, fewest):
                    with recording(report):
                        values.append(probe.check_solution(state))
    report.moves_checked += probe.proposed.total()
    for neighbourhood in moves:
        with recording(report):
            probe.check_activity(neighbourhood.name)
    with recording(report):
        check_bound(probe.run, values)
    return starts


def check_bound(run: Run, values: Sequence[float | None]) -> None:
    """No known value may beat the problem's bound."""
    problem = run.problem
    known = [value for value in values if value is not None and value < math.inf]
    if not (problem.bound and known):
        return
    for value in known:
        run._costs.add(run.sign * value)
    best = min(known, key=lambda value: run.sign * value)
    with calling("bound", run.seed):
        try:
            given = problem.bound(run.instance, prepare(problem, run.instance))
        except NoSolution:
            given = run.sign * math.inf
        bound = best if given is None else plain_number(given)
    if run.sign * bound > run.sign * best and not run._costs.may_be_one(bound, best):
        fix = "A bound must hold for every feasible solution; relax the problem further."
        expected = f"at {'least' if problem.maximize else 'most'} {best}"
        fault = "a known solution beats it"
        raise FaultError(Finding("bound", fault, fix, run.seed, None, expected, bound))


def _samples(walk: Iterator[Any], seconds: float, fewest: int) -> Iterator[Any]:
    """Every so many states of a walk, which is cut short if the problem is slow to evaluate."""
    deadline = time.process_time() + seconds
    for step, state in enumerate(itertools.islice(walk, MOVES_PER_WALK)):
        if step % _MOVES_BETWEEN_SOLUTIONS == 0:
            yield state
        if step + 1 >= fewest and time.process_time() > deadline:
            return
