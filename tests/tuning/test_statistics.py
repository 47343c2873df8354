import itertools

import numpy as np
import pytest
from scipy import stats

from tempra_tuning._compare.grid import Block, Grid
from tempra_tuning._compare.targets import examine_targets
from tempra_tuning._references import Reference
from tempra_tuning._report.comparison_figures import cliques
from tempra_tuning._runs.record import Record
from tempra_tuning._statistics import ranks
from tempra_tuning._statistics.exponential import sample_size, select_largest
from tempra_tuning._statistics.regression import stepwise
from tempra_tuning._tune.dimensions import Dimension
from tempra_tuning._tune.influence import influence
from tempra_tuning._tune.trials import Trial


@pytest.mark.parametrize(
    "differences",
    [
        [1, -2, 3, 4, 5, 6, -7.5],
        [1, 1, -1, 2, 0, 3, 3],
        [-3.5, -1.5, -0.5, *range(1, 20)],
        [3],
        [0, 0, 1, -1],
    ],
)
def test_wilcoxon_agrees_with_scipy(differences):
    expected = stats.wilcoxon([d for d in differences if d]).pvalue
    assert ranks.wilcoxon(np.array(differences, float))[0] == pytest.approx(expected)


@pytest.mark.parametrize(("wins", "losses"), [(11, 3), (30, 18), (200, 165)])
def test_with_all_ranks_tied_wilcoxon_is_the_sign_test(wins, losses):
    p, _ = ranks.wilcoxon(np.r_[np.ones(wins), -np.ones(losses)])
    assert p == pytest.approx(stats.binomtest(wins, wins + losses).pvalue, rel=0.01)


@pytest.mark.parametrize("sizes", [[1] * 9, [1, 1, 1, 2, 2, 5, 5, 5, 9]])
def test_wilcoxon_holds_its_level_over_every_pattern_of_signs(sizes):
    patterns = itertools.product((-1.0, 1.0), repeat=len(sizes))
    p_values = np.array([ranks.wilcoxon(np.multiply(signs, sizes))[0] for signs in patterns])
    for p in set(p_values):
        assert np.mean(p_values <= p + 1e-12) == pytest.approx(p)


def test_friedman_agrees_with_every_order_of_a_small_table_with_ties():
    scores = np.array([[0, 0, 1], [0, 1, 1], [0, 0, 1], [0, 1, 2]], float)
    tables = np.array(list(itertools.product(*map(itertools.permutations, scores))))
    spreads = (stats.rankdata(tables, axis=2).sum(axis=1) ** 2).sum(axis=1)
    assert ranks.friedman(scores) == pytest.approx(np.mean(spreads >= spreads[0]), abs=0.005)


@pytest.mark.parametrize("sizes", [(1, 1), (5, 5), (1, 30), (1, 2, 3), (20,) * 4])
def test_subset_selection_holds_its_level_with_few_hits(sizes):
    critical = select_largest([1] * len(sizes), sizes).critical
    means = np.random.default_rng(1).gamma(sizes, size=(40_000, len(sizes))) / sizes
    assert np.mean(means.max(axis=1) / stats.gmean(means, axis=1) >= critical) < 0.053


def test_times_with_a_long_tail_make_no_algorithm_slow():
    rng, reference = np.random.default_rng(0), Reference(1, "best found", 1, 1.0)

    def has_alarm():
        times = rng.lognormal(0, 2.5, (2, 20))
        runs = {
            label: [Record("feasible", 1, seconds=t) for t in own]
            for label, own in zip("ab", times, strict=True)
        }
        grid = Grid("p", {}, ["a", "b"], {}, {}, [Block("i", reference, runs, {})], 0)
        return bool(examine_targets(grid, 1).slowest)

    assert sum(has_alarm() for _ in range(40)) <= 5  # the exponential rule alone has about 20


def test_repeated_trials_are_no_evidence():
    def trial(colour):
        return Trial(0, {"colour": colour}, {"colour": colour}, {}, 0, first_look=len(colour))

    space = {"colour": Dimension("colour", ("red", "blue"))}
    (factor,) = influence(space, [trial("red"), trial("blue")] * 8)["factors"]
    assert (factor["trials"], factor["direction"]) == (2, "too few trials")


def test_a_lone_parameter_that_helped_is_not_called_idle():
    trials = [Trial(x, {"x": x}, {"x": x}, {}, 0, first_look=float(x != 5)) for x in range(16)]
    space = {"x": Dimension("x", low=0, high=15)}
    said = [influence(space, trials, helped)["factors"][0]["direction"] for helped in (False, True)]
    assert said == ["no clear effect", "matters, by the test"]


