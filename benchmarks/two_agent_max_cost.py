"""The whole front of 100 + 100 jobs, beside Algorithm C as printed, in plain Python.

python benchmarks/two_agent_max_cost.py
"""

import math
import time
from collections.abc import Iterator
from typing import Any

from common import print_table

import tempra

NAME = "two-agent-max-cost"
COUNT = 5


def algorithm_a(instance: dict[str, Any], bounded: str, limit: float) -> float | None:
    left, worst = list(instance["jobs"]), -math.inf
    while left:
        end = sum(job["processing_time"] for job in left)
        end += instance["b"] * len(left) * (len(left) + 1) / 2
        last = next((j for j in left if j["agent"] == bounded and j["cost"](end) <= limit), None)
        if last is None:
            others = [job for job in left if job["agent"] != bounded]
            if not others:
                return None
            last = min(others, key=lambda job: job["cost"](end))
            worst = max(worst, last["cost"](end))
        left.remove(last)
    return worst


def plain_front(instance: dict[str, Any]) -> list[tuple[float, float]]:
    front, limit = [], math.inf
    while (cost_a := algorithm_a(instance, "B", limit)) is not None:
        front.append((cost_a, algorithm_a(instance, "A", cost_a)))
        limit = math.nextafter(front[-1][1], -math.inf)
    return front


def with_functions(instance: Any) -> dict[str, Any]:
    """The same jobs, at their weights times the square of their tardiness."""
    jobs = [
        job.model_dump(include={"id", "agent", "processing_time"})
        | {"cost": lambda end, due=job.due_date, weight=job.weight: weight * max(end - due, 0) ** 2}
        for job in instance.jobs
    ]
    return {"jobs": jobs, "b": instance.b}


def timed(label: str, instances: list[Any]) -> tuple[list[Any], list[Any]]:
    fronts, seconds = [], []
    for instance in instances:
        began = time.perf_counter()
        front = tempra.solve(NAME, instance).solution["front"]
        seconds.append(time.perf_counter() - began)
        fronts.append([(point["cost_a"], point["cost_b"]) for point in front])
    return fronts, [label, max(map(len, fronts)), f"{max(seconds):.2f}"]


def rows() -> Iterator[list[Any]]:
    for cost in ("lateness", "tardiness", "table"):
        yield timed(cost, tempra.generate(NAME, {"n": 200, "cost": cost}, count=COUNT))[1]
    instances = list(map(with_functions, tempra.generate(NAME, {"n": 200}, count=COUNT)))
    fronts, row = timed("Python functions", instances)
    yield row
    slowest = 0.0
    for instance, front in zip(instances, fronts, strict=True):
        began = time.perf_counter()
        assert plain_front(instance) == front
        slowest = max(slowest, time.perf_counter() - began)
    yield ["the same, as printed (no schedules or check)", row[1], f"{slowest:.2f}"]


if __name__ == "__main__":
    print_table(["costs", "most points", f"slowest of {COUNT}, s"], rows())
