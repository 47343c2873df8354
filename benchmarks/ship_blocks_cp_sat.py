"""The peer of ship_blocks.py: generated yards as a CP-SAT model, with an area cumulative."""

import itertools
from typing import Any, NamedTuple

_QUICK = "cp_model_presolve: false cp_model_probing_level: 0 symmetry_level: 0"
# CP-SAT's parameters. On one core it runs its neighbourhood searches only if it is asked to.
SET_UPS = {
    "one": "num_workers: 1",
    "eight": "num_workers: 8",
    "eight-quick": f"num_workers: 8 {_QUICK}",
    "lns": f"num_workers: 1 interleave_search: true use_lns_only: true {_QUICK}",
}


class Spot(NamedTuple):
    """A block's variables, or their values in the hint."""

    x: Any
    y: Any
    along: Any
    across: Any
    start: Any
    end: Any
    turned: Any
    on: dict[str, Any]


def _spot(block: dict[str, Any], x: Any, y: Any, start: Any, turned: Any, on: Any) -> Spot:
    duration, length, width = (int(block[name]) for name in ("duration", "length", "width"))
    along, across = length + (width - length) * turned, width + (length - width) * turned
    return Spot(x, y, along, across, start, start + duration, turned, on)


def solve_with_cp_sat(
    raw: dict[str, Any], hint: dict[str, Any], seconds: float, set_up: str
) -> dict[str, Any]:
    """For whole numbers, and at most one predecessor and one named place a block.

    Every variable is hinted. The hint is the answer if CP-SAT has none in time.
    """
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()

    def variable(most: int, value: int) -> Any:
        made = model.new_int_var(0, most, "")
        model.add_hint(made, int(value))
        return made

    places = {p["id"]: (int(p["length"]), int(p["width"])) for p in raw["places"]}
    hints = [
        _spot(block, row["x"], row["y"], row["start"], int(row["rotated"]), row["place"])
        for block, row in zip(raw["blocks"], hint["blocks"], strict=True)
    ]
    hinted_makespan = max(spot.end for spot in hints)
    horizon = hinted_makespan * (1 if raw["objective"] == "makespan" else 2)
    longest = max(map(max, places.values()))
    blocks: dict[str, Spot] = {}
    loads: dict[str | None, list[tuple[Any, int]]] = {name: [] for name in (*places, None)}
    for block, was in zip(raw["blocks"], hints, strict=True):
        duration, area = int(block["duration"]), int(block["length"] * block["width"])
        on = {name: variable(1, name == was.on) for name in places if block["place"] in ("", name)}
        x, y = variable(longest, was.x), variable(longest, was.y)
        start = variable(horizon - duration, was.start)
        spot = blocks[block["id"]] = _spot(block, x, y, start, variable(1, was.turned), on)
        model.add_exactly_one(on.values())
        for name, is_here in on.items():
            model.add(x + spot.along <= places[name][0]).only_enforce_if(is_here)
            model.add(y + spot.across <= places[name][1]).only_enforce_if(is_here)
            stay = model.new_optional_fixed_size_interval_var(start, duration, is_here, "")
            loads[name].append((stay, area))
        loads[None].append((model.new_fixed_size_interval_var(start, duration, ""), area))

    for block in raw["blocks"]:
        if block["predecessors"]:
            model.add(blocks[block["id"]].start >= blocks[block["predecessors"]].end)
    areas = {name: length * width for name, (length, width) in places.items()}
    for name, load in loads.items():
        stays, demands = [stay for stay, _ in load], [area for _, area in load]
        model.add_cumulative(stays, demands, areas.get(name, sum(areas.values())))
    for (one, one_was), (other, other_was) in itertools.combinations(
        zip(blocks.values(), hints, strict=True), 2
    ):
        if shared := one.on.keys() & other.on.keys():
            apart = [variable(1, holds) for holds in _ways_apart(one_was, other_was)]
            for is_chosen, rule in zip(apart, _ways_apart(one, other), strict=True):
                model.add(rule).only_enforce_if(is_chosen)
            for name in sorted(shared):
                model.add_bool_or([*apart, ~one.on[name], ~other.on[name]])

    if raw["objective"] == "makespan":
        cost = variable(horizon, hinted_makespan)
        for spot in blocks.values():
            model.add(cost >= spot.end)
    else:
        cost = 0
        for block, spot, was in zip(raw["blocks"], blocks.values(), hints, strict=True):
            late = variable(horizon, max(was.end - block["due"], 0))
            model.add(late >= spot.end - int(block["due"]))
            cost += int(block["weight"]) * late
    model.minimize(cost)

    solver = cp_model.CpSolver()
    solver.parameters.parse_text_format(f"max_time_in_seconds: {seconds} {SET_UPS[set_up]}")
    status = solver.solve(model)
    if status == cp_model.UNKNOWN:
        return hint
    assert status in (cp_model.OPTIMAL, cp_model.FEASIBLE), solver.status_name(status)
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


def _ways_apart(first: Spot, second: Spot) -> list[Any]:
    return [
        rule
        for a, b in ((first, second), (second, first))
        for rule in (a.x + a.along <= b.x, a.y + a.across <= b.y, a.end <= b.start)
    ]
