"""Resources, closed times and setups, from the arguments of the methods that declare them."""

from typing import Any, NamedTuple

import numpy as np

from tempra._base.errors import InputError
from tempra.model._schedule.columns import NONE, Columns, fault
from tempra.model._schedule.modes import Modes
from tempra.model._source import Labels

_MOST_CELLS = 2 * 10**7
_ALL = -2
Spans = list[tuple[int, int]]


class Resources(NamedTuple):
    """`need` has a row for each mode and a column for each resource."""

    names: list[Any]
    capacity: Any
    need: Any


class Setups(NamedTuple):
    """`time[layer[machine], family[a], family[b]]` passes between a and b.

    `family` has one more entry than there are tasks, for what comes before a machine's first.
    """

    family: Any
    layer: Any
    time: Any

    def between(self, machine: Any, first: Any, then: Any) -> Any:
        """For numbers or arrays."""
        return self.time[self.layer[machine], self.family[first], self.family[then]]


def _require_small(cells: int, what: str) -> None:
    if cells > _MOST_CELLS:
        raise InputError(f"{what} would need {cells:,} cells; the limit is {_MOST_CELLS:,}.")


def resources_of(
    columns: Columns,
    tasks: Labels,
    modes: Modes,
    need: Any,
    capacity: Any,
    task: str | None,
    resource: str | None,
) -> Resources:
    """From the arguments of `use`."""
    is_one = np.ndim(columns.given(capacity)) == 0
    labels = Labels([need if isinstance(need, str) else capacity])
    labels = labels if is_one else columns.rows_of(capacity)
    limits = columns.whole(capacity, labels)
    _require_small(len(modes.row) * len(labels), "the needs of all modes")
    owners = modes.rows
    if modes.is_tabled and task:
        target = columns.cells(task).target
        owners = tasks if target is not None and target.table == tasks.table else owners
    elif modes.is_tabled and isinstance(need, str):
        table = columns.source.column(need, columns.owner, owners.table, tasks.table).table
        owners = tasks if table and table == tasks.table else owners
    needs, rows = np.zeros((len(owners), len(labels)), np.int64), owners
    row = np.broadcast_to(np.arange(len(owners))[:, None], needs.shape).copy()
    if resource:
        rows = columns.rows_of(task) if task else owners
        who = columns.named(task, rows, owners) if task else np.arange(len(owners))
        which = columns.named(resource, rows, labels, None if task else NONE)
        kept = np.flatnonzero(which != NONE)
        np.add.at(needs, (who[kept], which[kept]), columns.whole(need, rows, 0)[kept])
        row[who[kept], which[kept]] = kept
    elif is_one:
        needs[:, 0] = columns.whole(need, owners, 0)
    elif np.shape(matrix := columns.given(need, owners.table)) == needs.shape:
        needs = columns.checked(need, matrix, owners, 0)
    elif needs.size:
        raise columns.misuse(f"'{need}' must be a matrix of {len(owners)} x {len(labels)}")
    owner = modes.row if owners is modes.rows else modes.task
    needs = needs[owner] * (modes.duration > 0)[:, None]
    for mode, which in np.argwhere(needs > limits)[:1]:
        raise fault(
            rows,
            row[owner[mode], which],
            f"the task '{tasks[modes.task[mode]]}' needs {needs[mode, which]} of "
            f"'{labels[which]}', whose capacity is {limits[which]}.",
        )
    return Resources(list(labels.names), limits, needs)


