"""The formats that every plugin gets: JSON, a folder of CSV files, a bare CSV file, xlsx."""

import json
import tomllib
from pathlib import Path
from typing import Any

from tempra._errors import InputError
from tempra._reading.tables import from_grid, parse_csv, plain_name
from tempra._reading.text import read_text
from tempra._reading.validation import columns_of
from tempra._reading.workbook import Grid, read_sheets
from tempra._schema import Instance, tables_of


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
    return {name: parse_csv(text, str(path), columns_of(tables_of(schema)[name]))}


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file in any usual encoding; a fault raises `InputError`."""
    try:
        return tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from error


def _parse_json(text: str, path: Path) -> dict[str, Any]:
    try:
        parsed = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}.") from error
    if not isinstance(parsed, dict):
        raise InputError(f"{path}: an instance is one JSON object, with its tables as lists.")
    return parsed


def _only_table(schema: type[Instance], path: Path) -> str:
    tables = list(tables_of(schema))
    needed = [name for name in tables if schema.model_fields[name].is_required()] or tables[:1]
    if len(needed) != 1:
        raise InputError(
            f"{path}: one table is not enough; this problem needs {', '.join(needed) or 'settings'}"
            ". Give a folder of CSV files, an xlsx workbook or a JSON file."
        )
    return needed[0]


def _read_folder(schema: type[Instance], path: Path) -> dict[str, Any]:
    files = {plain_name(file.name): file for file in path.iterdir()}
    raw = read_toml(files["settings.toml"]) if "settings.toml" in files else {}
    for name, row_type in tables_of(schema).items():
        if file := files.get(f"{name}.csv"):
            raw[name] = parse_csv(read_text(file), str(file), columns_of(row_type))
        elif schema.model_fields[name].is_required():
            raise InputError(f"{path}: the folder has no {name}.csv.")
    return raw


def _read_workbook(schema: type[Instance], path: Path) -> dict[str, Any]:
    sheets = {plain_name(title): (title, grid) for title, grid in read_sheets(path).items()}
    raw = _settings_sheet(sheets.pop("settings")[1]) if "settings" in sheets else {}
    tables = tables_of(schema)
    filled = [sheet for sheet in sheets.values() if sheet[1]]
    if len(filled) == 1 and not sheets.keys() & tables.keys():
        sheets = {_only_table(schema, path): filled[0]}
    for name, row_type in tables.items():
        if name in sheets:
            title, grid = sheets[name]
            raw[name] = from_grid(grid, f"{path}, sheet {title}", columns_of(row_type))
        elif schema.model_fields[name].is_required():
            raise InputError(f"{path}: no sheet is named '{name}'; it has: {', '.join(sheets)}.")
    return raw


def _settings_sheet(grid: Grid) -> dict[str, Any]:
    """Rows of a name and a value, under an optional header."""
    pairs = [cells[:2] for _, cells in grid if len(cells) > 1 and None not in cells[:2]]
    return {str(name): value for name, value in pairs if plain_name(value) != "value"}
