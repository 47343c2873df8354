import pytest

import tempra
from plugins.weighted_tardiness.shared_checks import assert_damage_is_handled
from tempra import toolkit

NAME = "weighted-tardiness"
PROBLEM = toolkit.Registry().problem(NAME)
COLUMNS = ("processing_time", "weight", "due_date")


def save(path, blocks, per_line):
    lines = [block[at : at + per_line] for block in blocks for at in range(0, len(block), per_line)]
    path.write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
    return path


def blocks_of(instances):
    return [[getattr(job, name) for job in one.jobs] for one in instances for name in COLUMNS]


@pytest.mark.parametrize("n", [10, 20, 40, 50, 100, 137])
@pytest.mark.parametrize("count", [1, 2, 6])
@pytest.mark.parametrize("layout", ["blocks", "one line", "one column", "unbroken"])
def test_the_size_is_recognised(tmp_path, n, count, layout):
    blocks = blocks_of(tempra.generate(NAME, {"n": n}, count=count))
    written = blocks if layout == "blocks" else [[x for block in blocks for x in block]]
    per_line = {"one line": 10**6, "one column": 1}.get(layout, 20)
    path = save(tmp_path / "jobs.txt", written, per_line)
    assert blocks_of(toolkit.load_instances(PROBLEM, path)) == blocks


def test_three_lines_are_one_instance_whatever_the_values(tmp_path):
    blocks = [[5, 6], [20, 30], [4, 9]]
    assert blocks_of(toolkit.load_instances(PROBLEM, save(tmp_path / "a", blocks, 9))) == blocks


def test_an_ambiguous_file_asks_for_the_size(tmp_path):
    blocks = [[500, 600], [20, 30], [400, 900]] * 2
    path = save(tmp_path / "jobs.txt", blocks, 2)
    with pytest.raises(tempra.InputError, match=r"allow 2, 4\..*--with n="):
        toolkit.load_instances(PROBLEM, path)
    assert blocks_of(toolkit.load_instances(PROBLEM, path, {"n": "2"})) == blocks
    with pytest.raises(tempra.InputError, match="12 numbers do not divide into instances of 3"):
        toolkit.load_instances(PROBLEM, path, {"n": 3})


@pytest.mark.parametrize("lost_lines", [1, 3])
def test_a_file_cut_short_is_refused(tmp_path, lost_lines):
    path = save(tmp_path / "jobs.txt", blocks_of(tempra.generate(NAME, count=3)), 20)
    path.write_text("\n".join(path.read_text().splitlines()[:-lost_lines]))
    with pytest.raises(tempra.InputError, match=r"cut short|If the file is whole"):
        toolkit.load_instances(PROBLEM, path)


@pytest.mark.parametrize("n", [40, 100])
def test_the_public_sets(shared_data, n):
    instances = toolkit.load_instances(PROBLEM, shared_data / NAME / f"wt{n}.txt")
    assert [len(instance.jobs) for instance in instances] == [n] * 125


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,1000000000,1000000000,0", "overflow"),
        ("a,1,-2,0", "row 2: weight is '-2'"),
        ("a,1,1," + "9" * 30, "row 2: due_date"),
    ],
)
def test_bad_numbers_are_refused(cli, tmp_path, row, message):
    path = tmp_path / "jobs.csv"
    path.write_text(f"id,{','.join(COLUMNS)}\n{row}\n")
    outcome = cli("solve", NAME, path)
    assert outcome.status == 2
    assert message in " ".join(outcome.err.split())


def test_the_checker_and_the_table():
    jobs = [dict(zip(COLUMNS, job, strict=True)) for job in ((3, 2, 3), (4, 5, 5))]
    verdict = tempra.verify(NAME, {"jobs": jobs}, {"sequence": ["2", "1"]})
    assert (verdict.objective, verdict.metrics) == (8, {"tardy_jobs": 1, "max_tardiness": 4})
    assert not tempra.verify(NAME, {"jobs": jobs}, {"sequence": ["2", "2"]}).feasible
    last = tempra.solve(NAME, {"jobs": jobs}, iterations=3, compile=False).table()[-1]
    assert last == {"id": "1", "start": 4, "end": 7, "due_date": 3, "tardiness": 4, "cost": 8}


@pytest.mark.parametrize("instance", [None, {"jobs": []}])
def test_the_picture(instance):
    figure = tempra.solve(NAME, instance, iterations=0, compile=False).plot()
    assert "weight x tardiness" in [axes.get_ylabel() for axes in figure.axes]


def test_damaged_files(tmp_path):
    assert_damage_is_handled(NAME, "4 5 6 \n 1 2 3 \n 7 8 9", tmp_path / "damaged.txt")
