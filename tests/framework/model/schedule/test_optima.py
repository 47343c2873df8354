"""Against CP-SAT's proven optima, and the running cost against the checker."""

import pytest

import tempra
from framework.model.schedule import mixed
from framework.model.test_pricing import walked


def reaches_the_optimum(case, scale=1, compile=False):
    problem, best, given = mixed.problem_of(case), mixed.optimum(case, scale), {"pins": case.pins}
    try:
        budget = {"iterations": 100} if best is None else {"iterations": 20_000, "target": best}
        result = tempra.solve(problem, given, compile=compile, **budget)
    except tempra.InputError as error:
        assert best is None and "the pin of" in str(error)
        return None
    assert result.objective == best, case.has
    assert result.solution is not None
    assert best is None or result.bound is None or result.bound <= best
    return result


@pytest.mark.parametrize("seed", range(50))
def test_any_mix_of_features(seed):
    reaches_the_optimum(mixed.draw(seed))


@pytest.mark.parametrize("seed", [1, 5, 10])  # with most seeds there is no schedule
def test_all_features_at_once(seed):
    assert reaches_the_optimum(mixed.draw(seed, 4, mixed.FEATURES)).feasible


@pytest.mark.parametrize("seed", range(12))
def test_walks_on_machines(seed):
    features = [("modes", "lags", "releases", "setups"), ("modes",), ("zeros", "setups")][seed % 3]
    result = reaches_the_optimum(mixed.draw(seed, 7, features))
    assert list(result.statistics["neighbourhoods"]) == ["tasks-walk"]


@pytest.mark.parametrize("scale", [1, 1000])
@pytest.mark.parametrize("seed", range(6))
def test_justification_on_resources(seed, scale):
    case = mixed.draw(seed, 7, ("resources", "modes", "lags", "closed", "zeros"), scale)
    result = reaches_the_optimum(case, scale)
    assert list(result.statistics["neighbourhoods"]) == ["tasks-justify"]


@pytest.mark.parametrize("count", [0, 1, 2])
@pytest.mark.parametrize("features", [(), ("modes", "setups", "earliness", "jobs", "lags")])
def test_no_one_and_two_tasks(count, features):
    reaches_the_optimum(mixed.draw(count, count, features))


@pytest.mark.parametrize("seed", range(12))
def test_the_running_cost_is_that_of_the_terms(seed):
    case = mixed.draw(seed, 8, [f for f in mixed.FEATURES if f != "pins"] if seed < 4 else None)
    problem = mixed.problem_of(case)
    previous = tempra.solve(problem, iterations=0, compile=False, seed=1).solution
    replanning = {"previous": previous, "keep": [seed % 8], "change_cost": 2}
    if "setups" in case.has:
        del replanning["keep"]
    walked(problem, settings=replanning if seed % 2 else None, moves=60)


@pytest.mark.parametrize(
    "algorithm", ["sa", "tabu", "vns", "memetic", "alns", "parallel-tempering"]
)
def test_every_algorithm_improves_on_the_start(algorithm):
    features = ("modes", "resources", "setups", "closed", "tardiness", "step_costs", "mode_costs")
    problem = mixed.problem_of(mixed.draw(3, 14, features))
    first = tempra.solve(problem, iterations=0, compile=False)
    result = tempra.solve(problem, None, algorithm, iterations=400, compile=False)
    assert result.objective < first.objective


def test_compiled_code_takes_the_same_course():
    case = mixed.draw(2, 7, mixed.FEATURES)
    problem, given = mixed.problem_of(case), {"pins": [{"item": 6, "start": 20}]}
    fast, slow = (tempra.solve(problem, given, iterations=500, compile=c) for c in (True, False))
    assert fast.compiled
    assert fast.solution == slow.solution
    assert fast.statistics["neighbourhoods"] == slow.statistics["neighbourhoods"]
