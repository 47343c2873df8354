import itertools

import numpy as np
import pytest

import tempra
from tempra import toolkit

QAP = toolkit.Registry().problem("qap")


def write(folder, text):
    (folder / "a.dat").write_text(text)
    return folder / "a.dat"


@pytest.mark.parametrize(("n", "locations"), [(0, 0), (1, 1), (2, 2), (5, 5), (3, 5)])
def test_the_search_equals_brute_force_with_one_way_entries_and_diagonals(n, locations):
    rng = np.random.default_rng(n)
    flow, distance = rng.integers(-3, 10, (n, n)), rng.integers(20, size=(locations, locations))
    best = min(
        sum(flow[a, b] * distance[at[a], at[b]] for a in range(n) for b in range(n))
        for at in itertools.permutations(range(locations), n)
    )
    result = tempra.solve(QAP, {"flow": flow, "distance": distance}, iterations=1500, compile=False)
    assert result.objective == result.metrics["terms"]["traffic"] == best


@pytest.mark.parametrize("header", ["3\n\n", "3 7\n", "3 "])
def test_entry_i_is_the_second_matrixs_row_for_row_i_of_the_first(tmp_path, header):
    path = write(tmp_path, header + "0 1 0 0\n0 0 0 0 0\n1 2 3\n4 5 6 7 8\n9\n")
    assert tempra.verify(QAP, path, {"sequence": [3, 1, 2]}).objective == 7


@pytest.mark.parametrize("sequence", [[0, 1, 2, 3, 4, 5], [1, 1, 2, 3, 4, 5], [1, 2, 3], ["x"] * 6])
def test_a_solution_is_a_permutation_from_1(sequence):
    assert not tempra.verify(QAP, None, {"sequence": sequence}).feasible


def test_pins_count_facilities_from_1():
    pins = {"pins": [{"item": 1, "value": 6}]}
    instance = toolkit.load_instance(QAP, None, pins)
    assert tempra.solve(QAP, instance, iterations=50, compile=False).solution["sequence"][0] == 6


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2\n1 2 3 4\n5 6 7\n", "are 8 numbers, but 7 follow"),
        ("1\n1\n2\n3\n", "are 2 numbers, but 3 follow"),
        ("751\n", "the limits are 0 to 750"),
        (f"1\n{10**9}\n{10**9}\n", "overflow"),
    ],
)
def test_a_file_that_is_refused(tmp_path, text, words):
    with pytest.raises(tempra.InputError, match=f"a.dat.*{words}"):
        toolkit.load_instance(QAP, write(tmp_path, text))


@pytest.mark.parametrize(
    ("flow", "words"), [([[1, 2]], "must be square"), (np.eye(2), "only 1 locations")]
)
def test_matrices_that_do_not_fit(flow, words):
    with pytest.raises(tempra.InputError, match=words):
        toolkit.load_instance(QAP, {"flow": flow, "distance": [[0]]})


def test_a_real_file_costs_what_scipy_says(shared_data):
    from scipy.optimize import quadratic_assignment

    path = shared_data / "qap" / "tai50b.txt"
    flow, distance = np.array(path.read_text().split()[1:], int).reshape(2, 50, 50)
    found = quadratic_assignment(flow, distance, options={"rng": np.random.default_rng(0)})
    solution = {"sequence": (found.col_ind + 1).tolist()}
    assert tempra.verify(QAP, path, solution).objective == found.fun
