"""Opens the JSON files that Tempra wrote."""

import json
from typing import Any

from tempra._base.errors import InputError
from tempra._base.files import PathLike
from tempra._base.text import read_text


def read_stored(path: PathLike, what: str, newest: int) -> dict[str, Any]:
    """A JSON file that Tempra wrote, refused if damaged or of a format newer than `newest`."""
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
