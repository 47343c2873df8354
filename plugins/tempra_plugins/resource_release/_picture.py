"""A Gantt chart above the resource function, with A's releases marked on it."""

from typing import Any

import numpy as np

from tempra import toolkit
from tempra_plugins.resource_release._check import resource_used, schedule
from tempra_plugins.resource_release._schema import ResourceRelease

_MOST_MARKS = 200


def picture(instance: ResourceRelease, solution: Any, figure: Any) -> None:
    rows = schedule(instance, solution)
    upper, lower = figure.subplots(2, sharex=True)
    bars = [toolkit.Bar(f"agent {r['agent']}", r["start"], r["end"], r["id"]) for r in rows]
    toolkit.gantt(upper, [bar._replace(group=bar.lane) for bar in bars], time_label="")
    upper.axvline(instance.bound, color="grey", linestyle="--")
    lower.axvline(instance.bound, color="grey", linestyle="--", label="bound")
    if releases := [row["start"] for row in rows if row["agent"] == "A"]:
        times = np.linspace(releases[0], releases[-1], _MOST_MARKS)
        lower.plot(times, [resource_used(instance, time) for time in times], color="#7FB2DD")
        if len(releases) <= _MOST_MARKS:
            used = [resource_used(instance, time) for time in releases]
            lower.plot(releases, used, "o", label="A's releases")
    lower.set(xlabel="time", ylabel="resource used")
    lower.legend(frameon=False, loc="lower left")
