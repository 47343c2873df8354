"""Random wards. The rules are drawn around a hidden roster, so a legal one exists."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.nurse_roster._schema import MOST_STAFF

PARAMETERS = (
    tempra.Parameter("n", 12, "How many nurses.", low=0, high=MOST_STAFF),
    tempra.Parameter("weeks", 2, "How many weeks.", low=1, high=52),
)
_SHIFTS = ("early", "late", "night")
_MINUTES = 480


def generate(rng: np.random.Generator, n: int, weeks: int) -> dict[str, Any]:
    days = 7 * weeks
    # Each nurse keeps to one shift, for four days on and two off.
    usual = rng.integers(len(_SHIFTS), size=n)
    works = (np.arange(days) + rng.integers(6, size=(n, 1))) % 6 < 4
    staff, limits, days_off, requests = [], [], [], []
    for row, line in enumerate(works):
        name, worked = f"n{row + 1}", np.flatnonzero(line).tolist()
        staff.append(
            {
                "id": name,
                "min_minutes": _MINUTES * (len(worked) - 2),
                "max_minutes": _MINUTES * (len(worked) + 1),
                "min_run": 2,
                "max_run": 5,
                "min_rest": 2,
                "max_weekends": len({day // 7 for day in worked if day % 7 >= 5}),
            }
        )
        if _SHIFTS[usual[row]] != "night":
            limits.append({"nurse": name, "shift": "night", "most": int(rng.integers(weeks + 1))})
        days_off.append({"nurse": name, "day": int(rng.choice(np.flatnonzero(~line)))})
        requests += [
            {
                "nurse": name,
                "day": day,
                "shift": str(rng.choice(_SHIFTS)),
                "wanted": bool(rng.integers(2)),
                "cost": int(rng.integers(1, 4)),
            }
            for day in rng.choice(days, 2 * weeks, replace=False).tolist()
        ]
    return {
        "days": days,
        "staff": staff,
        "shifts": [
            {"id": name, "minutes": _MINUTES, "not_followed_by": list(_SHIFTS[:row])}
            for row, name in enumerate(_SHIFTS)
        ],
        "cover": [
            {
                "day": day,
                "shift": name,
                "needed": int(works[usual == row, day].sum() + (rng.random() < 0.2)),
            }
            for day in range(days)
            for row, name in enumerate(_SHIFTS)
        ],
        "limits": limits,
        "days_off": days_off,
        "requests": requests,
    }
