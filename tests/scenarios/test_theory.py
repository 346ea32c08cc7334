"""The what-if layer against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

import mouldtwin
from mouldtwin import Plan, Scenario, Shop
from scenarios.statistics import summarise, wilson_interval
from tests.shops import one_press


def outcome(shop, runs, seed=0, plan=None, **scenario):
    plan = plan or Plan(sequence=[order.name for order in shop.orders for _ in range(order.sublot_count)])
    return mouldtwin.whatif(shop, plan, Scenario(**scenario), runs=runs, seed=seed, workers=1, drivers=False).results[0]


@pytest.mark.parametrize(
    ("row", "law"),
    [
        ({"distribution": "lognormal", "cv": 0.5}, stats.lognorm(math.sqrt(math.log(1.25)), scale=1.25**-0.5)),
        ({"distribution": "gamma", "cv": 0.5}, stats.gamma(4, scale=0.25)),
        ({"distribution": "gamma", "cv": 2}, stats.gamma(0.25, scale=4)),
        ({"distribution": "normal", "cv": 0.1, "scale": 2}, stats.norm(2, 0.2)),
        ({"distribution": "uniform", "low": 0.5, "high": 2}, stats.uniform(0.5, 1.5)),
        ({"distribution": "triangular", "low": 1, "mode": 1.5, "high": 3}, stats.triang(0.25, 1, 2)),
    ],
)
def test_each_distribution_is_what_it_says(row, law):
    assert stats.kstest(outcome(one_press(), 20_000, variation=[row]).runs[:, 2] / 10, law.cdf).pvalue > 0.001


def test_a_normal_factor_is_cut_off_at_zero_and_an_empirical_one_takes_its_values():
    wide = outcome(one_press(), 20_000, variation=[{"distribution": "normal", "cv": 1}]).runs[:, 2]
    assert wide.min() == 0 and np.mean(wide == 0) == pytest.approx(stats.norm.cdf(-1), abs=0.01)
    listed = outcome(one_press(), 20_000, variation=[{"distribution": "empirical", "values": [1, 1, 4]}]).runs[:, 2]
    assert set(listed) == {10, 40} and listed.mean() == pytest.approx(20, rel=0.02)


def test_a_gamma_sum_has_its_on_time_chance_and_quantiles():
    result = outcome(
        one_press(order={"quantity": 5, "due": 55}), 40_000, variation=[{"distribution": "gamma", "cv": 0.5}]
    )
    law, order = stats.gamma(20, scale=2.5), result.orders["A"]
    assert order.on_time == pytest.approx(law.cdf(55), abs=0.008)
    assert [order.completion.p50, order.completion.p90, order.completion.p95] == pytest.approx(
        law.ppf([0.5, 0.9, 0.95]), rel=0.006
    )
    assert order.completion.cvar95 == pytest.approx(law.expect(lb=law.ppf(0.95), conditional=True), rel=0.01)


@pytest.mark.parametrize(("cv", "square"), [(None, 2), (0.5, 1.25), (0, 1)])
def test_availability_under_breakdowns(cv, square):
    result = outcome(
        one_press(order={"quantity": 10}), 1500, breakdowns=[{"machine": "press", "mtbf": 8, "mttr": 2, "cv": cv}]
    )
    assert 100 / result.makespan.mean == pytest.approx(8 / (8 + 2), rel=0.008)
    assert result.makespan.std == pytest.approx(math.sqrt(100 / 8 * 4 * square), rel=0.08)


def test_a_weibull_hazard_is_conditional_on_the_age_so_far():
    shop = one_press(mould={"limit": 100, "age": 60}, order={"quantity": 3})
    result = outcome(shop, 4000, mould_failures=[{"shape": 3, "life": 1, "repair": 7}])
    assert np.mean(result.runs[:, 2] < 31) == pytest.approx(math.exp(0.6**3 - 0.9**3), abs=0.025)
    assert result.utilisation.mean == 1


def test_a_weibull_of_shape_one_fails_a_poisson_number_of_times():
    result = outcome(
        one_press(mould={"limit": 40}, order={"quantity": 4}),
        3000,
        mould_failures=[{"shape": 1, "life": 0.25, "repair": 1}],
    )
    assert (result.makespan.mean - 40, result.makespan.std) == pytest.approx((4, 2), rel=0.04)


@pytest.mark.parametrize("places", [0, 2])
def test_a_two_machine_line_with_blocking(places):
    """Two equal exponential machines put out (places + 2) / (places + 3) of one machine's rate."""
    shop = Shop(
        machines=[{"name": "a"}, {"name": "b"}],
        steps=[{"product": "p", "machine": name, "unit_time": 1} for name in "ab"],
        orders=[{"name": "A", "product": "p", "quantity": 1000, "lot_size": 1, "due": 0}],
    )
    result = outcome(shop, 25, variation=[{"distribution": "gamma", "cv": 1}], buffer=places)
    assert 1000 / result.makespan.mean == pytest.approx((places + 2) / (places + 3), rel=0.02)


def test_the_intervals_cover_the_truth_95_times_in_100():
    shop, row = one_press(order={"quantity": 5, "due": 55}), {"distribution": "gamma", "cv": 0.5}
    results = [outcome(shop, 60, seed, variation=[row]) for seed in range(400)]
    chance = stats.gamma(20, scale=2.5).cdf(55)
    assert 0.92 < np.mean([each.makespan.ci[0] <= 50 <= each.makespan.ci[1] for each in results]) < 0.98
    assert (
        0.92
        < np.mean([each.orders["A"].on_time_ci[0] <= chance <= each.orders["A"].on_time_ci[1] for each in results])
        < 0.98
    )


def test_summaries_match_scipy():
    values = np.random.default_rng(0).exponential(size=40)
    summary = summarise(values, low_is_bad=True)
    assert summary.ci == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())
    assert (summary.p90, summary.cvar95) == pytest.approx((np.quantile(values, 0.9), np.sort(values)[:2].mean()))
    assert wilson_interval(3, 40) == pytest.approx(stats.binomtest(3, 40).proportion_ci(method="wilson"))
