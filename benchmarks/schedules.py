"""`job-shop` and `project` beside CP-SAT, which is set up through PyJobShop.

python benchmarks/schedules.py [--sets job-shop ...] [--instances ta01 ...] [--no-peers]

The set `tardiness` is generated: shops with due dates, weights and setups between families. It has
no known values, so its gaps are to the best that either solver finds. `scale` times the first
schedule of 10,000 operations.
"""

import argparse
import itertools
import statistics
import time
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyjobshop
from common import best_known, data_folder, peak_megabytes, print_table

import tempra
from tempra import toolkit

SETS = ("scale", "job-shop", "flexible-job-shop", "project", "tardiness")
# Jobs, machines, and the most machines for an operation.
TARDY_SHOPS = ((15, 10, 1), (20, 10, 1), (30, 10, 1), (20, 10, 3))
REGISTRY = toolkit.Registry()


def instances(name: str) -> Iterator[tuple[str, Any, int | None]]:
    """Each one's label, the instance, and its best known value."""
    if name == "tardiness":
        for n, m, choices in TARDY_SHOPS:
            sizes = {"n": n, "m": m, "choices": choices, "due_factor": 1.5, "families": 5}
            yield f"{n}x{m}x{choices}", tempra.generate("job-shop", sizes, seed=1)[0], None
        return
    for row in best_known(name):
        path = data_folder(name) / row["instance"]
        problem = REGISTRY.problem(problem_for(name))
        yield path.stem, toolkit.load_instance(problem, path), int(row["value"])


def problem_for(name: str) -> str:
    return "project" if name == "project" else "job-shop"


def shop_model(shop: Any) -> pyjobshop.Model:
    peer = pyjobshop.Model()
    names = sorted({name for durations in shop.durations for name in durations})
    machines, tasks, users = {name: peer.add_machine() for name in names}, {}, defaultdict(list)
    for route in shop.routes.values():
        job = peer.add_job(weight=route.weight, due_date=route.due)
        for row in route.rows:
            tasks[row] = peer.add_task(job)
            for name, duration in shop.durations[row].items():
                peer.add_mode(tasks[row], machines[name], duration)
                users[name].append(row)
        for first, then in itertools.pairwise(route.rows):
            peer.add_end_before_start(tasks[first], tasks[then])
    setups = {(row.first, row.then): row.time for row in shop.setups}
    for name, rows in users.items() if setups else ():
        for a, b in itertools.permutations(rows, 2):
            if setup := setups.get((shop.operations[a].family, shop.operations[b].family)):
                peer.add_setup_time(machines[name], tasks[a], tasks[b], setup)
    if shop.goal == "tardiness":
        peer.set_objective(weight_total_tardiness=1)
    return peer


def project_model(project: Any) -> pyjobshop.Model:
    peer = pyjobshop.Model()
    resources = [peer.add_renewable(row.capacity) for row in project.resources]
    tasks = [peer.add_task() for _ in project.tasks]
    for task, row, needs in zip(tasks, project.tasks, project.needs, strict=True):
        peer.add_mode(task, resources, row.duration, needs)
    for first, following in enumerate(toolkit.referenced_rows(project, "tasks", "successors")):
        for then in following:
            peer.add_end_before_start(tasks[first], tasks[then])
    return peer


def rows_of(name: str, options: argparse.Namespace) -> Iterator[list[Any]]:
    gaps = []
    for label, instance, best in instances(name):
        if options.instances and label not in options.instances:
            continue
        runs = [
            tempra.solve(problem_for(name), instance, time=options.time, seed=seed, target=best)
            for seed in range(options.seeds)
        ]
        values = [statistics.mean(run.objective for run in runs)]
        if options.peers:
            peer = (project_model if name == "project" else shop_model)(instance)
            found = peer.solve(time_limit=options.peer_time, num_workers=2, display=False)
            values.append(found.objective)
        best = best or min(*values, *(run.objective for run in runs))
        gaps.append([100 * (value - best) / max(best, 1) for value in values])
        yield [label, f"{best:g}", *(f"{gap:.2f}" for gap in gaps[-1])]
    if gaps:
        yield ["mean", "", *(f"{statistics.mean(each):.2f}" for each in zip(*gaps, strict=True))]


def scale() -> Iterator[list[Any]]:
    shapes = {"100 x 100": {"n": 100, "m": 100}, "1,000 x 10": {"n": 1000, "m": 10}}
    more = {"choices": 3, "due_factor": 5, "families": 10}
    shapes["500 x 20, with choices, due dates and setups"] = {"n": 500, "m": 20, **more}
    for label, sizes in shapes.items():
        shop = tempra.generate("job-shop", sizes)[0]
        tempra.solve("job-shop", shop, iterations=1)  # compiles
        began = time.perf_counter()
        tempra.solve("job-shop", shop, iterations=0)
        yield [label, f"{time.perf_counter() - began:.2f}", f"{peak_megabytes():.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--instances", nargs="+", help="names without a suffix, such as ta01")
    parser.add_argument("--time", type=float, default=10, help="seconds for Tempra")
    parser.add_argument("--seeds", type=int, default=1, help="Tempra's runs, of which the mean")
    parser.add_argument("--peer-time", type=float, default=60, help="seconds for CP-SAT")
    parser.add_argument("--no-peers", dest="peers", action="store_false")
    options = parser.parse_args()
    for name in options.sets:
        if name == "scale":
            print_table(["shop", "seconds to a checked first schedule", "peak MB so far"], scale())
        else:
            header = [name, "best", "gap of auto, %", *["gap of CP-SAT, %"] * options.peers]
            print_table(header, rows_of(name, options))


if __name__ == "__main__":
    main()
