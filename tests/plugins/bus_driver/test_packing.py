"""The search for large timetables under rules, and the bound that goes with it."""

import itertools
import math

import numpy as np
import pytest

import tempra
from plugins.bus_driver import oracle
from tempra_plugins.bus_driver import _chains, _packing, _roster, _timetable, _windows
from tempra_plugins.bus_driver._annealing import Annealer
from tempra_plugins.bus_driver._packing import Allowance, Packer

pytestmark = pytest.mark.filterwarnings("ignore:.*empty run")

SEEDS = [*range(12), *range(1000, 1012)]
RULES = {"max_driving_without_break": 270, "min_connection": 5, "sign_on": 10, "sign_off": 10}


def packed(instance, moves, rounds):
    """By the packer alone. `solve` has the checker confirm the schedule and its objective."""

    def search(run):
        start = Annealer(run)
        start.offer([[piece] for piece in range(len(run.instance.pieces))])
        packer, allowance, singles = Packer(run, start.offer), Allowance(moves, 1e9), start.duties
        for _ in range(rounds):
            list(packer.shed(singles, allowance, lambda: run.data.prices.aim))
        if run.objective is not None:
            duties = _timetable.duties_of(run.instance, run.data.table, run.solution())
            list(packer.polish(duties, allowance))

    return tempra.solve("bus-driver", instance, tempra.Algorithm("packer", search), iterations=1)


def outcome_of(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def in_a_row(*spans):
    pieces = [
        {"id": n, "start": start, "end": end, "from": origin, "to": to}
        for n, (start, end, origin, to) in enumerate(spans)
    ]
    return oracle.load({"pieces": pieces})


@pytest.mark.parametrize("seed", SEEDS)
def test_the_packer_alone_reaches_the_fewest_drivers_of_all_partitions(seed):
    raw = oracle.any_instance(seed, 9)
    drivers, *_ = oracle.optimum(raw) or [None]
    assert packed(raw, 4000, 1).metrics.get("drivers") == drivers


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_quick_price_of_a_splice_is_never_over_the_true_one(seed):
    table = _timetable.timetable(oracle.load(oracle.any_instance(seed, 8)))
    tariff = _packing._shedding_tariff(0.5, 0.5)._replace(per_surcharge=2.0)
    roster = _roster.roster_of(table, [[0, 3, 5], [1, 2, 6], [4, 7]])
    roster.loads[:] = np.arange(8) * 700
    _roster.reprice(roster, tariff)
    stretches = [
        _roster.Stretch(duty, low, high)
        for duty, length in enumerate(roster.duties["length"][:3])
        for low, high in itertools.combinations_with_replacement(range(length + 1), 2)
    ]
    row, legal = roster.drafts[0], 0
    for out, into in itertools.permutations(stretches, 2):
        quick = _roster.least_price(roster, tariff, out, into) if out.duty != into.duty else np.inf
        if quick < np.inf and (count := _roster.draft(roster, row, out, into)):
            price, facts = _roster.appraise(roster, tariff, row, count)
            assert quick <= price + 1e-9
            legal += facts.excess == 0
    assert legal


def test_a_chain_through_three_duties_saves_a_driver():
    """No two of the duties make one, but each has a head that another's tail can follow."""
    day = in_a_row(
        *[(300, 350, "Z", "B"), (310, 360, "Z", "A"), (370, 400, "A", "Y")],
        *[(320, 380, "Z", "C"), (410, 470, "C", "Y"), (390, 450, "D", "Y")],
    )
    ways = [{"from": a, "to": b, "minutes": 5} for a, b in ("BA", "AC", "CD")]
    table = _timetable.timetable(oracle.load(day.model_dump(by_alias=True) | {"travel": ways}))
    roster = _roster.roster_of(table, [[0], [1, 3], [2, 5], [4]])
    tariff = _packing._shedding_tariff(1.0, 0.0)._replace(per_light_driver=1000.0)
    _roster.reprice(roster, tariff)
    tails = np.zeros(7, _chains.TAIL)
    _chains.save_a_driver(roster, tariff, np.random.default_rng(0), tails, 700.0)
    assert sorted(_roster.duties_on(roster)) == [[0, 3], [1, 5], [2, 4]]


def test_rules_hold_where_a_few_minutes_too_many_would_save_drivers(shared_data):
    result = packed(shared_data / "bus-driver-breaks" / "medium.csv", 200_000, 3)
    assert result.metrics["drivers"] == 29


def test_the_search_does_not_linger_under_the_bound(shared_data):
    path = shared_data / "bus-driver-breaks" / "large.csv"
    assert tempra.solve("bus-driver", path, iterations=90).metrics["drivers"] == 135


def test_needs_three_percent_fewer_drivers_than_cutting_and_pairing(shared_data):
    case = shared_data.parent / "cases" / "planning" / "weak-under-rules"
    if not case.is_dir():
        pytest.skip("the timetable is absent")
    day = oracle.load(case / "pieces.csv", max_spells=3, **RULES)
    by_hand = tempra.verify("bus-driver", day, case / "paired.json").metrics["drivers"]
    assert tempra.solve("bus-driver", day, iterations=60).metrics["drivers"] <= 0.97 * by_hand


@pytest.mark.parametrize("most", [3, 1500])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_windows_never_ask_for_more_drivers_than_the_optimum(seed, most, monkeypatch):
    monkeypatch.setattr(_windows, "_MOST_IN_A_WINDOW", most)
    monkeypatch.setattr(_windows, "_WINDOWS_PER_DUTY", 8)
    raw = oracle.any_instance(seed, 9)
    bound = outcome_of(_windows.fewest_by_windows(_timetable.timetable(oracle.load(raw))))
    assert 0 < bound <= (oracle.optimum(raw) or [math.inf])[0]


def test_the_windows_know_that_no_way_leads_from_one_piece_to_the_next():
    spans = [(start, start + 50, f"from {start}", f"to {start}") for start in (300, 360, 420, 1100)]
    assert outcome_of(_windows.fewest_by_windows(_timetable.timetable(in_a_row(*spans)))) == 4
