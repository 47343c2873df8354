"""PyVRP, a specialist solver, as the algorithm `pyvrp` for `delivery`.

It gets the same distances and the same clock, and the model's checker judges its routes.
"""

import importlib.util

import numpy as np

import tempra

LARGEST_SEED = 2**32 - 1


def search(run):
    with run.off_the_clock():
        import pyvrp

    depot = next(stop for stop in run.instance.stops if stop.id == "depot")
    stops = [stop for stop in run.instance.stops if stop is not depot]
    points = np.array([(stop.x, stop.y) for stop in (depot, *stops)])
    distances = np.linalg.norm(points[:, None] - points, axis=2).round().astype(np.int64)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in points],
        clients=[pyvrp.Client(at, delivery=[stop.demand]) for at, stop in enumerate(stops, 1)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(len(stops), capacity=[run.instance.capacity])],
        distance_matrices=[distances],
        duration_matrices=[np.zeros_like(distances)],
    )

    class Reporter(pyvrp.IteratedLocalSearchCallbacks):
        def on_best(self, best):
            if best.is_feasible():
                run.offer(best.distance(), lambda: {"routes": ids_of(best)})

        def on_iteration(self, *solutions):
            run.iterations += 1

    def ids_of(solution):
        return [[stops[at.idx].id for at in route if at.is_client()] for route in solution.routes()]

    reporter, seed = Reporter(), int(run.rng.integers(LARGEST_SEED))
    params = pyvrp.SolveParams(pyvrp.IteratedLocalSearchParams(callbacks=reporter))
    found = pyvrp.solve(data, lambda cost: not run.running(), seed, False, params=params)
    reporter.on_best(found.best)  # its start is not reported, and may never be bettered


def requires(problem):
    if problem.name != "delivery":
        return "it solves only delivery"
    return None if importlib.util.find_spec("pyvrp") else "it needs `pip install pyvrp`"


@tempra.hookimpl
def tempra_algorithms():
    return [tempra.Algorithm("pyvrp", search, help="PyVRP with its defaults.", requires=requires)]
