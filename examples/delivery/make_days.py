"""Writes made-up days of deliveries, a CSV file each. `stops.csv` is the first of them.

python make_days.py days
"""

import argparse
from pathlib import Path

import numpy as np

AREA = np.array([1800, 900])
TOWNS, TOWN_RADIUS, RURAL_SHARE = 7, 55, 0.4
MOST_DEMAND = 12


def day(seed: int, stops: int) -> str:
    """Most stops lie round a few towns, and the rest anywhere. The depot is in the middle."""
    rng = np.random.default_rng(seed)
    towns = rng.uniform(0.1 * AREA, 0.9 * AREA, (TOWNS, 2))
    places = rng.normal(rng.choice(towns, stops), TOWN_RADIUS)
    rural = rng.random(stops) < RURAL_SHARE
    places[rural] = rng.uniform(0, AREA, (rural.sum(), 2))
    demands = rng.integers(1, MOST_DEMAND, stops, endpoint=True)
    rows = ["id,x,y,demand", f"depot,{AREA[0] // 2},{AREA[1] // 2},0"]
    for number, ((x, y), demand) in enumerate(zip(places, demands, strict=True), 1):
        rows.append(f"s{number},{round(x)},{round(y)},{demand}")
    return "\n".join(rows) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description="Write made-up days of deliveries.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--days", type=int, default=12)
    parser.add_argument("--stops", type=int, default=200)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for number in range(1, options.days + 1):
        (options.folder / f"day-{number:02}.csv").write_text(day(number, options.stops))


if __name__ == "__main__":
    main()
