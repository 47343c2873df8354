"""Small instances and plans for the train-plan tests."""

import numpy as np

COSTS = {"train_cost": 100, "train_km_cost": 1, "vehicle_cost": 10, "vehicle_km_cost": 0.5}


def flow(origin, destination, start, end, passengers):
    keys = ("origin", "destination", "start", "end", "passengers")
    return dict(zip(keys, (origin, destination, start, end, passengers), strict=True))


def line(*demand, **settings):
    """A - B - C, all technical, 20 km (6 minutes, and 2 to start and stop) apart."""
    return {
        "stations": [{"id": name, "technical": True} for name in "ABC"],
        "sections": [{"from": "A", "to": "B", "km": 20}, {"from": "B", "to": "C", "km": 20}],
        "demand": list(demand),
        "time_value": 60,
        "max_trains": 12,
        **COSTS,
        **settings,
    }


def train(vehicles, *stops):
    keys = ("station", "arrive", "depart")
    return {"vehicles": vehicles, "stops": [dict(zip(keys, stop, strict=True)) for stop in stops]}


def tangle(seed, **settings):
    """A crowded random network with a cycle, ties in distance, full trains and long dwells."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(4, 8))
    pairs = {(int(rng.integers(max(0, k - 2), k)), k) for k in range(1, count)} | {(0, 3)}
    ends = np.bincount(np.ravel(list(pairs))) == 1
    demand = []
    for _ in range(25):
        origin, destination = rng.choice(count, 2, replace=False)
        start = int(rng.integers(400, 480))
        end, size = start + int(rng.integers(1, 50)), round(rng.uniform(0, 90), 2)
        demand.append(flow(f"s{origin}", f"s{destination}", start, end, size))
    return {
        "stations": [
            {"id": f"s{k}", "technical": bool(ends[k] or k in (0, 3) or rng.random() < 0.4)}
            for k in range(count)
        ],
        "sections": [
            {"from": f"s{a}", "to": f"s{b}", "km": 5 * int(rng.integers(1, 4))}
            for a, b in sorted(pairs)
        ],
        "demand": demand,
        "closes": 620,
        "max_trains": 30,
        "max_vehicles": 4,
        "vehicle_capacity": 25,
        "dwell_passengers": 30,
        "dwell_rate": 40,
        "departure_headway": 3,
        "arrival_headway": 4,
        "transfer_walk": int(rng.integers(0, 6)),
        "transfer_penalty": float(rng.choice([0, 0.5, 2])),
        **COSTS,
        "train_cost": 150,
        **settings,
    }


def cross(*demand, **settings):
    """The line red from W to E and the line blue from N to S, which meet at X."""
    ways = ("W", "X", "red"), ("X", "E", "red"), ("N", "X", "blue"), ("X", "S", "blue")
    return line(*demand, max_trains=40) | {
        "stations": [{"id": name, "technical": True} for name in "WENSX"],
        "sections": [{"from": a, "to": b, "km": 20, "line": name} for a, b, name in ways],
        **settings,
    }


def lined(seed, **settings):
    """A tangle whose sections are on two or three lines that cross, branch and overlap."""
    raw, rng = tangle(seed, **settings), np.random.default_rng(seed)
    for section in raw["sections"]:
        section["line"] = str(rng.choice(["a", "a", "b", "b", "c", "a;b"]))
    for name in "abc":
        own = [s for s in raw["sections"] if name in s["line"]]
        ends = [section[end] for section in own for end in ("from", "to")]
        for station in raw["stations"]:
            station["technical"] |= ends.count(station["id"]) % 2 == 1
    return raw
