"""A Gantt chart with the due date, above the V of each job's time per unit of weight."""

from typing import Any

from tempra import toolkit
from tempra_plugins.common_due_date._check import due_date_of, schedule
from tempra_plugins.common_due_date._schema import CommonDueDate


def picture(instance: CommonDueDate, solution: Any, figure: Any) -> None:
    jobs = {job.id: job for job in instance.jobs}
    bars, middles, ratios = [], [], []
    for row in schedule(instance, solution):
        job, lane = jobs[row["id"]], "tardy" if row["tardiness"] else "early"
        bars.append(toolkit.Bar(lane, row["start"], row["end"], job.id, lane))
        if weight := job.tardiness_weight if row["tardiness"] else job.earliness_weight:
            middles.append((row["start"] + row["end"]) / 2)
            ratios.append(job.processing_time / weight)
    upper, lower = figure.subplots(2, 1, sharex=True)
    toolkit.gantt(upper, bars, time_label="")
    lower.plot(middles, ratios, ".", color="dimgrey")
    lower.set(xlabel="time", ylabel="time / weight", ylim=(0, None))
    for axes in (upper, lower):
        axes.axvline(due_date_of(instance, solution), color="black", ls="--", label="due date")
    lower.legend(frameon=False)
