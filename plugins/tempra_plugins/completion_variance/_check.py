"""The independent checker, from the definition of the variance, and the schedule as a table."""

import itertools
import statistics
from fractions import Fraction
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.completion_variance._schema import CompletionVariance


def schedule(instance: CompletionVariance, solution: Any) -> list[dict[str, Any]]:
    times = {job.id: job.processing_time for job in instance.jobs}
    ends = itertools.accumulate(times[name] for name in solution["sequence"])
    return [
        {"id": name, "start": end - times[name], "end": end}
        for name, end in zip(solution["sequence"], ends, strict=True)
    ]


def check(instance: CompletionVariance, solution: Any) -> tempra.Verdict:
    ids = [job.id for job in instance.jobs]
    if faults := toolkit.sequence_violations(solution["sequence"], ids):
        return tempra.Verdict(violations=faults)
    ends = [Fraction(row["end"]) for row in schedule(instance, solution)]
    variance = statistics.variance(ends) if len(ends) > 1 else Fraction(0)
    mean = statistics.mean(ends) if ends else 0
    metrics = {"exact_variance": str(variance), "mean_completion": float(mean)}
    return tempra.Verdict(float(variance), metrics)
