"""A Gantt chart with a lane per agent."""

from typing import Any

from tempra import toolkit
from tempra_plugins.two_agent._check import schedule
from tempra_plugins.two_agent._schema import TwoAgent


def picture(instance: TwoAgent, solution: Any, figure: Any) -> None:
    bars = [
        toolkit.Bar(f"agent {row['agent']}", row["start"], row["end"], row["id"], row["agent"])
        for row in schedule(instance, solution)
    ]
    toolkit.gantt(figure.subplots(), sorted(bars))
