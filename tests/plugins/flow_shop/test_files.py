import pytest

import tempra
from plugins.weighted_tardiness.shared_checks import assert_damage_is_handled
from tempra import toolkit

NAME = "flow-shop"
PROBLEM = toolkit.Registry().problem(NAME)


@pytest.fixture
def load(tmp_path):
    def from_text(text, name="jobs.csv"):
        (tmp_path / name).write_text(text)
        return toolkit.load_instances(PROBLEM, tmp_path / name)

    return from_text


def test_machines_keep_their_names_and_order(load):
    (instance,) = load("id,saw,drill\n007,3,1\nb,1,4\n")
    verdict = tempra.verify(NAME, instance, {"sequence": ["007", "b"]})
    assert (verdict.objective, verdict.metrics) == (8, {"total_flow_time": 12})
    assert not tempra.verify(NAME, instance, {"sequence": ["b"]}).feasible
    rows = tempra.solve(NAME, instance, compile=False).table()
    assert [tuple(row.values()) for row in rows] == [
        ("b", "saw", 0, 1),
        ("b", "drill", 1, 5),
        ("007", "saw", 1, 4),
        ("007", "drill", 5, 6),
    ]


def test_a_column_of_remarks_is_left_out_with_a_warning(load):
    with pytest.warns(UserWarning, match="only text: note"):
        (instance,) = load("id,saw,note,drill\na,3,,1\nb,1,urgent,4\n")
    assert instance.machines == ["saw", "drill"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,saw,drill\na,1,2\nb,3,-4\n", "row 3: drill is '-4'"),
        ("id,saw,drill\na,1,2\nb,x,4\n", "row 3: saw is 'x'"),
        ("id,saw,drill\na,1,NaN\nb,3,NaN\n", "row 2: drill is 'NaN'"),
        ("id,saw,drill\na,,2\nb,3,4\n", "row 2: 'saw' is empty"),
        ("id\na\nb\n", "a column of times for each machine"),
        ("id,processing_time,weight,due_date\na,1,2,3\n", "'weight' is no machine"),
        (f"id,saw\na,{2**53}\n", "overflow"),
        ("id," + ",".join(f"m{k}" for k in range(201)) + "\na" + ",1" * 201, "limit of 200"),
    ],
)
def test_a_bad_table_is_refused(load, text, message):
    with pytest.raises(tempra.InputError, match=message):
        load(text)


def test_taillard_files_with_either_header_and_several_instances(load):
    first, second = load("3 2 1 9 8\n1 2 3\n4 5 6\n\n1 1\n7\n", "shop.txt")
    assert [job.times for job in first.jobs][1] == {"m1": 2, "m2": 5}
    assert [job.times for job in second.jobs] == [{"m1": 7}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 2\n1 2 3\n", "ends after 1 of 2 machines"),
        ("3 2\n1 2 3\n4 5\n", "machine 2 has 2 times for 3 jobs"),
        ("10\n1 2 3\n", "for another problem"),
        ("999999999 2\n", "the limits are"),
    ],
)
def test_a_bad_taillard_file_is_refused(load, text, message):
    with pytest.raises(tempra.InputError, match=message):
        load(text, "shop.txt")


def test_generated_files_read_back(cli, tmp_path):
    assert cli("generate", NAME, "--with", "n=4", "--with", "m=12", "--out", tmp_path).status == 0
    instance = toolkit.load_instance(PROBLEM, next(tmp_path.glob("*.json")))
    assert len(instance.jobs) == 4
    assert instance.machines == [f"m{k}" for k in range(1, 13)]


@pytest.mark.parametrize(("instance", "lanes"), [(None, 10), ({"jobs": []}, 0)])
def test_the_picture_has_a_lane_per_machine(instance, lanes):
    figure = tempra.solve(NAME, instance, "neh", compile=False).plot()
    assert len(figure.axes[0].get_yticks()) == lanes


def test_damaged_files(tmp_path):
    assert_damage_is_handled(NAME, "3 2 \n 1 2 3 \n 4 5 6", tmp_path / "damaged.txt")
