import json
from collections import Counter

import pytest

import tempra_tuning
from tempra import toolkit
from tuning.helpers import TOY

EXPERIMENT = """
seeds = 1
time = 0.5
algorithms = ["offset", {name = "offset", params = {by = 2}}, {label = "t", params = "t.json"}]

[[problems]]
name = "low"
instances = "set"

[[problems]]
name = "low"
count = 2
seed = 7
settings = {around = 5}

[[problems]]
name = "high"
iterations = 3
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_names_folders_generated_sets_examples_and_variants(tmp_path, no_pages, encoding):
    (tmp_path / "set").mkdir()
    (tmp_path / "set" / "README.md").write_text("Two instances.")
    for base in (1, 2):
        (tmp_path / "set" / f"{base}.json").write_text(json.dumps({"base": base}))
    toolkit.write_parameters(tmp_path / "t.json", "low", "offset", {"by": 3})
    (tmp_path / "e.toml").write_text(EXPERIMENT, encoding=encoding)
    comparison = tempra_tuning.compare(tmp_path / "e.toml", out=tmp_path / "o", plugins=[TOY])
    names = ["set/1.json", "set/2.json", "low-7-001 (around=5)", "low-7-002 (around=5)", "example"]
    assert Counter(row["instance"] for row in comparison.rows) == dict.fromkeys(names, 3)
    last = [(row["algorithm"], row["objective"]) for row in comparison.rows[-3:]]
    assert last == [("offset", 100), ("offset:by=2", 98), ("t", 97)]
    budgets = [problem["budget"] for problem in comparison.to_dict()["problems"].values()]
    assert budgets == ["0.5 s", "3 iterations"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("iteration = 3", "Did you mean 'iterations'"),
        ("problems = 3", "must be a list"),
        ("problems = [3]", "problems entry 1"),
        ("problems = ['lw']", "Did you mean 'low'"),
        ("[[problems]]\ncount = 3", "needs a 'name'"),
        ("[[problems]]\nname = 'low'\ninstances = 'no*.json'", "no file matches"),
        ("[[problems]]\nname = 'low'\ninstances = [3]", "An instance is a path"),
        ("[[problems]]\nname = 'low'\ntime = -1", "too low"),
        ("problems = ['low']\nalgorithms = ['ofset']", "Did you mean 'offset'"),
        ("problems = ['low']\nalgorithms = ['offset:bye=1']", "Did you mean 'by'"),
        ("problems = ['low']\nalgorithms = ['offset', 'offset']", "Give each a label"),
        ("problems = ['high']\nalgorithms = ['prove']", "No algorithm applies"),
        ("problems = ['low']\nalgorithms = ['offset']\nseeds = nan", "not a finite number"),
        ("format_version = 3", "newer Tempra"),
        ("seeds = ", "not valid TOML"),
        ("", "Name a problem"),
    ],
)
def test_a_fault_is_named_before_any_work(cli, tmp_path, text, words):
    (tmp_path / "e.toml").write_text(text)
    outcome = cli("compare", tmp_path / "e.toml", "--plugin", TOY, "--out", tmp_path / "out")
    assert outcome.status == 2
    assert words in outcome.err
    assert "e.toml" in outcome.err
    assert not (tmp_path / "out").exists()


def test_a_bad_best_known_value_names_its_row(compare, tmp_path):
    (tmp_path / "known.csv").write_text("instance,value\nother,1\nlow-0-001,abc\n")
    with pytest.raises(Exception, match=r"known\.csv, row 3: value = 'abc'"):
        compare(algorithms="offset", best_known=tmp_path / "known.csv")


def test_a_public_set_is_measured_against_its_row_for_the_setting(compare, shared_data):
    path = shared_data / "common-due-date" / "sch10.txt#1"
    problems = [
        {"name": "common-due-date", "instances": path, "settings": {"h": h}} for h in (0.2, 0.4)
    ]
    options = {"seeds": 1, "iterations": 5, "compile": False, "reference": "none"}
    rows = compare(problems=problems, algorithms="sa", **options).rows
    assert [row["reference"] for row in rows] == [1936, 1025]
