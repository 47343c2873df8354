from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from plugins.bus_stop.reference import Reference, snapshot
from tempra_plugins.bus_stop import _road as at
from tempra_plugins.bus_stop._check import audit
from tempra_plugins.bus_stop._schema import BusStop, Layout, present_layout
from tempra_plugins.bus_stop._traffic import Traffic

SHORT = {"road_length": 300, "stop_position": 200, "shortest_dwell": 5, "longest_dwell": 30}


def start(**settings):
    instance = BusStop(**SHORT | settings)
    return instance, Traffic(instance, present_layout(instance), (0,))


def staged(*vehicles, **settings):
    """A road with no chance but the drivers', and these (lane, head, speed, stage, dwell)."""
    calm = {"entry_probability": 0, "slowdown_probability": 0, "initial_density": 0}
    traffic = start(**calm | settings)[1]
    for number, (lane, head, speed, stage, dwell) in enumerate(vehicles):
        length = 5 if stage == at.PRIVATE else 10
        traffic.fleet[lane, traffic.counts[lane]] = head, speed, length, stage, number, dwell, 0, -1
        traffic.counts[lane] += 1
    return traffic


def places(traffic):
    """Lane, head and speed by the vehicle's number."""
    return {row.number: row[:3] for row in snapshot(traffic)}


@pytest.mark.parametrize("rules", ["flexible", "fifo"])
def test_every_step_equals_that_of_a_grid_of_cells(rules):
    seen = Counter()
    for entry, share in [(0.1, 0.6), (0.2, 0.3), (0.9, 0.1)]:
        instance, traffic = start(
            rules=rules, entry_probability=entry, bus_share=share, longest_wait=40
        )
        reference = Reference(instance, traffic)
        for step in range(1, 401):
            traffic.run_to(step)
            reference.step()
            assert snapshot(traffic) == reference.snapshot(), step
        seen.update({name: traffic.tally[name] for name in at.TALLY.names})
    assert seen["buses_served"] > 50
    special = np.array([seen["yields"], seen["side_entries"], seen["pull_outs"]])
    assert (special > 0).tolist() == [rules == "flexible"] * 3


@given(
    rules=st.sampled_from(["flexible", "fifo"]),
    berths=st.integers(1, 6),
    approach=st.integers(1, 14),
    road_length=st.integers(200, 300),
    entry_probability=st.sampled_from([0.05, 0.3, 1]),
    slowdown_probability=st.sampled_from([0, 0.1, 0.6, 1]),
    bus_share=st.sampled_from([0, 0.2, 1]),
    initial_density=st.sampled_from([0, 0.3, 1]),
    traffic_seed=st.integers(0, 999),
)
def test_no_vehicle_overlaps_vanishes_jumps_or_skips_its_stop(berths, approach, **settings):
    instance, traffic = start(
        stop_length=10 * berths, zone_length=10 * (berths + approach), **settings
    )
    before = {}
    for step in range(150):
        traffic.run_to(step)
        now = {row.number: row for row in snapshot(traffic)}
        assert len(now) == traffic.counts.sum() == traffic.tally["entered"] - traffic.tally["left"]
        cells = [(r[0], cell) for r in now.values() for cell in range(r[1] - r[3], r[1])]
        assert len(cells) == len(set(cells))
        for number, (lane, head, speed, _, stage, *_) in before.items():
            if number in now:
                assert abs(now[number][0] - lane) <= 1
                assert 0 <= now[number][1] - head == now[number][2] <= speed + 1
            else:
                assert head + speed + 1 > instance.road_length
                assert stage != at.DUE
        before = now


@pytest.mark.parametrize("rules", ["flexible", "fifo"])
def test_a_packed_road_empties(rules):
    traffic = start(rules=rules, initial_density=1, bus_share=0.6, entry_probability=0)[1]
    buses = sum(row.stage == at.DUE for row in snapshot(traffic))
    traffic.run_to(5000)
    assert traffic.counts.sum() == 0
    assert traffic.tally["buses_served"] == buses > 20


