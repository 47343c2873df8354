"""The independent checker: constraints (10) to (19), costs (1) to (9), and the rows of Table 3."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import tempra
from tempra_plugins.train_plan._choices import Call, next_stations
from tempra_plugins.train_plan._clock import clock_text
from tempra_plugins.train_plan._passengers import Day, simulate_day
from tempra_plugins.train_plan._running import line_faults, lines_of, running
from tempra_plugins.train_plan._schema import TrainPlan

_SLACK = 1e-6
_SECONDS_PER_SLOT = 6e-7
Lengths = dict[tuple[str, str], float]


def section_lengths(instance: TrainPlan) -> Lengths:
    forth = {(section.from_, section.to): section.km for section in instance.sections}
    return forth | {(there, here): km for (here, there), km in forth.items()}


def calls_of(instance: TrainPlan, solution: Any) -> list[list[Call]]:
    """Every station on each train's way. Without `passes`, it runs evenly by the shortest way."""
    km, toward = section_lengths(instance), next_stations(instance)
    trains = []
    for number, train in enumerate(solution["trains"], 1):
        stops = [Call(s["station"], s["arrive"], s["depart"], True) for s in train["stops"]]
        passes = [Call(p["station"], p["time"], p["time"], False) for p in train.get("passes", ())]
        for call in stops + passes:
            if call.station not in toward:
                raise tempra.InputError(f"train {number} has the unknown station '{call.station}'.")
        calls = stops[:1]
        for here, there in pairwise(stops):
            if passes:
                calls += [call for call in passes if here.depart < call.arrive < there.arrive]
            elif (here.station, there.station) not in km:
                calls += _passed(instance, here, there, km, toward[there.station])
            calls.append(there)
        if passes and len(calls) != len(stops) + len(passes):
            raise tempra.InputError(f"train {number} passes a station while it is not under way.")
        trains.append(calls)
    return trains


def _passed(
    instance: TrainPlan, here: Call, there: Call, km: Lengths, toward: dict[str, str]
) -> list[Call]:
    way = [(here.station, 0.0)]
    while way[-1][0] != there.station:
        station, distance = way[-1]
        way.append((toward[station], distance + km[station, toward[station]]))
    begin, end = here.depart + instance.start_time, there.arrive - instance.stop_time
    times = {station: begin + (end - begin) * gone / way[-1][1] for station, gone in way[1:-1]}
    return [Call(station, time, time, False) for station, time in times.items()]


def _train_faults(
    instance: TrainPlan, calls: list[Call], vehicles: int, km: Lengths
) -> Iterator[str]:
    technical = {station.id for station in instance.stations if station.technical}
    for end in (calls[0], calls[-1]):
        if end.station not in technical:
            yield f"starts or ends at '{end.station}', which is not a technical station (10)"
    if len({call.station for call in calls}) < len(calls):
        yield "comes to a station twice"
    for call in calls:
        if call.depart < call.arrive:
            yield f"departs from '{call.station}' before it arrives"
        if call.arrive < instance.opens - _SLACK or call.depart > instance.closes + _SLACK:
            yield f"is at '{call.station}' outside the operating hours (15)"
    length = 0.0
    for here, there in pairwise(calls):
        section = f"from '{here.station}' to '{there.station}'"
        if (here.station, there.station) not in km:
            yield f"runs {section}, where there is no section"
            return
        length += km[here.station, there.station]
        least = 60 * km[here.station, there.station] / instance.speed
        least += here.stops * instance.start_time + there.stops * instance.stop_time
        if (taken := there.arrive - here.depart) < least - _SLACK:
            yield f"runs {section} in {taken:g} minutes, but needs {least:g} (17)"
    if not 1 <= vehicles <= instance.max_vehicles:
        yield f"has {vehicles} vehicles, not 1 to {instance.max_vehicles} (11)"
    else:
        income = instance.fare * length * vehicles * instance.vehicle_capacity
        if income < sum(_operating_costs(instance, length, vehicles)) * (1 - 1e-9):
            yield f"cannot pay with {vehicles} vehicles over {length:g} km, even when full (14)"


def _headway_faults(instance: TrainPlan, trains: list[list[Call]]) -> Iterator[str]:
    runs = defaultdict(list)
    for number, calls in enumerate(trains, 1):
        for here, there in pairwise(calls):
            runs[here.station, there.station].append((here.depart, there.arrive, number))
    for (start, end), times in runs.items():
        for first, second in pairwise(sorted(times)):
            pair = f"trains {first[2]} and {second[2]}, from '{start}' to '{end}',"
            if (gap := second[0] - first[0]) < instance.departure_headway - _SLACK:
                yield f"{pair} depart {gap:g} minutes apart, under the headway (16)"
            if (gap := second[1] - first[1]) < 0:
                yield f"{pair} overtake within the section"
            elif gap < instance.arrival_headway - _SLACK:
                yield f"{pair} arrive {gap:g} minutes apart, under the headway (16)"


