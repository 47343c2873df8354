"""Large timetables and sets of rules for bus-driver."""

import itertools
import math
import random
from collections.abc import Callable, Iterator
from typing import Any

from common import data_folder

import tempra
from tempra import toolkit

_BREAKS = {"max_driving_without_break": 270, "min_connection": 5, "sign_on": 10, "sign_off": 10}
RULES: dict[str, dict[str, Any]] = {
    "spells": _BREAKS | {"max_spells": 3},
    "driving": _BREAKS | {"max_driving_without_break": 240, "break_time": 45, "max_driving": 480},
    "split": _BREAKS | {"max_time": 540, "middle_spread": 780, "max_spells": 2},
    "posted": _BREAKS
    | {"max_spells": 4, "return_to_start": True, "travel_is_rest": False}
    | {"unpaid_break": 30, "change_cost": 10},
}


def _shuttles(buses: int) -> dict[str, Any]:
    """Buses that run all day from one place."""
    rng, pieces = random.Random(buses), []
    for bus in range(buses):
        clock, closes, length = rng.randint(290, 400), rng.randint(1200, 1440), rng.randint(25, 55)
        while clock + length < closes:
            pieces.append({"start": clock, "end": clock + length, "vehicle": bus})
            clock += length + rng.randint(3, 9)
    return {"pieces": [{"id": number, **piece} for number, piece in enumerate(pieces)]}


def _city(trips: int) -> dict[str, Any]:
    """Lines between termini up to 20 km apart. A third of the buses run only at the peaks."""
    rng = random.Random(trips)
    termini = [(rng.gauss(0, 4), rng.gauss(0, 4)) for _ in range(trips // 40)]
    minutes = {
        (a, b): round(3 * math.dist(termini[a], termini[b]))
        for a, b in itertools.combinations(range(len(termini)), 2)
    }
    lines = rng.sample([line for line in minutes if minutes[line] <= 60], trips // 60)

    def all_trips() -> Iterator[dict[str, Any]]:
        for bus in itertools.count():
            here, there = line = rng.choice(lines)
            all_day = [(300, rng.choice([1110, 1260, 1380]))]
            for opens, closes in [(360, 510), (900, 1080)] if rng.random() < 1 / 3 else all_day:
                clock, last = opens + rng.randint(0, 80), closes + rng.randint(0, 80)
                while clock < last:
                    end = clock + round((10 + minutes[line]) * rng.uniform(0.9, 1.15))
                    yield {"start": clock, "end": end, "vehicle": bus, "from": here, "to": there}
                    clock, here, there = end + rng.randint(3, 15), there, here

    return {
        "pieces": [{"id": n, **trip} for n, trip in zip(range(trips), all_trips(), strict=False)],
        "travel": [{"from": a, "to": b, "minutes": time} for (a, b), time in minutes.items()],
    }


FEEDS: dict[str, Callable[[], Any]] = {
    "seattle": lambda: data_folder("gtfs") / "seattle",
    "shuttles": lambda: _shuttles(50),
    "hub": lambda: tempra.generate("bus-driver", {"n": 2000, "lines": 20})[0],
    "town": lambda: _city(3000),
    "city": lambda: _city(5000),
}


def instance(feed: str, rules: str) -> Any:
    settings = RULES[rules] | ({"date": "2017-11-29"} if feed == "seattle" else {})
    return toolkit.load_instance(toolkit.Registry().problem("bus-driver"), FEEDS[feed](), settings)
