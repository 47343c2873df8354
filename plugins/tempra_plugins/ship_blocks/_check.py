"""The independent checker, and the schedule as a table. It counts in exact millionths."""

import datetime
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._schema import (
    MILLIONTHS,
    Block,
    ShipBlocks,
    from_millionths,
    millionths,
)

_MOST_VIOLATIONS = 50
_BATCH = 32
_DATES = ("start_date", "end_date")


class _Stay(NamedTuple):
    x0: int
    x1: int
    y0: int
    y1: int
    start: int
    end: int

    @property
    def volume(self) -> int:
        return (self.x1 - self.x0) * (self.y1 - self.y0) * (self.end - self.start)


def _stay(block: Block, row: dict[str, Any]) -> _Stay:
    along, across = (block.width, block.length) if row["rotated"] else (block.length, block.width)
    x, y, start = millionths(row["x"]), millionths(row["y"]), millionths(row["start"])
    end = start + millionths(block.duration)
    return _Stay(x, x + millionths(along), y, y + millionths(across), start, end)


def schedule(instance: ShipBlocks, solution: Any) -> list[dict[str, Any]]:
    """The solution's rows by start, with each block's end, extent, dates and lateness."""
    by_id = {row["id"]: row for row in solution["blocks"]}
    given = [by_id[block.id] for block in instance.blocks]
    stays = [_stay(block, row) for block, row in zip(instance.blocks, given, strict=True)]
    dates, has_dues = instance.dates_of([row["start"] for row in given]), instance.has_dues()
    lateness, rows = _lateness(instance, stays), []
    for number, (block, stay) in enumerate(zip(instance.blocks, stays, strict=True)):
        row = {name: cell for name, cell in given[number].items() if name not in _DATES}
        more = {"end": stay.end, "x_size": stay.x1 - stay.x0, "y_size": stay.y1 - stay.y0}
        row |= {name: from_millionths(value) for name, value in more.items()} | dates[number]
        if has_dues:
            row |= {"due": _as_written(block.due), "late": from_millionths(lateness[number])}
        rows.append(row)
    return sorted(rows, key=lambda row: row["start"])


def takes_room(row: dict[str, Any]) -> bool:
    """For a row of the `schedule`."""
    return row["end"] > row["start"] and row["x_size"] > 0 and row["y_size"] > 0


def _as_written(cell: Any) -> Any:
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    return cell if cell is None else from_millionths(millionths(cell))


def _lateness(instance: ShipBlocks, stays: list[_Stay]) -> list[int]:
    pairs = zip(stays, instance.dues(), strict=True)
    return [0 if due is None else max(stay.end - millionths(due), 0) for stay, due in pairs]


def _late_blocks(instance: ShipBlocks, stays: list[_Stay]) -> dict[str, Any]:
    """The latest first."""
    pairs = zip(instance.blocks, _lateness(instance, stays), strict=True)
    late = sorted(((block, time) for block, time in pairs if time), key=lambda pair: -pair[1])
    total = Fraction(sum(millionths(block.weight) * time for block, time in late), MILLIONTHS**2)
    return {
        "tardiness": int(total) if total.denominator == 1 else float(total),
        "late_count": len(late),
        "late_blocks": {block.id: from_millionths(time) for block, time in late},
    }


