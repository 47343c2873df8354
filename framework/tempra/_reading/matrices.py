"""A matrix as it was given, to an array in the order of the tables that label it."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tempra._base.errors import InputError
from tempra._contracts.faults import MOST_SHOWN, refuse
from tempra._contracts.fields import MOST_MATRIX_CELLS
from tempra._contracts.references import unknown_id


@dataclass
class Sheet:
    """Numbers, NaN where none was given, with the ids along the side and the top, if any.

    `places` says where in the file an id of the side or the top first stands.
    """

    label: str
    values: NDArray[Any]
    side: list[str] | None = None
    top: list[str] | None = None
    places: tuple[Mapping[str, str], Mapping[str, str]] = field(default_factory=lambda: ({}, {}))


@dataclass(frozen=True)
class Axis:
    """The table that labels a matrix's rows or columns."""

    table: str
    ids: Sequence[str]

    @functools.cached_property
    def known(self) -> frozenset[str]:
        return frozenset(self.ids)


Axes = tuple[Axis | None, Axis | None]


def blank(label: str, height: int, width: int) -> NDArray[Any]:
    """Room for a matrix's numbers, if it is within the limit."""
    if height * width > MOST_MATRIX_CELLS:
        raise InputError(f"{label}: over the limit of {MOST_MATRIX_CELLS:,} cells for a matrix.")
    return np.full((height, width), np.nan)


def arranged(sheet: Sheet, axes: Axes) -> NDArray[Any]:
    """The numbers in the order of the tables' rows, with no gaps."""
    values, labels = sheet.values, [sheet.side, sheet.top]
    is_square = axes[0] == axes[1]
    if is_square and values.shape[0] == values.shape[1] and None in labels:
        labels = [sheet.side or sheet.top] * 2
    wanted = [axis.ids if axis else ids for axis, ids in zip(axes, labels, strict=True)]
    if axes == (None, None):
        is_square = set(labels[0] or ()) == set(labels[1] or ())
        wanted[1] = wanted[0] if is_square else wanted[1]
    _require_known(sheet, labels, axes)
    for number, (ids, order) in enumerate(zip(labels, wanted, strict=True)):
        if ids is not None and order is not None and ids != list(order):
            position = {name: at for at, name in enumerate(ids)}
            if absent := [name for name in order if name not in position]:
                word, more = ("row", "column")[number], f" (nor for {len(absent) - 1:,} more)"
                raise InputError(
                    f"{sheet.label}: it has no {word} for '{absent[0]}'{more * bool(absent[1:])}."
                )
            values = values.take([position[name] for name in order], axis=number)
    if values.dtype.kind == "f" and np.isnan(values).any():
        is_square = is_square and values.shape[0] == values.shape[1]
        values = _without_gaps(sheet.label, values.copy(), wanted, is_square)
    return values


def _require_known(sheet: Sheet, labels: list[list[str] | None], axes: Axes) -> None:
    strangers: dict[str, tuple[str, Axis]] = {}
    for ids, axis, places in zip(labels, axes, sheet.places, strict=True):
        seen = set()
        for name in ids or ():
            place = places.get(name, sheet.label)
            if not name:
                raise InputError(f"{place}: a row or column has no id.")
            if name in seen:
                raise InputError(f"{place}: the id '{name}' appears twice.")
            seen.add(name)
            if axis and name not in axis.known:
                strangers.setdefault(name, (place, axis))
    lines = [
        f"{place}: it names {unknown_id(name, axis.table, axis.ids)}"
        for name, (place, axis) in list(strangers.items())[:MOST_SHOWN]
    ]
    refuse(lines, len(strangers))


def _without_gaps(
    label: str, values: NDArray[Any], ids: list[Any], is_square: bool
) -> NDArray[Any]:
    """An empty diagonal is 0, and a matrix that gives no pair both ways is symmetric."""
    hint = ""
    if is_square:
        given = ~np.isnan(values)
        np.fill_diagonal(values, np.nan_to_num(values.diagonal(), posinf=np.inf, neginf=-np.inf))
        np.fill_diagonal(given, False)
        if (given & given.T).any():
            hint = " Give every pair both ways, or every pair one way only."
        else:
            np.copyto(values, values.T, where=given.T)
    gaps = np.isnan(values)
    if count := int(gaps.sum()):
        at = np.unravel_index(gaps.argmax(), gaps.shape)
        start, end = (
            f"'{n[i]}'" if n and i < len(n) else i + 1 for n, i in zip(ids, at, strict=True)
        )
        more = f" (nor for {count - 1:,} more pairs)" if count > 1 else ""
        raise InputError(f"{label}: there is no value from {start} to {end}{more}.{hint}")
    return values
