import itertools
import math

import numpy as np
import pytest

import tempra
from tempra import toolkit
from tempra_plugins.routing.cvrp._check import check

CVRP = toolkit.Registry().problem("cvrp")
HEAD = "NAME : tiny-n4-k1\nTYPE : CVRP\nDIMENSION : 4\nCAPACITY : 10\n"
POINTS = "EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 3 4\n2 10 10\n3 0 0\n4 -6 8\n"
TAIL = "DEMAND_SECTION\n4 6\n2 7\n1 4\n3 0\nDEPOT_SECTION\n 3\n -1\nEOF\n"
TINY = HEAD + POINTS + TAIL


def write(folder, text):
    (folder / "a.vrp").write_text(text)
    return folder / "a.vrp"


def test_the_depot_is_any_node_and_the_name_limits_no_fleet(tmp_path):
    result = tempra.solve(CVRP, write(tmp_path, TINY), iterations=300, compile=False)
    assert sorted(map(sorted, result.solution["routes"])) == [["1", "4"], ["2"]]
    assert result.objective == 5 + 10 + 10 + 2 * 14


def test_rounding_is_a_setting(tmp_path):
    solution = {"routes": [[1, 4], [2]]}
    verdict = tempra.verify(CVRP, write(tmp_path, TINY), solution, settings={"rounding": "exact"})
    assert verdict.objective == pytest.approx(15 + math.sqrt(97) + 2 * math.sqrt(200))


def test_a_one_way_matrix(tmp_path):
    matrix = (
        "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
        "0 9 50 1\n9 0 4 9\n2 8 0 60\n70 9 16 0\n"
    )
    result = tempra.solve(
        CVRP, write(tmp_path, HEAD + matrix + TAIL), iterations=300, compile=False
    )
    assert sorted(result.solution["routes"]) == [["1", "4"], ["2"]]
    assert result.objective == 2 + 1 + 16 + 8 + 4


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (" 3\n -1", " 3\n 1\n -1", "has 2 numbers, and cvrp has one depot"),
        (" 3\n -1", " 9\n -1", "depot is '9'"),
        ("EOF", "TIME_WINDOW_SECTION\n1 0 9", "does not support TIME_WINDOW_SECTION"),
        ("CAPACITY", "VEHICLES : 2\nCAPACITY", "row 4: cvrp does not support VEHICLES"),
        ("CAPACITY", "DISTANCE : 200\nCAPACITY", "does not support DISTANCE"),
        ("CAPACITY", "SERVICE_TIME : 10\nCAPACITY", "does not support SERVICE_TIME"),
        ("TYPE : CVRP", "TYPE : VRPTW", "its TYPE is 'VRPTW'"),
        ("2 7", "2 11", "row 13: demand is 11, over the capacity of 10"),
        ("3 0\n", "3 1\n", "the depot '3' has a demand"),
        ("2 7", "5 7", "row 13: node 5 is not in NODE_COORD_SECTION"),
        ("CAPACITY : 10", "", "'capacity' is missing"),
    ],
)
def test_no_rule_is_dropped(tmp_path, old, new, words):
    with pytest.raises(tempra.InputError, match=f"a.vrp.*{words}"):
        toolkit.load_instance(CVRP, write(tmp_path, TINY.replace(old, new)))


def test_a_limit_of_zero_is_none(tmp_path):
    assert toolkit.load_instance(CVRP, write(tmp_path, "DISTANCE : 0.0\n" + TINY)).capacity == 10


def test_a_table_begins_with_its_depot(tmp_path):
    (tmp_path / "a.csv").write_text("id,x,y,demand\nyard,0,0,\nshop,3,4,0.1\nfarm,6,8,0.2\n")
    instance = toolkit.load_instance(CVRP, tmp_path / "a.csv", {"capacity": 0.3})
    assert tempra.solve(CVRP, instance, iterations=100, compile=False).objective == 20


def test_a_table_without_demands_is_refused():
    places = [{"id": name, "x": 1, "y": 2} for name in "ab"]
    with pytest.raises(tempra.InputError, match="'demand' is missing"):
        toolkit.load_instance(CVRP, {"places": places, "capacity": 5})


@pytest.mark.parametrize(
    ("routes", "words"),
    [
        ([["1", "2"], ["4"]], "route 1 carries 11"),
        ([["1"], ["2"]], "'4' is missing"),
        ([["1", "3"], ["2"], ["4"]], "'3' is unknown"),
    ],
)
def test_both_checkers_refuse(tmp_path, routes, words):
    instance = toolkit.load_instance(CVRP, write(tmp_path, TINY))
    assert words in check(instance, {"routes": routes}).violations[0]
    assert not tempra.verify(CVRP, instance, {"routes": routes}).feasible


@pytest.mark.parametrize("n", [0, 1, 2, 6])
def test_the_search_equals_brute_force(n):
    (instance,) = tempra.generate(CVRP, {"n": n, "stops": 3})
    depot, *stops = instance.places

    def cost(route):
        points = [(stop.x, stop.y) for stop in (depot, *route, depot)]
        fits = sum(stop.demand for stop in route) <= instance.capacity
        return sum(map(round, map(math.dist, points, points[1:]))) if fits else math.inf

    def best_split(order):
        least = [0]
        for end in range(1, n + 1):
            least.append(min(least[begin] + cost(order[begin:end]) for begin in range(end)))
        return least[-1]

    best = min(map(best_split, itertools.permutations(stops)))
    assert tempra.solve(CVRP, instance, iterations=1500, compile=False).objective == best


def test_a_real_file_reads_as_vrplib_reads_it(shared_data):
    vrplib = pytest.importorskip("vrplib")
    path = shared_data / "cvrp" / "X-n101-k25.vrp"
    theirs, ours = vrplib.read_instance(path), toolkit.load_instance(CVRP, path)
    assert [stop.demand for stop in ours.places] == theirs["demand"].tolist()
    verdict = tempra.verify(CVRP, ours, {"routes": [[node] for node in range(2, 102)]})
    assert verdict.objective == 2 * np.round(theirs["edge_weight"][0]).sum()
