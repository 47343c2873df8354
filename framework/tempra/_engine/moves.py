"""Joins a neighbourhood to a problem, and then to an acceptance rule."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from tempra._compiler.marks import is_kernel, kernel
from tempra._compiler.primitives import present
from tempra._compiler.wiring import Routine, optional_arguments, wire
from tempra._contracts.components import Acceptance, Neighbourhood
from tempra._contracts.moments import Now
from tempra._contracts.problem import Problem
from tempra._engine.machine import (
    ACCEPTED,
    BLOCKED,
    IMPROVED,
    NO_MOVE,
    NOT_A_NUMBER,
    REJECTED,
    Machine,
)
from tempra._engine.plain_costs import is_repeatable, plain_cost, plain_price

INFINITY, MINUS_INFINITY = math.inf, -math.inf


class Moves(NamedTuple):
    """A neighbourhood as functions of the machine `m`.

    `propose(m, now)` gives a move or None. `price(m, cost, move, limit)` gives the cost after it,
    infinite if infeasible. `commit(m, cost, move)` makes the move that was priced last, and
    `preview(m, move)` makes it in `m.trial` only.
    """

    name: str
    propose: Routine
    price: Routine
    preview: Routine
    commit: Routine
    incremental: bool
    wants_limit: bool
    hooks: tuple[Routine, ...]


@kernel
def no_cache(data: Any, state: Any) -> None:
    """The `refresh` of a problem that has no cache."""


def minimised(function: Routine, maximize: object) -> Routine:
    """`function(data, state)` as a cost to minimise: a float, infinite if infeasible."""
    sign = -1.0 if maximize else 1.0
    if not is_kernel(function):
        return plain_cost(function, sign)

    def cost(data: Any, state: Any) -> float:
        value: float = sign * function(data, state)
        return INFINITY if value == -INFINITY else value

    return kernel(cost)


def _previewed_already(m: Machine, move: Any) -> None:
    pass


def params_index(neighbourhoods: Sequence[Neighbourhood], index: int) -> int:
    """The first whose params equal this one's. Hooks that they share then compile only once."""
    own = neighbourhoods[index]
    for first, other in enumerate(neighbourhoods[:index]):
        if not (own.setup or other.setup) and list(own.parameters) == list(other.parameters):
            return first
    return index


def join(problem: Problem, neighbourhood: Neighbourhood, index: int, copy: Routine) -> Moves:
    """The moves of the neighbourhood whose params are `m.moves[index]`."""
    own_delta = problem.deltas.get(neighbourhood.name, neighbourhood.delta)
    own_update = problem.updates.get(neighbourhood.name, neighbourhood.update)
    params = {"params": f"m.moves[{index}]"}
    current = ("m.data", "m.state")
    propose = wire(neighbourhood.propose, "m, now", (*current, "m.rng"), params | {"now": "now"})
    apply_to_trial = wire(neighbourhood.apply, "m, move", ("m.data", "m.trial", "move"), params)
    refresh = problem.refresh or no_cache
    sign = -1.0 if problem.maximize else 1.0
    hooks: tuple[Routine, ...] = (propose, neighbourhood.apply, refresh, copy)

    def preview(m: Machine, move: Any) -> None:
        copy(m.trial, m.state)
        apply_to_trial(m, move)

    if own_delta is None:
        evaluate: Routine | None = problem.guide or problem.objective
        assert evaluate is not None
        plain_apply = neighbourhood.apply
        takes_params = bool(optional_arguments(plain_apply, 3))

        def price_in_full(m: Machine, cost: float, move: Any, limit: float) -> Any:
            data, trial = m.data, m.trial
            copy(trial, m.state)
            if takes_params:
                apply_to_trial(m, move)
            else:  # one call fewer, which counts when interpreted
                plain_apply(data, trial, move)
            after = sign * evaluate(data, trial)
            return INFINITY if after == MINUS_INFINITY else after

        def adopt_trial(m: Machine, cost: float, move: Any) -> None:
            copy(m.state, m.trial)
            refresh(m.data, m.state)

        def apply_again(m: Machine, cost: float, move: Any) -> None:
            plain_apply(m.data, m.state, move)
            refresh(m.data, m.state)

        steps: tuple[Routine, Routine, Routine, Routine]
        if is_kernel(evaluate):
            steps = (propose, price_in_full, _previewed_already, adopt_trial)
        else:
            in_python = plain_price(evaluate, sign, copy, plain_apply, apply_to_trial)
            steps = (propose, in_python, _previewed_already, adopt_trial)
            if is_repeatable(plain_apply):
                steps = (propose, in_python, preview, apply_again)
        return Moves(neighbourhood.name, *steps, False, False, hooks)

    apply = wire(neighbourhood.apply, "m, move", (*current, "move"), params)
    delta = wire(own_delta, "m, move, limit", (*current, "move"), params | {"limit": "limit"})
    if own_update:
        update = wire(own_update, "m, move", (*current, "move"), params)
    else:
        update = wire(refresh, "m, move", current, {})

    def price(m: Machine, cost: float, move: Any, limit: float) -> Any:
        if cost == INFINITY:
            return INFINITY  # a change from an infeasible state has no meaning
        change = float(delta(m, move, limit))
        after = cost + sign * change
        return INFINITY if abs(change) == INFINITY else after

    def commit(m: Machine, cost: float, move: Any) -> None:
        apply(m, move)
        if cost < INFINITY:
            update(m, move)

    wants_limit = "limit" in optional_arguments(own_delta, 3)
    hooks += (delta, update)
    return Moves(neighbourhood.name, propose, price, preview, commit, True, wants_limit, hooks)


def _no_tolerance(params: Any, now: Now, rng: Any) -> float:
    return INFINITY


def _no_verdict(params: Any, now: Now, delta: float, rng: Any) -> bool:
    return False


def attempt_with(moves: Moves, acceptance: Acceptance) -> Routine:
    """`attempt(arm, m, now, sampling)`: try a move; gives its outcome and the cost it leads to."""
    propose, price, commit = moves.propose, moves.price, moves.commit
    by_limit = acceptance.accept is None or (moves.wants_limit and bool(acceptance.tolerance))
    tolerance: Routine = (
        acceptance.tolerance if by_limit and acceptance.tolerance else _no_tolerance
    )
    accept: Routine = acceptance.accept if not by_limit and acceptance.accept else _no_verdict
    hopeless = float(acceptance.hopeless)

    def judge(m: Machine, now: Now, proposal: Any, sampling: bool) -> tuple[int, float]:
        cost = now.cost
        if proposal is None:
            return NO_MOVE, cost
        move = present(proposal)
        limit = INFINITY
        if by_limit and cost < INFINITY:
            limit = tolerance(m.acceptance, now, m.rng)
        after = price(m, cost, move, INFINITY if sampling else limit)
        # One test for both usual ways to lose: a branch that cannot be predicted is most of a move.
        if after - cost > hopeless * now.temperature:
            return REJECTED - (after == INFINITY), after
        # From an infeasible state every move is taken, to wander until a feasible one turns up.
        if not after < INFINITY:
            if after != after:
                return NOT_A_NUMBER, cost
            if cost < INFINITY:
                return BLOCKED, cost
        elif cost < INFINITY:
            if by_limit:
                if after - cost > limit:
                    return REJECTED, after
            elif not accept(m.acceptance, now, after - cost, m.rng):
                return REJECTED, after
        commit(m, cost, move)
        return (IMPROVED if after < cost else ACCEPTED), after

    def attempt(arm: int, m: Machine, now: Now, sampling: bool) -> tuple[int, float]:
        return judge(m, now, propose(m, now), sampling)

    return attempt
