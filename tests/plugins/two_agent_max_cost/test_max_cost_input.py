import copy

import pytest

import tempra
from tempra import toolkit

NAME = "two-agent-max-cost"
PROBLEM = toolkit.configure(NAME).problem


def with_functions(cost_a=lambda end: end**2 / 8, cost_b=lambda end: end**0.5):
    return {
        "jobs": [
            {"id": "a", "agent": "A", "processing_time": 4, "cost": cost_a},
            {"id": "b", "agent": "B", "processing_time": 9, "cost": cost_b},
            {"id": "c", "agent": "B", "processing_time": 3, "due_date": 20},
        ],
        "bound": 3.5,
    }


def test_python_functions_are_costs():
    result = tempra.solve(NAME, with_functions())
    front = [(point["cost_a"], point["cost_b"]) for point in result.solution["front"]]
    assert front == [(2, 13**0.5), (169 / 8, 3)]
    assert (result.status, result.objective) == ("optimal", 169 / 8)


def test_functions_reach_the_general_algorithms_and_other_processes():
    instance = toolkit.load_instance(PROBLEM, with_functions())
    result = tempra.solve(NAME, instance, "sa", settings={"bound": 4}, iterations=200, jobs=2)
    assert [restart["objective"] for restart in result.statistics["restarts"]] == [2, 2]


def test_the_digest_follows_what_a_function_gives():
    def digest(power):
        raw = with_functions(lambda end: end**power)
        return toolkit.instance_digest(toolkit.load_instance(PROBLEM, raw))

    assert digest(2) == digest(2) != digest(3)


def test_a_stored_function_is_refused(tmp_path):
    stored = tmp_path / "jobs.json"
    stored.write_text(toolkit.load_instance(PROBLEM, with_functions()).model_dump_json())
    with pytest.raises(tempra.InputError, match=r"row 1.*cannot be read from a file"):
        tempra.solve(NAME, stored)


def test_a_bare_csv_with_one_kind_of_cost(cli, tmp_path):
    path = tmp_path / "jobs.csv"
    path.write_text("id,agent,processing_time,due_date,weight\n007,a,2,3,1\n8,b,3,1,0.5\n")
    outcome = cli("solve", NAME, path, "--with", "cost=Weighted tardiness", "--json")
    assert outcome.json["solution"]["front"] == [
        {"cost_a": 0, "cost_b": 2, "sequence": ["007", "8"]},
        {"cost_a": 2, "cost_b": 1, "sequence": ["8", "007"]},
    ]


def one_job(*points, b=0, **cells):
    breakpoints = [dict(zip(("job", "time", "cost"), point, strict=True)) for point in points]
    job = {"id": "x", "agent": "A", "processing_time": 2} | cells
    return {"jobs": [job], "breakpoints": breakpoints, "b": b}


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (with_functions(cost_b=lambda end: -end), "row 2: the cost of job 'b' falls"),
        (with_functions(lambda end: 1 / 0), "row 1.*ZeroDivisionError"),
        (with_functions(lambda end: float("nan")), "not finite"),
        (one_job(cost="tardines"), "(?i)did you mean 'tardiness'"),
        (one_job(), "needs a due_date"),
        (one_job(cost="table"), "has no breakpoints"),
        (one_job(("x", 1, 1), cost="completion"), "its cost must be table"),
        (one_job(("x", 1, 1), ("y", 1, 1)), "breakpoints, row 2: job is 'y', which is no id"),
        (one_job(("x", 2, 1), ("x", 1, 3)), "breakpoints, row 1: the cost of job 'x' falls"),
        (one_job(("x", 0, 0), ("x", 1e-320, 3)), "too steep"),
        (one_job(due_date=1, b=-3), "the least b is -2"),
        (one_job(due_date=1e15, weight=1e15), "overflow"),
    ],
)
def test_bad_input_is_explained(instance, message):
    with pytest.raises(tempra.InputError, match=message):
        tempra.solve(NAME, instance)


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda s: s["sequence"].pop(), "is missing"),
        (lambda s: s.update(sequence=s["front"][0]["sequence"]), "over the bound 30"),
        (lambda s: s["front"][1].update(cost_a=8), "point 2 of the front really costs 8.75"),
        (lambda s: s["front"][2]["sequence"].append("z"), "point 3 of the front, job 'z'"),
        (lambda s: s["front"].append(s["front"][-1]), "point 4 of the front is not worse"),
    ],
)
def test_the_checker_finds_each_fault(damage, fault):
    solution = copy.deepcopy(tempra.solve(NAME).solution)
    damage(solution)
    assert fault in " ".join(tempra.verify(NAME, None, solution).violations)
