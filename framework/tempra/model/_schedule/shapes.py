"""`schedule`, with the rules and terms that it takes."""

from collections.abc import Sequence
from typing import Any, overload

from tempra._base.errors import PluginError
from tempra._contracts.components import Algorithm
from tempra.model._schedule.auto import SCHEDULE_SEARCH
from tempra.model._schedule.frame import Frame, Rule
from tempra.model._schedule.layout import ScheduleLayout
from tempra.model._schedule.machinery import machinery
from tempra.model._shape import Decorator, Function, Machinery, Priced, Shape
from tempra.model._source import Over, Source
from tempra.model._terms import Term, authors_line

# The name of a column or a setting, or the number itself.
Whole = str | int
Weight = str | float
_TASK = ("task", "mode", "start", "end")
_STEP = ("a", "b", "machine")


def _built_in(data: Any) -> float:
    """Stands for a term that the shape works out itself."""
    return 0.0


def _own_term(kind: str, name: str, *, hard: bool = False, **options: Any) -> Term:
    return Term(kind, _built_in, (), (), hard=hard, options={"name": name, **options})


class Schedule(Shape):
    """A start and a mode for each task. Its rules always hold; its deadlines are a hard term.

    The state has the arrays `start`, `end` and `machine`, and `mode` for a table of modes. A term's
    `weight` is a number or a setting that multiplies it; with 0, the term is left out.
    """

    _is_checked_early = True

    def __init__(self, name: str, **arguments: Any) -> None:
        super().__init__(name)
        self._rules = [Rule("schedule", self._owner, arguments)]
        self._terms += [
            _own_term("deadline", "deadline", hard=True),
            _own_term("pins", "precedence", hard=True),
        ]

    def precede(
        self,
        first: str | None = None,
        then: str | None = None,
        *,
        by: str | None = None,
        lag: Whole = 0,
    ) -> None:
        """A task starts at least `lag` after another ends.

        - `first` or `then` alone is a column that lists each task's predecessors or successors.
        - Together they are the columns of a table of links.
        - With `by`, the tasks that share a value in that column go in the order of their rows.
        """
        if bool(by) == bool(first or then):
            raise self._misuse("precede takes first=, then= or both; or else by=")
        self._declare("precede", first=first, then=then, by=by, lag=lag)

    def use(
        self, need: Whole, capacity: Whole, *, task: str | None = None, resource: str | None = None
    ) -> None:
        """While they run, tasks take up renewable resources.

        - With one `capacity`, `need` is a column of the tasks or the modes.
        - With a column of capacities, `need` is a matrix with a column for each resource.
        - Or `resource` names one in each row: of the tasks, or of a table with a column `task`.
        """
        if task and not resource:
            raise self._misuse("task= needs resource=")
        self._declare("use", need=need, capacity=capacity, task=task, resource=resource)

    def close(
        self, start: str, end: str, *, machine: str | None = None, resource: str | None = None
    ) -> None:
        """A table of times when a machine or resource is closed. A row naming none closes all."""
        self._declare("close", start=start, end=end, machine=machine, resource=resource)

    def set_up(
        self,
        time: Whole,
        first: str | None = None,
        then: str | None = None,
        *,
        by: str | None = None,
        machine: str | None = None,
    ) -> None:
        """The least time between two tasks on a machine, or between their families in `by`.

        `time` is a matrix, one matrix for each machine, or a number for any change. With `first`
        and `then`, it is a column of their table, which may also have a `machine`.
        """
        if bool(first) != bool(then) or (machine and not first):
            raise self._misuse("a table of setups needs both first= and then=")
        if any(rule.kind == "set_up" for rule in self._rules):
            raise self._misuse("a schedule takes one set_up")
        self._declare("set_up", time=time, first=first, then=then, by=by, machine=machine)

    def makespan(self, *, weight: Weight = 1) -> None:
        """Charge the latest end. The search is at its best where this is the only term."""
        self._require_open()
        self._terms.append(_own_term("makespan", "makespan", weight=weight))

    @overload
    def each_task(self, function: Function, /) -> Function: ...
    @overload
    def each_task(
        self, /, *, hard: bool = False, worst: bool = False, weight: Weight = 1
    ) -> Decorator: ...
    def each_task(self, function: Any = None, /, **traits: Any) -> Any:
        """`(data, task, end)`, `(data, task, start, end)` or `(data, task, mode, start, end)`.

        `mode` is a row of the table of modes or, if there is none, the machine.
        """
        forms = [("task", "end"), ("task", "start", "end"), _TASK]
        return self._weighted("each_task", function, forms, None, **traits)

    def each_group(
        self, by: str, *, hard: bool = False, worst: bool = False, weight: Weight = 1
    ) -> Decorator:
        """`(data, group, end)` or `(data, group, start, end)`: the span of a job's tasks, say."""
        if not isinstance(by, str):
            raise self._misuse("each_group needs a column, as in each_group('job')")
        forms = [("group", "end"), ("group", "start", "end")]
        return self._weighted("each_group", None, forms, by, hard=hard, worst=worst, weight=weight)

    @overload
    def each_step(self, function: Function, /) -> Function: ...
    @overload
    def each_step(self, /, *, hard: bool = False, weight: Weight = 1) -> Decorator: ...
    def each_step(self, function: Any = None, /, *, hard: bool = False, weight: Weight = 1) -> Any:
        """`(data, a, b)`, and the machine if wanted: b is the next task after a on it."""
        forms = [_STEP[:2], _STEP]
        return self._weighted("each_step", function, forms, None, hard=hard, weight=weight)

    def _weighted(
        self,
        kind: str,
        function: Any,
        forms: Sequence[Sequence[str]],
        by: str | None,
        *,
        hard: bool = False,
        worst: bool = False,
        weight: Weight = 1,
    ) -> Any:
        options = {"by": by, "weight": weight}
        return self._adding(
            kind, function, forms[-1], forms, hard=hard, worst=worst, options=options
        )

    def _misuse(self, cause: str) -> PluginError:
        return PluginError(f"{authors_line()}: {cause}.")

    def _require_open(self) -> None:
        if self._is_closed:
            raise self._misuse("this comes after model.problem(), which has taken the schedule")

    def _declare(self, kind: str, **arguments: Any) -> None:
        self._require_open()
        self._rules.append(Rule(kind, f"{kind} ({authors_line()})", arguments))

    def _change_term(self) -> Term:
        return _own_term("change", "changes", change=True)

    def _layout(self, source: Source) -> ScheduleLayout:
        terms = [*self._terms, self._change_term()]
        return ScheduleLayout(self._name, Frame(source, self._rules), terms)

    def _machinery(self, terms: Priced) -> Machinery:
        return machinery(self._name, terms)

    def _auto(self) -> Algorithm:
        return SCHEDULE_SEARCH


def schedule(
    tasks: Over,
    duration: Whole,
    *,
    machine: Over | None = None,
    modes: str | None = None,
    release: Whole | None = None,
    deadline: Whole | None = None,
    now: Whole | None = None,
    name: str = "tasks",
) -> Schedule:
    """A start for each task, in whole numbers from 0, and a mode where it has several.

    - `machine` is a column that names a task's machine or lists those that may do it; or a table
      or a count, of which any may. `duration` may be a matrix of tasks by machines.
    - `modes` is the column of another table that names a task. Each row of that table is then a
      way to do its task, and has the `duration`, the `machine` and the needs.
    - Tasks that start before `now` in the `previous` plan have begun, and stay. No other starts
      before it.

    The solution is `{"tasks": [{"id": ..., "machine": ..., "start": ...}, ...]}`.
    """
    return Schedule(
        name,
        tasks=tasks,
        duration=duration,
        machine=machine,
        modes=modes,
        release=release,
        deadline=deadline,
        now=now,
    )
