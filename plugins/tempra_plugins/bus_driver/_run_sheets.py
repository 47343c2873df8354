"""What each driver does: as a row per piece, and as a page to post with a line per activity."""

import html
import io
import itertools
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from tempra import toolkit
from tempra_plugins.bus_driver._routes import mode_name
from tempra_plugins.bus_driver._schema import EMPTY_RUN, BusDriver, Piece
from tempra_plugins.bus_driver._shifts import Gap, Shift, shifts
from tempra_plugins.bus_driver._times import clock

_STYLE = """
body { font: 11pt sans-serif; margin: 2em }
section { break-inside: avoid; margin-bottom: 2em }
h2, p { margin: 0.2em 0 }
table { border-collapse: collapse; width: 100% }
th, td { border-bottom: 1px solid #bbb; padding: 0.2em 0.6em; text-align: left }
tr.other { background: #eee; font-style: italic }
tr.change { font-weight: bold }
"""
_CHANGE = "change vehicle, drive"


class _Activity(NamedTuple):
    start: int
    end: int
    activity: str
    origin: str | None = None
    to: str | None = None
    route: str | None = None
    vehicle: str | None = None
    piece: str | None = None
    via: str | None = None


def _stop_names(instance: BusDriver) -> dict[str | None, str]:
    ends = (end for p in instance.pieces for end in ((p.origin, p.from_name), (p.to, p.to_name)))
    return {place: name for place, name in (*ends, *instance.place_names.items()) if place and name}


def _ends(shift: Shift) -> tuple[str | None, str | None]:
    """Where the driver signs on and off."""
    home = shift.home.place if shift.home else None
    return home or shift.pieces[0].origin, home or shift.pieces[-1].to


def _travel(gap: Gap) -> int | None:
    rest = gap.rest
    return rest.arriving + rest.leaving if rest and rest.place else gap.travel


def rows(instance: BusDriver, solution: Any) -> list[dict[str, Any]]:
    """A row per piece, by driver and then by time."""
    names, table = _stop_names(instance), []
    date = instance.service_date.isoformat() if instance.service_date else None
    for number, shift in enumerate(shifts(instance, solution), 1):
        on, off = (names.get(place, place) for place in _ends(shift))
        _, way_back, way_out = shift.home or (None, None, None)
        for piece, gap in itertools.zip_longest(shift.pieces, shift.gaps):
            rest = gap.rest if gap else None
            row = {
                "driver": number,
                "type": shift.type,
                "sign_on": clock(shift.sign_on),
                "sign_off": clock(shift.sign_off),
                "piece": piece.id,
                "vehicle": piece.vehicle,
                "from": piece.origin,
                "start": clock(piece.start),
                "to": piece.to,
                "end": clock(piece.end),
                "gap_after": gap.minutes if gap else None,
                "break_after": "yes" if rest else "",
                "route": piece.route,
                "from_name": piece.from_name,
                "to_name": piece.to_name,
                "sign_on_at": on,
                "sign_off_at": off,
                "travel_before": way_out if piece is shift.pieces[0] else None,
                "travel_after": _travel(gap) if gap else way_back,
                "break_minutes": gap.break_minutes if rest else None,
                "break_at": names.get(rest.place, rest.place) if rest else None,
                "via_name": piece.via_name,
                "mode": piece.mode,
                "service_date": date,
            }
            table.append(row)
    return table


def zipped(instance: BusDriver, solution: Any) -> bytes:
    """An archive with a CSV file per driver."""
    if solution is None:
        return b""
    buffer, digits = io.BytesIO(), len(str(len(solution["duties"])))
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for driver, sheet in itertools.groupby(rows(instance, solution), lambda r: r["driver"]):
            archive.writestr(f"driver-{driver:0{digits}}.csv", toolkit.csv_text(sheet))
    return buffer.getvalue()


