"""A problem: everything the framework needs to read, search, check and show one."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Final, cast

from tempra._contracts.components import Component, Representation
from tempra._contracts.hooks import moving, reporting, searching
from tempra._contracts.parameters import Parameter
from tempra._contracts.penalties import Penalties
from tempra._contracts.weighing import Weighing

if TYPE_CHECKING:  # pydantic is slow to import
    from pydantic import BaseModel

    from tempra._contracts.schema import Instance

INFEASIBLE: Final = math.inf
"""What an objective or a delta returns for a state that breaks a constraint, also to maximise."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A schema, a representation and an objective are enough; the rest is optional.

    To begin
    - `name`, `schema`, `representation` and `objective`; set `maximize` if more is better.
    - `help` is a line for `tempra list`. `example` is an instance, a path or a function that gives
      one.

    To search faster
    - `prepare` and `arrays` shape the `data` that hooks get.
    - `deltas` and `updates` map a neighbourhood's name to its `delta` and `update` for this
      problem, and `refresh` rebuilds the cache that they read.

    To search better
    - `start` gives the first state, by default a random one. See also `guide` and `bound`.
    - `neighbourhoods` names the default moves: else those with `deltas`, or else the
      representation's.
    - `components` are algorithms, neighbourhoods and the like that only this problem has; `auto`
      names its best algorithm.

    For several objectives
    - The objective gives a tuple, as then do the guide, each delta and the checker. `objectives`
      names them, and `maximize` may have an entry for each. `bound` is for the first.
    - `front` is this problem in the form that `front=True` solves, if it has one objective itself.

    To check
    - `check` judges each result, after a `solution` model has checked its shape. With `noisy`, its
      estimate may differ from the search's. See also `check_seconds`.
    - `small_example` is for `tempra check`, if the usual sizes are too slow to evaluate uncompiled.

    For files
    - `readers` read further formats; `generate` makes instances from the `generator_parameters`.
    - `table` and `picture` show a solution, and `writers` maps further suffixes of `--out` to
      their hooks.
    """

    kind: ClassVar[str] = "problem"
    name: str
    schema: "type[Instance]"
    representation: Representation | None = None
    objective: searching.Objective | None = None
    _: KW_ONLY
    help: str = ""
    maximize: bool | Sequence[bool] = False
    prepare: searching.Prepare | None = None
    arrays: bool = False
    start: searching.Create | None = None
    neighbourhoods: Sequence[str] = ()
    deltas: Mapping[str, moving.Delta] = field(default_factory=dict)
    updates: Mapping[str, moving.Update] = field(default_factory=dict)
    refresh: searching.Refresh | None = None
    guide: searching.Guide | None = None
    bound: searching.Bound | None = None
    components: Sequence[Component] = ()
    auto: str | None = None
    check: reporting.Check | None = None
    solution: "type[BaseModel] | None" = None
    noisy: bool = False
    check_seconds: reporting.CheckSeconds | None = None
    example: "Mapping[str, Any] | Instance | Path | Callable[[], Any] | None" = None
    small_example: "Mapping[str, Any] | Instance | Path | Callable[[], Any] | None" = None
    generate: reporting.Generate | None = None
    generator_parameters: Sequence[Parameter] = ()
    readers: Sequence[reporting.Reader] = ()
    table: reporting.Table | None = None
    writers: Mapping[str, reporting.Writer] = field(default_factory=dict)
    picture: reporting.Picture | None = None
    objectives: Sequence[str] = ()
    front: "Problem | None" = None
    _maximized: tuple[bool, ...] = field(default=(), repr=False)
    # None to rank the objectives; else the most points of a front, or 0 for the usual number.
    _front_size: int | None = field(default=None, repr=False)
    _weighing: Weighing | None = field(default=None, repr=False)
    _penalties: Penalties | None = field(default=None, repr=False)
    _averages_noise: bool = field(default=False, repr=False)
    # What `prepare` gives that is not in the instance, for a checkpoint to know it by.
    _outside_data: Any = field(default=None, repr=False)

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
        self._tidy_objectives()

    def _tidy_objectives(self) -> None:
        """`maximize` is left as the first objective's."""
        names, each = self.objectives, self._maximized
        if isinstance(self.maximize, Sequence) or getattr(self.maximize, "shape", None):
            each = tuple(map(bool, cast("Sequence[bool]", self.maximize)))
            object.__setattr__(self, "maximize", each[:1] == (True,))
        is_named = not isinstance(names, str) and all(isinstance(name, str) for name in names)
        if not is_named or len(set(names)) < len(names):
            raise TypeError(f"problem '{self.name}': objectives must be a list of different names")
        if names and each and len(each) != len(names):
            raise TypeError(
                f"problem '{self.name}' has {len(names)} objectives, but maximize has {len(each)} "
                "entries"
            )
        object.__setattr__(self, "objectives", tuple(names))
        object.__setattr__(self, "_maximized", each)

    @property
    def _signs(self) -> tuple[int, ...]:
        """The factors that make its several objectives costs."""
        each = self._maximized or [bool(self.maximize)] * len(self.objectives)
        return tuple(-1 if is_maximised else 1 for is_maximised in each)
