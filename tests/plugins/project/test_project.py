import itertools

import pytest

import tempra
from tempra import toolkit
from tempra_plugins.project._check import check
from tempra_plugins.project._problem import PROBLEM

PATTERSON = "4 2\n\n5 3\n0 0 0 2 2\n 3\n4 3 1 1 4\n6 4 2 1 4\n0 0 0 0\n"
PSPLIB = """********
jobs (incl. supersource/sink ):  4
RESOURCES
  - renewable                 :  2   R
  - nonrenewable              :  0   N
********
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           4
   4        1          0
********
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
--------
  1      1     0       0    0
  2      1     4       3    1
  3      1     6       4    2
  4      1     0       0    0
********
RESOURCEAVAILABILITIES:
  R 1  R 2
    5    3
********
"""
PLANNERS = {
    "tasks": 'id,duration,predecessors,Crew,crane\na,3,,2,1\nb,2,,1,\nc,2,"a, b",2,\n',
    "resources": "id,capacity\ncrew,2\ncrane,1\n",
    "links": "from,to,lag\na,c,3\n",
    "closed": "resource,start,end\ncrane,2,3\n",
}


def load(tmp_path, text):
    (tmp_path / "p.txt").write_text(text)
    return toolkit.load_instance(PROBLEM, tmp_path / "p.txt")


@pytest.fixture
def folder(tmp_path):
    for name, text in PLANNERS.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


def test_both_formats_give_one_project(tmp_path):
    project = load(tmp_path, PATTERSON)
    assert project.model_dump() == load(tmp_path, PSPLIB).model_dump()
    assert project.needs == [[0, 0], [3, 1], [4, 2], [0, 0]]
    result = tempra.solve(PROBLEM, project, iterations=50, compile=False)
    assert (result.status, result.solution["tasks"][3]) == ("optimal", {"id": "4", "start": 10})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PATTERSON[:-4], "breaks off in task 4"),
        (PATTERSON.replace("5 3", "3 5"), "row 3.*needs 4 of 'R1', whose capacity is 3"),
        (PATTERSON.replace("0 0 0 0", "0 0 0 1 2"), "row 4.*cycle"),
        (PSPLIB.replace("0   N", "2   N"), "nonrenewable"),
        (PSPLIB.replace("2        1   ", "2        3   "), "row 10.*1 mode"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, text, words):
    with pytest.raises(tempra.InputError, match=words):
        load(tmp_path, text)


def test_a_planners_tables(cli, folder):
    options = ["--iterations", 200, "--no-compile", "--json", "--plot", folder / "plan.png"]
    # The crane is closed too soon for a to start at 0: 3 + 3, a lag of 3, and 2.
    assert cli("solve", "project", folder, *options).json["objective"] == 11


def test_a_need_that_is_no_number_names_its_row(folder):
    (folder / "tasks.csv").write_text(PLANNERS["tasks"].replace("b,2,,1,", "b,2,,-1,"))
    with pytest.raises(tempra.InputError, match=r"tasks.csv, row 3: Crew is '-1'"):
        toolkit.load_instance(PROBLEM, folder)


def test_the_two_checkers_agree(folder):
    project, verdicts = toolkit.load_instance(PROBLEM, folder), set()
    for times in itertools.product([0, 2, 3, 4], [0, 2, 5, 6, 8], [8, 9, 10]):
        solution = {"tasks": [{"id": n, "start": t} for n, t in zip("abc", times, strict=True)]}
        ours, theirs = check(project, solution), tempra.verify(PROBLEM, project, solution)
        assert (ours.feasible, ours.objective) == (theirs.feasible, theirs.objective)
        verdicts.add(ours.feasible)
    assert verdicts == {True, False}


def test_a_published_optimum_is_reached(shared_data):
    path = shared_data / "project" / "J120_235.rcp"
    assert tempra.solve(PROBLEM, path, iterations=3000, target=86, compile=False).objective == 86
