import csv
import json
import os
import signal
import subprocess
import sys
import time

import pytest

import tempra

JOBS = "id,agent,processing_time\n[red]x,A,3\n=1+1,B,2\n$a_b_c$,A,1\n<b>,B,4\n"


@pytest.fixture
def jobs(tmp_path):
    (tmp_path / "jobs.csv").write_text(JOBS)
    return tmp_path / "jobs.csv"


def test_json_has_the_documented_keys(cli):
    result = cli("solve", "two-agent", "--json").json
    keys = "format_version problem instance algorithm parameters seed status objective bound"
    keys += " metrics iterations seconds stop_reason solution versions"
    assert set(keys.split()) <= set(result)
    assert (result["algorithm"], result["status"]) == ("exact", "optimal")


def test_solve_save_and_verify(cli, jobs, tmp_path):
    out = tmp_path / "new" / "result.json"
    assert cli("solve", "two-agent", jobs, "--with", "bound=10", "--out", out).status == 0
    assert cli("verify", "two-agent", jobs, out).out == "valid: feasible, objective 11\n"
    assert tempra.Result.load(out).to_dict() == json.loads(out.read_text())
    tighter = cli("verify", "two-agent", jobs, out, "--with", "bound=9")
    assert tighter.status == 1
    assert "over the bound 9" in tighter.out


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"objective": 1}, "claims the objective 1"),
        ({"solution": {"sequence": ["1", "1"]}}, "appears 2 times"),
        ({"solution": {"sequence": 7}}, "solution.sequence"),
        ({"solution": None}, "no solution"),
    ],
)
def test_verify_rejects_a_changed_result(cli, tmp_path, change, words):
    (tmp_path / "r.json").write_text(json.dumps(cli("solve", "two-agent", "--json").json | change))
    outcome = cli("verify", "two-agent", "example", tmp_path / "r.json")
    assert outcome.status == 1
    assert words in outcome.out


def test_ids_stay_text_in_the_terminal_the_table_and_the_picture(cli, jobs, tmp_path):
    files = ["--out", tmp_path / "out.csv", "--plot", tmp_path / "out.svg"]
    outcome = cli("solve", "two-agent", jobs, "--with", "bound=99", *files)
    assert "$a_b_c$ [red]x =1+1 <b>" in outcome.out
    with (tmp_path / "out.csv").open(newline="") as file:
        rows = [(row["id"], row["end"]) for row in csv.DictReader(file)]
    assert rows == [("$a_b_c$", "1"), ("[red]x", "4"), ("'=1+1", "6"), ("<b>", "10")]
    assert "$a_b_c$" in (tmp_path / "out.svg").read_text()


def test_an_infeasible_instance_exits_with_1(cli, jobs):
    outcome = cli("solve", "two-agent", jobs, "--with", "bound=7")
    assert outcome.status == 1
    assert "the least bound that works is 8" in outcome.out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve two-agnet", "Did you mean 'two-agent'"),
        ("solve two-agent -a exakt", "Did you mean 'exact'"),
        ("solve two-agent -a sa1 --set delat=3", "Did you mean 'delta'"),
        ("solve two-agent --with bond=3", "Did you mean 'bound'"),
        ("solve two-agent --with n=3", "tempra generate"),
        ("solve two-agent --set delta", "NAME=VALUE"),
        ("solve two-agent missing.json", "missing.json: no such file"),
        ("solve two-agent --plot picture.doc", ".png"),
        ("solve two-agent --plugin missing.py", "missing.py"),
        ("solve two-agent --time soon", "--time"),
        ("generate two-agent --with nn=3 --out unused", "Did you mean 'n'"),
        ("list problms", "Did you mean 'problems'"),
    ],
)
def test_bad_input_exits_with_2(cli, line, words):
    outcome = cli(*line.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_outputs_are_checked_before_the_search(cli, jobs):
    for out, words in ((jobs / "result.json", "cannot write"), (jobs, "this is the instance")):
        outcome = cli("solve", "two-agent", jobs, "--with", "bound=99", "--out", out)
        assert (outcome.status, outcome.out) == (2, "")
        assert words in outcome.err
    assert jobs.read_text() == JOBS


def test_generate_is_repeatable_and_overwrites_nothing_else(cli, tmp_path):
    options = ["generate", "two-agent", "--count", 2, "--seed", 5, "--out", tmp_path]
    files = cli(*options, "--with", "n=6").out.split()
    assert cli(*options, "--with", "n=6").out.split() == files
    assert cli(*options, "--with", "n=7").status == 2
    solutions = [cli("solve", "two-agent", file, "--json").json["solution"] for file in files]
    assert [len(solution["sequence"]) for solution in solutions] == [6, 6]


def test_a_parameter_file_names_the_algorithm_and_set_overrides_it(cli, tmp_path):
    from tempra import toolkit

    toolkit.write_parameters(tmp_path / "p.json", "two-agent", "sa1", {"delta": 50})
    options = ["solve", "two-agent", "--params", tmp_path / "p.json", "--json", "--no-compile"]
    assert cli(*options).json["parameters"]["delta"] == 50
    assert cli(*options, "--set", "delta=7").json["parameters"]["delta"] == 7
    assert "are for 'sa1'" in cli(*options, "-a", "sa").err


def test_list_shows_declarations(cli):
    assert "lundy-mees" in cli("list").out
    assert "delta=6" in cli("list", "coolings").out
    assert "id, agent, processing_time" in cli("list", "two-agent").out
    assert "two-agent" in [entry["name"] for entry in cli("list", "--json").json["problem"]]


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from tempra.cli._main import run; run(['--help']);"
        "print([m for m in ('numpy', 'numba', 'optuna', 'matplotlib') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("[]\n")


SLOW_PLUGIN = """
import pathlib, time, tempra

calls = []

def cost(data, order):
    calls.append(1)
    if len(calls) == 50:
        pathlib.Path("started").touch()
        time.sleep({pause})
    return order[0]

def check(instance, solution):
    time.sleep({checking})
    return tempra.Verdict(solution["sequence"][0])

@tempra.hookimpl
def tempra_problems():
    return [tempra.Problem("slow", tempra.Instance, tempra.permutation(9), cost, check=check)]
"""


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.parametrize(("pause", "checking", "jobs"), [(0, 1, 1), (600, 0, 1), (0, 0, 2)])
def test_ctrl_c_gives_the_best_so_far(tmp_path, pause, checking, jobs):
    (tmp_path / "slow.py").write_text(SLOW_PLUGIN.format(pause=pause, checking=checking))
    command = f"-m tempra solve slow -a sa --plugin slow.py --time 600 --json --jobs {jobs}"
    with subprocess.Popen(
        [sys.executable, *command.split()],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            while not (tmp_path / "started").exists() and process.poll() is None:
                time.sleep(0.02)
            os.killpg(process.pid, signal.SIGINT)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, err) == (130, b"")
    result = json.loads(out)
    assert (result["status"], result["stop_reason"]) == ("feasible", "interrupted")
