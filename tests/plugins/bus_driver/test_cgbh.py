import pytest

import tempra
from plugins.bus_driver import oracle
from tempra_plugins.bus_driver import _covering, _pool, _timetable

PAPERS = ["swap-heuristic", "local-search-1", "local-search-2", "greedy-1", "greedy-2"]


def solve(instance=None, **options):
    return tempra.solve("bus-driver", instance, "cgbh", **{"iterations": 30, **options})


def pool_of(raw, limit):
    """The ids of each duty in the pool, with its cost and rank."""
    found = {}

    def search(run):
        ids = [run.instance.pieces[row].id for row in run.data.table.pieces["row"]]
        rows, facts = _pool.build_pool(run, limit).duties
        for duty, fact in zip(_timetable.unpadded(rows), facts, strict=True):
            found[tuple(ids[piece] for piece in duty)] = fact["cost"], fact["rank"]

    tempra.solve("bus-driver", raw, tempra.Algorithm("pool", search))
    return found


@pytest.mark.parametrize("seed", range(12))
def test_the_pool_lists_every_legal_duty_and_ranks_contained_ones_last(seed):
    raw = {k: v for k, v in oracle.random_instance(seed).items() if k != "max_middle"}
    legal, pool = oracle.legal_duties(raw), pool_of(raw, 1000)
    assert {duty: cost for duty, (cost, _) in pool.items()} == {d: f[0] for d, f in legal.items()}
    for duty, (_, rank) in pool.items():
        has_room = any(len(o) == len(duty) + 1 and set(duty) < set(o) for o in legal)
        assert (rank == 0) == has_room


def test_a_pruned_pool_keeps_to_its_limit_and_still_holds_every_piece():
    instance = tempra.generate("bus-driver", {"n": 60})[0]
    pool = pool_of(instance, 200)
    assert len(pool) == 200
    assert set().union(*pool) == {piece.id for piece in instance.pieces}


@pytest.mark.parametrize(("name", "drivers"), [("25", 12), ("50", 20)])
def test_reaches_the_papers_drivers_from_its_own_pool(shared_data, name, drivers):
    result = solve(shared_data / "bus-driver" / f"csp{name}.txt")
    assert result.statistics["from_pool"]["drivers"] == result.metrics["drivers"] == drivers
    assert 0 < sum(t["duties_in_best"] for t in result.statistics["heuristics"].values()) <= drivers


def test_n_e_is_all_driving_over_the_longest_day():
    raw = oracle.timetable((0, 400), (400, 800), (500, 901))
    assert solve(raw).metrics["expected_drivers"] == 3


@pytest.mark.parametrize("seed", [4, 15, 30, 41])
def test_branching_turns_a_fractional_cover_into_the_optimum(seed):
    raw = oracle.random_instance(seed, 11)
    statistics = solve(raw, params={"gap": 0}, iterations=100).statistics
    assert statistics["nodes"] > 1
    assert tuple(statistics["from_pool"].values()) == oracle.optimum(raw)


@pytest.mark.parametrize("selector", ["score-and-exclude", "roulette", "ucb"])
def test_reports_what_each_heuristic_contributed(selector):
    params = {"selector": selector, "master_size": 60}
    tallies = solve(params=params, iterations=8).statistics["heuristics"]
    assert set(tallies) == {*PAPERS, "full-scan"}
    assert sum(tallies[name]["calls"] for name in PAPERS) == 8 * len(PAPERS)
    assert all(tally["duties_in_best"] <= tally["duties_added"] for tally in tallies.values())


@pytest.mark.parametrize("name", PAPERS)
def test_each_heuristic_finds_duties_that_pay(name):
    result = solve(params={"pricing": name}, iterations=5)
    assert result.statistics["heuristics"][name]["duties_added"] > 0


def test_a_plugin_can_add_a_heuristic():
    def cheapest_with_a_piece(params, pool, rng):
        duties = pool.holding(pool.pieces[rng.choice(pool.in_use), 0])
        return duties[pool.reduced_cost(duties).argsort()[:3]]

    class Plugin:
        @tempra.hookimpl
        def tempra_operators(self):
            return [tempra.Operator("by-piece", "pricing", cheapest_with_a_piece)]

    tallies = solve(plugins=[Plugin()], iterations=6).statistics["heuristics"]
    assert set(PAPERS) < set(tallies)
    assert tallies["by-piece"]["duties_added"] > 0


def test_a_heuristic_that_invents_a_duty_is_named():
    wrong = tempra.Operator("wrong", "pricing", lambda params, pool, rng: [len(pool)])
    with pytest.raises(tempra.PluginError, match="'wrong' gave a duty"):
        solve(params={"pricing": wrong})


def test_a_piece_covered_twice_leaves_the_duty_that_it_puts_into_overtime():
    table = _timetable.timetable(oracle.load(oracle.timetable((0, 100), (300, 400), (450, 550))))
    assert _covering.without_overcover(table, [[0, 2], [1, 2]]) == [[0], [1, 2]]


def test_one_seed_gives_one_run():
    first, second = (solve(iterations=6, seed=3) for _ in range(2))
    assert (first.solution, first.statistics) == (second.solution, second.statistics)
