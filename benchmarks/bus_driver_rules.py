"""bus-driver on large timetables under labour rules, against cut-and-pair.

python benchmarks/bus_driver_rules.py [TIMETABLE:RULES ...] [--seconds 6 60] [--seed N]
"""

import argparse
import warnings
from typing import Any

from bus_driver_feeds import FEEDS, RULES, instance
from bus_driver_pairing import cut_and_pair
from common import peak_megabytes, print_table

import tempra

CASES = (
    *("shuttles:spells", "seattle:posted", "seattle:split"),
    *("hub:driving", "town:spells", "city:posted"),
)


def row(case: str, limits: list[float], seed: int) -> list[Any]:
    day = instance(*case.split(":"))
    runs = [tempra.solve("bus-driver", day, time=limit, seed=seed).metrics for limit in limits]
    megabytes, by_hand = round(peak_megabytes()), cut_and_pair(day)
    saving = f"{100 * (1 - runs[-1]['drivers'] / by_hand):.1f} %"
    ours = (f"{run['drivers']}, {run['cost']}" for run in runs)
    return [case, len(day.pieces), by_hand, *ours, runs[-1]["driver_bound"], saving, megabytes]


def main() -> None:
    known = f"Timetables: {', '.join(FEEDS)}. Rules: {', '.join(RULES)}."
    parser = argparse.ArgumentParser(description=__doc__, epilog=known)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--seconds", type=float, nargs="+", default=[6, 60])
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)  # about the feed's empty runs
    limits = [f"{limit:g} s" for limit in options.seconds]
    header = ["", "pieces", "cut-and-pair", *limits, "bound", "fewer by", "MB so far"]
    print_table(header, (row(case, options.seconds, options.seed) for case in options.cases))


if __name__ == "__main__":
    main()
