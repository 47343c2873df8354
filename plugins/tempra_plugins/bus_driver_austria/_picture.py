"""A Gantt chart with a lane for each driver, and a sheet with a row for each leg."""

from typing import Any

from tempra import toolkit
from tempra_plugins.bus_driver_austria._check import shifts
from tempra_plugins.bus_driver_austria._schema import Network


def _clock(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(minutes if minutes >= 0 else minutes % 1440), 60))


def rows(instance: Network, solution: Any) -> list[dict[str, Any]]:
    return [
        {"duty": number, "id": leg.id, "tour": leg.tour}
        | {"start": _clock(leg.start), "end": _clock(leg.end), "from": leg.origin, "to": leg.to}
        for number, shift in shifts(instance, solution).items()
        for leg in shift.legs
    ]


def picture(instance: Network, solution: Any, figure: Any) -> None:
    from matplotlib.ticker import MultipleLocator

    bars = []
    for number, shift in sorted(shifts(instance, solution).items(), key=lambda n: n[1].sign_on):
        parts = [(leg.start, leg.end, leg.tour, "driving") for leg in shift.legs]
        parts += [(p.before.end, p.before.end + p.free, "", "rest") for p in shift.rests]
        parts += [
            (p.after.start - p.ride, p.after.start, "", "ride") for p in shift.pauses if p.ride
        ]
        bars += [toolkit.Bar(f"driver {number}", *part) for part in parts]
    axes = figure.subplots()
    toolkit.gantt(axes, bars, "time of day")
    first, last = axes.get_xlim()
    axes.xaxis.set_major_locator(MultipleLocator(60 * (1 + (last - first) // 900)))
    axes.xaxis.set_major_formatter(lambda time, _: _clock(time))
