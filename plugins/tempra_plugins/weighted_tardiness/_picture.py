"""A Gantt chart with a lane for the punctual jobs and one for the tardy, above each job's cost."""

from typing import Any

from tempra import toolkit
from tempra_plugins.weighted_tardiness._check import schedule
from tempra_plugins.weighted_tardiness._schema import WeightedTardiness


def picture(instance: WeightedTardiness, solution: Any, figure: Any) -> None:
    rows = schedule(instance, solution)
    upper, lower = figure.subplots(2, 1, sharex=True)
    lanes = ["tardy" if row["tardiness"] else "on time" for row in rows]
    bars = [
        toolkit.Bar(lane, row["start"], row["end"], row["id"], lane)
        for lane, row in zip(lanes, rows, strict=True)
    ]
    toolkit.gantt(upper, sorted(bars), time_label="")
    edges = [0, *(row["end"] for row in rows)]
    if rows:
        lower.stairs([row["cost"] for row in rows], edges, fill=True, color="#F2A65A")
    lower.set(xlabel="time", ylabel="weight x tardiness", ylim=(0, None))
