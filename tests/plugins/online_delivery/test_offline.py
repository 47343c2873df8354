import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from plugins.online_delivery.oracle import brute_force, instance
from tempra import toolkit

PROBLEM = "online-delivery"
TINY = instance([(0, 2), (1, 3), (9, 1)], 4, 2)


def test_exact_equals_brute_force_where_the_bound_is_not_enough():
    rng, loose = random.Random(1), 0
    for _ in range(250):
        jobs = [(rng.randint(0, 25), rng.randint(0, 14)) for _ in range(6)]
        trip, capacity = rng.randint(5, 25), rng.randint(1, 3)
        given_instance, best = instance(jobs, trip, capacity), brute_force(jobs, trip, capacity)
        result = tempra.solve(PROBLEM, given_instance, "exact")
        assert (result.status, result.objective) == ("optimal", best)
        bound = tempra.solve(PROBLEM, given_instance, "exact", iterations=0).bound
        assert bound <= best
        loose += bound < best
    assert loose > 10


@given(
    st.lists(st.tuples(st.floats(0, 30), st.floats(0, 10)), max_size=5),
    st.floats(0, 20),
    st.sampled_from([None, 1, 2, 3]),
)
def test_exact_with_fractions_and_edges(jobs, trip, capacity):
    result = tempra.solve(PROBLEM, instance(jobs, trip, capacity), "exact")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(brute_force(jobs, trip, capacity))


def test_annealing_finds_the_offline_optimum():
    jobs = [(0, 20), (1, 2), (3, 9), (4, 1), (15, 2), (16, 7)]
    result = tempra.solve(PROBLEM, instance(jobs, 12, 1), "sa", iterations=2000, compile=False)
    assert result.objective == brute_force(jobs, 12, 1)


def test_an_online_schedule_is_a_warm_start():
    online = tempra.solve(PROBLEM)
    improved = tempra.solve(PROBLEM, None, "sa", start=online, iterations=1, compile=False)
    assert improved.objective <= online.objective


def schedule(starts=(0, 2, 9), trips=((5, "12"), (10, "3"))):
    return {
        "jobs": [{"id": str(number), "start": start} for number, start in enumerate(starts, 1)],
        "deliveries": [{"depart": depart, "jobs": list(ids)} for depart, ids in trips],
    }


def test_the_checker_prices_a_schedule():
    verdict = tempra.verify(PROBLEM, TINY, schedule())
    assert (verdict.feasible, verdict.objective, verdict.metrics["trips"]) == (True, 14, 2)


@pytest.mark.parametrize(
    ("solution", "cause"),
    [
        (schedule(starts=(0, 2, 8)), "before its release"),
        (schedule(starts=(0, 1, 9)), "before job '1' ends"),
        (schedule(starts=(0, 2)), "on the machine, job '3' is missing"),
        (schedule(trips=((4, "12"), (10, "3"))), "leaves before it ends"),
        (schedule(trips=((7, "12"), (10, "3"))), "before the vehicle is there"),
        (schedule(trips=((10, "123"),)), "over the capacity"),
        (schedule(trips=((5, "12"), (10, "23"))), "on the vehicle, job '2' appears 2 times"),
        (schedule(trips=((5, "12"), (10, "34"))), "unknown"),
        (schedule(starts=(0, 2, float("nan"))), "start"),
    ],
)
def test_the_checker_refuses(solution, cause):
    assert cause in " ".join(tempra.verify(PROBLEM, TINY, solution).violations)


def test_a_bare_csv_with_settings_gives_a_table_and_a_picture(cli, tmp_path):
    (tmp_path / "jobs.csv").write_text("id,release_time,processing_time\n007,0,2\n$a_b$,1,3.5\n")
    outcome = cli(
        *("solve", PROBLEM, tmp_path / "jobs.csv", "--json"),
        *("--with", "round_trip=4", "--with", "vehicle_capacity=unlimited"),
        *("--out", tmp_path / "out.csv", "--plot", tmp_path / "out.svg"),
    )
    assert outcome.json["solution"]["deliveries"] == [{"depart": 5.5, "jobs": ["007", "$a_b$"]}]
    assert "$a_b$,1.0,2.0,5.5,1,5.5,9.5" in toolkit.read_text(tmp_path / "out.csv")
    assert "007 $a_b$" in (tmp_path / "out.svg").read_text()


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (instance([(0, 1), (-1, 1)], 1), "row 2: release_time"),
        (instance([(0, 1e300)], 1), "row 1: processing_time"),
        (instance([(0, 1)], -1), "round_trip"),
        (instance([(0, 1)], 1, 0), "vehicle_capacity"),
    ],
)
def test_bad_input_is_named(bad, cause):
    with pytest.raises(tempra.InputError, match=cause):
        tempra.solve(PROBLEM, bad)
