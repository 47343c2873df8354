"""A Gantt chart with a lane per agent, below the Pareto front if the solution has one."""

from typing import Any

from tempra import toolkit
from tempra_plugins.two_agent_max_cost._check import Timetable, schedule
from tempra_plugins.two_agent_max_cost._schema import TwoAgentMaxCost

_MOST_LARGE_MARKS = 100


def picture(instance: TwoAgentMaxCost, solution: Any, figure: Any) -> None:
    if solution.get("front"):
        upper, lower = figure.subplots(2, height_ratios=[3, 1])
        _draw_front(upper, instance, solution)
    else:
        lower = figure.subplots()
    bars = [
        toolkit.Bar(f"agent {job['agent']}", job["start"], job["end"], job["id"], job["agent"])
        for job in schedule(instance, solution)
    ]
    toolkit.gantt(lower, sorted(bars))


def _draw_front(axes: Any, instance: TwoAgentMaxCost, solution: Any) -> None:
    costs_a, costs_b = ([point[key] for point in solution["front"]] for key in ("cost_a", "cost_b"))
    marker = "o" if len(costs_a) <= _MOST_LARGE_MARKS else "."
    axes.step(costs_a, costs_b, where="post", color="#7FB2DD")
    axes.plot(costs_a, costs_b, marker, label="Pareto front")
    chosen = Timetable(instance).follow(solution["sequence"])
    axes.plot(*chosen, "o", markersize=13, fillstyle="none", label="the schedule below")
    if instance.bound is not None and instance.bound <= max(costs_b):
        axes.axhline(instance.bound, color="grey", linestyle="--", label="bound")
    axes.set(xlabel="A's greatest cost", ylabel="B's greatest cost")
    axes.legend(frameon=False, loc="upper right")
