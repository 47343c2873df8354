"""Checks the hooks that make whole states: starts, fallbacks, crossovers and ALNS operators."""

import dataclasses
import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from tempra._contracts.components import Algorithm, Operator
from tempra._engine import states
from tempra._registry.configuration import slot_choices
from tempra._registry.registry import Registry
from tempra._stock.algorithms.effort import entries
from tempra._stock.alns.algorithm import ALNS
from tempra._stock.operators.insertion import StepwiseRepair
from tempra.testing._edges import Extremes
from tempra.testing._probe import Probe, call, snapshot
from tempra.testing._report import FaultError, Finding, Report, calling, recording

_CROSSINGS = 6
_ROLES = ("destroy", "repair")


def check_made(probe: Probe, maker: str, state: Any) -> None:
    """Call this once a random state has passed, so that what fails now is the maker's fault."""
    try:
        probe.check_solution(state)
    except FaultError as error:
        found = error.finding
        raise FaultError(
            dataclasses.replace(
                found,
                hook=maker,
                fault=f"gives a state on which {found.hook} {found.fault}",
                fix=f"Is this a whole state? {str(snapshot(state))[:200]}",
            )
        ) from error


def check_fallbacks(probe: Probe) -> None:
    """Each must be a state, feasible or not."""
    run = probe.run
    with calling("fallbacks", run.seed):
        found = probe.shape.fallbacks(run.instance, run.data) if probe.shape.fallbacks else ()
        copies = [states.working_copy(probe.problem, state) for state in found]
    for state in copies:
        check_made(probe, "fallbacks", state)


def check_crossover(probe: Probe, first: Any, second: Any) -> None:
    """The child must be filled with a state, and the parents left alone."""
    cross, run = probe.shape.crossover, probe.run
    if cross is None:
        return
    blank, parents = probe.new_state(at_random=True), snapshot((first, second))

    def breed(rng: Any) -> Any:
        child = states.clone(blank)
        call(cross, run.data, child, first, second, Extremes(rng, entries(first)))
        return child

    children = [probe.repeatable("crossover", breed) for _ in range(_CROSSINGS)]
    probe.require_unchanged("crossover", parents, (first, second), None)
    for child in children:
        check_made(probe, "crossover", child)
    # A few entries could agree by chance.
    is_telling = entries(blank) >= 8 and snapshot(blank) not in parents
    if is_telling and all(snapshot(child) == snapshot(blank) for child in children):
        fix = "Fill `child` in place; what a crossover returns is ignored."
        raise FaultError(Finding("crossover", "never changed the child", fix, run.seed))


def check_operators(
    report: Report, probe: Probe, registry: Registry, parts: Sequence[Any], state: Any
) -> None:
    """Each operator among `parts`, with each partner that `alns` would give it."""
    problem = probe.problem
    others = (a for a in problem.components if isinstance(a, Algorithm) and a.search != ALNS.search)
    if any(role in algorithm.slots for algorithm in others for role in _ROLES):
        return  # it may mean something else by these roles
    own = [part for part in parts if isinstance(part, Operator)]
    destroyers, repairers = (
        dict.fromkeys([*slot_choices(registry, problem, role), *(o for o in own if o.role == role)])
        for role in _ROLES
    )
    for destroy, repair in itertools.product(destroyers, repairers):
        if destroy in own or repair in own:
            with recording(report):
                _check_rounds(probe, destroy, repair, state)


def _check_rounds(probe: Probe, destroy: Operator, repair: Operator, state: Any) -> None:
    """Take out one item, two and all."""
    run = probe.run

    def operate(operator: Operator, before: Any, count: int, rng: Any) -> tuple[Any, int]:
        after, params = states.clone(before), run.setup(operator, run)
        extremes = Extremes(rng, entries(before))
        done = call(operator.function, run.data, after, count, extremes, params=params)
        if not hasattr(done, "__int__") or np.ndim(done):
            what = "items it took out" if operator is destroy else "placements it priced"
            fix = f"Change the state in place, and return the number of {what}."
            raise FaultError(Finding(operator.name, f"returns {str(done)[:60]}", fix, run.seed))
        return after, int(done)

    for count in (1, 2, max(entries(state), 1)):
        taken = functools.partial(operate, destroy, state, count)
        ruined, removed = probe.repeatable(destroy.name, taken)
        if probe.shape.name == "permutation" or removed <= 0:  # what is out stands at the end
            check_made(probe, destroy.name, ruined)
        if removed > 0 and not isinstance(repair, StepwiseRepair):
            mended = functools.partial(operate, repair, ruined, removed)
            check_made(probe, repair.name, probe.repeatable(repair.name, mended)[0])
