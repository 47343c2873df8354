"""Every sequence of a small instance, in fractions."""

import itertools
from fractions import Fraction

from hypothesis import strategies as st


def tenths(low, high):
    return st.integers(low, high).map(lambda count: count / 10)


@st.composite
def instances(draw):
    jobs, breakpoints = [], []
    for number in range(draw(st.sampled_from([0, 1, 3, 4, 5, 5, 5]))):
        kind = draw(st.sampled_from(["lateness", "tardiness", "completion", "table"]))
        job = {"id": str(number), "agent": draw(st.sampled_from("AB")), "cost": kind}
        job |= {"processing_time": draw(tenths(5, 12)), "due_date": draw(tenths(-5, 40))}
        jobs.append(job | {"weight": draw(tenths(0, 6))})
        if kind == "table":
            times = sorted(draw(st.lists(tenths(5, 30), min_size=1, max_size=4)))
            costs = sorted(draw(tenths(-5, 30)) for _ in times)
            breakpoints += [
                {"job": job["id"], "time": time, "cost": cost}
                for time, cost in zip(times, costs, strict=True)
            ]
    return {"jobs": jobs, "breakpoints": breakpoints, "b": draw(tenths(-1, 3))}


def exact(number):
    return Fraction(str(number))


def cost(instance, job, end):
    if job["cost"] == "completion":
        return end
    if job["cost"] != "table":
        late = end - exact(job["due_date"])
        return late if job["cost"] == "lateness" else max(late, 0)
    own = [p for p in instance["breakpoints"] if p["job"] == job["id"]]
    points = [(exact(point["time"]), exact(point["cost"])) for point in own]
    if len(points) == 1 or end <= points[0][0]:
        return points[0][1]
    stretches = list(itertools.pairwise(points))
    (t0, c0), (t1, c1) = next((s for s in stretches if end <= s[1][0]), stretches[-1])
    return c1 if t0 == t1 else c0 + (end - t0) * (c1 - c0) / (t1 - t0)


def front(instance):
    outcomes = set()
    for sequence in itertools.permutations(instance["jobs"]):
        end, paid = 0, {"A": [], "B": []}
        for position, job in enumerate(sequence, 1):
            end += exact(job["processing_time"]) + exact(instance["b"]) * position
            paid[job["agent"]].append(exact(job["weight"]) * cost(instance, job, end))
        outcomes.add((max(paid["A"], default=0), max(paid["B"], default=0)))
    return [
        (float(a), float(b))
        for a, b in sorted(outcomes)
        if not any(x <= a and y <= b and (x, y) != (a, b) for x, y in outcomes)
    ]