def _during(gap: Gap) -> Iterator[_Activity]:
    (start, origin), (end, to) = (
        (gap.before.end, gap.before.to),
        (gap.after.start, gap.after.origin),
    )
    moving = EMPTY_RUN if gap.stays_aboard and origin != to else "travel"
    if gap.rest and gap.rest.place:
        place, arriving, leaving = gap.rest
        yield _Activity(start, start + arriving, moving, origin, place)
        yield _Activity(start + arriving, end - leaving, "break", place)
        yield _Activity(end - leaving, end, moving, place, to)
        return
    arrival = end if gap.travel is None else min(end, start + gap.travel)
    if gap.rest and arrival > start:
        yield _Activity(start, end, f"break, with {arrival - start} min of {moving}", origin, to)
    elif gap.rest:
        yield _Activity(start, end, "break", origin)
    else:
        yield _Activity(start, arrival, moving, origin, to)


def _modes(shift: Shift) -> list[str]:
    return list(dict.fromkeys(mode_name(piece.mode) for piece in shift.pieces if piece.mode))


def _drive(piece: Piece, before: Piece, *, names_mode: bool) -> _Activity:
    changes = piece.vehicle and before.vehicle and piece.vehicle != before.vehicle
    mode = mode_name(piece.mode) if names_mode and piece.mode else None
    route = " ".join(filter(None, (mode, piece.route)))
    labels = piece.origin, piece.to, route, piece.vehicle, piece.id, piece.via_name
    return _Activity(piece.start, piece.end, _CHANGE if changes else "drive", *labels)


def _activities(instance: BusDriver, shift: Shift) -> Iterator[_Activity]:
    """Waits are left out, and so is what takes no time, except for signing."""
    first, last, (on, off) = shift.pieces[0], shift.pieces[-1], _ends(shift)
    signed_on, home = shift.sign_on + instance.sign_on, shift.sign_off - instance.sign_off
    day = [_Activity(signed_on, first.start, "travel", on, first.origin)]
    is_mixed = len(_modes(shift)) > 1
    for before, piece, gap in zip(
        [first, *shift.pieces], shift.pieces, [*shift.gaps, None], strict=False
    ):
        day.append(_drive(piece, before, names_mode=is_mixed))
        day.extend(_during(gap) if gap else [_Activity(last.end, home, "travel", last.to, off)])
    yield _Activity(shift.sign_on, signed_on, "sign on", on)
    yield from (activity for activity in day if activity.end > activity.start)
    yield _Activity(home, shift.sign_off, "sign off", off)


def page(instance: BusDriver, solution: Any) -> str:
    """All run sheets as HTML, to print."""
    names = _stop_names(instance)
    day = instance.service_date
    date = f"{day:%A} {day.day} {day:%B %Y}, " if day else ""
    headers = ("start", "end", "", "route", "from", "to", "vehicle", "piece")
    lines = [
        f'<!DOCTYPE html><meta charset="utf-8"><title>Run sheets</title><style>{_STYLE}</style>'
    ]
    for number, shift in enumerate(shifts(instance, solution) if solution else (), 1):
        driving = sum(piece.end - piece.start for piece in shift.pieces)
        unpaid = f", {clock(shift.unpaid)} unpaid" if shift.unpaid else ""
        title = ", ".join([f"Driver {number}: {shift.type} duty", *_modes(shift)])
        lines += [
            f"<section><h2>{html.escape(title)}</h2>",
            f"<p>{date}{clock(shift.sign_on)} to {clock(shift.sign_off)}: "
            f"{clock(shift.working_time)} at work, {clock(driving)} driving{unpaid}</p>",
            f"<table><tr>{''.join(f'<th>{header}</th>' for header in headers)}</tr>",
        ]
        for line in _activities(instance, shift):
            origin, to = (names.get(place, place) for place in (line.origin, line.to))
            to = f"{to or ''} via {line.via}" if line.via else to
            times = clock(line.start), clock(line.end)
            cells = *times, line.activity, line.route, origin, to, line.vehicle, line.piece
            text = "".join(f"<td>{html.escape(cell or '')}</td>" for cell in cells)
            kind = "change" if line.activity == _CHANGE else "piece" if line.piece else "other"
            lines.append(f'<tr class="{kind}">{text}</tr>')
        lines.append("</table></section>")
    return "\n".join(lines) + "\n"