def test_effect_size_is_the_share_of_favourable_ranks_less_the_others():
    assert ranks.wilcoxon(np.array([1.0, -2, 3, 4]))[1] == pytest.approx((8 - 2) / 10)
    assert ranks.wilcoxon(np.zeros(9)) == (1.0, 0.0)


def test_a_small_gap_is_a_gap_and_rounding_is_none():
    large = Reference(10**14, "best found", 1, 1e14)
    scores = ranks.with_failures_last(large.gap(10**14 + np.arange(1.0, 9).reshape(8, 1, 1)))
    assert ranks.wilcoxon(scores[:, 0]) == (2 / 2**8, 1.0)
    small = Reference(0.3e-9, "best found", 1, 0.3e-9, [0.3e-9, 0.6e-9])
    noisy = np.nextafter([0.3e-9, 0.6e-9], 1)
    assert small.gap(noisy).tolist() == [0, 100]


def test_holm_by_hand():
    assert ranks.holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_friedman_by_hand():
    # Ten rows in one order: chi-squared is 20 on 2 degrees of freedom.
    assert ranks.friedman(np.tile([1.0, 2, 3], (10, 1))) == pytest.approx(np.exp(-10))
    assert ranks.friedman(np.ones((10, 3))) == 1


def test_bootstrap_interval_is_near_the_normal_one():
    values = np.random.default_rng(1).normal(5, 2, 400)
    expected = stats.norm.interval(0.95, values.mean(), stats.sem(values))
    assert ranks.mean_interval(values) == pytest.approx(expected, abs=0.02)


def test_one_failure_outweighs_any_gap():
    gaps = np.array([[[-50, -50, np.nan], [900, 900, 900], [np.nan] * 3]])
    assert ranks.with_failures_last(gaps).argsort().tolist() == [[1, 0, 2]]


def test_subset_selection_gives_the_papers_example():
    means, sizes = [75.981, 41.174, 14.35895, 4.606, 0.9162], [11, 15, 19, 15, 8]
    selection = select_largest(means, sizes, alpha=0.01)
    assert selection.ratios == pytest.approx([6.6858, 3.623, 1.2635, 0.4053, 0.0806], abs=1e-3)
    assert selection.critical == pytest.approx(2.851, abs=1e-3)
    assert selection.largest == [0, 1]


@pytest.mark.parametrize(("k", "ratio"), [(2, 2.0), (5, 1.5)])
def test_sample_size_gives_its_power_and_level_in_simulation(k, ratio):
    rng, n = np.random.default_rng(0), sample_size(k, ratio, 0.9)

    def selections(means):
        samples = rng.gamma(n, np.array(means) / n, (1500, k))
        return [select_largest(sample, [n] * k).largest for sample in samples]

    power = np.mean([0 in s for s in selections([ratio ** (k / (k - 1))] + [1] * (k - 1))])
    assert 0.87 < power < 0.97
    assert np.mean([bool(s) for s in selections([1] * k)]) < 0.065


def test_stepwise_keeps_the_true_factors_and_drops_their_proxy():
    # Uncorrelated to the last digit, so that chance brings no term in.
    sample = stats.zscore(np.random.default_rng(3).normal(size=(200, 5)))
    a, b, idle, noise, blur = np.linalg.qr(sample).Q.T
    y = 2 * a - 2 * b + 0.5 * noise
    factors = {"a": 1000 * a, "b": b, "idle": idle, "proxy": a - b + 0.6 * blur, "flat": 0 * a}
    model, explained = stepwise(factors, y)
    slopes = np.linalg.lstsq(np.column_stack([a, b, np.ones(200)]), y)[0]
    assert {name: term.beta for name, term in model.items()} == pytest.approx(
        {"a": slopes[0] * a.std() / y.std(), "b": slopes[1] * b.std() / y.std()}
    )
    assert explained > 0.95


def test_a_single_terms_test_agrees_with_scipy():
    x, noise = np.random.default_rng(4).normal(size=(2, 30))
    expected, term = stats.linregress(x, x + noise), stepwise({"x": x}, x + noise)[0]["x"]
    assert (term.beta, term.p_value) == pytest.approx((expected.rvalue, expected.pvalue))


def test_bars_join_only_algorithms_that_no_test_parts():
    pairs = [{"first": a, "second": b, "significant": True} for a, b in ("ac", "ad", "bd", "cd")]
    ranking = {"standings": [{"algorithm": name} for name in "abcd"], "pairs": pairs}
    assert cliques(ranking) == [(0, 1), (1, 2)]
