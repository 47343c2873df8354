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


def depot_instance(seed, count=9):
    """As `random_instance`, with the rules on places, pay and crews as well."""
    raw, rng = random_instance(seed, count), random.Random(-seed)
    column = rng.choice(["agency", "mode", "route", "route"])
    for piece in raw["pieces"]:
        piece |= {"from": rng.choice("ABC"), "to": rng.choice("ABC"), column: rng.choice("xxxy")}
    raw["travel"] += [{"from": "D", "to": place, "minutes": 5 * n} for n, place in enumerate("ABC")]
    options = {
        "depots": rng.choice([["D"], ["A", "C"], ["B"]]),
        "return_to_start": True,
        "travel_is_rest": False,
        "break_places": rng.choice([["A"], ["C", "D"]]),
        "unpaid_break": rng.choice([30, 90]),
        "change_cost": rng.choice([15, 40]),
        "mix_modes": True,
    }
    chosen = {name: value for name, value in options.items() if rng.random() < 0.45}
    return raw | {"max_driving_without_break": 160, "normal_time": 240} | chosen


def any_instance(seed, count=9):
    """Seeds from 1000 on give depots' rules."""
    return (random_instance if seed < 1000 else depot_instance)(seed, count)


def _way(raw, *places):
    total = 0
    for ends in map(set, itertools.pairwise(places)):
        listed = [r["minutes"] for r in raw.get("travel", ()) if {r["from"], r["to"]} == ends]
        total += 0 if len(ends) == 1 else listed[0] if listed else raw.get("travel_time", 10**9)
    return total


def _rest(raw, a, b):
    anywhere = None if raw.get("travel_is_rest", True) else [a["to"]]
    places = raw.get("break_places", anywhere)
    lost = min(_way(raw, a["to"], place, b["from"]) for place in places) if places else 0
    return b["start"] - a["end"] - lost


def _commute(raw, duty):
    homes = raw.get("depots", [duty[0]["from"]] if raw.get("return_to_start") else [])
    return min((_way(raw, duty[-1]["to"], home, duty[0]["from"]) for home in homes), default=0)


def _connects(raw, a, b):
    if a.get("agency") != b.get("agency") and not raw.get("mix_agencies"):
        return False
    if a.get("mode") != b.get("mode") and not raw.get("mix_modes"):
        return False
    same_vehicle = [p for p in raw["pieces"] if a.get("vehicle", 0) == p.get("vehicle")]
    later = [p for p in same_vehicle if p["start"] > a["start"]]
    if later and b is min(later, key=lambda p: p["start"]):
        return "aboard"
    needed = _way(raw, a.get("to"), b.get("from"))
    return b["start"] - a["end"] >= max(needed, raw.get("min_connection", 0))


def judge(raw, duty):
    """The cost and type of a duty, given as pieces in order, or None if it is not legal."""
    links = [_connects(raw, a, b) for a, b in itertools.pairwise(duty)]
    gaps = [b["start"] - a["end"] for a, b in itertools.pairwise(duty)]
    start, end = duty[0]["start"], duty[-1]["end"]
    rests, commute = [_rest(raw, a, b) for a, b in itertools.pairwise(duty)], _commute(raw, duty)
    working = end - start + commute + raw.get("sign_on", 0) + raw.get("sign_off", 0)
    hour = start % 1440 / 60
    kind = "early" if hour < 8 else "day" if hour < 12 else "late"
    kind = kind if 3 <= hour < 18 else "night"
    longest = raw.get("max_time", 600)
    if start < 480 and end > 960 and any(gap >= 180 for gap in gaps):
        kind, longest = "middle", raw.get("middle_spread", longest)
    unbroken = worst = 0
    for piece, rest in zip(duty, [0, *rests], strict=True):
        unbroken = piece["end"] - piece["start"] + (unbroken if rest < 30 else 0)
        worst = max(worst, unbroken)
    is_legal = (
        all(links)
        and raw.get("min_time", 0) <= working <= longest
        and end - start - sum(gaps) <= raw.get("max_driving", 10**9)
        and worst <= raw.get("max_driving_without_break", 10**9)
        and len(duty) - links.count("aboard") <= raw.get("max_spells", 10**9)
    )
    unpaid = min(raw.get("unpaid_break", 0), sum(rest for rest in rests if rest >= 30))
    cost = abs(working - unpaid - raw.get("normal_time", 480)) + sum(gaps) + commute - unpaid
    cost += raw.get("change_cost", 0) * (len(links) - links.count("aboard"))
    return (cost, kind) if is_legal else None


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
