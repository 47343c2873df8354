"""The formats that every plugin gets: JSON, a folder of CSV files, a bare CSV file, xlsx."""

import difflib
import json
import re
import tomllib
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Any

from tempra._base.errors import InputError
from tempra._base.text import MOST_BYTES, read_text, read_text_within
from tempra._contracts.schema import Instance, matrices_of, tables_of
from tempra._reading.doubts import warn_of_lookalike_part
from tempra._reading.headers import Headers
from tempra._reading.links import implied_tables
from tempra._reading.matrix_forms import looks_like_matrix
from tempra._reading.matrix_grids import Layout, text_layout
from tempra._reading.sheets import Grid
from tempra._reading.tables import MOST_ROWS, Table, from_grid, parse_csv, plain_name
from tempra._reading.validation import most_rows
from tempra._reading.workbook import Workbook

MOST_MATRIX_BYTES = 256 * 2**20
_MOST_JSON_VALUES = 3_000_000
_MOST_TOML_CHARACTERS = 2**20
_TABLE_SUFFIXES = ("csv", "tsv", "txt", "csv.txt", "csv.csv")


def read_standard(schema: type[Instance], path: Path, headers: Headers) -> dict[str, Any]:
    """Settings, tables and matrices by name, not yet validated."""
    if path.is_dir():
        return _read_folder(schema, path, headers)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _read_workbook(schema, path, headers)
    is_json = path.suffix.lower() == ".json"
    may_be_matrix = bool(_lone_matrix(schema)) and not is_json
    text = read_text_within(path, MOST_MATRIX_BYTES if may_be_matrix else MOST_BYTES)
    if is_json or re.match(r"\s*\{", text):
        return _parse_json(text, path)
    layout = text_layout(text, str(path)) if may_be_matrix else None
    name = only_part(schema, layout, str(path), headers)
    if name in matrices_of(schema):
        return {name: layout}
    return {name: _parse_table(schema, name, text, path, headers)}


def _parse_table(
    schema: type[Instance], name: str, text: str, path: Path, headers: Headers
) -> Table:
    return parse_csv(text, str(path), headers.expected(name), most_rows(schema, name))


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


def _needed(schema: type[Instance]) -> list[str]:
    """The tables and matrices that must be given. A needed matrix may bring its own ids."""
    required = [name for name, field in schema.model_fields.items() if field.is_required()]
    implied = implied_tables(schema)
    return [
        name
        for name in (*tables_of(schema), *matrices_of(schema))
        if name in required and not set(implied.get(name, ())) & set(required)
    ]


def _lone_matrix(schema: type[Instance]) -> str | None:
    """The matrix that would be an instance by itself."""
    implied = implied_tables(schema)
    enough = (
        matrix
        for matrix in matrices_of(schema)
        if all(name == matrix or matrix in implied.get(name, ()) for name in _needed(schema))
    )
    return next(enough, None)


def only_part(schema: type[Instance], value: Any, label: str, headers: Headers) -> str:
    """The table or matrix that a lone file, frame or array is."""
    needed = _needed(schema) or [*tables_of(schema), *matrices_of(schema)][:1]
    if (matrix := _lone_matrix(schema)) and looks_like_matrix(matrix, value, headers):
        return matrix
    if not needed:
        raise InputError(f"{label}: this problem has no table. Give its settings as a JSON object.")
    if len(needed) != 1:
        raise InputError(
            f"{label}: one table is not enough; this problem needs {', '.join(needed)}. "
            "Give a folder of CSV files, an xlsx workbook, a JSON file or, from Python, a dict."
        )
    return needed[0]


def _is_missed(schema: type[Instance], name: str, present: Collection[str]) -> bool:
    is_implied = any(matrix in present for matrix in implied_tables(schema).get(name, ()))
    return schema.model_fields[name].is_required() and not is_implied


