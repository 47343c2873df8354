"""A Gantt chart with the mean completion time, above the V of the processing times."""

import statistics
from typing import Any

from tempra import toolkit
from tempra_plugins.completion_variance._check import schedule
from tempra_plugins.completion_variance._schema import CompletionVariance


def picture(instance: CompletionVariance, solution: Any, figure: Any) -> None:
    bars = [
        toolkit.Bar("machine", row["start"], row["end"], row["id"])
        for row in schedule(instance, solution)
    ]
    upper, lower = figure.subplots(2, 1, sharex=True, height_ratios=[1, 3])
    toolkit.gantt(upper, bars, time_label="")
    lower.set(xlabel="time", ylabel="processing time")
    if bars:
        ends = [bar.end for bar in bars]
        lower.stairs([bar.end - bar.start for bar in bars], [0, *ends], fill=True, color="#7FB2DD")
        lower.axvline(statistics.mean(ends), color="black", ls="--", label="mean completion")
        lower.legend(frameon=False)
