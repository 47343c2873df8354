import itertools

import numpy as np
import pytest

import tempra
from tempra import toolkit

MAX_CUT = toolkit.Registry().problem("max-cut")


def write(folder, text):
    (folder / "a.txt").write_text(text)
    return folder / "a.txt"


@pytest.mark.parametrize("n", [0, 1, 2, 9])
def test_the_search_equals_brute_force_with_negative_weights(n):
    (graph,) = tempra.generate(MAX_CUT, {"n": n, "degree": 4, "negative": 0.3})
    best = max(
        sum(e.weight for e in graph.edges if sides[int(e.u) - 1] != sides[int(e.v) - 1])
        for sides in itertools.product("LR", repeat=n)
    )
    assert tempra.solve(MAX_CUT, graph, iterations=2000, compile=False).objective == best


def test_lone_vertices_loops_and_repeated_edges(tmp_path):
    path = write(tmp_path, "5 5 \r\n1 2 1\r\n2 1 3\r\n2 3 -2\r\n3 3 9\r\n1 3 1\r\n")
    assert tempra.verify(MAX_CUT, path, {"selected": [2, 5]}).objective == 2
    assert not tempra.verify(MAX_CUT, path, {"selected": [6]}).feasible
    assert tempra.solve(MAX_CUT, path, iterations=300, compile=False).objective == 5


def test_a_list_of_edges_is_enough(tmp_path):
    (tmp_path / "a.csv").write_text("Source,Target\nx,y\ny,z\nz,x\n")
    assert tempra.solve(MAX_CUT, tmp_path / "a.csv", iterations=100, compile=False).objective == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3 2\n1 2 1\n", "says 2 edges, but there are 1"),
        ("3 2\n1 2 1\n0 2 1\n", "edge 2: there is no vertex 0"),
        ("3 1\n1 2\n", "edge 1: it has 2 numbers"),
        ("100001 0\n", "the limits are 0 to 100,000"),
    ],
)
def test_a_file_that_is_refused(tmp_path, text, words):
    with pytest.raises(tempra.InputError, match=f"a.txt.*{words}"):
        toolkit.load_instance(MAX_CUT, write(tmp_path, text))


@pytest.mark.parametrize("n", [6, 7])
def test_the_generator_repeats_no_edge(n):
    (graph,) = tempra.generate(MAX_CUT, {"n": n, "degree": 100})
    pairs = sorted(tuple(sorted((int(edge.u), int(edge.v)))) for edge in graph.edges)
    assert pairs == list(itertools.combinations(range(1, n + 1), 2))


def test_a_real_file_with_negative_weights(shared_data):
    path = shared_data / "max-cut" / "G39.txt"
    u, v, weight = np.loadtxt(path, int, skiprows=1).T
    verdict = tempra.verify(MAX_CUT, path, {"selected": list(range(1, 2001, 2))})
    assert verdict.objective == weight[u % 2 != v % 2].sum()
