import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra

NAME = "resource-release"
TENTHS = st.integers(0, 60).map(lambda tenths: Fraction(tenths, 10))


def instance_of(times_a, jobs_b, bound, **settings):
    jobs = [{"agent": "A", "processing_time": float(time)} for time in times_a]
    jobs += [
        {"agent": "B", "processing_time": float(time), "release_time": float(release)}
        for time, release in jobs_b
    ]
    return {"jobs": jobs, "bound": float(bound), **settings}


def makespan(jobs_b):
    clock = 0
    for time, release in jobs_b:
        clock = max(clock, release) + time
    return clock


@given(
    st.lists(TENTHS, max_size=5),
    st.lists(st.tuples(TENTHS, TENTHS), max_size=4),
    st.sampled_from([0, Fraction(1, 10), 7]),
    st.sampled_from(["linear", "inverse"]),
)
def test_algorithm_4_equals_brute_force(times_a, jobs_b, slack, resource):
    bound = min(map(makespan, itertools.permutations(jobs_b))) + slack or 1
    use = (lambda r: 500 - 3 * r) if resource == "linear" else (lambda r: 3 / r)
    least = min(
        sum(use(bound + sum(order[:k])) for k in range(len(order)))
        for order in itertools.permutations(times_a)
    )
    instance = instance_of(times_a, jobs_b, bound, resource=resource, coefficient=3, intercept=500)
    result = tempra.solve(NAME, instance)
    assert (result.status, result.objective) == ("optimal", pytest.approx(float(least)))


@given(st.lists(st.tuples(TENTHS.map(lambda time: time + 1), TENTHS), min_size=1, max_size=5))
def test_a_low_bound_is_infeasible_and_the_least_one_works(jobs_b):
    least = min(map(makespan, itertools.permutations(jobs_b)))
    result = tempra.solve(NAME, instance_of([2], jobs_b, least - Fraction(1, 1000)))
    assert (result.status, result.metrics) == ("infeasible", {"least_bound": float(least)})
    assert tempra.solve(NAME, instance_of([2], jobs_b, least)).status == "optimal"


def test_the_example_by_hand():
    result = tempra.solve(NAME, settings={"resource": "Linear"})
    assert result.solution == {
        "sequence": ["b2", "b1", "b3", "a2", "a4", "a1", "a3"],
        "starts": [1, 9, 13, 20, 32, 40, 45],
    }
    assert result.objective == 4 * 100 - 2 * (20 + 32 + 40 + 45)
    assert result.table()[3] == {"id": "a2", "agent": "A", "start": 20, "end": 32, "resource": 60}


@pytest.mark.parametrize("bound", [0, 17])
def test_the_command_names_the_least_bound(cli, bound):
    outcome = cli("solve", NAME, "--with", f"bound={bound}")
    assert outcome.status == 1
    assert "the least bound that works is 18" in outcome.out


@pytest.mark.parametrize("n", [0, 1, 12])
@pytest.mark.parametrize("resource", ["linear", "inverse"])
def test_annealing_reaches_the_optimum(n, resource):
    (instance,) = tempra.generate(NAME, {"n": n, "resource": resource, "slack": 0})
    found = tempra.solve(NAME, instance, "sa", iterations=2000, compile=False)
    assert found.objective == pytest.approx(tempra.solve(NAME, instance).objective)
    again = tempra.solve(NAME, instance, "sa", iterations=0, start=found, compile=False)
    assert again.solution == found.solution


@pytest.mark.parametrize(
    ("starts", "fault"),
    [
        ([0, 9, 13, 20, 32, 40, 45], "before its release"),
        ([1, 9, 12, 20, 32, 40, 45], "before the machine is free"),
        ([1, 9, 16, 20, 32, 40, 45], "after the bound"),
        ([1, 9, 13, 18, 30, 38, 43], "back to back from the bound"),
        ([1, 9, 13, 20, 32, 40, 46], "back to back from the bound"),
        ([1, 9], "2 starts for 7 jobs"),
    ],
)
def test_the_checker_finds_each_fault(starts, fault):
    solution = tempra.solve(NAME).solution | {"starts": starts}
    assert fault in " ".join(tempra.verify(NAME, None, solution).violations)


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (instance_of([1], [], 0), "no finite value"),
        (instance_of([1, 4], [], 3, resource="linear"), "intercept of at least 7"),
        (instance_of([1, 4], [], 3, resource="linear", intercept=6), "intercept of at least 7"),
        (instance_of([1], [(1, -1)], 3), "row 2: release_time"),
        (instance_of([1e15] * 10, [], 3), "overflow"),
        (
            {"jobs": [{"agent": "A", "processing_time": 1, "release_time": 2}], "bound": 3},
            "row 1: job '1' is A's",
        ),
    ],
)
def test_bad_input_is_explained(instance, message):
    with pytest.raises(tempra.InputError, match=message):
        tempra.solve(NAME, instance)


def test_the_picture_marks_each_release():
    curve = tempra.solve(NAME).plot().subfigs[0].axes[1]
    assert list(curve.lines[-1].get_xdata()) == [20, 32, 40, 45]
