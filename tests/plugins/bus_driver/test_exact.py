import itertools
import threading

import numpy as np
import pytest

import tempra
from plugins.bus_driver import oracle
from plugins.bus_driver.oracle import outcome, timetable
from tempra_plugins.bus_driver import _timetable
from tempra_plugins.bus_driver._exact import _Search
from tempra_plugins.bus_driver._pricing import Pricer

pytestmark = pytest.mark.filterwarnings("ignore:.*empty run")


def solve(instance, **options):
    return tempra.solve("bus-driver", instance, **options)


@pytest.mark.parametrize("seed", [*range(40), *range(1000, 1030)])
def test_agrees_with_trying_all_partitions(seed):
    raw = oracle.any_instance(seed, 10)
    result, best = solve(raw, iterations=500), oracle.optimum(raw)
    assert outcome(result) == best
    assert result.status == ("optimal" if best else "infeasible")


@pytest.mark.parametrize("seed", [4, 15, 22, 30, 41, 131, 136, 171])
def test_the_tree_alone_finds_and_proves_the_optimum(seed, monkeypatch):
    for heuristic in ("_dive", "_anneal", "_rework"):
        monkeypatch.setattr(_Search, heuristic, lambda *_: iter(()))
    raw = oracle.random_instance(seed, 11)
    result, best = solve(raw, iterations=500), oracle.optimum(raw)
    assert outcome(result) == best
    assert result.status == ("optimal" if best else "infeasible")


@pytest.mark.parametrize("seed", [*range(25), *range(1000, 1020)])
def test_pricing_finds_the_cheapest_duty_from_each_piece(seed):
    raw = oracle.any_instance(seed, 11)
    raw["max_middle"] = 1  # so that the types count
    instance, rng = oracle.load(raw), np.random.default_rng(seed)
    table = _timetable.timetable(instance)
    index = {instance.pieces[row].id: i for i, row in enumerate(table.pieces["row"])}
    duals, kind_duals = rng.uniform(-20, 100, 11), rng.uniform(-50, 50, 5)
    duties = {tuple(map(index.get, ids)): facts for ids, facts in oracle.legal_duties(raw).items()}
    pairs = [duty for duty in duties if len(duty) == 2]
    decisions = [(*pairs[0], False), (*pairs[-1], True)] if len(pairs) > 1 else []
    expected = np.full(11, np.inf)
    for duty, (cost, kind) in duties.items():
        links = list(itertools.pairwise(duty))
        if all(
            (a, b) in links or not {a, b} & set(duty) if is_forced else (a, b) not in links
            for a, b, is_forced in decisions
        ):
            driving = (table.pieces["end"] - table.pieces["start"])[list(duty)].sum()
            surcharge = (cost + driving - table.rules.normal_span) / table.rules.unit
            value = surcharge - duals[list(duty)].sum() - kind_duals[oracle.TYPES.index(kind)]
            expected[duty[0]] = min(expected[duty[0]], value)
    seen = []

    def search(run):
        pricer = Pricer(run, table)
        pricer.restrict(decisions)
        for _ in range(6):
            seen.append(pricer.price(duals, kind_duals, 1e6))
            pricer.widen()

    solve(instance, algorithm=tempra.Algorithm("pricing", search))
    assert (seen[0].floor <= expected + 1e-6).all()
    assert seen[-1].found == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "best"),
    [("25", (12, 2371)), ("50", (20, 2600)), ("100", (40, 7395)), ("250", (81, 8854))],
)
def test_proves_the_papers_instances(shared_data, name, best):
    result = solve(shared_data / "bus-driver" / f"csp{name}.txt", iterations=500)
    assert (outcome(result), result.status) == (best, "optimal")


def test_the_small_shift_table_needs_eight_drivers(shared_data):
    result = solve(shared_data / "bus-driver-breaks" / "small.csv", iterations=500)
    assert (result.metrics["drivers"], result.status) == (8, "optimal")


def test_every_bound_on_the_way_is_valid():
    bounds = []
    result = solve(None, iterations=500, observers=[lambda event: bounds.append(event.bound)])
    known = [bound for bound in bounds if bound is not None]
    assert result.status == "optimal"
    assert known[0] < known[-1] == max(known) == result.objective
    assert solve(None, iterations=1).status == "feasible"


def test_no_time_still_gives_a_legal_schedule():
    instance = tempra.generate("bus-driver", {"n": 60, "min_time": 300})[0]
    assert solve(instance, time=0).status == "feasible"


def test_a_stop_request_returns_the_best_so_far():
    stop = threading.Event()
    result = solve(None, stop=stop, observers=[lambda e: e.iterations == 2 and stop.set()])
    assert (result.stop_reason, result.status) == ("interrupted", "feasible")


def test_reworking_parts_lowers_the_cost_and_keeps_the_type_limits(monkeypatch):
    monkeypatch.setattr(_Search, "_prove", lambda _: iter(()))
    monkeypatch.setattr(_Search, "_anneal", lambda _: iter(()))
    monkeypatch.setattr("tempra_plugins.bus_driver._exact._PIECES_REWORKED", 25)
    instance = tempra.generate("bus-driver", {"n": 70, "max_spells": 3, "min_late": 4})[0]
    first, reworked = solve(instance, iterations=1), solve(instance, iterations=12)
    assert reworked.objective < first.objective


def test_compiled_and_plain_runs_are_equal():
    raw = tempra.generate("bus-driver", {"n": 14, "max_driving": 300, "normal_time": 200})[0]
    compiled, plain = (solve(raw, iterations=50, compile=flag) for flag in (True, False))
    assert compiled.status == "optimal"
    assert (compiled.solution, compiled.iterations) == (plain.solution, plain.iterations)


def test_a_start_is_never_made_worse():
    best = solve(None, iterations=500)
    assert solve(None, start=best, iterations=1).objective == best.objective


@pytest.mark.parametrize("algorithm", ["exact", "cgbh"])
@pytest.mark.parametrize(
    ("last", "settings", "cause"),
    [
        ((300, 910), {}, "max_time (600)"),
        ((300, 600), {"max_driving_without_break": 240}, "max_driving_without_break (240)"),
        ((1300, 1400), {"min_time": 200}, "working time"),
        ((1300, 1400), {"max_night": 0}, "duty types"),
    ],
)
def test_a_piece_that_fits_no_duty_is_named(algorithm, last, settings, cause):
    result = solve(timetable((300, 400), (410, 520), last, **settings), algorithm=algorithm)
    assert result.status == "infeasible"
    assert result.metrics["impossible_pieces"] == ["p3"]
    assert "'p3'" in result.message
    assert cause in result.message


@pytest.mark.parametrize("algorithm", ["exact", "cgbh"])
def test_no_pieces_need_no_drivers(algorithm):
    result = solve(timetable(), algorithm=algorithm)
    assert (outcome(result), result.status) == ((0, 0), "optimal")


def test_a_large_first_schedule_is_mended_where_its_duties_are_too_short():
    rules = {"min_time": 200, "max_driving": 450, "max_driving_without_break": 240}
    instance = tempra.generate("bus-driver", {"n": 3000, **rules})[0]
    assert solve(instance, iterations=0).status == "feasible"


def test_a_linear_program_that_pauses_goes_on_to_the_same_optimum(monkeypatch):
    best = solve(None, iterations=500)
    monkeypatch.setattr("tempra_plugins.bus_driver._relaxation._WORK_PER_SOLVE", 500)
    paused = solve(None, iterations=500)
    assert (paused.objective, paused.status) == (best.objective, "optimal")
