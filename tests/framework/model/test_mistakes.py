"""A bad model gets an error that names the user's line."""

import math

import pytest

import tempra
from framework.model.shop import Shop, shop, solve
from tempra import model

HERE = r"test_mistakes\.py, line \d+"


def misspelt(data, job, machine):
    return data.hour[job]


def writes(data, job, machine):
    data.hours[job] = 0
    return 0


@pytest.mark.parametrize(
    ("term", "hard", "words"),
    [
        (misspelt, False, "no 'hour'.*Did you mean 'hours'"),
        (writes, False, "may not change its data"),
        (lambda data, job, machine: -1, True, "gave -1 for item=.*A hard term gives 0"),
        (lambda data, job, machine: math.nan, False, "gave nan"),
        (lambda data, job, machine: tempra.INFEASIBLE, False, "add a term with hard=True"),
        (lambda data, job, machine: None, False, "gave None"),
        (lambda data, job, machine: data.hours[job + 9], False, "IndexError"),
        (lambda data, job: 0, False, r"gives \(data, item, value\)"),
    ],
)
def test_a_faulty_term(term, hard, words):
    places = model.assignment("jobs", "machines")
    with pytest.raises(tempra.PluginError, match=f"{HERE}.*{words}"):
        places.each_item(hard=hard)(term)
        solve(model.problem("p", Shop, places), shop(), compile=True)


def test_a_fault_that_only_the_search_meets():
    numbers = model.assignment(1, 10**6)
    numbers.each_item(lambda data, item, value: value if value > 5 else math.nan)
    with pytest.raises(tempra.PluginError, match=f"{HERE}.*gave NaN"):
        solve(model.problem("p", None, numbers))


def test_a_term_may_not_change_its_items():
    queues = model.lists("jobs", "machines")
    queues.each_list(lambda data, machine, jobs: jobs.sort())
    with pytest.raises(tempra.PluginError, match=f"{HERE}.*may not change"):
        solve(model.problem("p", Shop, queues), shop())


def test_unknown_names():
    with pytest.raises(tempra.PluginError, match=f"{HERE}.*Did you mean 'jobs'"):
        solve(model.problem("p", Shop, model.sequence("job")), shop())
    queues = model.lists("jobs", "machines")
    queues.each_total("hour")(lambda data, machine, total: total)
    with pytest.raises(tempra.PluginError, match=f"{HERE}.*Did you mean 'hours'"):
        solve(model.problem("p", Shop, queues), shop())
    with pytest.raises(
        tempra.InputError, match=f"{HERE}.*'depot' is no setting and no row of 'jobs'"
    ):
        solve(model.problem("p", Shop, model.lists("jobs", ends="depot")), shop())
    with pytest.raises(tempra.PluginError, match=f"{HERE}.*Did you mean 'maximize'"):
        model.problem("p", Shop, model.sequence("jobs"), maximise=True)


def test_a_term_that_would_be_ignored_is_refused():
    order = model.sequence(3)
    model.problem("p", None, order)
    with pytest.raises(tempra.PluginError, match=f"{HERE}.*comes after model.problem"):
        order.each_step(lambda data, a, b: 1)
