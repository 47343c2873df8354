"""The floor plans as a PDF: a page for each place and time, with every block labelled."""

import contextlib
import io
import warnings
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any

from tempra_plugins.ship_blocks._calendar import time_names
from tempra_plugins.ship_blocks._check import schedule, takes_room
from tempra_plugins.ship_blocks._floor_page import Page, draw_page, sheet_for
from tempra_plugins.ship_blocks._schema import ShipBlocks

# Past this many blocks on all the pages together, only some arrivals get a page.
_MOST_DRAWN = 5000
_USUAL_FONT = "DejaVu Sans"


def floor_plans(instance: ShipBlocks, solution: Any) -> bytes:
    if solution is None:
        return b""
    import matplotlib as mpl
    from matplotlib.backends.backend_pdf import PdfPages

    rows = list(filter(takes_room, schedule(instance, solution)))
    fonts, lacking = _fonts_for({letter for row in rows for letter in row["id"] + row["place"]})
    if lacking:
        warnings.warn(
            f"no installed font has {' '.join(sorted(lacking)[:5])}, so the PDF gives such letters "
            "by their Unicode numbers. Install a font that has them, such as Noto Sans CJK.",
            stacklevel=2,
        )
    spelling = {ord(letter): f"<{ord(letter):X}>" for letter in lacking}
    # Type 42 keeps the ids searchable.
    style: Any = {"font.family": fonts, "pdf.fonttype": 42, "text.parse_math": False}
    content = io.BytesIO()
    with mpl.rc_context(style), PdfPages(content, metadata={"CreationDate": None}) as document:
        for pages in _pages_by_place(instance, rows, spelling):
            sheet = sheet_for(pages)
            for page in pages:
                document.savefig(draw_page(page, sheet))
    return content.getvalue()


def _pages_by_place(
    instance: ShipBlocks, rows: list[Any], spelling: dict[int, str]
) -> Iterator[list[Page]]:
    on_place: dict[str, list[Any]] = {place.id: [] for place in instance.places}
    for row in rows:
        on_place[row["place"]].append(row | {"label": _one_line(row["id"], spelling)})
    is_brief = sum(map(_drawn_at_arrivals, on_place.values())) > _MOST_DRAWN
    chosen = instance.times_to_show()
    if is_brief and not chosen:
        warnings.warn(
            "the yard is large, so the PDF has only enough pages to show every block once, and "
            "none for the other arrivals. --with plan_times=... chooses the times.",
            stacklevel=2,
        )
    for place in [place for place in instance.places if on_place[place.id]] or instance.places[:1]:
        stays = on_place[place.id]
        arrivals = _fewest_times(stays) if is_brief else sorted({row["start"] for row in stays})
        times, title = chosen or arrivals or [0], f"Place {_one_line(place.id, spelling)}"
        yield [
            Page(
                f"{title}, {name}", place, time, [r for r in stays if r["start"] <= time < r["end"]]
            )
            for time, name in zip(times, time_names(instance.calendar(), times), strict=True)
        ]


def _drawn_at_arrivals(stays: list[Any]) -> int:
    times = sorted({stay["start"] for stay in stays})
    return sum(
        bisect_left(times, stay["end"]) - bisect_left(times, stay["start"]) for stay in stays
    )


def _fewest_times(stays: list[Any]) -> list[float]:
    """Arrivals at which, between them, every block is seen. The stays are in order of start."""
    times, first_end = [], -1.0
    for stay in stays:
        if stay["start"] >= first_end:
            times.append(stay["start"])
            first_end = stay["end"]
        times[-1], first_end = stay["start"], min(first_end, stay["end"])
    return times


def _one_line(name: str, spelling: dict[int, str]) -> str:
    text = " ".join(name.split()).translate(spelling)
    return text if len(text) <= 60 else f"{text[:28]}...{text[-28:]}"


def _fonts_for(letters: set[str]) -> tuple[list[str], set[str]]:
    """Families that between them have the letters, and the letters that none has."""
    from matplotlib import font_manager

    fonts, lacking = [_USUAL_FONT], {letter for letter in letters if not letter.isspace()}
    regular = (
        f for f in font_manager.fontManager.ttflist if (f.style, f.weight) == ("normal", 400)
    )
    for entry in sorted(regular, key=lambda entry: (entry.name != _USUAL_FONT, entry.name)):
        # Last Resort has the same box for all the letters of a script.
        if lacking and "Last Resort" not in entry.name:
            with contextlib.suppress(OSError, RuntimeError):
                font = font_manager.get_font(entry.fname)
                if found := {letter for letter in lacking if font.get_char_index(ord(letter))}:
                    fonts, lacking = [*fonts, entry.name], lacking - found
    return list(dict.fromkeys(fonts)), lacking
