"""A Gantt chart with a lane per machine. A job keeps its colour from lane to lane."""

from typing import Any

from tempra import toolkit
from tempra_plugins.flow_shop._check import operations
from tempra_plugins.flow_shop._schema import FlowShop

# Enough groups to tell neighbours apart; they mean nothing, so they get no legend.
_COLOURS = 8


def picture(instance: FlowShop, solution: Any, figure: Any) -> None:
    colour = {name: str(place % _COLOURS) for place, name in enumerate(solution["sequence"])}
    bars = [
        toolkit.Bar(row["machine"], row["start"], row["end"], row["id"], colour[row["id"]])
        for row in operations(instance, solution)
    ]
    axes = figure.subplots()
    toolkit.gantt(axes, bars)
    if legend := axes.get_legend():
        legend.remove()
