"""VRPLIB files with one depot, a capacity and no other rule."""

from pathlib import Path
from typing import Any

from tempra_plugins.routing._keywords import Entry, read_keywords
from tempra_plugins.routing._tsplib import MAP_KEYWORDS, read_map, require_type
from tempra_plugins.routing.cvrp._model import MOST_PLACES

_KEYWORDS = (*MAP_KEYWORDS, "CAPACITY", "DEMAND_SECTION", "DEPOT_SECTION")
_NO_RULE_AT_ZERO = ("DISTANCE", "SERVICE_TIME")


def read_vrplib(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    file = read_keywords(path)
    if file is None:
        return None
    require_type(file, ("CVRP", "ACVRP"), "cvrp")
    idle = [name for name in _NO_RULE_AT_ZERO if name in file and file[name].value() == 0]
    file.refuse_others([*_KEYWORDS, *idle], "cvrp")
    instance = read_map(file, MOST_PLACES, demand=file["DEMAND_SECTION"])
    if "CAPACITY" in file:
        instance["capacity"] = file["CAPACITY"].value()
    if "DEPOT_SECTION" in file:
        instance["depot"] = _depot(file["DEPOT_SECTION"])
    return [instance]


def _depot(section: Entry) -> str:
    numbers = section.stream().tolist()
    depots = numbers[:-1] if numbers[-1:] == [-1] else numbers
    if len(depots) != 1:
        raise section.fault(f"DEPOT_SECTION has {len(depots)} numbers, and cvrp has one depot.")
    return f"{depots[0]:.15g}"