def check(instance: ShipBlocks, solution: Any) -> tempra.Verdict:
    listed, ids = (row["id"] for row in solution["blocks"]), [b.id for b in instance.blocks]
    if faults := toolkit.sequence_violations(listed, ids, "block"):
        return tempra.Verdict(violations=faults[:_MOST_VIOLATIONS])
    by_id = {row["id"]: row for row in solution["blocks"]}
    rows = [by_id[name] for name in ids]
    stays = [_stay(block, row) for block, row in zip(instance.blocks, rows, strict=True)]
    standing: dict[str, dict[str, _Stay]] = {place.id: {} for place in instance.places}
    for row, stay in zip(rows, stays, strict=True):
        if stay.volume and row["place"] in standing:
            standing[row["place"]][row["id"]] = stay

    faults += islice(_misplacements(instance, rows, stays), _MOST_VIOLATIONS)
    makespan, use = max((stay.end for stay in stays), default=0), {}
    for place in instance.places:
        collisions = _collisions(place.id, standing[place.id], millionths(instance.clearance))
        faults += islice(collisions, _MOST_VIOLATIONS - len(faults))
        room = millionths(place.length) * millionths(place.width) * makespan
        used = sum(stay.volume for stay in standing[place.id].values())
        use[place.id] = round(used / room, 4) if room else 0.0
    dates = instance.dates_of([row["start"] for row in rows])
    faults += islice(_wrong_dates(rows, dates), _MOST_VIOLATIONS - len(faults))

    values: dict[str, Any] = {"makespan": from_millionths(makespan), "tardiness": 0}
    metrics: dict[str, Any] = {}
    if instance.has_dues():
        metrics = values = values | _late_blocks(instance, stays)
    if any(dates):
        metrics["first_day"] = min(days["start_date"] for days in dates)
        metrics["last_day"] = max(days["end_date"] for days in dates)
    return tempra.Verdict(values[instance.objective], metrics | {"place_use": use}, faults)


def _wrong_dates(rows: list[Any], dates: list[dict[str, str]]) -> Iterator[str]:
    for row, days in zip(rows, dates, strict=True):
        for name, day in days.items():
            if row.get(name) not in (None, day):
                yield (
                    f"block '{row['id']}' has the {name} {row[name]}, "
                    f"but its start of {row['start']} makes that {day}"
                )


def _misplacements(instance: ShipBlocks, rows: list[Any], stays: list[_Stay]) -> Iterator[str]:
    places = {place.id: index for index, place in enumerate(instance.places)}
    rules = zip(
        instance.allowed_places(), instance.predecessor_rows(), instance.releases(), strict=True
    )
    for block, row, stay, (allowed, earlier, release) in zip(
        instance.blocks, rows, stays, rules, strict=True
    ):
        name = f"block '{block.id}'"
        if places.get(row["place"]) not in allowed:
            yield f"{name} may not go on place '{row['place']}'"
        else:
            place = instance.places[places[row["place"]]]
            spare = millionths(place.length) - stay.x1, millionths(place.width) - stay.y1
            if min(stay.x0, stay.y0, *spare) < 0:
                yield f"{name} sticks out of place '{place.id}'"
        if row["rotated"] and not block.rotatable:
            yield f"{name} may not be turned"
        if stay.start < millionths(release):
            earliest = _as_written(block.release)
            yield f"{name} starts at {row['start']}, before its release at {earliest}"
        for other in earlier:
            if stay.start < stays[other].end:
                yield (
                    f"{name} starts at {row['start']}, before its predecessor "
                    f"'{rows[other]['id']}' ends at {from_millionths(stays[other].end)}"
                )


def _collisions(place: str, stays: dict[str, _Stay], clearance: int) -> Iterator[str]:
    if not stays:
        return
    names = sorted(stays, key=lambda name: stays[name].start)
    x0, x1, y0, y1, start, end = np.array([stays[name] for name in names], np.int64).T.copy()
    stops = np.searchsorted(start, end)
    for first in range(0, len(names), _BATCH):
        batch, later = slice(first, first + _BATCH), slice(first, stops[first:][:_BATCH].max())
        near = (x0[later] < x1[batch, None] + clearance) & (x1[later] > x0[batch, None] - clearance)
        ones, others = (first + index for index in np.divmod(np.flatnonzero(near), near.shape[1]))
        apart = np.maximum(y0[others] - y1[ones], y0[ones] - y1[others])
        clash = (apart < clearance) & (ones < others) & (others < stops[ones])
        for one, other in zip(ones[clash], others[clash], strict=True):
            gap = max(x0[other] - x1[one], x0[one] - x1[other])
            gap = max(gap, y0[other] - y1[one], y0[one] - y1[other])
            yield (
                f"blocks '{names[one]}' and '{names[other]}' "
                f"{'overlap' if gap < 0 else 'are closer than the clearance'} "
                f"on place '{place}' at time {from_millionths(int(start[other]))}"
            )
