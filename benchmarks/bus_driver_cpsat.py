"""A CP-SAT model of the shift tables, run by bus_driver.py in a process of its own.

    python benchmarks/bus_driver_cpsat.py TABLE.csv SECONDS

A literal says that one piece directly follows another; driving and the duty's start are carried
along those arcs. It minimises the drivers alone and prints them, with its bound, as JSON.
"""

import csv
import json
import sys
from pathlib import Path

from ortools.sat.python import cp_model

CONNECTION, BREAK, MOST_DRIVING, MOST_UNBROKEN = 2, 30, 540, 240
SHORTEST_SPAN, LONGEST_SPAN = 390 - 25, 720 - 25


def build(pieces: list[tuple[int, int]]) -> cp_model.CpModel:
    model = cp_model.CpModel()
    driven = [model.new_int_var(end - start, MOST_DRIVING, "") for start, end in pieces]
    unbroken = [model.new_int_var(end - start, MOST_UNBROKEN, "") for start, end in pieces]
    began = [model.new_int_var(end - LONGEST_SPAN, start, "") for start, end in pieces]
    opens = [model.new_bool_var("") for _ in pieces]
    arriving = [[literal] for literal in opens]
    for i, (start, end) in enumerate(pieces):
        closes = model.new_bool_var("")
        model.add(began[i] == start).only_enforce_if(opens[i])
        model.add(began[i] <= end - SHORTEST_SPAN).only_enforce_if(closes)
        leaving = [closes]
        for j, (next_start, next_end) in enumerate(pieces):
            if next_start - end >= CONNECTION and next_end - start <= LONGEST_SPAN:
                arc, length = model.new_bool_var(""), next_end - next_start
                leaving.append(arc)
                arriving[j].append(arc)
                model.add(began[j] == began[i]).only_enforce_if(arc)
                model.add(driven[j] >= driven[i] + length).only_enforce_if(arc)
                if next_start - end < BREAK:
                    model.add(unbroken[j] >= unbroken[i] + length).only_enforce_if(arc)
        model.add_exactly_one(leaving)
    for literals in arriving:
        model.add_exactly_one(literals)
    model.minimize(sum(opens))
    return model


def main() -> None:
    with Path(sys.argv[1]).open(newline="") as file:
        pieces = [(int(row["start_min"]), int(row["end_min"])) for row in csv.DictReader(file)]
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = float(sys.argv[2]), 1
    found = solver.solve(build(pieces)) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    drivers = round(solver.objective_value) if found else None
    print(json.dumps({"drivers": drivers, "bound": round(solver.best_objective_bound)}))


if __name__ == "__main__":
    main()
