"""A problem: everything the framework needs to read, search, check and show one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Final

from tempra._components import Component, Hook, Representation
from tempra._parameters import Parameter

if TYPE_CHECKING:
    from pydantic import BaseModel

    from tempra._schema import Instance

INFEASIBLE: Final = math.inf
"""What an objective or a delta returns for a state that breaks a constraint, also to maximise."""


@dataclass(frozen=True)
class Verdict:
    """What a checker found: each violation is a sentence, and none means feasible."""

    objective: float | None = None
    metrics: Mapping[str, Any] = field(default_factory=dict)
    violations: Sequence[str] = ()

    @property
    def feasible(self) -> bool:
        """Whether the solution breaks no constraint."""
        return not self.violations


@dataclass(frozen=True, eq=False)
class Problem:
    """A schema, a representation and an objective are enough; the rest is optional.

    Searching
    - `objective(data, state)` gives a number or `INFEASIBLE`; set `maximize` if more is better.
    - `prepare(instance)` gives each run its own `data`. By default that is a named tuple of the
      settings and the tables' columns: lists for a plain objective (unless `arrays`); for a
      kernel, arrays of the numeric ones. With several tables a column is named `table_column`.
    - `start(instance, data, rng)` gives the first state; by default it is random.
    - `neighbourhoods` names the default moves: else those with `deltas`, or else the
      representation's. `deltas` and `updates` map a neighbourhood's name to its `delta` and
      `update` for this problem (see `Neighbourhood`).
    - `refresh(data, state)` rebuilds the cache: arrays in `data` that describe the current state
      and that deltas read. `objective` and `guide` neither read nor write the cache.
    - `guide(data, state)` is what the search walks on, and what deltas price, when that is not the
      objective: a penalised or smoother cost. The objective is then asked only about the current
      state, so it may read the cache.
    - `bound(instance, data)` gives a value no solution can beat, or raises `NoSolution`.
    - `components` are algorithms, neighbourhoods and the like that only this problem has; `auto`
      names its best algorithm.

    Checking
    - `check(instance, solution)` gives a `Verdict`, sharing no code with the search. By default
      the objective is run uncompiled on the solution as read back. A `solution` model checks the
      shape first. With `noisy`, the checker's estimate may differ from the search's.
    - `check_seconds(instance)` estimates a slow checker's time. A time limit then leaves room for
      it: all but 0.25 s of it, up to half of the limit. The default is 8 microseconds a row.

    Files
    - `example` is an instance, a path or a function that gives one. So is `small_example`, which
      `tempra check` uses if the usual sizes are too slow to evaluate uncompiled.
    - `generate(rng, **parameters)` gives an instance, from the `generator_parameters`.
    - Each of `readers` is `read(path, settings)`: the instances in a file or folder as JSON-like
      objects, or None if that is not its format. It pops the settings that are meant for it.
    - `table(instance, solution)` gives the rows of `--out FILE.csv`, and `writers` maps other
      suffixes to `write(instance, solution)`, which gives the file's bytes. It is also called
      with None before the search, only so that it can refuse an instance that lacks something.
    - `picture(instance, solution, figure)` draws on a matplotlib (sub)figure.
    """

    kind: ClassVar[str] = "problem"
    name: str
    schema: "type[Instance]"
    representation: Representation | None = None
    objective: Hook | None = None
    _: KW_ONLY
    help: str = ""
    maximize: bool = False
    prepare: Hook | None = None
    arrays: bool = False
    start: Hook | None = None
    neighbourhoods: Sequence[str] = ()
    deltas: Mapping[str, Hook] = field(default_factory=dict)
    updates: Mapping[str, Hook] = field(default_factory=dict)
    refresh: Hook | None = None
    guide: Hook | None = None
    bound: Hook | None = None
    components: Sequence[Component] = ()
    auto: str | None = None
    check: Hook | None = None
    solution: "type[BaseModel] | None" = None
    noisy: bool = False
    check_seconds: Hook | None = None
    example: "Mapping[str, Any] | Instance | Path | Hook | None" = None
    small_example: "Mapping[str, Any] | Instance | Path | Hook | None" = None
    generate: Hook | None = None
    generator_parameters: Sequence[Parameter] = ()
    readers: Sequence[Hook] = ()
    table: Hook | None = None
    writers: Mapping[str, Hook] = field(default_factory=dict)
    picture: Hook | None = None

    def __post_init__(self) -> None:
        if self.representation is not None and not isinstance(self.representation, Representation):
            raise TypeError(
                f"problem '{self.name}': representation is {self.representation!r}; "
                "give a Representation, such as tempra.permutation('jobs')"
            )
        if self.check is None and (self.representation is None or self.objective is None):
            raise TypeError(
                f"problem '{self.name}' needs a representation and an objective, or a `check`"
            )
