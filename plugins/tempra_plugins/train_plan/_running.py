"""The checker's view of what it takes to run a plan: lines, fleet, balance and gaps."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any

from tempra_plugins.train_plan._choices import Call, next_stations, tick
from tempra_plugins.train_plan._clock import clock_text
from tempra_plugins.train_plan._schema import TrainPlan

_SLACK = 1e-6
Depot = tuple[str, frozenset[str]]  # a station, and the lines that share trains there


def _sections(instance: TrainPlan) -> dict[str, set[frozenset[str]]]:
    lines = instance.lines().items()
    return {name: {frozenset((s.from_, s.to)) for s in sections} for name, sections in lines}


def lines_of(instance: TrainPlan, solution: Any, trains: list[list[Call]]) -> list[str | None]:
    """Each train's stated line, or else the first, if that holds its whole way; otherwise None."""
    sections, found = _sections(instance), []
    for train, calls in zip(solution["trains"], trains, strict=True):
        way = {frozenset((here.station, there.station)) for here, there in pairwise(calls)}
        names = [train["line"]] if train.get("line") else sections
        found.append(next((name for name in names if way <= sections.get(name, set())), None))
    return found


def line_faults(instance: TrainPlan, solution: Any, trains: list[list[Call]]) -> Iterator[str]:
    for number, line in enumerate(
        lines_of(instance, solution, trains) if instance.lines() else (), 1
    ):
        if line is None:
            stated = solution["trains"][number - 1].get("line")
            where = f"the line '{stated}'" if stated else "one line"
            yield f"train {number} does not keep to {where}"


def _turns(
    instance: TrainPlan, solution: Any, trains: list[list[Call]]
) -> dict[Depot, list[tuple[int, int]]]:
    """When each depot gains (+) or gives (-) so many vehicles, gains first in a tie."""
    sections = _sections(instance)
    pools: dict[str | None, frozenset[str]] = {None: frozenset()}
    for own in sections.values():
        met = (pools.get(other, {other}) for other in sections if own & sections[other])
        pool = frozenset[str]().union(*met)
        pools |= dict.fromkeys(pool, pool)
    turns = defaultdict(list)
    lines = lines_of(instance, solution, trains)
    for train, calls, line in zip(solution["trains"], trains, lines, strict=True):
        ready = tick(calls[-1].arrive) + tick(instance.turn_time)
        turns[calls[0].station, pools[line]].append((tick(calls[0].depart), -train["vehicles"]))
        turns[calls[-1].station, pools[line]].append((ready, train["vehicles"]))
    return {depot: sorted(at, key=lambda t: (t[0], -t[1])) for depot, at in turns.items()}


def _travelled(instance: TrainPlan) -> tuple[set[tuple[str, str]], float, float]:
    """The sections and directions that passengers take, and when the first and the last come."""
    toward, journeys = next_stations(instance), [f for f in instance.journeys() if f.passengers]
    taken = set()
    for here, goal in {(flow.origin, flow.destination) for flow in journeys}:
        while here != goal:
            taken.add((here, here := toward[goal][here]))
    first = min((flow.start for flow in journeys), default=0)
    return taken, first, max((flow.end for flow in journeys), default=0)


def _gaps(instance: TrainPlan, trains: list[list[Call]]) -> Iterator[tuple[float, float, str, str]]:
    """Each gap's length and beginning, its station, and the next station in its direction."""
    stopping = defaultdict(list)
    for calls in trains:
        for here, there in pairwise(calls):
            if here.stops:
                run = here.depart, calls[0].depart, calls[-1].arrive
                stopping[here.station, there.station].append(run)
    taken, begin, end = _travelled(instance)
    for section in taken - set(stopping):
        yield end - begin, begin, *section
    for section, runs in stopping.items():
        runs.sort()
        yield from ((b[0] - a[0], a[0], *section) for a, b in pairwise(runs))
        if section in taken:
            # No train can be here before it has had time to come, or too late to reach its end.
            (first, sets_out, _), (last, _, arrives) = runs[0], runs[-1]
            before = min(first - begin, sets_out - instance.opens)
            yield before, first - before, *section
            yield min(end - last, instance.closes - arrives), last, *section


def running(
    instance: TrainPlan, solution: Any, trains: list[list[Call]]
) -> tuple[dict[str, float], list[str]]:
    """The metrics and the broken rules, for trains that keep to their lines."""
    needs, faults = Counter[str](), []
    for (station, lines), turns in _turns(instance, solution, trains).items():
        sets = list(accumulate((1 if size > 0 else -1 for _, size in turns), initial=0))
        vehicles = list(accumulate((size for _, size in turns), initial=0))
        needs.update(fleet=-min(sets), imbalance=max(sets[-1], 0))
        needs.update(fleet_vehicles=-min(vehicles), vehicle_imbalance=max(vehicles[-1], 0))
        if instance.balanced and sets[-1]:
            ending = sum(size > 0 for _, size in turns)
            place = f"'{station}'" + (f" on {', '.join(sorted(lines))}" if lines else "")
            faults.append(
                f"at {place}, {ending} trains end and {len(turns) - ending} start (balanced)"
            )
    if instance.max_fleet and needs["fleet"] > instance.max_fleet:
        faults.append(
            f"it needs {needs['fleet']} train sets, and max_fleet is {instance.max_fleet}"
        )
    gap, since, here, there = max(_gaps(instance, trains), default=(0.0, 0.0, "", ""))
    if instance.max_gap and gap > instance.max_gap + _SLACK:
        faults.append(
            f"no train leaves '{here}' toward '{there}' for {gap:g} minutes from "
            f"{clock_text(since)}, and max_gap is {instance.max_gap:g}"
        )
    names = "fleet", "imbalance", "fleet_vehicles", "vehicle_imbalance"
    return {**{name: needs[name] for name in names}, "longest_gap": max(gap, 0.0)}, faults
