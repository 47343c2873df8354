"""Writing files so that a crash, a kill or a full disk never leaves half of one."""

import csv
import io
import json
import math
import os
import tempfile
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from tempra._errors import InputError

PathLike = str | os.PathLike[str]
_PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_PLAIN = (str, int, type(None))


def replace_file(path: PathLike, content: str | bytes) -> None:
    """Write a file atomically, making its folder. A failure raises `InputError`."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.partial")
    try:
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}.") from error


def _is_stream(path: Path) -> bool:
    """Renaming over a device or a pipe would destroy it."""
    return path.is_char_device() or path.is_fifo()


def picture_format(path: PathLike) -> str:
    """The format that a picture's file name asks for."""
    suffix = Path(path).suffix.lower()
    if suffix not in _PICTURE_SUFFIXES:
        raise InputError(f"{path}: a picture's name must end in {', '.join(_PICTURE_SUFFIXES)}.")
    return suffix[1:]


def require_writable(path: PathLike, *, picture: bool = False) -> None:
    """Raise `InputError` now, not after the search, if the file cannot be written."""
    target = Path(path)
    if picture:
        picture_format(path)
    try:
        if target.is_dir():
            raise InputError(f"{path}: this is a folder; give a file name.")
        if not _is_stream(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror}.") from error


def jsonable(value: Any) -> Any:
    """Plain JSON values: numpy's become Python's, and what is not finite becomes None."""
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [item if type(item) in _PLAIN else jsonable(item) for item in value]
    return jsonable(value.tolist()) if hasattr(value, "tolist") else str(value)


def csv_text(rows: Iterable[Mapping[str, Any]]) -> str:
    """Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    listed = list(rows)
    columns = list(dict.fromkeys(column for row in listed for column in row))
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_inert, columns))
    writer.writerows([_inert(row.get(column)) for column in columns] for row in listed)
    return buffer.getvalue()


def _inert(cell: Any) -> Any:
    if isinstance(cell, list | tuple):
        cell = " ".join(map(str, cell))
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r"))
    return f"'{cell}" if is_formula else cell


def read_stored(path: PathLike, what: str, newest: int) -> dict[str, Any]:
    """A JSON file that Tempra wrote, refused if damaged or of a format newer than `newest`."""
    from tempra._reading.text import read_text

    try:
        stored = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: damaged, or not a {what}: {error}.") from error
    if not isinstance(stored, dict):
        raise InputError(f"{path}: not a {what}: it holds no JSON object.")
    version = stored.get("format_version", 1)
    if not isinstance(version, int) or version > newest:
        raise InputError(
            f"{path}: this {what} has format version {version!r}, and this Tempra reads up to "
            f"{newest}. Upgrade to a newer Tempra."
        )
    return stored
