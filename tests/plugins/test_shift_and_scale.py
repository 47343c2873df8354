"""Moving all times or changing the unit of cost changes no status, and no solution's standing.

Each case is held against the plain instance, whose small whole numbers leave nothing to round.
"""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tempra

pytestmark = pytest.mark.filterwarnings("ignore:The ratio")

SCALES = st.sampled_from([1e-9, 1e-3, 0.1, 1 / 3, 1e6 + 0.1, 1e12])
PAIRS = st.lists(st.tuples(st.integers(0, 6), st.integers(1, 6)), min_size=1, max_size=5)
UNIX = 1_700_000_000
# An offset, and a unit of time. The last is Unix time in milliseconds, near the limit.
CLOCKS = st.sampled_from(
    [(0, 1e-9), (0, 0.1), (0, 1e11), (UNIX, 0.1), (UNIX, 1e-4), (UNIX, 1), (9e11, 0.05)]
)


def solve(name, instance, algorithm="auto", **options):
    result = tempra.solve(name, instance, algorithm, compile=False, **options)
    assert tempra.verify(name, instance, result).feasible == result.feasible
    return result


def assert_standing(result, plain_value, optimum):
    """`plain_value` is what the result's solution costs in the plain instance."""
    assert result.feasible
    if result.status == "optimal":
        assert plain_value == optimum


@given(PAIRS, st.integers(0, 4), st.integers(1, 3), CLOCKS)
def test_online_delivery(pairs, trip, capacity, clock):
    def instance(offset, unit):
        jobs = [{"release_time": offset + r * unit, "processing_time": p * unit} for r, p in pairs]
        return {"jobs": jobs, "round_trip": trip * unit, "vehicle_capacity": capacity}

    def plain(time):
        return round((time - clock[0]) / clock[1])

    optimum = solve("online-delivery", instance(0, 1), "exact").objective
    exact = solve("online-delivery", instance(*clock), "exact")
    assert (exact.status, plain(exact.objective)) == ("optimal", optimum)
    annealed = solve("online-delivery", instance(*clock), "sa", iterations=3)
    assert_standing(annealed, plain(annealed.objective), optimum)
    assert plain(annealed.bound) <= optimum
    online = solve("online-delivery", instance(*clock), params={"policy": "eager"})
    assert (online.status == "optimal") == (plain(online.objective) == optimum)
    assert plain(online.metrics["offline_optimum"]) == optimum


@given(PAIRS, st.integers(-1, 1), CLOCKS)
def test_resource_release(pairs, spare, clock):
    offset, unit = clock
    end = 0
    for release, time in sorted(pairs):
        end = max(end, release) + time
    jobs = [
        *(
            {"agent": "B", "release_time": offset + r * unit, "processing_time": p * unit}
            for r, p in pairs
        ),
        *({"agent": "A", "processing_time": p * unit} for _, p in pairs),
    ]
    instance = {"jobs": jobs, "bound": offset + (end + spare) * unit}
    if instance["bound"]:
        result = solve("resource-release", instance)
        assert result.status == ("infeasible" if spare < 0 else "optimal")
        if spare < 0:
            least = {"bound": result.metrics["least_bound"]}
            assert solve("resource-release", instance | least).status == "optimal"


@given(PAIRS, st.integers(1, 3), SCALES, st.sampled_from([1, 0.1]))
def test_batch_delivery(pairs, capacity, scale, unit):
    def instance(scale, unit):
        orders = [{"processing_time": p * unit, "weight": w * scale} for p, w in pairs]
        driving = {"delivery_time": 2 * unit, "return_time": unit}
        return {"orders": orders, "machine_capacity": capacity, "vehicle_capacity": 2, **driving}

    optimum = solve("batch-delivery", instance(1, 1), "exact").objective
    exact = solve("batch-delivery", instance(scale, unit), "exact")
    assert (exact.status, round(exact.objective / scale / unit)) == ("optimal", optimum)
    quick = solve("batch-delivery", instance(scale, unit), "dp1")
    assert_standing(quick, round(quick.objective / scale / unit), optimum)
    assert round(quick.bound / scale / unit) <= optimum


@given(PAIRS, SCALES, st.sampled_from([0, UNIX]))
def test_two_agent_max_cost(pairs, scale, offset):
    def instance(scale, offset):
        jobs = [
            {"agent": agent, "processing_time": p, "due_date": due + offset, "weight": scale}
            for agent, (due, p) in zip(itertools.cycle("AB"), pairs)
        ]
        return {"jobs": jobs, "cost": "lateness", "b": 0}

    scale = min(scale, 1e6 + 0.1) if offset else scale
    plain = solve("two-agent-max-cost", instance(1, 0), "algorithm-c")
    result = solve("two-agent-max-cost", instance(scale, offset), "algorithm-c")
    assert (result.status, round(result.objective / scale + offset)) == ("optimal", plain.objective)
    assert result.metrics["front_points"] == plain.metrics["front_points"]


@settings(max_examples=6)
@given(st.lists(st.integers(1, 4), min_size=3, max_size=5), st.sampled_from([0.1, 0.001]))
def test_ship_blocks(durations, unit):
    """Two blocks fit side by side, so the best schedule is the most even split."""
    blocks = [{"duration": d * unit, "length": 1, "width": 1, "release": 9e8} for d in durations]
    instance = {"places": [{"length": 2, "width": 1}], "blocks": blocks}
    loads = map(sum, itertools.product(*((0, d) for d in durations)))
    optimum = min(max(load, sum(durations) - load) for load in loads)
    result = solve("ship-blocks", instance, "blf", iterations=1)
    assert_standing(result, round((result.objective - 9e8) / unit), optimum)
    assert round((result.bound - 9e8) / unit) <= optimum


def test_a_front_is_held_to_the_rule_too():
    jobs = [{"agent": a, "processing_time": 1, "due_date": -UNIX} for a in "AB"]
    instance = {"jobs": jobs, "cost": "lateness", "b": 0}
    claim = solve("two-agent-max-cost", instance, "algorithm-c").to_dict()
    claim["solution"]["front"][0]["cost_b"] -= 1
    assert "really costs" in tempra.verify("two-agent-max-cost", instance, claim).violations[0]
