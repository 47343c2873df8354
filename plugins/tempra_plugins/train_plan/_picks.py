"""What the moves ask about a plan. Those that look at other trains need its traffic."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._plans import Edit, Plan
from tempra_plugins.train_plan._traffic import leg_count, rank_leaving, rank_reaching


@tempra.kernel(inline=False)
def any_train(trains: Any, rng: Any) -> int:
    """A random running train, or -1."""
    running = 0
    for train in range(len(trains)):
        running += trains[train]["vehicles"] > 0
    left = toolkit.random_index(rng, running)
    for train in range(len(trains)):
        left -= trains[train]["vehicles"] > 0
        if left < 0:
            return train
    return -1


@tempra.kernel
def spare_row(trains: Any) -> int:
    """A row for one more train, or -1."""
    for train in range(len(trains)):
        if not trains[train]["vehicles"]:
            return train
    return -1


@tempra.kernel
def station_at(data: Data, plan: Plan, train: int, position: int) -> int:
    return data.paths[plan.trains[train]["route"], position]["station"]


@tempra.kernel
def position_on(data: Data, route: int, station: int) -> int:
    """Where a route comes to a station, or -1."""
    for position in range(data.routes[route]["legs"] + 1):
        if data.paths[route, position]["station"] == station:
            return position
    return -1


@tempra.kernel
def pays(data: Data, route: int) -> bool:
    return route >= 0 and data.routes[route]["least_vehicles"] <= data.rules.most_vehicles


@tempra.kernel
def any_kin(data: Data, route: int, rng: Any) -> int:
    """A route that is a stretch longer or shorter at one end, or else this one."""
    first, last = data.routes[route]["first_kin"], data.routes[route + 1]["first_kin"]
    return data.kin[first + toolkit.random_index(rng, last - first)] if last > first else route


@tempra.kernel
def neighbour(data: Data, leg: int, step: int) -> int:
    """The next leg on this one's lane (step 1) or the one before (-1); -1 if there is none."""
    lane = data.legs[leg]["lane"]
    rank = rank_leaving(data.traffic, lane, data.legs[leg]["leaves"]) + step
    return data.traffic[lane, rank]["leg"] if 0 < rank <= data.traffic[lane, 0]["size"] else -1


@tempra.kernel(inline=False)
def main_feeder(data: Data, plan: Plan, leg: int) -> int:
    """The leg that seems to bring most of those who change onto this leg's train, or -1."""
    width, traffic, best, most = data.rules.width, data.traffic, -1, 0.0
    train = leg // width
    for position in range(leg_count(data.routes, plan.trains, train) if leg >= 0 else 0):
        own, here = train * width + position, station_at(data, plan, train, position)
        too_late = data.legs[own]["leaves"] - data.rules.walk + 1
        for out in range(data.stations[here]["first_lane"], data.stations[here + 1]["first_lane"]):
            into = data.lanes[out]["reverse"]
            other = traffic[into, rank_reaching(traffic, into, too_late) - 1]["leg"]
            brought = min(data.tallies[own]["joined"], data.tallies[other]["changers"])
            if brought > most and other // width != train:
                best, most = other, brought
    return best


@tempra.kernel(inline=False)
def nudged(data: Data, plan: Plan, leg: int, later: int, longer: int) -> Edit:
    """The edit by which a leg leaves so many seconds later, with so many more vehicles."""
    if leg < 0:
        return -1, 0, 0, 0, 0, -1
    train, position = divmod(leg, data.rules.width)
    route, vehicles = plan.trains[train]["route"], plan.trains[train]["vehicles"]
    station, time = data.paths[route, position]["station"], plan.times[train, position]["depart"]
    return train, route, max(1, vehicles + longer), station, time + later, -1


@tempra.kernel(inline=False)
def rerouted(data: Data, plan: Plan, train: int, route: int, longer: int) -> Edit:
    """The edit by which a train takes another route, keeping its time where the two first meet."""
    position = 0
    for own in range(data.routes[plan.trains[train]["route"]]["legs"], -1, -1):
        if position_on(data, route, station_at(data, plan, train, own)) >= 0:
            position = own
    return on_route(nudged(data, plan, train * data.rules.width + position, 0, longer), route)


@tempra.kernel
def on_route(edit: Edit, route: int) -> Edit:
    return edit[0], route, edit[2], edit[3], edit[4], edit[5]


@tempra.kernel
def toggled(edit: Edit, station: int) -> Edit:
    return edit[0], edit[1], edit[2], edit[3], edit[4], station
