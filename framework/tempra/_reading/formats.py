"""The formats that every plugin gets: JSON, a folder of CSV files, a bare CSV file, xlsx."""

import difflib
import json
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from tempra._base.errors import InputError
from tempra._base.text import read_text
from tempra._contracts.schema import Instance, tables_of
from tempra._reading.doubts import warn_of_lookalike_part
from tempra._reading.tables import MOST_ROWS, Table, from_grid, parse_csv, plain_name
from tempra._reading.validation import columns_of, most_rows
from tempra._reading.workbook import Grid, Workbook

_MOST_JSON_VALUES = 3_000_000
_MOST_TOML_CHARACTERS = 2**20
_TABLE_SUFFIXES = ("csv", "tsv", "txt", "csv.txt", "csv.csv")


def read_standard(schema: type[Instance], path: Path) -> dict[str, Any]:
    """Settings and tables by name, not yet validated."""
    if path.is_dir():
        return _read_folder(schema, path)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _read_workbook(schema, path)
    text = read_text(path)
    if path.suffix.lower() == ".json" or text.lstrip().startswith("{"):
        return _parse_json(text, path)
    name = _only_table(schema, path)
    return {name: _parse_table(schema, name, text, path)}


def _parse_table(schema: type[Instance], name: str, text: str, path: Path) -> Table:
    return parse_csv(text, str(path), columns_of(tables_of(schema)[name]), most_rows(schema, name))


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file in any usual encoding; a fault raises `InputError`."""
    text = read_text(path)
    if len(text) > _MOST_TOML_CHARACTERS:
        raise InputError(f"{path}: larger than the limit of 1 MB for a TOML file.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from error


def _parse_json(text: str, path: Path) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            name = Counter(name for name, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{path}: the name '{name}' appears twice in one object.")
        return members

    if text.count("{") + text.count("[") > MOST_ROWS or text.count(",") > _MOST_JSON_VALUES:
        raise InputError(
            f"{path}: over the limit of {MOST_ROWS:,} rows or {_MOST_JSON_VALUES:,} values."
        )
    try:
        parsed = json.loads(text, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}.") from error
    if not isinstance(parsed, dict):
        raise InputError(f"{path}: an instance is one JSON object, with its tables as lists.")
    return parsed


def _only_table(schema: type[Instance], path: Path) -> str:
    tables = list(tables_of(schema))
    needed = [name for name in tables if schema.model_fields[name].is_required()] or tables[:1]
    if not needed:
        raise InputError(f"{path}: this problem has no table. Give its settings as a JSON object.")
    if len(needed) != 1:
        raise InputError(
            f"{path}: one table is not enough; this problem needs {', '.join(needed)}. "
            "Give a folder of CSV files, an xlsx workbook or a JSON file."
        )
    return needed[0]


def _read_folder(schema: type[Instance], path: Path) -> dict[str, Any]:
    try:
        files = {plain_name(file.name): file for file in path.iterdir()}
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from error
    parts = {"settings": files.pop("settings.toml", None)}
    for name in tables_of(schema):
        spellings = (f"{name}.{suffix}" for suffix in _TABLE_SUFFIXES)
        parts[name] = next((files.pop(each) for each in spellings if each in files), None)
    others = sorted(file.name for file in files.values())
    raw: dict[str, Any] = {}
    for name, file in parts.items():
        wanted = "settings.toml" if name == "settings" else f"{name}.csv"
        if file and name == "settings":
            raw |= read_toml(file)
        elif file:
            raw[name] = _parse_table(schema, name, read_text(file), file)
        elif name != "settings" and schema.model_fields[name].is_required():
            near = difflib.get_close_matches(wanted, others, n=1, cutoff=0.75)
            hint = f" Is '{near[0]}' meant to be it?" if near else ""
            raise InputError(f"{path}: the folder has no {wanted}.{hint}")
        else:
            warn_of_lookalike_part(str(path), wanted, others)
    if not raw and (not parts["settings"] or any(n.lower().endswith(".csv") for n in others)):
        raise _nothing_to_read(path, "settings.toml")
    return raw


def _read_workbook(schema: type[Instance], path: Path) -> dict[str, Any]:
    book, tables = Workbook(path), tables_of(schema)
    titles = {plain_name(title): title for title in book.titles}
    unknown = [title for key, title in titles.items() if key not in (*tables, "settings")]
    raw = {}
    if "settings" in titles:
        title = titles.pop("settings")
        raw = _settings_sheet(schema, book.grid(title, (), MOST_ROWS), book.label(title))
    else:
        warn_of_lookalike_part(str(path), "settings", unknown)
    for name, row_type in tables.items():
        expected, limit = columns_of(row_type), most_rows(schema, name)
        is_needed = schema.model_fields[name].is_required()
        if name in titles:
            raw[name] = from_grid(
                book.grid(titles[name], expected, limit), book.label(titles[name]), expected
            )
        elif is_needed:
            # Failing a name, the one other sheet that has the table's columns will do.
            grids = {book.label(title): book.grid(title, expected, limit) for title in unknown}
            found = [from_grid(grid, label, expected) for label, grid in grids.items() if grid]
            required = {column for column, must in expected.items() if must}
            fitting = [table for table in found if required <= set(table.columns)]
            if len(fitting or found) != 1:
                listed = ", ".join(book.titles)
                raise InputError(f"{path}: no sheet is named '{name}'; it has: {listed}.")
            raw[name] = (fitting or found)[0]
        else:
            warn_of_lookalike_part(str(path), name, unknown)
    if not raw and unknown:
        raise _nothing_to_read(path, "a sheet named settings")
    return raw


def _nothing_to_read(path: Path, place: str) -> InputError:
    """Where every setting has a default, any folder or workbook would pass for an instance."""
    return InputError(f"{path}: nothing in it is for this problem. Its settings go in {place}.")


def _settings_sheet(schema: type[Instance], grid: Grid, label: str) -> dict[str, Any]:
    """Rows of a name and a value under an optional header, or a row of names over one of values."""
    known = {plain_name(name) for name in schema.model_fields}
    rows = [
        (line, {at: cell for at, cell in enumerate(cells) if cell not in (None, "")})
        for line, cells in grid
    ]
    if len(rows) == 2 and all(plain_name(cell) in known for cell in rows[0][1].values()):
        (_, names), (line, values) = rows
        pairs = [(line, name, values[at]) for at, name in names.items() if at in values]
    else:
        # By column, so that a remark beside an empty value is not taken for it.
        headed = (at for _, row in rows for at in row if plain_name(row[at]) == "value")
        seconds = (list(row)[1] for _, row in rows if len(row) > 1)
        column = next(headed, min(seconds, default=0))
        pairs = [
            (line, next(row[at] for at in row if at != column), row[column])
            for line, row in rows
            if len(row) > 1 and plain_name(row.get(column, "value")) != "value"
        ]
    settings: dict[str, Any] = {}
    for line, name, value in pairs:
        if settings.setdefault(str(name).strip(), value) != value:
            raise InputError(f"{label}, row {line}: the setting '{name}' appears twice.")
    return settings
