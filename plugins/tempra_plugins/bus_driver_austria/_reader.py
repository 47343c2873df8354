"""The JSON files of Kletzander and Musliu's benchmark."""

import json
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit

_COLUMNS = {"startPos": "from", "endPos": "to", "startWork": "start_work", "endWork": "end_work"}


def read_benchmark(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    if path.is_dir() or '"extra"' not in (text := toolkit.read_text(path)):
        return None
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        return None  # the usual reader says what is wrong with it
    if not isinstance(content, dict) or "extra" not in content:
        return None
    legs, places = content.pop("legs", None), content.pop("extra")
    if not isinstance(legs, list) or not isinstance(places, dict):
        raise tempra.InputError("it needs a list 'legs', and an object 'extra' of the places.")
    tables = {
        "legs": [_row(str(number), leg, "leg") for number, leg in enumerate(legs, 1)],
        "places": [_row(name, place, "place") for name, place in places.items()],
    }
    return [content | tables]


def _row(name: str, entry: Any, noun: str) -> dict[str, Any]:
    if not isinstance(entry, dict):
        raise tempra.InputError(f"{noun} {name} must be an object, not {str(entry)[:40]!r}.")
    return {"id": name} | {_COLUMNS.get(key) or key: value for key, value in entry.items()}
