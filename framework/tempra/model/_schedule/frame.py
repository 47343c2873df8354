"""What the parts of a schedule all need to know of the instance."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tempra._base.errors import InputError
from tempra.model._links import grouped
from tempra.model._schedule import rules
from tempra.model._schedule.columns import NEVER, NONE, Columns
from tempra.model._schedule.modes import modes_of
from tempra.model._schedule.precedences import Precedences, arcs_of
from tempra.model._source import Labels, Source
from tempra.model._terms import Term

_MOST_TASKS = 200_000
_LATEST_END = 2**52


class Plan(NamedTuple):
    """A schedule's state, with an entry for each task. It keeps every rule but the hard terms.

    `machine` is the one that a task takes up, or -1. `order` lists the tasks by their starts, and
    `hold` is a time before which the search has chosen not to start one.
    """

    start: Any
    end: Any
    mode: Any
    machine: Any
    order: Any
    hold: Any


class Rule(NamedTuple):
    """A call of `schedule` or of one of its methods, and the user's line."""

    kind: str
    owner: str
    arguments: Mapping[str, Any]


class Frame:
    """`pinned_*` and `previous_*` hold a start or a mode for each task, or NONE."""

    def __init__(self, source: Source, declared: Sequence[Rule]) -> None:
        self.source, self._declared = source, declared
        columns, given = self._calls("schedule")[0]
        self.tasks = tasks = source.labels(given["tasks"], columns.owner)
        if len(tasks) > _MOST_TASKS:
            raise InputError(f"there are {len(tasks):,} tasks; the limit is {_MOST_TASKS:,}.")
        self.modes = modes = modes_of(
            columns, tasks, given["duration"], given["machine"], given["modes"]
        )
        self.release = columns.whole(given["release"], tasks, 0)
        self.deadline = columns.whole(given["deadline"], tasks, NEVER)
        self.now = int(columns.whole(given["now"], Labels(range(1)), 0)[0])
        self.precedences = Precedences(
            tasks, [arcs_of(each, tasks, **call) for each, call in self._calls("precede")]
        )
        used = [rules.resources_of(each, tasks, modes, **call) for each, call in self._calls("use")]
        self.resources = Labels([name for part in used for name in part.names])
        self.capacity = np.concatenate([np.zeros(0, np.int64), *(part.capacity for part in used)])
        self.need = np.hstack([np.zeros((len(modes.row), 0), np.int64), *(u.need for u in used)])
        self.machine_closed, self.resource_closed = self._closed()
        self.setups = rules.no_setups(tasks, modes.machines)
        for each, call in self._calls("set_up"):
            self.setups = rules.setups_of(each, tasks, modes.machines, **call)
        self.pinned_start, self.pinned_mode, self.previous_start, self.previous_mode = (
            np.full(len(tasks), NONE) for _ in range(4)
        )
        # Modes for all tasks in which those with a pinned start do not clash.
        self.safe_mode = np.lexsort((modes.duration, modes.task))[self._by_task[1][:-1]]
        self._require_exact()

    def _calls(self, kind: str) -> list[tuple[Columns, Mapping[str, Any]]]:
        chosen = (rule for rule in self._declared if rule.kind == kind)
        return [(Columns(self.source, rule.owner), rule.arguments) for rule in chosen]

    def _closed(self) -> list[list[rules.Spans]]:
        kinds: list[tuple[Labels, list[rules.Spans]]] = [
            (labels, [[] for _ in labels.names]) for labels in (self.modes.machines, self.resources)
        ]
        for columns, call in self._calls("close"):
            rules.close(columns, kinds[0], kinds[1], **call)
        return [list(map(rules.merged, spans)) for _, spans in kinds]

    def _require_exact(self) -> None:
        longest = int(self.modes.duration.max(initial=0) + self.setups.time.max())
        if len(self.tasks) * longest + sum(self.precedences.lag.tolist()) > _LATEST_END:
            raise InputError("the times could add up to more than 4e15. Use larger units.")

    @functools.cached_property
    def _by_task(self) -> tuple[Any, Any]:
        return grouped(self.modes.task, len(self.tasks))

    def modes_for(self, task: int) -> list[int]:
        """All of a task's, whatever is pinned."""
        order, begin = self._by_task
        return order[begin[task] : begin[task + 1]].tolist()

    @functools.cached_property
    def names_modes(self) -> bool:
        """Whether a task's machine does not say which mode it is in."""
        modes = self.modes
        keys = modes.task * (len(modes.machines) + 1) + modes.machine
        return len(np.unique(keys)) < len(keys)

    def groups(self, term: Term) -> tuple[Any, Labels]:
        """Each task's group for an `each_group` term, or NONE, and the groups' names."""
        columns = Columns(self.source, term.label)
        cells = columns.beside(term.options["by"], self.tasks)
        found, names = columns.groups(cells)
        return columns.each_row(cells, found, NONE), names

    def weight(self, term: Term) -> float:
        """The factor of a term's amounts. With 0, this instance has no use for the term."""
        if term.is_change:
            return self.source.replanning.change_cost
        if term.kind == "deadline":
            return int((self.deadline < NEVER).any())
        if term.kind == "pins":
            return int(self.into_pins.any())
        columns, given = Columns(self.source, term.label), term.options.get("weight", 1)
        weight = columns.given(given)
        if not isinstance(weight, int | float):
            raise columns.misuse(f"the weight {given!r} must be one number")
        if not 0 <= weight < np.inf:
            raise InputError(f"the weight '{given}' is {weight}, but must be 0 or more.")
        return weight + 0

    # What follows from the pins, once they are in.

    @property
    def into_pins(self) -> Any:
        """For each precedence, whether it leads to a pinned start. Those are a hard term."""
        return self.pinned_start[self.precedences.then] != NONE

    @functools.cached_property
    def choices(self) -> tuple[Any, Any]:
        """The modes that the pins allow, by task, and where each task's begin."""
        pinned = self.pinned_mode[self.modes.task]
        allowed = np.flatnonzero((pinned == NONE) | (pinned == np.arange(len(pinned))))
        order, begin = grouped(self.modes.task[allowed], len(self.tasks))
        return allowed[order], begin

    @functools.cached_property
    def shortest(self) -> Any:
        """Each task's least duration."""
        modes, begin = self.choices
        durations = self.modes.duration[modes]
        return np.minimum.reduceat(durations, begin[:-1]) if len(modes) else durations

    @functools.cached_property
    def earliest(self) -> Any:
        """Each task's own earliest start."""
        is_free = self.pinned_start == NONE
        return np.where(is_free, np.maximum(self.release, self.now), self.pinned_start)

    @functools.cached_property
    def heads(self) -> Any:
        """Each task's earliest start, after its predecessors."""
        return self.precedences.heads(self.earliest, self.shortest)

    @functools.cached_property
    def tails(self) -> Any:
        """The least time from each task's end to the end of all."""
        return self.precedences.tails(np.zeros_like(self.shortest), self.shortest)
