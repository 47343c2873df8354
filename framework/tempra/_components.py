"""What a plugin can register beside a problem. Each is a frozen record of plain functions.

Components hold no run state: whatever changes during a run comes from their `setup`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from tempra._parameters import Parameter

if TYPE_CHECKING:
    from tempra._engine.run import Event, Run
    from tempra._problem import Problem

Hook = Callable[..., Any]
Names = str | Sequence[str] | None


@dataclass(frozen=True, eq=False)
class Component:
    """`problems` limits a component to the problems it names; empty means any."""

    kind: ClassVar[str]
    name: str
    _: KW_ONLY
    help: str = ""
    parameters: Sequence[Parameter] = ()
    problems: Sequence[str] = ()

    def misfit(self, problem: "Problem") -> str | None:
        """Why this component does not apply to the problem, or None if it does."""
        if self.problems and problem.name not in self.problems:
            return f"it is written for {', '.join(self.problems)}"
        return None


@dataclass(frozen=True, eq=False)
class ShapedComponent(Component):
    """`representations` limits a component to the representations it names; empty means any."""

    _: KW_ONLY
    representations: Sequence[str] = ()

    def misfit(self, problem: "Problem") -> str | None:
        shape = problem.representation.name if problem.representation else None
        if self.representations and shape not in self.representations:
            return f"it needs the representation {' or '.join(self.representations)}"
        return super().misfit(problem)


@dataclass(frozen=True, eq=False)
class Representation(Component):
    """The state that a search changes: an array, or a (named) tuple of arrays of fixed shapes.

    - `create(instance, data, rng)` gives a random state.
    - `write(instance, data, state)` gives the solution as a JSON object.
    - `read(instance, data, solution)` gives the state back, or raises `InputError`.
    - `neighbourhoods` names the moves used when the problem names none.
    - `copy(target, source)` is needed only to beat the structural copy.
    - `crossover(data, child, first, second, rng)` fills `child` from two parents.
    - `limits(instance)` gives arrays of the least and greatest value of each entry.
    - `fallbacks(instance, data)` gives states to try when a random one is infeasible.
    """

    kind = "representation"
    create: Hook
    write: Hook
    read: Hook
    _: KW_ONLY
    neighbourhoods: Sequence[str] = ()
    copy: Hook | None = None
    crossover: Hook | None = None
    limits: Hook | None = None
    fallbacks: Hook | None = None


@dataclass(frozen=True, eq=False)
class Neighbourhood(ShapedComponent):
    """A kind of move. A move is a number or a tuple of numbers.

    - `propose(data, state, rng)` gives a move, or None if it has none. It leaves the state alone.
    - `apply(data, state, move)` changes the state, and nothing else.
    - `delta(data, state, move)` gives the change in the objective (the guide, if there is one), or
      `INFEASIBLE`. Without it, a copy of the state is changed and evaluated in full.
    - `update(data, state, move)` mends the problem's cache after `apply`, faster than its
      `refresh`. The last `delta` call was for this move, so its scratch work is still there.
    - `setup(params, run)` replaces `params` with anything else the hooks need.

    Hooks may add arguments by name: `params` (all four), `now` (`propose`), and `limit` (`delta`):
    the worsening past which the move is lost, so that any greater one may be returned at once.
    """

    kind = "neighbourhood"
    propose: Hook
    apply: Hook
    _: KW_ONLY
    delta: Hook | None = None
    update: Hook | None = None
    setup: Hook | None = None


@dataclass(frozen=True, eq=False)
class Acceptance(Component):
    """Whether to take a move. Costs are always minimised here. Give either hook, or both.

    - `accept(params, now, delta, rng)` says yes or no.
    - `tolerance(params, now, rng)` gives the largest delta to take. It is asked before the move is
      priced, which lets a costly `delta` give up early.
    - `setup(params, run)` replaces `params`, for a rule with a memory (keep that in arrays).

    A delta of more than `hopeless` temperatures is rejected without asking `accept`.
    """

    kind = "acceptance"
    accept: Hook | None = None
    _: KW_ONLY
    tolerance: Hook | None = None
    setup: Hook | None = None
    uses_temperature: bool = True
    hopeless: float = math.inf

    def __post_init__(self) -> None:
        if self.accept is None and self.tolerance is None:
            raise ValueError(f"acceptance '{self.name}' needs `accept` or `tolerance`")


@dataclass(frozen=True, eq=False)
class Cooling(Component):
    """`temperature(params, progress, iteration)`, with progress from 0 to 1 over the budget.

    Parameters named `T0` and `T_end` that are None get calibrated values. The engine asks about
    once in a thousandth of the budget, or before each move with `every_move`. `length(params)`
    gives the moves that the schedule takes by its own count, or None: the default budget.
    """

    kind = "cooling"
    temperature: Hook
    _: KW_ONLY
    every_move: bool = False
    length: Hook | None = None


@dataclass(frozen=True, eq=False)
class Selector(Component):
    """Which of `count` arms (neighbourhoods, operators, low-level heuristics) goes next.

    - `choose(params, count, rng)` gives an index.
    - `learn(params, arm, reward, effort)` hears the outcome: a reward from 0 to 1, and the work it
      took in any unit.
    - `setup(params, count)` replaces `params`, for a selector with a memory (keep that in arrays).
    """

    kind = "selector"
    choose: Hook
    _: KW_ONLY
    learn: Hook | None = None
    setup: Hook | None = None


@dataclass(frozen=True, eq=False)
class Operator(ShapedComponent):
    """A step of some algorithm's own loop. That algorithm defines the `role` and its signature."""

    kind = "operator"
    role: str
    function: Hook
    _: KW_ONLY
    setup: Hook | None = None


@dataclass(frozen=True, eq=False)
class Algorithm(ShapedComponent):
    """A named composition of hooks on the engine or, given `search(run)`, a loop of its own.

    - `uses` maps each slot that users may `--set` to its default names. The slots are
      `neighbourhood`, `acceptance`, `cooling`, `selector` and operator roles; None means the usual
      choice. A composition has the first four without asking.
    - `defaults` changes those components' parameters: a value, or a whole `Parameter`.
    - `start(run)` gives the engine's first state.
    - `iterations(instance, params)` or else `seconds` is the budget when the user gives none. A
      method that ends by itself sets `seconds=None`.
    - `requires(problem)` gives the reason why a problem does not suit, or None.
    """

    kind = "algorithm"
    search: Callable[["Run"], None] | None = None
    _: KW_ONLY
    uses: Mapping[str, Names] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)
    start: Callable[["Run"], Any] | None = None
    iterations: Callable[[Any, Mapping[str, Any]], int] | None = None
    seconds: float | None = 2.0
    requires: Callable[["Problem"], str | None] | None = None

    @property
    def slots(self) -> dict[str, Names]:
        """Every slot with its default names."""
        engine = () if self.search else ("neighbourhood", "selector", "acceptance", "cooling")
        return dict.fromkeys(engine) | dict(self.uses)

    def misfit(self, problem: "Problem") -> str | None:
        if "neighbourhood" in self.slots and not (problem.representation and problem.objective):
            return "the problem has no representation to search"
        return super().misfit(problem) or (self.requires(problem) if self.requires else None)


@dataclass(frozen=True, eq=False)
class Observer(Component):
    """`create(run)` gives a function that hears each `Event` of that run."""

    kind = "observer"
    create: Callable[["Run"], Callable[["Event"], None]]


@dataclass(frozen=True, eq=False)
class Command(Component):
    """A subcommand of `tempra`: a function with typer annotations."""

    kind = "command"
    function: Hook
