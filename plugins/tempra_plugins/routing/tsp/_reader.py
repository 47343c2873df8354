"""TSPLIB files, symmetric or not."""

from pathlib import Path
from typing import Any

from tempra_plugins.routing._keywords import read_keywords
from tempra_plugins.routing._tsplib import MAP_KEYWORDS, read_map, require_type
from tempra_plugins.routing.tsp._model import MOST_PLACES


def read_tsplib(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    file = read_keywords(path)
    if file is None:
        return None
    require_type(file, ("TSP", "ATSP"), "tsp")
    file.refuse_others(MAP_KEYWORDS, "tsp")
    return [read_map(file, MOST_PLACES)]
