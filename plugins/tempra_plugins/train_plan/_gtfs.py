"""A plan as a GTFS Schedule feed that runs every day."""

import csv
import io
import zipfile
import zoneinfo
from collections.abc import Sequence
from typing import Any

import tempra
from tempra_plugins.train_plan._clock import clock_text
from tempra_plugins.train_plan._schema import TrainPlan

_SETTINGS = {
    "agency_name": "NAME",
    "agency_url": "https://...",
    "agency_timezone": "Europe/Paris",
    "start_date": "YYYY-MM-DD",
    "end_date": "YYYY-MM-DD",
}
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_RAIL, _TIMED_WALK = 2, 2


def _require_details(instance: TrainPlan) -> None:
    """Raise `InputError` with everything that GTFS needs and the instance lacks."""
    needs = [
        f"--with {name}={form}" for name, form in _SETTINGS.items() if not getattr(instance, name)
    ]
    if unplaced := [s.id for s in instance.stations if s.lat is None or s.lon is None]:
        others = f" and {len(unplaced) - 1} more" if len(unplaced) > 1 else ""
        needs.append(f"the columns lat and lon in the stations table (for '{unplaced[0]}'{others})")
    if instance.agency_url and not instance.agency_url.startswith(("http://", "https://")):
        needs.append("an agency_url that begins with https:// or http://")
    zones = zoneinfo.available_timezones()  # empty on a system without the database
    if instance.agency_timezone and zones and instance.agency_timezone not in zones:
        needs.append(f"an agency_timezone such as Europe/Paris, not '{instance.agency_timezone}'")
    if instance.start_date and instance.end_date and instance.end_date < instance.start_date:
        needs.append("an end_date that is not before the start_date")
    if needs:
        raise tempra.InputError(f"A GTFS feed needs: {'; '.join(needs)}.")


def feed(instance: TrainPlan, solution: Any) -> bytes:
    _require_details(instance)
    if solution is None:  # asked before the search, whether a feed can be written
        return b""
    names = {station.id: station.name or station.id for station in instance.stations}
    lines: dict[tuple[str, ...], int] = {}
    trips, times = [], []
    for number, train in enumerate(solution["trains"], 1):
        ends = train["stops"][0]["station"], train["stops"][-1]["station"]
        line = lines.setdefault(tuple(sorted(ends)), len(lines) + 1)
        trips.append((line, "daily", number, names[ends[1]], int(ends[0] > ends[1])))
        times += [
            (number, clock_text(stop["arrive"]), clock_text(stop["depart"]), stop["station"], place)
            for place, stop in enumerate(train["stops"], 1)
        ]
    served = {row[3] for row in times}
    stations = [station for station in instance.stations if station.id in served]
    dates = (f"{date:%Y%m%d}" for date in (instance.start_date, instance.end_date))
    tables: dict[str, tuple[str, Sequence[Sequence[Any]]]] = {
        "agency": (
            "agency_id agency_name agency_url agency_timezone",
            [(1, instance.agency_name, instance.agency_url, instance.agency_timezone)],
        ),
        "stops": (
            "stop_id stop_name stop_lat stop_lon",
            [(s.id, names[s.id], f"{s.lat:.6f}", f"{s.lon:.6f}") for s in stations],
        ),
        "routes": (
            "route_id agency_id route_long_name route_type",
            [(line, 1, f"{names[a]} - {names[b]}", _RAIL) for (a, b), line in lines.items()],
        ),
        "trips": ("route_id service_id trip_id trip_headsign direction_id", trips),
        "stop_times": ("trip_id arrival_time departure_time stop_id stop_sequence", times),
        "calendar": (
            f"service_id {' '.join(_DAYS)} start_date end_date",
            [("daily", *[1] * len(_DAYS), *dates)],
        ),
        "transfers": (
            "from_stop_id to_stop_id transfer_type min_transfer_time",
            [(s.id, s.id, _TIMED_WALK, round(60 * instance.transfer_walk)) for s in stations],
        ),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, (header, rows) in tables.items():
            # Ids must reach other programs unchanged, so no apostrophe guards a spreadsheet here.
            text = io.StringIO()
            csv.writer(text).writerows([header.split(), *rows])
            entry = zipfile.ZipInfo(f"{name}.txt")  # undated, so that equal plans give equal files
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, text.getvalue(), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