def _read_folder(schema: type[Instance], path: Path, headers: Headers) -> dict[str, Any]:
    try:
        files = {plain_name(file.name): file for file in path.iterdir()}
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from error
    parts = {"settings": files.pop("settings.toml", None)}
    for name in (*matrices_of(schema), *tables_of(schema)):
        spellings = (f"{plain_name(name)}.{suffix}" for suffix in _TABLE_SUFFIXES)
        parts[name] = next((files.pop(each) for each in spellings if each in files), None)
    others = sorted(file.name for file in files.values())
    raw: dict[str, Any] = {}
    for name, file in parts.items():
        wanted = "settings.toml" if name == "settings" else f"{name}.csv"
        if file and name == "settings":
            raw |= read_toml(file)
        elif file and name in matrices_of(schema):
            raw[name] = text_layout(read_text_within(file, MOST_MATRIX_BYTES), str(file))
        elif file:
            raw[name] = _parse_table(schema, name, read_text(file), file, headers)
        elif name != "settings" and name not in raw and _is_missed(schema, name, raw):
            near = difflib.get_close_matches(wanted, others, n=1, cutoff=0.75)
            hint = f" Is '{near[0]}' meant to be it?" if near else ""
            raise InputError(f"{path}: the folder has no {wanted}.{hint}")
        else:
            warn_of_lookalike_part(str(path), wanted, others)
    if not raw and (not parts["settings"] or any(n.lower().endswith(".csv") for n in others)):
        raise _nothing_to_read(path, "settings.toml")
    return raw


def _read_workbook(schema: type[Instance], path: Path, headers: Headers) -> dict[str, Any]:
    book = Workbook(path)
    titles = {plain_name(title): title for title in book.titles}
    parts = {plain_name(name): name for name in (*matrices_of(schema), *tables_of(schema))}
    unknown = [title for key, title in titles.items() if key not in (*parts, "settings")]
    raw = {}
    if "settings" in titles:
        title = titles.pop("settings")
        raw = _settings_sheet(schema, book.grid(title, (), MOST_ROWS), book.label(title))
    else:
        warn_of_lookalike_part(str(path), "settings", unknown)
    for key, name in parts.items():
        if key in titles:
            raw[name] = _sheet(schema, name, book, titles[key], headers)
        elif name == _lone_matrix(schema) and (only := _matrix_sheet(name, book, unknown, headers)):
            raw[name] = _sheet(schema, name, book, only, headers)
            unknown.remove(only)
        elif _is_missed(schema, name, raw):
            raw[name] = _by_content(schema, name, book, unknown, headers)
        else:
            warn_of_lookalike_part(str(path), name, unknown)
    if not raw and unknown:
        raise _nothing_to_read(path, "a sheet named settings")
    return raw


def _sheet(
    schema: type[Instance], name: str, book: Workbook, title: str, headers: Headers
) -> Table | Layout:
    expected = headers.expected(name)
    if name in matrices_of(schema):
        return Layout(book.label(title), book.grid(title, expected, MOST_ROWS))
    grid = book.grid(title, expected, most_rows(schema, name))
    return from_grid(grid, book.label(title), expected)


def _matrix_sheet(name: str, book: Workbook, unknown: list[str], headers: Headers) -> str | None:
    """The workbook's only sheet besides the settings, if it holds a matrix."""
    if len(unknown) != 1 or len(book.titles) > 1 + ("settings" in map(plain_name, book.titles)):
        return None
    layout = Layout(book.label(unknown[0]), book.grid(unknown[0], (), MOST_ROWS))
    return unknown[0] if looks_like_matrix(name, layout, headers) else None


def _by_content(
    schema: type[Instance], name: str, book: Workbook, unknown: list[str], headers: Headers
) -> Table | Layout:
    """Failing a name, the one other sheet that has the table's columns, or a matrix, will do."""
    expected = headers.expected(name)
    limit = MOST_ROWS if name in matrices_of(schema) else most_rows(schema, name)
    grids = {book.label(title): book.grid(title, expected, limit) for title in unknown}
    found: list[Any]
    if name in matrices_of(schema):
        found = [Layout(label, grid) for label, grid in grids.items() if grid]
        fitting = [layout for layout in found if looks_like_matrix(name, layout, headers)]
        # Of two matrices, nothing but the name tells which this is.
        found, fitting = (found, fitting) if len(matrices_of(schema)) == 1 else ([], [])
    else:
        found = [from_grid(grid, label, expected) for label, grid in grids.items() if grid]
        required = {column for column, must in expected.items() if must}
        fitting = [t for t in found if required <= headers.resolve(name, t.columns).keys()]
    if len(fitting or found) != 1:
        raise InputError(
            f"{book.path}: no sheet is named '{name}'; it has: {', '.join(book.titles)}."
        )
    return (fitting or found)[0]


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
