"""Named fields in the forms that compiled code can take."""

import functools
from collections import namedtuple
from typing import Any, NamedTuple

import numpy as np


class RowLists(NamedTuple):
    """A list of row numbers for each row of a table, end to end in one array."""

    starts: Any
    rows: Any

    def of(self, row: int) -> Any:
        """One row's list. Kernels can call this too."""
        return self.rows[self.starts[row] : self.starts[row + 1]]


@functools.cache
def record_type(name: str, fields: tuple[str, ...]) -> Any:
    """One named tuple class for each list of fields, so that numba sees one type."""
    return namedtuple(name, fields, rename=True)


@functools.cache
def _layout(kind: type, names: tuple[str, ...]) -> Any:
    return np.dtype([(name, kind) for name in names], align=True)


def cells(kind: type, /, **first_values: float) -> Any:
    """Named numbers that a kernel can change: an array of one record.

    A checkpoint holds the values in this order, so a new name goes at the end.
    """
    return np.array([tuple(first_values.values())], _layout(kind, tuple(first_values)))
