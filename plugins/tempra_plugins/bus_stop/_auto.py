"""Pattern search over the two lengths, and the plain simulation of one layout."""

import math
import statistics
from collections.abc import Iterator

import tempra
from tempra_plugins.bus_stop._model import Trials, as_layout, most_berths
from tempra_plugins.bus_stop._schema import BERTH, BusStop, Layout

# In berths, for the stop and for the zone. Flow changes much more slowly with the zone.
_STRIDES = ((4, 16), (2, 8), (1, 4), (1, 2), (1, 1))
_STANDARD_ERRORS = 2.0


def _begin(run: tempra.Run, samples: int) -> tuple[Layout, list[float] | None]:
    """Offer the first layout; its values are None if the run ends before they are known."""
    trials: Trials = run.data
    trials.serve(run)
    run.keep("flows", trials.flows)
    layout = as_layout(run.first_state())
    values = trials.values(layout, samples)
    run.offer(statistics.fmean(values) if values else -trials.cost(layout), layout._asdict())
    return layout, values


def _around(instance: BusStop, layout: Layout, strides: tuple[int, int]) -> Iterator[Layout]:
    """The neighbours. A stride past a limit ends on it, as the best layout often does."""
    stop, zone = layout
    longest_stop, longest_zone = as_layout(most_berths(instance))
    for sign in (BERTH, -BERTH):
        shift = sign * strides[0]
        for stop_change, zone_change in ((shift, shift), (0, sign * strides[1]), (shift, 0)):
            new_stop = min(max(stop + stop_change, BERTH), longest_stop)
            yield Layout(new_stop, min(max(zone + zone_change, new_stop + BERTH), longest_zone))


def _challenge(trials: Trials, layout: Layout, to_beat: list[float]) -> list[float] | None:
    """The layout's values if their mean is higher. One that is clearly behind is dropped early."""
    values = None
    for count in range(min(2, len(to_beat)), len(to_beat) + 1):
        if (values := trials.values(layout, count)) is None:
            return None
        gains = [new - old for new, old in zip(values, to_beat, strict=False)]
        is_last = count == len(to_beat)
        doubt = 0 if is_last else _STANDARD_ERRORS * statistics.stdev(gains) / math.sqrt(count)
        if statistics.fmean(gains) + doubt <= 0:
            return None
    return values


def _pattern_search(run: tempra.Run) -> None:
    # A resumed run retraces its way through the kept simulations, which takes no time.
    best, best_values = _begin(run, run.params["samples"])
    if best_values is None:
        return
    seen = {best}
    for strides in _STRIDES:
        centre = None
        while centre != best:
            centre = best
            for layout in _around(run.instance, centre, strides):
                if layout in seen:
                    continue
                if not run.running():
                    return
                values = _challenge(run.data, layout, best_values)
                if values is None and not run.data.go_on():
                    return
                run.iterations = max(run.iterations, len(seen))
                seen.add(layout)
                if values:
                    best, best_values = layout, values
                    run.offer(statistics.fmean(values), best._asdict())
                    break


def _simulate(run: tempra.Run) -> None:
    _begin(run, 1)
    run.iterations = 1


PATTERN_SEARCH = tempra.Algorithm(
    "pattern-search",
    _pattern_search,
    help="Move to a better neighbouring layout, in ever shorter strides, on common traffic.",
    parameters=(
        tempra.Parameter(
            "samples", 4, "Simulations that a new best layout needs.", low=1, high=1000, tune=(1, 8)
        ),
    ),
    seconds=120.0,
)
SIMULATE = tempra.Algorithm(
    "simulate", _simulate, help="No search: the figures of the present layout.", seconds=None
)