@pytest.mark.parametrize(("rules", "in_order"), [("flexible", False), ("fifo", True)])
def test_only_the_baseline_lets_buses_go_in_the_order_they_came(rules, in_order):
    traffic = start(rules=rules, entry_probability=0.05, bus_share=1, initial_density=0)[1]
    came, went = {}, {}
    for step in range(1500):
        traffic.run_to(step)
        for _, head, _, _, _, number, *_ in snapshot(traffic):
            came |= {number: None} if head > 150 else {}
            went |= {number: None} if head > 200 else {}
    assert len(went) > 50
    assert (list(went) == list(came)[: len(went)]) == in_order


def test_a_lone_bus_stands_at_the_front_for_its_dwell():
    traffic = staged((2, 50, 15, at.DUE, 7))
    path = [traffic.run_to(step) and places(traffic)[0] for step in range(1, 21)]
    # It arrives with speed, halts for a step to open its doors, and then stands for 7.
    assert path[9:19] == [(0, 200, 15), *[(0, 200, 0)] * 8, (0, 201, 1)]


@pytest.mark.parametrize(("rules", "lane"), [("flexible", 0), ("fifo", 1)])
def test_a_fast_car_yields_to_a_bus_at_the_front_of_the_zone(rules, lane):
    bus_at = 200 if rules == "flexible" else 150
    traffic = staged((1, bus_at, 0, at.DUE, 9), (0, bus_at - 14, 20, at.PRIVATE, 0), rules=rules)
    traffic.run_to(1)
    assert places(traffic)[0] == (lane, bus_at, 0)
    # It brakes to the gap of 4, leaves the kerb lane and gains 1 again.
    assert places(traffic)[1][2] == (5 if rules == "flexible" else 21)


@pytest.mark.parametrize(("rules", "overtakes"), [("flexible", True), ("fifo", False)])
def test_a_served_bus_pulls_out_from_behind_a_standing_one(rules, overtakes):
    traffic = staged(
        (0, 200, 0, at.DWELLING, 99), (0, 190, 0, at.DWELLING, 3), rules=rules, longest_wait=8
    )
    traffic.run_to(15)
    assert (places(traffic)[1][1] > 200) == overtakes


def test_a_car_leaves_the_kerb_lane_in_the_zone():
    traffic = staged((0, 60, 25, at.PRIVATE, 0))
    assert [traffic.run_to(step) and places(traffic)[0][0] for step in (1, 2)] == [0, 1]


def test_free_traffic_has_the_flow_that_theory_gives():
    instance = BusStop(entry_probability=0.02, bus_share=0, coach_share=0, steps=100_000)
    figures = Traffic(instance, Layout(50, 120), (0,)).measure()
    assert figures.speed == pytest.approx(25 - 0.1, abs=0.1)
    assert figures.flow == pytest.approx(0.02 * 5, rel=0.04)
    assert figures.vehicles_per_step == pytest.approx(0.02 * 3, rel=0.04)


def test_layouts_meet_the_same_vehicles():
    instance = BusStop(**SHORT, initial_density=0)
    kinds = []
    for layout in (Layout(20, 40), Layout(80, 150)):
        traffic = Traffic(instance, layout, (0,))
        traffic.run_to(40)
        kinds.append({row[5]: (row[3], row[6]) for row in snapshot(traffic)})
    shared = kinds[0].keys() & kinds[1].keys()
    assert len(shared) > 20
    assert all(kinds[0][number] == kinds[1][number] for number in shared)


def test_chance_is_uniform_and_uncorrelated():
    draws = at.chance(at.scramble(7, np.arange(300))[:, None], np.arange(300)[None, :])
    assert np.histogram(draws, 10, (0, 1))[0] == pytest.approx(9000, rel=0.04)
    for grid in (draws, draws.T):
        assert abs(np.corrcoef(grid[1:].ravel(), grid[:-1].ravel())[0, 1]) < 0.015


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [("head", 300, "overlap"), ("number", 0, "lost"), ("stage", at.DUE, "missed the stop")],
)
def test_the_audit_notices_damage(field, value, cause):
    traffic = start(initial_density=0.9, bus_share=0)[1]
    assert audit(traffic)
    traffic.fleet[0, 1][field] = value
    with pytest.raises(tempra.PluginError, match=cause):
        audit(traffic)
