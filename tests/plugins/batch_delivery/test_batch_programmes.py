import threading
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tempra
from plugins.batch_delivery import oracle
from tempra_plugins.batch_delivery import _labels, _sieves

NAME = "batch-delivery"


@given(oracle.instances(7))
def test_dp1_is_optimal_for_its_sequence(instance):
    rows = tuple(range(len(instance["orders"])))
    stages = (oracle.cuts(rows, instance[f"{stage}_capacity"]) for stage in ("machine", "vehicle"))
    result = tempra.solve(NAME, instance, "dp1")
    assert result.objective == pytest.approx(oracle.least_cost(instance, *stages))
    assert result.metrics["optimal_for_order"]


@given(oracle.instances(9, with_batches=True))
def test_dp2_is_optimal_for_its_order(instance):
    batches, orders = oracle.given_batches(instance), instance["orders"]
    line = [k for batch in batches for k in sorted(batch, key=lambda k: -orders[k]["weight"])]
    least = oracle.least_cost(instance, [batches], oracle.cuts(line, instance["vehicle_capacity"]))
    result = tempra.solve(NAME, instance, "dp2", params={"order": "given"})
    assert result.objective == pytest.approx(least)


@settings(max_examples=60)
@given(st.booleans().flatmap(lambda fixed: oracle.instances(4, fixed)))
def test_exact_equals_brute_force_and_no_claim_is_false(instance):
    least = pytest.approx(oracle.optimum(instance))
    proven = tempra.solve(NAME, instance, "exact")
    assert (proven.status, proven.objective) == ("optimal", least)
    for name in ["dp2"] if oracle.given_batches(instance) else ["dp1", "dp2"]:
        result = tempra.solve(NAME, instance, name)
        assert result.bound <= proven.objective + 1e-9
        assert result.status == "feasible" or result.objective == least


@settings(max_examples=60)
@given(st.booleans().flatmap(lambda fixed: oracle.instances(8, fixed)))
def test_the_sieves_lose_no_optimum(instance):
    with mock.patch.object(_sieves, "_WIDTH", 1):  # a poor first pass leaves work for the second
        sifted = tempra.solve(NAME, instance, "exact")
    with mock.patch.object(_sieves.Sieves, "not_beaten", staticmethod(lambda layer: layer)):
        whole = tempra.solve(NAME, instance, "exact")
    assert (sifted.status, sifted.objective) == ("optimal", pytest.approx(whole.objective))


def test_exact_proves_the_example():
    proven = tempra.solve(NAME, None, "exact")
    assert proven.status == "optimal"
    assert proven.objective == tempra.solve(NAME, iterations=50_000).objective


def test_a_long_light_order_may_go_before_a_short_heavier_one():
    instance = oracle.instance_of((10, 10, 2), (100, 1, 2), machine=2, vehicle=2, there=0, back=0)
    result = tempra.solve(NAME, instance, "exact")
    assert (result.status, result.objective) == ("optimal", oracle.optimum(instance))


def test_the_cheapest_prefix_is_not_enough():
    instance = oracle.instance_of((3, 4, 5), (3, 5, 3), vehicle=2, there=3, back=3)
    for name in ("dp1", "dp2"):
        assert tempra.solve(NAME, instance, name, params={"order": "given"}).objective == 128


def test_the_ratio_order_is_not_called_optimal_when_the_vehicle_is_the_bottleneck():
    instance = oracle.instance_of((4, 3), (3, 2), batches="xy")
    by_ratio = tempra.solve(NAME, instance, "dp2")
    assert (by_ratio.status, by_ratio.objective) == ("feasible", 38)
    assert tempra.solve(NAME, instance, "exact").objective == 37


def test_the_ratio_order_is_proven_when_the_vehicle_keeps_up():
    instance = oracle.instance_of((3, 4), (2, 3), there=1, back=1, batches="xy")
    result = tempra.solve(NAME, instance, "dp2")
    assert (result.status, result.objective) == ("optimal", 3 * 5 + 2 * 8)


def test_best_tries_every_sort():
    costs = [
        tempra.solve(NAME, None, "dp1", params={"order": order}).objective
        for order in ("best", "given", "shortest", "heaviest", "ratio")
    ]
    assert costs[0] == min(costs[1:]) < max(costs)


def test_a_start_gives_the_sequence():
    instance = oracle.instance_of((9, 1, 1), (1, 5, 5), vehicle=3)
    start = tempra.solve(NAME, instance, "exact").solution
    optimum = tempra.verify(NAME, instance, start).objective
    start["delivery_batches"] = [{"orders": ["1", "2", "3"], "departure": 11, "due_date": 13}]
    assert tempra.solve(NAME, instance, "dp1", start=start).objective == optimum
    assert tempra.solve(NAME, instance, "dp1").objective > optimum


def test_an_interrupted_programme_gives_a_schedule_and_no_claim():
    (instance,) = tempra.generate(NAME, {"n": 500})
    stop = threading.Event()
    stop.set()
    result = tempra.solve(NAME, instance, "dp1", stop=stop)
    assert (result.status, result.metrics["optimal_for_order"]) == ("feasible", False)


def test_the_limit_on_labels_forfeits_the_proof(monkeypatch):
    monkeypatch.setattr(_labels, "_MOST_OPEN_LABELS", 10)
    with pytest.warns(UserWarning, match="limit on labels"):
        result = tempra.solve(NAME, tempra.generate(NAME)[0], "exact")
    assert result.status == "feasible"


def test_methods_that_do_not_suit_an_instance_say_so():
    with pytest.raises(tempra.InputError, match="Use dp2"):
        tempra.solve(NAME, oracle.instance_of((4, 3), (3, 2), batches="xy"), "dp1")
    with pytest.raises(tempra.InputError, match="at most 100 orders"):
        tempra.solve(NAME, tempra.generate(NAME, {"n": 101})[0], "exact")
