"""The ways to do each task: a duration, and perhaps a machine."""

from typing import Any, NamedTuple

import numpy as np

from tempra._base.errors import InputError
from tempra.model._schedule.columns import NONE, Columns, fault
from tempra.model._source import Labels

_MOST_MODES = 2 * 10**6


class Modes(NamedTuple):
    """Mode n does `task[n]` on `machine[n]`, or on NONE, and comes from `row[n]` of `rows`.

    The `rows` are the tasks, or a table of modes; then mode n is its row n.
    """

    task: Any
    machine: Any
    duration: Any
    row: Any
    rows: Labels
    machines: Labels
    is_tabled: bool

    @property
    def occupied(self) -> Any:
        """The machine that each takes up. A task of no duration takes up none."""
        return np.where(self.duration > 0, self.machine, NONE)

    @property
    def shown(self) -> Any:
        """What terms get as `mode`: the row of the modes' table, or else the machine."""
        return self.row if self.is_tabled else self.machine


def modes_of(
    columns: Columns, tasks: Labels, duration: Any, machine: Any, table: str | None
) -> Modes:
    """From the arguments of `schedule`."""
    rows, task = tasks, np.arange(len(tasks))
    if table is not None:
        rows = columns.rows_of(table)
        task = columns.named(table, rows, tasks)
    times = columns.given(duration, rows.table)
    if np.ndim(times) == 2 and table is None:
        row, on, machines = _of_matrix(columns, tasks, duration, machine)
        durations = columns.checked(duration, np.where(times > -1, times, 0), rows)[row, on]
    else:
        row, on, machines = _machines(columns, rows, machine)
        durations = columns.whole(duration, rows)[row]
    if table is not None and not np.array_equal(row, np.arange(len(rows))):
        raise columns.misuse("with modes=, machine= must be a column with one machine in each row")
    _require_few(len(row))
    for lacking in np.setdiff1d(np.arange(len(tasks)), task[row])[:1]:
        cause = f"no row of '{rows.table or table}' is for it" if table else "it has no machine"
        raise fault(tasks, lacking, f"no mode can serve the task '{tasks[lacking]}': {cause}.")
    return Modes(task[row], on, durations, row, rows, machines, table is not None)


def _require_few(modes: int) -> None:
    if modes > _MOST_MODES:
        raise InputError(f"the tasks would have {modes:,} modes; the limit is {_MOST_MODES:,}.")


def _of_matrix(columns: Columns, tasks: Labels, name: str, machine: Any) -> tuple[Any, Any, Labels]:
    """A duration for each task and machine. One below 0, or NaN, rules the pair out."""
    times = columns.given(name, tasks.table)
    machines = columns.source.labels(times.shape[1] if machine is None else machine, columns.owner)
    if times.shape != (len(tasks), len(machines)) and times.size:
        raise InputError(f"'{name}' must be a matrix of {len(tasks)} x {len(machines)}.")
    row, on = np.nonzero(times >= 0)
    return row, on, machines


def _machines(columns: Columns, rows: Labels, machine: Any) -> tuple[Any, Any, Labels]:
    """Each pair of a row and a machine that may do it, and the machines' names."""
    source, everyone = columns.source, np.arange(len(rows))
    if machine is None:
        return everyone, np.full(len(rows), NONE), Labels(range(0))
    is_column = isinstance(machine, str) and (
        machine in source.tables.get(rows.table or "", ())
        or not (machine in source.tables or isinstance(columns.given(machine), int))
    )
    if not is_column:
        machines = source.labels(machine, columns.owner)
        _require_few(len(rows) * len(machines))
        return everyone.repeat(len(machines)), np.tile(range(len(machines)), len(rows)), machines
    cells = columns.beside(machine, rows)
    found, machines = columns.groups(cells)
    if not cells.is_listing:
        return everyone, columns.each_row(cells, found, NONE), machines
    pairs = np.unique(np.column_stack([cells.row, found]), axis=0)
    return pairs[:, 0], pairs[:, 1], machines
