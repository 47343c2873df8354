"""A Gantt chart with a lane per driver, coloured by duty type."""

from typing import Any

from tempra import toolkit
from tempra_plugins.bus_driver._schema import BusDriver
from tempra_plugins.bus_driver._shifts import shifts
from tempra_plugins.bus_driver._times import clock


def picture(instance: BusDriver, solution: Any, figure: Any) -> None:
    from matplotlib.ticker import MultipleLocator

    worked = shifts(instance, solution)
    bars = [
        toolkit.Bar(
            f"driver {number}", piece.start, piece.end, piece.vehicle or piece.id, shift.type
        )
        for number, shift in enumerate(worked, 1)
        for piece in shift.pieces
    ]
    axes = figure.subplots()
    toolkit.gantt(axes, bars, "time of day")
    if worked:
        sign_ons, sign_offs = [s.sign_on for s in worked], [s.sign_off for s in worked]
        axes.hlines(range(len(worked)), sign_ons, sign_offs, "grey", linewidth=0.6, zorder=0)
        axes.set_xlim(min(sign_ons) - 10, max(sign_offs) + 10)
        axes.xaxis.set_major_locator(
            MultipleLocator(60 * (1 + (max(sign_offs) - min(sign_ons)) // 900))
        )
    axes.xaxis.set_major_formatter(lambda time, _: clock(time))
