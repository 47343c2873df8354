import csv
import itertools
import threading

import pytest

import tempra
from tempra import toolkit
from tempra_plugins.job_shop._check import check
from tempra_plugins.job_shop._problem import PROBLEM

PLANNERS = {
    "operations": "id,job,machines,duration,step,due date,weight,family,lag\n"
    'a2,A,"mill, lathe",4,20,9,3,steel,\n'
    "a1,A,saw,3,10,9,3,steel,1\n"
    "b1,B,saw,2,,6,,alu,\n"
    "b2,B,mill,5,,,,alu,\n",
    "modes": "operation,machine,duration\na2,lathe,6\n",
    "setups": "from,to,time,machine\nsteel,alu,2,\nalu,steel,1,\n,steel,1,saw\n",
    "closed": "machine,start,end\nmill,0,3\n",
}


def solve(instance, **options):
    return tempra.solve(PROBLEM, instance, **{"iterations": 500, "compile": False} | options)


def from_text(tmp_path, text, name="shop.txt"):
    (tmp_path / name).write_bytes(text.encode())
    return toolkit.load_instance(PROBLEM, tmp_path / name)


@pytest.fixture
def folder(tmp_path):
    for name, text in PLANNERS.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


@pytest.mark.parametrize(
    ("text", "durations"),
    [
        ("# a comment\r\n1 2\r\n1 5 0 9\r\n", [{"1": 5}, {"0": 9}]),
        ("1 2\n2 5 1 0\n", [{"2": 5}, {"1": 0}]),
        ("1\t2\t1.5\n2 2 1 5 2 6 1 2 4\n\n", [{"1": 5, "2": 6}, {"2": 4}]),
        ("1 2\n1 2 0 5 1 6", [{"0": 5, "1": 6}]),
    ],
)
def test_machines_are_as_in_the_file(tmp_path, text, durations):
    shop = from_text(tmp_path, text)
    assert shop.durations == durations
    task = solve(shop).solution["tasks"][0]
    assert task == {"id": "1.1", "machine": next(iter(durations[0])), "start": 0}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2 2\n0 5 1 9\n", "2 jobs, but 1 follow"),
        ("2 2\n0 5 1 9\n1 4 7 7\n", "row 3: machine 7"),
        ("1 2 1\n2 1 1 5 0\n", "row 2: no machine can do operation 2"),
        ("1 2\n0 5 1 x\n", "row 2: 'x'"),
    ],
)
def test_a_bad_file_names_its_row(tmp_path, text, words):
    with pytest.raises(tempra.InputError, match=words):
        from_text(tmp_path, text)


def test_a_planners_tables(cli, folder):
    files = ["--out", folder / "plan.csv", "--plot", folder / "plan.png"]
    outcome = cli(
        "solve", "job-shop", folder, "--iterations", 500, "--no-compile", "--json", *files
    )
    # A first: 1 of setup, 3, a lag of 1 and 4 end at 9. B then leaves the saw at 8, the mill at 16.
    assert outcome.json["objective"] == 10
    with (folder / "plan.csv").open(encoding="utf-8-sig") as file:
        assert list(next(csv.reader(file))) == ["id", "job", "machine", "start", "end"]


def test_the_two_checkers_agree(folder):
    shop, verdicts = toolkit.load_instance(PROBLEM, folder), set()
    for machine, *times in itertools.product(
        ["mill", "lathe"], [4, 5, 10], [0, 1, 3], [0, 5, 6], [2, 3, 11]
    ):
        rows = zip(["a2", "a1", "b1", "b2"], [machine, "saw", "saw", "mill"], times, strict=True)
        solution = {"tasks": [{"id": n, "machine": m, "start": t} for n, m, t in rows]}
        ours, theirs = check(shop, solution), tempra.verify(PROBLEM, shop, solution)
        assert (ours.feasible, ours.objective) == (theirs.feasible, theirs.objective)
        verdicts.add(ours.feasible)
    assert verdicts == {True, False}


def test_a_job_with_two_due_dates_is_refused(folder):
    (folder / "jobs.csv").write_text("id,due\nB,7\n")
    with pytest.raises(tempra.InputError, match=r"operations.csv, row 4: due is 6.*has 7"):
        solve(folder)


def test_no_late_job_is_optimal():
    shop = tempra.generate(PROBLEM, {"n": 4, "m": 3, "due_factor": 3, "families": 2})[0]
    assert (solve(shop).status, solve(shop).objective) == ("optimal", 0)


@pytest.mark.parametrize("name", ["job-shop", "project"])
def test_a_resumed_run_ends_as_an_unbroken_one(tmp_path, name):
    stop = threading.Event()

    def watch(event):
        if event.kind == "tick" and event.iterations >= 450:
            stop.set()

    options = {"iterations": 900, "compile": False, "params": {"stall": 20, "population": 3}}
    whole = tempra.solve(name, **options)
    cut = tempra.solve(
        name, checkpoint=tmp_path / "run.json", observers=[watch], stop=stop, **options
    )
    assert cut.stop_reason == "interrupted"
    resumed = tempra.solve(name, checkpoint=tmp_path / "run.json", **options)
    assert (resumed.solution, resumed.statistics) == (whole.solution, whole.statistics)
    assert whole.statistics["children"] > 3


def test_a_published_optimum_is_reached_and_proven(shared_data):
    result = tempra.solve(PROBLEM, shared_data / "job-shop" / "ta61.txt", iterations=1_000_000)
    assert (result.objective, result.status) == (2868, "optimal")
