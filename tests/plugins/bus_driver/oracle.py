"""Small random instances under every rule, and their optima by trying all partitions."""

import functools
import itertools
import random

from tempra import toolkit
from tempra_plugins.bus_driver._problem import PROBLEM

TYPES = ("early", "day", "late", "night", "middle")


def load(raw, **settings):
    return toolkit.load_instance(PROBLEM, raw, settings)


def timetable(*spans, **settings):
    pieces = [{"id": f"p{n}", "start": s, "end": e} for n, (s, e) in enumerate(spans, 1)]
    return {"pieces": pieces, **settings}


def random_instance(seed, count=9):
    rng = random.Random(seed)
    has_places, pieces = rng.random() < 0.5, []
    while len(pieces) < count:
        clock, vehicle = rng.randrange(240, 1000, 10), f"v{len(pieces)}"
        for _ in range(min(rng.randint(1, 3), count - len(pieces))):
            end = clock + rng.randrange(30, 160, 10)
            piece = {"id": f"p{len(pieces)}", "start": clock, "end": end, "vehicle": vehicle}
            if has_places:
                piece |= {"from": rng.choice("ABC"), "to": rng.choice("ABC")}
            pieces.append(piece)
            clock = end + rng.choice([0, 0, 10, 40, 200])
    rng.shuffle(pieces)
    options = {
        "normal_time": rng.choice([0, 200, 300]),
        "max_time": rng.choice([400, 500, 600]),
        "min_time": rng.choice([100, 200, 300]),
        "max_driving": rng.choice([200, 260]),
        "max_driving_without_break": rng.choice([150, 200]),
        "min_connection": rng.choice([10, 20]),
        "sign_on": 10,
        "sign_off": 20,
        "max_spells": rng.choice([1, 2, 2, 3]),
        "travel_time": 60,
        "middle_spread": 800,
        f"min_{rng.choice(TYPES[:3])}": 2,
        f"max_{rng.choice(TYPES)}": rng.choice([2, 3]),
        "max_middle": rng.choice([0, 1]),
    }
    travel = [{"from": "A", "to": "B", "minutes": 20}, {"from": "C", "to": "B", "minutes": 40}]
    settings = {name: value for name, value in options.items() if rng.random() < 0.4}
    return {"pieces": pieces, "travel": travel, **settings}


def _connects(raw, a, b):
    same_vehicle = [p for p in raw["pieces"] if a.get("vehicle", 0) == p.get("vehicle")]
    later = [p for p in same_vehicle if p["start"] > a["start"]]
    if later and b is min(later, key=lambda p: p["start"]):
        return "aboard"
    ends = {a.get("to"), b.get("from")}
    listed = [row["minutes"] for row in raw.get("travel", ()) if {row["from"], row["to"]} == ends]
    needed = 0 if len(ends) == 1 else listed[0] if listed else raw.get("travel_time", 10**9)
    return b["start"] - a["end"] >= max(needed, raw.get("min_connection", 0))


def judge(raw, duty):
    """The cost and type of a duty, given as pieces in order, or None if it is not legal."""
    links = [_connects(raw, a, b) for a, b in itertools.pairwise(duty)]
    gaps = [b["start"] - a["end"] for a, b in itertools.pairwise(duty)]
    start, end = duty[0]["start"], duty[-1]["end"]
    working = end - start + raw.get("sign_on", 0) + raw.get("sign_off", 0)
    hour = start % 1440 / 60
    kind = "early" if hour < 8 else "day" if hour < 12 else "late"
    kind = kind if 3 <= hour < 18 else "night"
    longest = raw.get("max_time", 600)
    if start < 480 and end > 960 and any(gap >= 180 for gap in gaps):
        kind, longest = "middle", raw.get("middle_spread", longest)
    unbroken = worst = 0
    for piece, gap in zip(duty, [0, *gaps], strict=True):
        unbroken = piece["end"] - piece["start"] + (unbroken if gap < 30 else 0)
        worst = max(worst, unbroken)
    is_legal = (
        all(links)
        and raw.get("min_time", 0) <= working <= longest
        and end - start - sum(gaps) <= raw.get("max_driving", 10**9)
        and worst <= raw.get("max_driving_without_break", 10**9)
        and len(duty) - links.count("aboard") <= raw.get("max_spells", 10**9)
    )
    return (abs(working - raw.get("normal_time", 480)) + sum(gaps), kind) if is_legal else None


def legal_duties(raw):
    """The cost and type of each legal duty, by its pieces' ids."""
    pieces = sorted(raw["pieces"], key=lambda piece: piece["start"])
    return {
        tuple(piece["id"] for piece in duty): facts
        for size in range(1, len(pieces) + 1)
        for duty in itertools.combinations(pieces, size)
        if (facts := judge(raw, duty))
    }


def optimum(raw):
    """The least (drivers, cost), or None."""
    duties = legal_duties(raw)

    @functools.cache
    def best(left, counts):
        if not left:
            fits = all(
                raw.get(f"min_{name}", 0) <= count <= raw.get(f"max_{name}", 99)
                for name, count in zip(TYPES, counts, strict=True)
            )
            return (0, 0) if fits else None
        found, piece = [], min(left)
        for duty, (cost, kind) in duties.items():
            if piece in duty and left.issuperset(duty):
                more = tuple(n + (name == kind) for name, n in zip(TYPES, counts, strict=True))
                if rest := best(left.difference(duty), more):
                    found.append((rest[0] + 1, rest[1] + cost))
        return min(found, default=None)

    return best(frozenset(piece["id"] for piece in raw["pieces"]), (0,) * len(TYPES))


def outcome(result):
    return (result.metrics["drivers"], result.metrics["cost"]) if result.feasible else None
