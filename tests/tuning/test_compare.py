import json

import numpy as np
import pytest
from scipy import stats

import tempra
import tempra_tuning
from tempra_tuning._references import references
from tempra_tuning._runs.record import Key, Record
from tuning.helpers import TOY, read_csv, stored_runs

THREE = ["near=offset:by=1:noise=1", "mid=offset:by=3:noise=1", "far=offset:by=5:noise=1"]


def order(comparison):
    return [line["algorithm"] for line in comparison.to_dict()["standings"]]


@pytest.mark.parametrize("problem", ["low", "high"])
@pytest.mark.parametrize("around", [100, -100])
def test_a_clear_winner_in_either_direction_and_of_either_sign(compare, problem, around):
    comparison = compare(problems=problem, algorithms=THREE[::-1], settings={"around": around})
    assert (comparison.winner, order(comparison)) == ("near", ["near", "mid", "far"])
    assert min(row["gap"] for row in comparison.rows) == 0


def test_statistics_follow_from_results_csv_with_the_instance_as_the_unit(compare):
    labels = {f"n{k}": f"n{k}=offset:by={k / 5}:noise={3 - k}" for k in range(3)}
    comparison = compare(algorithms=labels.values(), count=15, seeds=3)
    rows, summary = read_csv(comparison.out / "results.csv"), comparison.to_dict()
    means = np.array([float(row["gap"]) for row in rows]).reshape(15, 3, 3).mean(axis=2)
    columns = dict(zip(labels, means.T, strict=True))
    assert summary["friedman_p"] == pytest.approx(stats.friedmanchisquare(*means.T).pvalue)
    for pair in summary["pairs"]:
        expected = stats.wilcoxon(columns[pair["first"]], columns[pair["second"]]).pvalue
        assert pair["p_value"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"algorithms": ["a=offset", "b=offset", "c=offset"]}, "tie on every instance"),
        ({"algorithms": THREE, "count": 1, "seeds": 40}, "at least 7 instances"),
        ({"algorithms": THREE, "count": 1, "seeds": 1}, "at least 7 instances"),
        ({"algorithms": ["a=offset", "b=offset", "c=offset:by=1"], "seeds": 1}, "No single winner"),
        ({"algorithms": ["a=nothing", "b=nothing"]}, "no run found a solution"),
        ({"algorithms": "offset"}, "nothing to rank"),
    ],
)
def test_thin_evidence_gives_no_winner_and_no_nan(compare, options, words):
    comparison = compare(**options)
    assert comparison.winner is None
    assert words in comparison.verdict
    json.dumps([comparison.to_dict(), comparison.rows], allow_nan=False)


def test_failed_and_empty_runs_are_kept_and_rank_last(compare):
    comparison = compare(algorithms=["nothing", "flaky", "poor=offset:by=1000"])
    assert order(comparison) == ["poor", "flaky", "nothing"]
    statuses = [row["status"] for row in read_csv(comparison.out / "results.csv")]
    assert [statuses.count(s) for s in ("unknown", "failed", "feasible")] == [16, 8, 24]


def test_a_misfit_is_shown_and_left_out_of_the_overall_ranking(compare):
    summary = compare(problems=["low", "high"], algorithms=["prove", "sa1", *THREE[:2]]).to_dict()
    misfits = summary["problems"]["high"]["not_applicable"]
    assert "written for low" in misfits["prove"]
    assert "written for two-agent" in misfits["sa1"]
    assert summary["problems"]["low"]["standings"][0]["algorithm"] == "prove"
    assert (summary["instances"], summary["winner"]) == (16, "near")


