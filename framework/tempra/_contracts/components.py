"""What a plugin can register beside a problem. Each is a frozen record of plain functions.

Components hold no run state: whatever changes during a run comes from their `setup`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, ClassVar

from tempra._contracts.hooks import moving, searching, steering
from tempra._contracts.parameters import Parameter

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

    def misfit(self, problem: Any) -> str | None:
        """Why this component does not apply to a `Problem`, or None if it does."""
        if self.problems and problem.name not in self.problems:
            return f"it is written for {', '.join(self.problems)}"
        return None


@dataclass(frozen=True, eq=False)
class ShapedComponent(Component):
    """`representations` limits a component to the representations it names; empty means any."""

    _: KW_ONLY
    representations: Sequence[str] = ()

    def misfit(self, problem: Any) -> str | None:
        shape = problem.representation.name if problem.representation else None
        if self.representations and shape not in self.representations:
            return f"it needs the representation {' or '.join(self.representations)}"
        return super().misfit(problem)


@dataclass(frozen=True, eq=False)
class Representation(Component):
    """The state that a search changes: an array, or a (named) tuple of arrays of fixed shapes.

    `neighbourhoods` names the moves used when the problem names none.
    """

    kind = "representation"
    create: searching.Create
    write: searching.Write
    read: searching.Read
    _: KW_ONLY
    neighbourhoods: Sequence[str] = ()
    copy: searching.Copy | None = None
    crossover: searching.Crossover | None = None
    limits: searching.Limits | None = None
    fallbacks: searching.Fallbacks | None = None


@dataclass(frozen=True, eq=False)
class Neighbourhood(ShapedComponent):
    """A kind of move. A move is a number or a tuple of numbers."""

    kind = "neighbourhood"
    propose: moving.Propose
    apply: moving.Apply
    _: KW_ONLY
    delta: moving.Delta | None = None
    update: moving.Update | None = None
    setup: steering.Setup | None = None
    # A stock move's `propose` and `setup` for the representations on which it needs others.
    _proposals: Mapping[str, tuple[Any, Any]] = field(default_factory=dict, repr=False)

    def _on(self, representation: Representation | None) -> "Neighbourhood":
        if representation is None or representation.name not in self._proposals:
            return self
        propose, setup = self._proposals[representation.name]
        return replace(self, propose=propose, setup=setup, _proposals={})


@dataclass(frozen=True, eq=False)
class Acceptance(Component):
    """Whether to take a move; costs are minimised here. It needs `accept` or `tolerance`.

    A delta of more than `hopeless` temperatures is rejected without asking `accept`.
    """

    kind = "acceptance"
    accept: steering.Accept | None = None
    _: KW_ONLY
    tolerance: steering.Tolerance | None = None
    setup: steering.Setup | None = None
    uses_temperature: bool = True
    hopeless: float = math.inf

    def __post_init__(self) -> None:
        if self.accept is None and self.tolerance is None:
            raise ValueError(f"acceptance '{self.name}' needs `accept` or `tolerance`")


@dataclass(frozen=True, eq=False)
class Cooling(Component):
    """How the temperature falls.

    Parameters named `T0` and `T_end` that are None get calibrated values. The engine asks about
    once in a thousandth of the budget, or before each move with `every_move`.
    """

    kind = "cooling"
    temperature: steering.Temperature
    _: KW_ONLY
    every_move: bool = False
    length: steering.Length | None = None


@dataclass(frozen=True, eq=False)
class Selector(Component):
    """Which of `count` arms (neighbourhoods, operators, low-level heuristics) goes next."""

    kind = "selector"
    choose: steering.Choose
    _: KW_ONLY
    learn: steering.Learn | None = None
    setup: steering.SetupArms | None = None


@dataclass(frozen=True, eq=False)
class Operator(ShapedComponent):
    """A step of some algorithm's own loop. That algorithm defines the `role` and its signature."""

    kind = "operator"
    role: str
    function: Callable[..., Any]
    _: KW_ONLY
    setup: steering.Setup | None = None


@dataclass(frozen=True, eq=False)
class Algorithm(ShapedComponent):
    """A named composition of hooks on the engine or, given `search(run)`, a loop of its own.

    - `uses` maps each slot that users may `--set` to its default names. The slots are
      `neighbourhood`, `acceptance`, `cooling`, `selector` and operator roles; None means the usual
      choice. A composition has the first four without asking.
    - `defaults` changes those components' parameters: a value, or a whole `Parameter`.
    - `iterations` or else `seconds` is the budget when the user gives none. A method that
      ends by itself sets `seconds=None`.
    """

    kind = "algorithm"
    search: steering.Search | None = None
    _: KW_ONLY
    uses: Mapping[str, Names] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)
    start: steering.FirstState | None = None
    iterations: steering.Iterations | None = None
    seconds: float | None = 2.0
    requires: steering.Requires | None = None
    # Defaults that follow the problem and what the user gave. A slot that gets () is left out.
    _defaults_for: Callable[[Any, Mapping[str, Any]], Mapping[str, Any]] | None = field(
        default=None, repr=False
    )
    # Whether it sets the aims of a search for several objectives itself.
    _aims: bool = field(default=False, repr=False)

    @property
    def slots(self) -> dict[str, Names]:
        """Every slot with its default names."""
        engine = () if self.search else ("neighbourhood", "selector", "acceptance", "cooling")
        return dict.fromkeys(engine) | dict(self.uses)

    def misfit(self, problem: Any) -> str | None:
        if "neighbourhood" in self.slots and not (problem.representation and problem.objective):
            return "the problem has no representation to search"
        return super().misfit(problem) or (self.requires(problem) if self.requires else None)


@dataclass(frozen=True, eq=False)
class Observer(Component):
    """Hears what happens in a run, to show or store it."""

    kind = "observer"
    create: steering.Observe


@dataclass(frozen=True, eq=False)
class Command(Component):
    """A subcommand of `tempra`: a function with typer annotations."""

    kind = "command"
    function: Callable[..., Any]
