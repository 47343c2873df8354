import math
import warnings

import pytest
from hypothesis import given, settings, target
from hypothesis import strategies as st

import tempra
from plugins.online_delivery.oracle import brute_force, instance

PROBLEM = "online-delivery"
GOLDEN = (1 + math.sqrt(5)) / 2

pytestmark = pytest.mark.filterwarnings("error:The ratio")


def trips(result):
    return [(trip["depart"], "".join(trip["jobs"])) for trip in result.solution["deliveries"]]


def with_policy(function, given_instance=None, **extras):
    policy = tempra.Operator("mine", "policy", function, **extras)
    return tempra.solve(PROBLEM, given_instance, params={"policy": "mine"}, plugins=[policy])


def test_both_algorithms_by_hand():
    jobs = [(0, 3), (0, 2), (1, 2), (6, 3), (30, 2)]
    half = {"waiting_factor": 0.5}
    limited = tempra.solve(PROBLEM, instance(jobs, 10, 2), "d-c", params=half)
    assert trips(limited) == [(5, "23"), (15, "14"), (32, "5")]
    unlimited = tempra.solve(PROBLEM, instance(jobs, 10), "d-infinity", params=half)
    assert trips(unlimited) == [(10, "2314"), (32, "5")]
    eager = tempra.solve(PROBLEM, instance(jobs, 10, 2), params={"policy": "eager"})
    assert trips(eager) == [(2, "2"), (12, "31"), (22, "4"), (32, "5")]
    assert not limited.metrics["guaranteed"]


def assert_within_the_ratio(algorithm, jobs, trip, capacity):
    result = tempra.solve(PROBLEM, instance(jobs, trip, capacity), algorithm)
    best = brute_force(jobs, trip, capacity)
    assert result.metrics["guaranteed"]
    assert result.metrics["offline_optimum"] == pytest.approx(best)
    assert result.metrics["ratio"] == pytest.approx(result.objective / best)
    assert result.objective <= GOLDEN * best + 1e-9


@settings(max_examples=120)
@given(
    st.lists(st.tuples(st.floats(0, 40), st.floats(0.01, 10)), min_size=1, max_size=5),
    st.floats(0, 60),
)
def test_d_infinity_keeps_its_ratio_for_any_times(jobs, trip):
    assert_within_the_ratio("d-infinity", jobs, trip, None)


@settings(max_examples=120)
@given(
    st.lists(st.tuples(st.floats(0, 30), st.floats(1, GOLDEN)), min_size=1, max_size=6),
    st.floats(0, 40),
    st.integers(2, 4),
)
def test_d_c_keeps_its_ratio(jobs, trip, capacity):
    assert_within_the_ratio("d-c", jobs, trip, capacity)


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.floats(0, 60), st.floats(1, GOLDEN)), min_size=7, max_size=25),
    st.floats(0, 60),
    st.integers(2, 8),
)
def test_d_c_keeps_its_ratio_on_longer_runs(jobs, trip, capacity):
    ratio = tempra.solve(PROBLEM, instance(jobs, trip, capacity)).metrics["ratio"]
    target(ratio)
    assert 1 - 1e-9 <= ratio <= GOLDEN + 1e-9


@pytest.mark.parametrize(("algorithm", "capacity"), [("d-c", 2), ("d-infinity", "unlimited")])
def test_the_generated_adversary_comes_near_the_ratio(algorithm, capacity):
    (worst,) = tempra.generate(PROBLEM, {"adversary": True, "vehicle_capacity": capacity})
    assert 1.617 < tempra.solve(PROBLEM, worst, algorithm).metrics["ratio"] <= GOLDEN


@pytest.mark.parametrize("factor", [0, 0.3, 0.6, 0.65, 1.2])
def test_no_other_waiting_factor_escapes_the_adversary(factor):
    def play(jobs):
        return tempra.solve(PROBLEM, instance(jobs, 1e5, 2), params={"waiting_factor": factor})

    alone = play([(0, 1)])
    followed = play([(0, 1), (trips(alone)[0][0] + 0.01, 1)])
    assert max(alone.metrics["ratio"], followed.metrics["ratio"]) > GOLDEN


@pytest.mark.parametrize(
    ("algorithm", "times", "capacity", "cause"),
    [
        ("d-c", (1, 1, 1.7), 2, "at most 1.618 times"),
        ("d-c", (1, 1, 1), 1, "2 or more"),
        ("d-infinity", (1, 1, 1), 2, "unlimited capacity"),
    ],
)
def test_an_instance_outside_the_guarantee_gets_a_warning(algorithm, times, capacity, cause):
    with pytest.warns(UserWarning, match=cause):
        result = tempra.solve(PROBLEM, instance([(0, p) for p in times], 5, capacity), algorithm)
    assert result.feasible
    assert not result.metrics["guaranteed"]


