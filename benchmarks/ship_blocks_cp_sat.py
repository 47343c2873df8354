"""The peer of ship_blocks.py: generated yards as a CP-SAT model, with an area cumulative."""

import itertools
from typing import Any, NamedTuple

WORKERS = 2


class Variables(NamedTuple):
    x: Any
    y: Any
    along: Any
    across: Any
    start: Any
    end: Any
    turned: Any
    on: dict[str, Any]


def solve_with_cp_sat(raw: dict[str, Any], seconds: float) -> dict[str, Any] | None:
    """For whole numbers, and at most one predecessor and one named place a block."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    places = {p["id"]: (int(p["length"]), int(p["width"])) for p in raw["places"]}
    horizon = int(sum(block["duration"] for block in raw["blocks"]))
    longest = max(map(max, places.values()))
    makespan = model.new_int_var(0, horizon, "")
    blocks: dict[str, Variables] = {}
    loads: dict[str | None, list[tuple[Any, int]]] = {name: [] for name in (*places, None)}
    for block in raw["blocks"]:
        duration, length, width = (int(block[name]) for name in ("duration", "length", "width"))
        x, y = (model.new_int_var(0, longest, "") for _ in "xy")
        start, turned = model.new_int_var(0, horizon - duration, ""), model.new_bool_var("")
        along, across = length + (width - length) * turned, width + (length - width) * turned
        on = {name: model.new_bool_var("") for name in places if block["place"] in ("", name)}
        model.add_exactly_one(on.values())
        for name, is_here in on.items():
            model.add(x + along <= places[name][0]).only_enforce_if(is_here)
            model.add(y + across <= places[name][1]).only_enforce_if(is_here)
            stay = model.new_optional_fixed_size_interval_var(start, duration, is_here, "")
            loads[name].append((stay, length * width))
        loads[None].append((model.new_fixed_size_interval_var(start, duration, ""), length * width))
        model.add(makespan >= start + duration)
        blocks[block["id"]] = Variables(x, y, along, across, start, start + duration, turned, on)

    for block in raw["blocks"]:
        if block["predecessors"]:
            model.add(blocks[block["id"]].start >= blocks[block["predecessors"]].end)
    areas = {name: length * width for name, (length, width) in places.items()}
    for name, load in loads.items():
        stays, demands = [stay for stay, _ in load], [area for _, area in load]
        model.add_cumulative(stays, demands, areas.get(name, sum(areas.values())))
    for pair in itertools.combinations(blocks.values(), 2):
        _keep_apart(model, *pair)
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, WORKERS
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    rows = [
        {
            "id": name,
            "place": next(place for place, is_here in v.on.items() if solver.value(is_here)),
            "x": solver.value(v.x),
            "y": solver.value(v.y),
            "start": solver.value(v.start),
            "rotated": bool(solver.value(v.turned)),
        }
        for name, v in blocks.items()
    ]
    return {"blocks": rows}


def _keep_apart(model: Any, first: Variables, second: Variables) -> None:
    shared = [name for name in first.on if name in second.on]
    if not shared:
        return
    apart = []
    for a, b in ((first, second), (second, first)):
        for rule in (a.x + a.along <= b.x, a.y + a.across <= b.y, a.end <= b.start):
            apart.append(model.new_bool_var(""))
            model.add(rule).only_enforce_if(apart[-1])
    for name in shared:
        model.add_bool_or([*apart, ~first.on[name], ~second.on[name]])
