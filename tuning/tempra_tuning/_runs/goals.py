"""What runs of several objectives search for."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import tempra
from tempra import toolkit


class Goals(NamedTuple):
    """`signs` make costs of the objectives. They rank in order, unless a front is wanted."""

    names: tuple[str, ...]
    signs: tuple[int, ...]
    is_front: bool

    def __str__(self) -> str:
        pairs = zip(self.names, self.signs, strict=True)
        return ", ".join(name + " (maximised)" * (sign < 0) for name, sign in pairs)

    def note(self, problem: str) -> str:
        """How such runs are judged."""
        if self.is_front:
            return f"On {problem}, a gap is the share of hypervolume that a front of {self} lacks."
        return (
            f"On {problem}, {self} rank in this order. A plain gap is that of {self.names[0]}; "
            "the others settle its ties."
        )


def common_goals(each: Iterable[Goals | None]) -> Goals | None:
    """Those of one problem's runs. None stands for a single objective."""
    found = set(each)
    if len(found) > 1:
        words = " and ".join(sorted(f"({goals or 'a single one'})" for goals in found))
        raise tempra.InputError(
            f"Runs with different objectives cannot be compared: {words}. If the problem has "
            "changed, give a new --out."
        )
    return found.pop() if found else None


def as_wanted(problem: tempra.Problem, front: bool | int, instance: Any) -> tempra.Problem:
    """The problem in the form that is solved. One without a front is refused before any run."""
    problem = toolkit.for_front(problem, front)
    if front and not problem.objectives:  # only a run shows whether it gives a tuple
        tempra.solve(problem, instance, iterations=1, compile=False)
    return problem


def described(problem: tempra.Problem, front: bool | int) -> dict[str, Any]:
    """For a plan. A single objective needs nothing."""
    entries = {"objectives": list(problem.objectives), "front": front}
    return {name: value for name, value in entries.items() if value}


def aim_words(plan: Mapping[str, Any]) -> str:
    """What `described` has stored."""
    names, front = ", ".join(plan.get("objectives", ["the objective"])), plan.get("front")
    size = "" if front is True else f" (up to {front} points)"
    return f"for the front of {names}{size}" if front else f"for the best of {names}"
