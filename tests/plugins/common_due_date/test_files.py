import pytest

import tempra
from plugins.weighted_tardiness.shared_checks import assert_damage_is_handled
from tempra import toolkit

NAME = "common-due-date"
PROBLEM = toolkit.Registry().problem(NAME)
JOBS = [
    {"id": "a", "processing_time": 40, "earliness_weight": 2, "tardiness_weight": 3},
    {"id": "b", "processing_time": 60, "earliness_weight": 1, "tardiness_weight": 5},
]


def verdict_on(solution, **settings):
    return tempra.verify(NAME, {"jobs": JOBS, **settings}, {"sequence": ["a", "b"], **solution})


def test_the_checker_adds_up_each_cost():
    verdict = verdict_on({"start": 5, "due_date": 50}, due_date_cost=7)
    assert verdict.metrics == {"earliness_cost": 10, "tardiness_cost": 275, "assignment_cost": 350}
    assert verdict.objective == 635
    assert verdict_on({"start": 5}, due_date=50).objective == 285


@pytest.mark.parametrize(
    ("solution", "settings", "fault"),
    [
        ({"start": -1}, {"due_date": 50}, "before time 0"),
        ({"start": 0, "due_date": 40}, {"due_date": 50}, "is 50, not 40"),
        ({"start": 0}, {"due_date_cost": 1}, "must assign"),
        ({"start": 0, "sequence": ["a"]}, {"h": 0.5}, "'b' is missing"),
    ],
)
def test_the_checker_finds_violations(solution, settings, fault):
    assert fault in verdict_on(solution, **settings).violations[0]


def test_h_is_rounded_down_without_binary_error():
    assert toolkit.load_instance(PROBLEM, {"jobs": JOBS, "h": 0.29}).given_due_date == 29
    assert toolkit.load_instance(PROBLEM, {"jobs": JOBS, "h": 0.299}).given_due_date == 29


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "--with h="),
        ({"h": 0.2, "due_date": 5}, "only one of the settings due_date and h"),
        ({"due_date_cost": 10**15}, "overflow"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(tempra.InputError, match=message):
        toolkit.load_instance(PROBLEM, {"jobs": JOBS, **settings})


def test_a_setting_replaces_the_due_date_of_the_example_and_of_the_generator():
    assert toolkit.load_instance(PROBLEM, None, {"due_date": 70}).given_due_date == 70
    assert tempra.generate(NAME, {"due_date_cost": 3})[0].given_due_date is None


def test_or_library_files(tmp_path):
    (tmp_path / "sch").write_text(" 2\n 1\n 9 9 9\n 2\n 40 2 3\n 60 1 5\n")
    instance = toolkit.load_instance(PROBLEM, tmp_path / "sch#2", {"h": 0.2})
    assert [job.model_dump() for job in instance.jobs] == [
        job | {"id": number} for number, job in zip("12", JOBS, strict=True)
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2\n1\n1 2 3\n", "announces 2 instances but holds 1"),
        ("1\n2\n1 2 3\n", "ends after 1 of 2 jobs"),
        ("1\n1\n1 2\n", "instance 1, job 1"),
        ("1\n-1\n", "its number of jobs"),
        ("20 5\n", "for another problem"),
    ],
)
def test_a_bad_or_library_file_is_refused(tmp_path, text, message):
    (tmp_path / "sch").write_text(text)
    with pytest.raises(tempra.InputError, match=message):
        toolkit.load_instances(PROBLEM, tmp_path / "sch", {"h": 0.2})


@pytest.mark.parametrize("jobs", [JOBS, []])
def test_the_picture_marks_the_due_date(jobs):
    result = tempra.solve(NAME, {"jobs": jobs, "due_date": 70}, iterations=9, compile=False)
    assert list(result.plot().axes[0].lines[-1].get_xdata()) == [70, 70]


def test_damaged_files(tmp_path):
    assert_damage_is_handled(NAME, "1 \n 2 \n 1 2 3 \n 4 5 6", tmp_path / "damaged.txt", h=0.4)
