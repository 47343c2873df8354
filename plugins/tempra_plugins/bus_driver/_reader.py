"""The two benchmark formats: Mauri and Lorena's, and the shift tables of the OR-Tools example."""

from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit

_SHIFT_COLUMNS = {"shift_id": "id", "start_min": "start", "end_min": "end"}
# With the normal time at the minimum, least cost is least working time, as that example asks.
_SHIFT_RULES = {
    "normal_time": 390,
    "min_time": 390,
    "max_time": 720,
    "max_driving": 540,
    "max_driving_without_break": 240,
    "break_time": 30,
    "min_connection": 2,
    "sign_on": 10,
    "sign_off": 15,
}


def read_task_list(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    """`pieces normal_time max_time`, then `start end` for each piece."""
    lines = toolkit.read_numbers(path)
    if lines is None:
        return None
    if len(lines[0]) != 3:
        raise tempra.InputError(
            f"{path}: the first row must give the pieces, the normal time and the maximum time."
        )
    (count, normal_time, max_time), *pieces = lines
    numbers = [n for n, line in enumerate(toolkit.read_text(path).split("\n"), 1) if line.split()]
    table = toolkit.Table(str(path), ["start", "end"], lines=numbers[1:])
    for index, piece in enumerate(pieces):
        if len(piece) != 2:
            raise tempra.InputError(f"{table.place(index)}: a piece is a start and an end.")
        table.rows.append({"start": piece[0], "end": piece[1]})
    if len(pieces) != count:
        raise tempra.InputError(f"{path}: it announces {count} pieces but holds {len(pieces)}.")
    return [{"pieces": table, "normal_time": normal_time, "max_time": max_time}]


def read_shift_table(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    """A CSV table with `shift_id`, `start_min` and `end_min`, which brings its own rules."""
    if path.is_dir() or path.suffix.lower() == ".json":
        return None
    text = toolkit.read_text(path)
    if text.lstrip().startswith("{") or "shift" not in text[:4000].lower():
        return None
    table = toolkit.parse_csv(text, str(path), _SHIFT_COLUMNS)
    if not set(_SHIFT_COLUMNS) <= set(table.columns):
        return None
    rows = [
        {ours: row[theirs] for theirs, ours in _SHIFT_COLUMNS.items() if theirs in row}
        for row in table.rows
    ]
    pieces = toolkit.Table(
        table.label, list(_SHIFT_COLUMNS.values()), rows, table.lines, table.delimiter
    )
    return [{"pieces": pieces, **_SHIFT_RULES}]
