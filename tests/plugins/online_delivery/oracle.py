"""Instances from tuples, and the offline optimum from every order and every split into trips."""

import itertools
import math


def instance(jobs, round_trip, capacity=None):
    rows = [
        {"id": str(number), "release_time": release, "processing_time": time}
        for number, (release, time) in enumerate(jobs, 1)
    ]
    return {"jobs": rows, "round_trip": round_trip, "vehicle_capacity": capacity}


def brute_force(jobs, round_trip, capacity=None):
    best = math.inf
    for order in set(itertools.permutations(jobs)):
        clock, back = 0, [0]  # back[k]: the earliest return after delivering the first k
        for release, time in order:
            clock = max(clock, release) + time
            earlier = back[-capacity:] if capacity else back
            back.append(max(clock, min(earlier)) + round_trip)
        best = min(best, back[-1])
    return best
