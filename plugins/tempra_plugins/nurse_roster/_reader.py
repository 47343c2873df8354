"""The text format of Curtois and Qu: sections of comma-separated rows, and # comments."""

import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit

_HEADING = re.compile(r"^[ \t]*SECTION_(HORIZON|SHIFTS|STAFF)[ \t,]*$", re.MULTILINE | re.I)
_REQUEST = ("nurse", "day", "shift", "cost")
_FIELDS = {
    "HORIZON": ("days",),
    "SHIFTS": ("id", "minutes", "not_followed_by"),
    "STAFF": (
        *("id", "limits", "max_minutes", "min_minutes"),
        *("max_run", "min_run", "min_rest", "max_weekends"),
    ),
    "DAYS_OFF": (),
    "SHIFT_ON_REQUESTS": _REQUEST,
    "SHIFT_OFF_REQUESTS": _REQUEST,
    "COVER": ("day", "shift", "needed", "under_cost", "over_cost"),
}
_NEEDED = ("HORIZON", "SHIFTS", "STAFF", "COVER")
_MOST_LINES = 500_000

Rows = list[tuple[int, dict[str, Any]]]


def read_roster(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    if path.is_dir() or path.suffix.lower() in (".json", ".zip"):
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # whoever reads the file says what its code page is
        if not _HEADING.search(toolkit.read_text(path)):
            return None
    sections = _sections(path, toolkit.read_text(path))
    if len(sections["HORIZON"]) != 1:
        raise tempra.InputError(f"{path}: SECTION_HORIZON must hold one number, the days.")
    for _, shift in sections["SHIFTS"]:
        shift["not_followed_by"] = _parts(shift["not_followed_by"])
    limits = [
        (line, _limit(f"{path}, row {line}", nurse["id"], part))
        for line, nurse in sections["STAFF"]
        for part in _parts(nurse.pop("limits"))
    ]
    requests = [
        (line, request | {"wanted": wanted})
        for name, wanted in (("SHIFT_ON_REQUESTS", True), ("SHIFT_OFF_REQUESTS", False))
        for line, request in sections.get(name, ())
    ]
    tables = {
        "staff": sections["STAFF"],
        "shifts": sections["SHIFTS"],
        "cover": sections["COVER"],
        "limits": limits,
        "days_off": sections.get("DAYS_OFF", []),
        "requests": requests,
    }
    return [sections["HORIZON"][0][1] | {name: _table(path, rows) for name, rows in tables.items()}]


def _sections(path: Path, text: str) -> dict[str, Rows]:
    if text.count("\n") > _MOST_LINES:
        raise tempra.InputError(f"{path}: over the limit of {_MOST_LINES:,} rows.")
    sections: dict[str, Rows] = {}
    name = None
    for number, line in enumerate(text.split("\n"), 1):
        place = f"{path}, row {number}"
        cells = [cell.strip() for cell in line.rstrip(", \t").split(",")]
        if cells == [""] or cells[0].startswith("#"):
            continue
        if cells[0].upper().startswith("SECTION_"):
            name = cells[0].upper().removeprefix("SECTION_")
            if name not in _FIELDS:
                advice = toolkit.suggest(cells[0], [f"SECTION_{known}" for known in _FIELDS])
                raise tempra.InputError(f"{place}: unknown section '{cells[0][:40]}'. {advice}")
            sections.setdefault(name, [])
        elif name is None:
            raise tempra.InputError(f"{place}: this is in no section. A comment starts with #.")
        else:
            sections[name] += [(number, row) for row in _rows(place, name, cells)]
    for name in (name for name in _NEEDED if name not in sections):
        raise tempra.InputError(f"{path}: it has no SECTION_{name}.")
    return sections


def _rows(place: str, section: str, cells: list[str]) -> Iterable[dict[str, Any]]:
    if section == "DAYS_OFF":
        return [{"nurse": cells[0], "day": day} for day in cells[1:]]
    fields = _FIELDS[section]
    if section == "SHIFTS" and len(cells) == 2:
        cells = [*cells, ""]
    if len(cells) != len(fields):
        raise tempra.InputError(
            f"{place}: it has {len(cells)} fields, and a row of SECTION_{section} has "
            f"{len(fields)}: {', '.join(fields)}."
        )
    return [dict(zip(fields, cells, strict=True))]


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in cell.split("|") if part.strip()]


def _limit(place: str, nurse: str, part: str) -> dict[str, Any]:
    shift, equals, most = part.rpartition("=")
    if not equals:
        raise tempra.InputError(f"{place}: '{part[:30]}' is not SHIFT=COUNT.")
    return {"nurse": nurse, "shift": shift.strip(), "most": most.strip()}


def _table(path: Path, rows: Rows) -> toolkit.Table | list[Any]:
    """With the file's own row numbers, for the schema's errors."""
    if not rows:
        return []
    lines, cells = zip(*rows, strict=True)
    return toolkit.Table(str(path), list(cells[0]), list(cells), list(lines))