def timetable_faults(instance: TrainPlan, solution: Any, trains: list[list[Call]]) -> list[str]:
    """The broken constraints without which passengers cannot be simulated."""
    km = section_lengths(instance)
    faults = [
        f"train {number} {fault}"
        for number, (train, calls) in enumerate(zip(solution["trains"], trains, strict=True), 1)
        for fault in _train_faults(instance, calls, train["vehicles"], km)
    ]
    if len(trains) > instance.max_trains:
        faults.append(f"there are {len(trains)} trains, and max_trains is {instance.max_trains}")
    return [*faults, *line_faults(instance, solution, trains), *_headway_faults(instance, trains)]


def _dwell_faults(instance: TrainPlan, trains: list[list[Call]], day: Day) -> Iterator[str]:
    for (train, place), passengers in day.exchanged.items():
        if 0 < place < len(trains[train]) - 1 and passengers > _SLACK:
            call, over = trains[train][place], passengers - _SLACK - instance.dwell_passengers
            least = 1 + max(0, math.ceil(over / instance.dwell_rate))
            if (dwell := call.depart - call.arrive) < least - _SLACK:
                yield (
                    f"train {train + 1} stands {dwell:g} minutes at '{call.station}', but "
                    f"{passengers:.4g} passengers getting on and off need {least} (18)"
                )


def _operating_costs(instance: TrainPlan, km: float, vehicles: int) -> tuple[float, float, float]:
    per_vehicle = instance.vehicle_cost + instance.vehicle_km_cost * km
    return instance.train_cost, instance.train_km_cost * km, vehicles * per_vehicle


def day_of(instance: TrainPlan, solution: Any, trains: list[list[Call]]) -> Day:
    seats = [train["vehicles"] * instance.vehicle_capacity for train in solution["trains"]]
    return simulate_day(instance, trains, seats)


def _ratio(total: float, count: float) -> float:
    return total / count if count > _SLACK else 0.0


def check_seconds(instance: TrainPlan) -> float:
    """The work grows with the runs that the sections have room for, times the destinations."""
    headway = max(instance.departure_headway, instance.arrival_headway, 2)
    trains = min((instance.closes - instance.opens) / headway, instance.max_trains)
    return _SECONDS_PER_SLOT * 2 * len(instance.sections) * trains * len(instance.stations)


def check(instance: TrainPlan, solution: Any) -> tempra.Verdict:
    trains = calls_of(instance, solution)
    if faults := timetable_faults(instance, solution, trains):
        return tempra.Verdict(violations=faults)
    day, km = day_of(instance, solution, trains), section_lengths(instance)
    costs = [
        _operating_costs(
            instance, sum(km[a.station, b.station] for a, b in pairwise(calls)), train["vehicles"]
        )
        for train, calls in zip(solution["trains"], trains, strict=True)
    ]
    organisation, line, vehicle = (math.fsum(cost[part] for cost in costs) for part in range(3))
    waiting = math.fsum((least + most) / 2 * count for least, most, count in day.waits)
    changing = math.fsum(minutes * count for minutes, count in day.transfers)
    minutes = waiting + (1 + instance.transfer_penalty) * changing + day.riding + day.stranded
    operating, travel = organisation + line + vehicle, instance.time_value * minutes / 60
    unserved = day.unserved if day.unserved > _SLACK else 0.0
    boarded = sum(count for _, _, count in day.waits)
    needs, faults = running(instance, solution, trains)
    metrics = {
        "trains": len(trains),
        **needs,
        "operating_cost": operating,
        "passenger_cost": travel,
        "carried": round(day.carried, 6),
        "unserved": unserved,
        "unserved_cost": instance.penalty() * unserved,
        "average_wait": _ratio(waiting, boarded),
        "longest_wait": max((most for _, most, count in day.waits if count > _SLACK), default=0.0),
        "average_transfer_time": _ratio(changing, day.transferred),
        "average_transfer_penalty": instance.transfer_penalty * _ratio(changing, day.transferred),
        "transfer_percent": 100 * _ratio(day.transferred, boarded),
        "in_vehicle_speed": 60 * _ratio(day.km, day.riding),
        "organisation_cost": organisation,
        "line_cost": line,
        "vehicle_cost": vehicle,
    }
    total = instance.alpha * operating + (1 - instance.alpha) * travel + metrics["unserved_cost"]
    return tempra.Verdict(total, metrics, [*_dwell_faults(instance, trains, day), *faults])


def timetable(instance: TrainPlan, solution: Any) -> list[dict[str, Any]]:
    """A row for each stop of each train."""
    lines = lines_of(instance, solution, calls_of(instance, solution))
    return [
        {
            "train": number,
            **({"line": line} if line else {}),
            "vehicles": train["vehicles"],
            "station": stop["station"],
            "arrive": clock_text(stop["arrive"]),
            "depart": clock_text(stop["depart"]),
        }
        for number, (train, line) in enumerate(zip(solution["trains"], lines, strict=True), 1)
        for stop in train["stops"]
    ]
