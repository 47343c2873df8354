"""The cache: an entry for each duty at its first piece, and the sums in the last entry."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._timetable import KINDS, Timetable, assess

ENTRY = np.dtype(
    [
        ("drivers", np.int64),
        ("surcharge", np.int64),
        ("excess", np.int64),
        ("illegal", np.int64),
        ("parts", np.int64),  # after cutting
        ("parts_surcharge", np.int64),
        ("beyond_repair", np.int64),  # illegal even after cutting
        ("of_kind", np.int64, KINDS),
    ]
)


@tempra.kernel
def _add(total: Any, entry: Any, sign: int) -> None:
    total["drivers"] += sign * entry["drivers"]
    total["surcharge"] += sign * entry["surcharge"]
    total["excess"] += sign * entry["excess"]
    total["illegal"] += sign * entry["illegal"]
    total["parts"] += sign * entry["parts"]
    total["parts_surcharge"] += sign * entry["parts_surcharge"]
    total["beyond_repair"] += sign * entry["beyond_repair"]
    totals, counts = total["of_kind"], entry["of_kind"]
    for kind in range(KINDS):
        totals[kind] += sign * counts[kind]


@tempra.kernel
def clear(entry: Any) -> None:
    entry["drivers"] = entry["surcharge"] = entry["excess"] = entry["illegal"] = 0
    entry["parts"] = entry["parts_surcharge"] = entry["beyond_repair"] = 0
    counts = entry["of_kind"]
    for kind in range(KINDS):
        counts[kind] = 0


@tempra.kernel(inline=False)
def book(table: Timetable, ledger: Any, duty: Any, count: int) -> None:
    """Enter a duty in the ledger, where its entry is empty."""
    entry = ledger[duty[0]]
    excess, surcharge, kind, cut = assess(table, duty, at.ZERO, count)
    entry["drivers"] = entry["of_kind"][kind] = 1
    entry["surcharge"], entry["excess"] = surcharge, excess
    if excess == 0:
        entry["parts"], entry["parts_surcharge"] = 1, surcharge
    else:
        entry["illegal"], entry["beyond_repair"] = 1, int(table.rules.counts_kinds)
        begin = at.ZERO
        while begin < count and not entry["beyond_repair"]:
            if begin:
                cut = assess(table, duty, begin, count).cut
            part = assess(table, duty, begin, cut)
            entry["parts"] += 1
            entry["parts_surcharge"] += part.surcharge
            entry["beyond_repair"] = min(part.excess, 1)
            begin = cut
    _add(ledger[-1], entry, 1)


@tempra.kernel
def unbook(ledger: Any, first: int) -> None:
    _add(ledger[-1], ledger[first], -1)
    clear(ledger[first])
