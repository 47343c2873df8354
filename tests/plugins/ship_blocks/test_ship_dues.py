import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings

import tempra
from plugins.ship_blocks.oracle import PROBLEM, best_pair, dated_yards, load, solve, yard
from tempra import toolkit

STORED = Path(__file__).with_name("fixtures")


def pair(result, objective):
    values = result.metrics["makespan"], result.metrics["tardiness"]
    return values if objective == "makespan" else values[::-1]


@settings(max_examples=25)
@given(dated_yards())
def test_auto_finds_the_best_pair_and_claims_only_what_is_true(raw):
    best, result = best_pair(raw), solve(raw, iterations=250, params={"beam_share": 0.2})
    assert pair(result, raw["objective"]) == best
    assert result.bound <= result.objective == best[0]
    assert (result.status == "optimal") == (result.bound == best[0])


@given(dated_yards())
def test_no_bound_passes_the_optimum(raw):
    least = best_pair(raw | {"objective": "tardiness"})[0]
    assert solve(raw | {"objective": "tardiness"}, "blf").bound <= least


@pytest.mark.parametrize("algorithm", ["auto", "blf", "blf-sa", "tabu"])
def test_the_urgent_block_goes_first(algorithm):
    raw = yard([(20, 10)], (10, 20, 10, {"due": 30}), (2, 18, 10, {"due": 2}))
    result = solve(raw, algorithm, time=60)
    assert (result.status, result.objective, result.stop_reason) == ("optimal", 12, "bound")
    assert result.metrics["late_blocks"] == {}
    assert result.metrics["tie_break"] == "tardiness 0, proven least"


# Neither first order is the best, which is 3, 2, 1.
QUEUE = yard(
    [(2, 2)],
    (4, 2, 2, {"due": 1}),
    (3, 2, 2, {"due": 2, "weight": 2.5}),
    (1, 2, 2, {"due": 3, "weight": 9}),
)


def test_auto_goes_on_at_the_bound_and_says_what_is_not_proven():
    assert solve(QUEUE, "blf").metrics["tardiness"] > 12
    result = solve(QUEUE, iterations=60)
    assert (result.status, result.objective, result.stop_reason) == ("optimal", 8, "iterations")
    assert result.metrics["tie_break"].startswith("tardiness 12, not proven least")
    assert list(result.metrics["late_blocks"].items()) == [("1", 7), ("2", 2)]
    assert [(row["id"], row["due"], row["late"]) for row in result.table()] == [
        ("3", 3, 0),
        ("2", 2, 2),
        ("1", 1, 7),
    ]


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "alns"])
def test_general_algorithms_seek_the_tardiness(algorithm):
    result = solve(QUEUE | {"objective": "tardiness"}, algorithm, iterations=60)
    assert (result.objective, result.metrics["makespan"]) == (12, 8)


@pytest.mark.parametrize("algorithm", ["sa", "alns"])
def test_general_algorithms_end_with_the_best_tie_that_they_met(algorithm, monkeypatch):
    monkeypatch.setattr(tempra.Run, "prove", lambda run, bound: None)
    assert solve(QUEUE, algorithm, iterations=100).metrics["tardiness"] == 12


def test_a_queue_for_the_floor_bounds_the_tardiness():
    blocks = [(duration, 2, 2, {"due": 1, "weight": 0.1}) for duration in (3, 1, 2)]
    result = solve(yard([(3, 3)], *blocks, objective="tardiness"), iterations=200)
    assert (result.status, result.objective, result.stop_reason) == ("optimal", 0.7, "bound")


def test_a_start_is_not_replaced_by_a_plan_with_a_worse_tie_break():
    best = solve(QUEUE, iterations=60)
    assert solve(QUEUE, iterations=0, start=best).metrics["tardiness"] == 12


def test_verify_sees_a_late_block_that_is_passed_over():
    claim = solve(QUEUE, "blf").to_dict()
    assert tempra.verify(PROBLEM, QUEUE, claim).feasible
    claim["metrics"] |= {"late_count": 0, "tie_break": "tardiness 0, proven least"}
    assert len(tempra.verify(PROBLEM, QUEUE, claim).violations) == 2


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({}, "needs a column due"),
        ({"due": 1, "weight": -1}, "weight is -1"),
        ({"due": -1e9, "weight": 1e9}, "smaller weights"),
    ],
)
def test_tardiness_refuses_what_it_cannot_count(more, words):
    with pytest.raises(tempra.InputError, match=words):
        load(yard([(1, 1)], (1, 1, 1, more), objective="tardiness"))


def test_a_mass_is_not_taken_for_a_misspelt_weight():
    with pytest.warns(UserWarning, match="not used: weight_t"):
        load(yard([(1, 1)], (1, 1, 1, {"weight_t": 120})))


@pytest.mark.parametrize("mass", ["80 t", "-", "120000"])
def test_without_dues_any_weight_is_left_out(tmp_path, mass):
    (tmp_path / "places.csv").write_text("id,length,width\nBay,1,1\n")
    (tmp_path / "blocks.csv").write_text(f"id,duration,length,width,due,weight\nA,3,1,1,,{mass}\n")
    with pytest.warns(UserWarning, match="weight is not used"):
        assert solve(tmp_path, "blf").objective == 3


def test_a_result_from_when_dues_were_not_read_verifies():
    assert tempra.verify(PROBLEM, STORED / "dues.json", STORED / "result-1-dues.json").feasible


@pytest.mark.parametrize(("phase", "algorithm"), [("annealing", "auto"), ("sa", "sa")])
def test_a_checkpoint_from_when_dues_were_not_read_resumes(tmp_path, phase, algorithm):
    checkpoint = shutil.copy(STORED / f"checkpoint-1-dues-{phase}.json", tmp_path)
    saved = toolkit.read_stored(checkpoint, "checkpoint", 1)
    result = solve(STORED / "dues.json", algorithm, checkpoint=checkpoint, iterations=100)
    assert result.trace[: len(saved["trace"])] == saved["trace"]
    assert result.iterations == 100


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_a_checkpoint_of_other_dues_is_refused_and_kept(tmp_path, objective):
    raw, path = load(QUEUE, objective=objective).model_dump(), tmp_path / "run.json"
    solve(raw, iterations=5, checkpoint=path)
    saved, raw["blocks"][0]["due"] = path.read_bytes(), 5
    with pytest.raises(tempra.InputError, match="checkpoint is of"):
        solve(raw, iterations=9, checkpoint=path)
    assert path.read_bytes() == saved