def test_a_large_instance_is_measured_against_the_lower_bound():
    (large,) = tempra.generate(PROBLEM, {"n": 1500, "round_trip": 70, "load": 0.75})
    result = tempra.solve(PROBLEM, large)
    assert "offline_optimum" not in result.metrics
    assert result.metrics["offline_lower_bound"] == result.bound >= 1500 / 4 * 70
    assert 1 < result.metrics["ratio"] == result.objective / result.bound < GOLDEN


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 2)), max_size=5),
    st.integers(0, 2),
    st.sampled_from([None, 1, 2]),
    st.sampled_from(["d-c", "d-infinity", "eager"]),
)
def test_ties_and_zeros_give_a_valid_schedule(jobs, trip, capacity, policy):
    with warnings.catch_warnings(action="ignore"):
        result = tempra.solve(PROBLEM, instance(jobs, trip, capacity), params={"policy": policy})
    assert result.objective >= result.bound == brute_force(jobs, trip, capacity)


def first_come(params, view):
    return {
        "start": None if view.running else next(iter(view.waiting), None),
        "deliver": list(view.finished)[: view.capacity] if view.vehicle_free else [],
    }


def test_a_policy_sees_nothing_of_the_future():
    def watch(jobs):
        seen = []

        def spy(params, view):
            seen.append((view.now, repr(view)))
            return first_come(params, view)

        with_policy(spy, instance(jobs, 4, 2))
        return seen

    early = [(1, 2), (2, 5), (3, 1)]
    short, long = watch(early), watch([*early, (8.5, 1), (20, 3)])
    assert [time for time, _ in short] == [1, 2, 3, 7, 8, 9, 12]
    assert long[:5] == short[:5]
    assert long[5][0] == 8.5


def test_a_policy_may_have_parameters_and_chance_but_not_the_run():
    def setup(params, rng):
        return params.delay * (1 + rng.integers(1))

    def late(delay, view):
        return {"wake": delay} if view.now < delay else first_come(None, view)

    extras = {"setup": setup, "parameters": [tempra.Parameter("delay", 7.0)]}
    assert with_policy(late, instance([(0, 1)], 2), **extras).objective == 10


def test_a_policy_from_a_plugin_file(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import tempra\n"
        "def one_by_one(params, view):\n"
        "    start = view.shortest.id if view.shortest and not view.running else None\n"
        "    return {'start': start, 'deliver': list(view.finished)[: view.vehicle_free]}\n"
        "@tempra.hookimpl\n"
        "def tempra_operators():\n"
        "    return [tempra.Operator('one-by-one', 'policy', one_by_one)]\n"
    )
    outcome = cli(
        "solve", PROBLEM, "--plugin", tmp_path / "mine.py", "--set", "policy=one-by-one", "--json"
    )
    assert outcome.json["objective"] == 12 + 10 * 60


@pytest.mark.parametrize(
    ("decide", "cause"),
    [
        (lambda view: None, "waits for ever"),
        (lambda view: {"wake": view.now + 1}, "waits for ever"),
        (lambda view: {"wake": view.now}, "not a later time"),
        (lambda view: {"start": "3"}, "not the id of a waiting job"),
        (lambda view: {"start": view.shortest.id}, "machine is busy"),
        (lambda view: {"deliver": ["1"]}, "not the id of a finished job"),
        (lambda view: {"deliver": ["1", "2", "3"]}, "more than the vehicle holds"),
        (lambda view: {"deliver": "1"}, "not a list"),
        (lambda view: {"begin": "1"}, "not a dict of start"),
        (lambda view: first_come(None, view) | {"deliver": list(view.finished)}, "is away"),
    ],
)
def test_a_faulty_policy_is_named(decide, cause):
    with pytest.raises(tempra.PluginError, match=f"policy 'mine' at time .*{cause}"):
        with_policy(lambda params, view: decide(view), instance([(0, 2), (1, 2), (5, 2)], 9, 2))


def test_a_simulation_that_is_cut_short_still_gives_a_schedule():
    (instance,) = tempra.generate("online-delivery", {"n": 50})
    with pytest.warns(UserWarning, match="cut short"):
        result = tempra.solve("online-delivery", instance, time=0)
    assert result.feasible
    assert not result.metrics["guaranteed"]
    assert "ratio" not in result.metrics