def test_gaps_are_against_a_proof_then_a_file_then_the_best_found(compare, tmp_path):
    for name, base in (("a", 10), ("b", 20), ("c", 0)):
        (tmp_path / f"{name}.json").write_text(json.dumps({"base": base}))
    (tmp_path / "best_known.csv").write_text("instance;h;value\na.json;0,2;8\na.json;0,4;5\n")
    entry = {"name": "low", "settings": {"h": 0.2}}
    problems = [
        entry | {"instances": tmp_path / "[ac].json"},
        entry | {"instances": tmp_path / "b.json", "reference": "prove"},
    ]
    rows = compare(problems=problems, algorithms=["offset:by=2", "offset:by=4"], seeds=1).rows
    assert [(row["reference_kind"], row["gap"]) for row in rows] == [
        *[("best known", 50), ("best known", 75)],
        *[("best found", 0), ("best found", 100)],
        *[("proven optimum", 10), ("proven optimum", 20)],
    ]


def test_an_optimum_of_zero_gives_finite_gaps(compare):
    problems = {"name": "low", "instances": {"base": 0}, "reference": "prove"}
    rows = compare(problems=problems, algorithms=["offset:by=1", "offset:by=4"], seeds=1).rows
    assert [row["gap"] for row in rows] == [25, 100]


def test_best_known_metrics_are_priced_only_where_the_runs_show_how():
    def reference(objective, points):
        runs = [
            (Key("p", "i", "a", 0), Record("feasible", objective(d, c), metrics={"d": d, "c": c}))
            for d, c in points
        ]
        return references(runs, {"i": {"best_known": {"metrics": {"d": 2, "c": 7}}}}, False)["i"]

    points = [(3, 10), (3, 12), (4, 9)]
    assert reference(lambda d, c: 1000 * d + c, points).value == 2007
    assert reference(lambda d, c: 1000 * d + c, points[:2]).value == 2007
    assert reference(lambda d, c: d * c, points[1:]).kind == "best found"
    assert reference(lambda d, c: d * c, points).kind == "best found"
    assert reference(lambda d, c: d * c, [(2, 7), (1, 1)]).value == 14


def test_times_to_target_select_the_slow_algorithm_and_advise_on_seeds(compare):
    out = compare(algorithms=["quick=offset", "tardy=offset", "never=offset:by=9"], seeds=3).out
    runs = stored_runs(out)
    for run in runs:
        run["seconds"] = run["trace"][0][0] = 9.0 if run["algorithm"] == "tardy" else 1.0
    (out / "runs.jsonl").write_text("".join(json.dumps(run) + "\n" for run in runs))
    test = tempra_tuning.report(out).to_dict()["problems"]["low"]["time_to_target"]
    assert [timing["ratio"] for timing in test["timings"]] == pytest.approx([1 / 3, 3, None])
    # Formula (17) asks for 11 hits, and a seed gives 8.
    assert (test["slowest"], test["seeds_advised"]) == (["tardy"], 2)
    assert "Never within 1 %: never" in test["verdict"]


def test_a_rows_seed_repeats_its_run_and_exact_proves_the_optimum(compare):
    comparison = compare(
        problems="two-agent", algorithms="sa1", count=1, iterations=300, compile=False
    )
    [instance], row = tempra.generate("two-agent"), comparison.rows[1]
    again = tempra.solve(
        "two-agent", instance, "sa1", iterations=300, seed=row["seed"], compile=False
    )
    optimum = tempra.solve("two-agent", instance, "branch-and-bound", compile=False).objective
    assert (row["objective"], row["reference"]) == (again.objective, optimum)


def test_the_command_prints_a_table_or_json(cli, tmp_path, no_pages):
    command = ["compare", "-p", "low", "--count", 8, "--plugin", TOY, "--out", tmp_path]
    command += ["-a", "[red]x=offset", "-a", "worse=offset:by=3", "--set", "by=1", "--seeds", 1]
    assert "[red]x is best" in cli(*command).out
    summary = cli(*command, "--json").json
    assert summary == cli("report", tmp_path, "--json").json
    assert summary["winner"] == "[red]x"
    assert "by of '[red]x' was 1.0 and is now 2.0" in cli(*command, "--set", "by=2").err


def test_exit_status_is_1_without_any_solution(cli, tmp_path, no_pages):
    assert (
        cli("compare", "-p", "low", "-a", "nothing", "--plugin", TOY, "--out", tmp_path).status == 1
    )
