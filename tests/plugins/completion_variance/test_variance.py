import itertools
import statistics
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from plugins.weighted_tardiness.shared_checks import (
    assert_damage_is_handled,
    assert_deltas_are_exact,
)
from tempra import toolkit
from tempra_plugins.completion_variance import _exact, _model

NAME = "completion-variance"
PROBLEM = toolkit.Registry().problem(NAME)


def instance_of(times):
    return {"jobs": [{"processing_time": time} for time in times]}


def variance(times):
    return statistics.variance(map(Fraction, itertools.accumulate(times))) if len(times) > 1 else 0


def test_the_weights_are_formula_9_of_the_paper():
    for n, i, j in itertools.product(range(1, 8), repeat=3):
        if max(i, j) <= n:
            printed = (n + 1) * (i + j - 1) - i * j - Fraction(n, 2) * (i + j + abs(i - j))
            assert _model.weight(n, i - 1, j - 1) == printed


def test_the_papers_example():
    matrix = [[_model.weight(4, i, j) for j in range(4)] for i in range(4)]
    assert matrix == [[0, 0, 0, 0], [0, 3, 2, 1], [0, 2, 4, 2], [0, 1, 2, 3]]
    differences = _model.Data(np.array([5, 9, -5, -3]), None, None)
    assert Fraction(int(_model.spread(differences, range(4))), 4 * 3) == Fraction(49, 3)
    # The same four values in rising order are completion times.
    verdict = tempra.verify(NAME, instance_of([5, 1, 3, 5]), {"sequence": list("1234")})
    assert (verdict.objective, verdict.metrics["exact_variance"]) == (49 / 3, "49/3")


@given(st.lists(st.integers(0, 30), max_size=6))
def test_auto_proves_what_brute_force_finds(times):
    result = tempra.solve(NAME, instance_of(times), iterations=9)
    assert result.status == "optimal"
    best = min(map(variance, set(itertools.permutations(times))))
    assert Fraction(result.metrics["exact_variance"]) == best


@pytest.mark.parametrize(("times", "best"), [([], 0), ([4], 0), ([2, 9], 2)])
def test_none_one_and_two_jobs(times, best):
    for algorithm in ("auto", "sa"):
        result = tempra.solve(NAME, instance_of(times), algorithm, iterations=20, compile=False)
        assert result.objective == best


def test_a_narrow_pass_improves_but_proves_nothing():
    instance = tempra.generate(NAME, {"n": 60})[0]
    start, narrow, full = (tempra.solve(NAME, instance, iterations=n) for n in (0, 1, 9))
    assert start.objective > narrow.objective >= full.objective
    assert (narrow.status, full.status) == ("feasible", "optimal")


def test_the_search_ends_at_the_memory_limit(monkeypatch):
    monkeypatch.setattr(_exact, "_MOST_REMEMBERED", 1000)
    result = tempra.solve(NAME, iterations=9)
    assert (result.status, result.stop_reason) == ("feasible", "finished")


@pytest.mark.parametrize("moves", ["swap", "adjacent-swap", "insert"])
@pytest.mark.parametrize("longest", [100, 2_000_000])
def test_each_delta_is_exact(moves, longest):
    assert_deltas_are_exact(NAME, tempra.generate(NAME, {"n": 9, "longest": longest})[0], moves)


def test_annealing_reaches_the_proven_optimum_compiled_or_not():
    instance = tempra.generate(NAME, {"n": 9})[0]
    fast, slow = (tempra.solve(NAME, instance, "sa", iterations=5000, compile=c) for c in (1, 0))
    assert fast.compiled
    assert fast.solution == slow.solution
    assert fast.objective == tempra.solve(NAME, instance, iterations=9).objective


def test_overflow_is_refused():
    with pytest.raises(tempra.InputError, match="overflow"):
        tempra.solve(NAME, instance_of([10**8, 10**8]))


@pytest.mark.parametrize("text", ["5 1 3\n", "5\n1\n\n3\n"])
def test_a_list_of_times_is_read(tmp_path, text):
    (tmp_path / "times.txt").write_text(text)
    instance = toolkit.load_instance(PROBLEM, tmp_path / "times.txt")
    assert [job.processing_time for job in instance.jobs] == [5, 1, 3]


def test_a_grid_of_numbers_is_refused(tmp_path):
    (tmp_path / "times.txt").write_text("5 1\n3 4\n")
    with pytest.raises(tempra.InputError, match="one row or one column"):
        toolkit.load_instance(PROBLEM, tmp_path / "times.txt")


def test_the_table_and_the_picture():
    result = tempra.solve(NAME, instance_of([2, 9]), iterations=1)
    assert result.table() == [{"id": "2", "start": 0, "end": 9}, {"id": "1", "start": 9, "end": 11}]
    assert list(result.plot().axes[1].lines[0].get_xdata()) == [10, 10]


def test_damaged_files(tmp_path):
    assert_damage_is_handled(NAME, "5 1 3 5", tmp_path / "damaged.txt")