def close(
    columns: Columns,
    machines: tuple[Labels, list[Spans]],
    resources: tuple[Labels, list[Spans]],
    start: str,
    end: str,
    machine: str | None,
    resource: str | None,
) -> None:
    """Add the arguments of `close` to each machine's and each resource's spans."""
    rows = columns.rows_of(start)
    starts, ends = (columns.whole(name, rows).tolist() for name in (start, end))
    kinds = [
        (spans, columns.named(name, rows, labels, _ALL, lenient=True) if name else None)
        for name, (labels, spans) in ((machine, machines), (resource, resources))
    ]
    for row, span in enumerate(zip(starts, ends, strict=True)):
        if span[1] < span[0]:
            raise fault(rows, row, f"the closed time ends at {span[1]}, before its start.")
        named = [(spans, of[row]) for spans, of in kinds if of is not None and of[row] != _ALL]
        chosen = [spans[which] for spans, which in named if which != NONE]
        for spans in chosen if named else (*machines[1], *resources[1]):
            spans.append(span)


def merged(spans: Spans) -> Spans:
    """In order, with none empty and none that touch."""
    joined: Spans = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        elif start < end:
            joined.append((start, end))
    return joined


def no_setups(tasks: Labels, machines: Labels) -> Setups:
    """One family, and no time."""
    sizes = (len(tasks) + 1, len(machines), (1, 1, 1))
    return Setups(*(np.zeros(size, np.int64) for size in sizes))


def setups_of(
    columns: Columns,
    tasks: Labels,
    machines: Labels,
    time: Any,
    first: str | None,
    then: str | None,
    by: str | None,
    machine: str | None,
) -> Setups:
    """From the arguments of `set_up`. Two families are added: an empty machine's, and none."""
    family, families = np.arange(len(tasks)), tasks
    if by:
        cells = columns.beside(by, tasks)
        found, families = columns.groups(cells)
        family = columns.each_row(cells, found, len(families) + 1)
    count, layer = len(families), np.zeros(len(machines), np.int64)
    if first and then:
        rows = columns.rows_of(first)
        earlier = columns.named(first, rows, families, count, lenient=True)
        later = columns.named(then, rows, families, lenient=True)
        on = np.full(len(rows), _ALL)
        if machine:
            on = columns.named(machine, rows, machines, _ALL, lenient=True)
        own = np.unique(on[on >= 0])
        layer[own] = np.arange(1, len(own) + 1)
        times, seen = _blank(len(own) + 1, count), dict[Any, int]()
        amounts = columns.whole(time, rows).tolist()
        for row in np.argsort(on, kind="stable").tolist():  # a machine's own rows come last
            key = on[row], earlier[row], later[row]
            if NONE not in key:
                if seen.setdefault(key, amounts[row]) != amounts[row]:
                    raise fault(rows, row, "an earlier row gives this setup another time.")
                times[slice(None) if key[0] == _ALL else layer[key[0]], *key[1:]] = amounts[row]
    else:
        given = _matrices(columns, time, families, machines)
        layer = np.arange(len(machines)) if len(given) > 1 else layer
        times = _blank(len(given), count)
        times[:, :count, :count] = given
    return Setups(np.append(family, count), layer, times)


def _blank(layers: int, families: int) -> Any:
    _require_small(layers * (families + 2) ** 2, "the setups")
    return np.zeros((layers, families + 2, families + 2), np.int64)


def _matrices(columns: Columns, name: Any, families: Labels, machines: Labels) -> Any:
    """One matrix for all machines, or one for each. A number is for any change of family."""
    count, given = len(families), columns.given(name)
    if np.ndim(given) == 0:
        _require_small(count**2, "the setups")
        return columns.checked(name, given, families, 0) * (1 - np.eye(count, dtype=np.int64))[None]
    is_counted = isinstance(families.names, range)
    if not (families.table or is_counted):
        raise columns.misuse("with a matrix, by= must be a reference, or numbers from 0")
    given = given[None] if np.ndim(given) == 2 else given
    if is_counted and np.ndim(given) == 3:
        given = given[: max(len(machines), 1), :count, :count]
    if np.shape(given) not in ((1, count, count), (len(machines), count, count)):
        raise InputError(f"'{name}' must be a matrix of {count} x {count}, or one a machine.")
    return np.array([columns.checked(name, matrix, families) for matrix in given], np.int64)
