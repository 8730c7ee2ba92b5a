"""The mathematics of `fit`, against scipy, closed forms, published tables and simulation."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from calibrate.probability.fitting import sample
from calibrate.probability.fitting.candidates import CANDIDATES, Fitted
from calibrate.probability.fitting.goodness import goodness
from calibrate.probability.fitting.predictive import Predictive, StatisticsRow, true_betas, widened

TRUE = {
    "lognormal": stats.lognorm(0.2, scale=1.1),
    "normal": stats.norm(30, 4),
    "gamma": stats.gamma(9, scale=0.1),
    "weibull": stats.weibull_min(8, scale=1.2),
    "gumbel": stats.gumbel_r(25, 3),
    "frechet": stats.invweibull(7, scale=20),
}


def drawn(name, size, seed=1):
    return TRUE[name].rvs(size, random_state=seed)


@pytest.mark.parametrize("name", CANDIDATES)
def test_the_fits_are_scipys(name):
    values, law = drawn(name, 60), TRUE[name].dist
    theirs = law(*law.fit(values, **({} if name in ("normal", "gumbel") else {"floc": 0})))
    ours, chances = Fitted(name, values), np.array([0.001, 0.5, 0.999])
    assert ours.quantile(chances) == pytest.approx(theirs.ppf(chances), rel=1e-4)
    assert ours.log_likelihood == pytest.approx(theirs.logpdf(values).sum(), abs=1e-4)
    assert ours.moments() == pytest.approx((theirs.mean(), theirs.std() / theirs.mean()), 1e-3)
    assert ours.density(values) == pytest.approx(theirs.pdf(values), rel=1e-3)


def test_the_distances_are_their_integrals():
    values = np.sort(drawn("gumbel", 12))
    fitted = Fitted("normal", values)
    edges = [0, *stats.norm(values.mean(), values.std()).cdf(values), 1]
    for tail, below in (("low", lambda f: f), ("high", lambda f: 1 - f)):
        parts = (
            integrate.quad(lambda f, i=i, b=below: (i / 12 - f) ** 2 / b(f), *edges[i : i + 2])[0]
            for i in range(13)
        )
        assert goodness(fitted, tail)[0] == pytest.approx(12 * sum(parts))


def test_a_p_value_is_that_of_scipys_bootstrap_and_not_of_known_parameters():
    values = drawn("gumbel", 25, seed=4)
    theirs = stats.goodness_of_fit(stats.norm, values, statistic="ad", rng=1)
    distance, p_value = goodness(Fitted("normal", values), "both")
    assert p_value == pytest.approx(theirs.pvalue, abs=0.03)
    known = stats.goodness_of_fit(stats.norm, values, known_params={"loc": 0, "scale": 1}, rng=1)
    assert (known.null_distribution > distance).mean() > 2 * p_value


@pytest.mark.parametrize(("name", "size"), [("weibull", 15), ("gamma", 400)])
def test_p_values_are_uniform_when_the_distribution_is_right(name, size):
    found = [goodness(Fitted(name, row), "low")[1] for row in drawn(name, (150, size))]
    assert stats.kstest(found, "uniform").pvalue > 0.01


@pytest.mark.parametrize("n", [4, 10, 5000])
def test_the_predictive_of_a_lognormal_is_students_t(n):
    logs = np.log(values := drawn("lognormal", n))
    predictive = Predictive(Fitted("lognormal", values))
    for chance in (0.05, 1e-3, 1e-4):
        k = stats.t.isf(chance, n - 1) * np.sqrt(1 + 1 / n) * logs.std(ddof=1)
        assert np.log(predictive.fractile(chance, False)) == pytest.approx(logs.mean() - k, 1e-4)
        assert np.log(predictive.fractile(chance, True)) == pytest.approx(logs.mean() + k, 1e-4)


@pytest.mark.parametrize(
    ("name", "high", "years"),
    [("gumbel", True, 50), ("frechet", True, 1), ("weibull", False, 1), ("gamma", False, 1)],
)
def test_a_predictive_fractile_is_passed_as_often_as_it_says(name, high, years):
    """Over many laboratories of 8 values each, under the true distribution."""
    chances = []
    for values in drawn(name, (60, 8)):
        below = TRUE[name].cdf(Predictive(Fitted(name, values), years).fractile(0.1, high)) ** years
        chances.append(1 - below if high else below)
    assert np.mean(chances) == pytest.approx(0.1, abs=3 * stats.sem(chances))


def test_the_predictive_of_fifty_years_is_the_posteriors_integral():
    values = drawn("gumbel", 12)
    mode, scale = np.meshgrid(np.linspace(5, 45, 400), np.geomspace(0.7, 40, 300))
    weights = special.softmax(stats.gumbel_r.logpdf(values[:, None, None], mode, scale).sum(0))
    found = Predictive(Fitted("gumbel", values), 50).fractile(1e-3, True)
    beyond = 1 - stats.gumbel_r.cdf(found, mode, scale) ** 50
    assert (weights * beyond).sum() == pytest.approx(1e-3, rel=1e-3)


@pytest.mark.parametrize("n", [5, 30])
def test_the_stand_in_gives_the_true_beta_at_its_own_and_no_more_below(n):
    logs = np.log(values := drawn("lognormal", n))
    predictive = Predictive(Fitted("lognormal", values))
    row = widened(StatisticsRow("lognormal", values.mean(), 0.01), predictive, 3.1, False)
    next_log = stats.t(n - 1, logs.mean(), logs.std(ddof=1) * np.sqrt(1 + 1 / n))
    spread = np.sqrt(np.log1p(row.cov**2))
    middle = np.log(values.mean()) - spread**2 / 2
    assert middle - 3.1 * spread == pytest.approx(next_log.ppf(special.ndtr(-3.1)), 1e-5)

    betas, others = np.array([2.5, 3.1, 3.8]), np.array([0.1, 0.3])
    found = true_betas(row, predictive, False, betas, others)
    for (i, j), beta in np.ndenumerate(found):
        other = np.sqrt(np.log1p(others[j] ** 2))
        load = stats.norm(middle - betas[i] * np.hypot(spread, other), other)
        assert beta == pytest.approx(-special.ndtri(load.expect(next_log.cdf)), abs=0.005)
    assert (found[:2] > betas[:2, None] - 0.01).all()


def test_a_stand_in_for_fifty_years_has_the_predictive_fractile():
    values = drawn("gumbel", 20)
    predictive = Predictive(Fitted("gumbel", values), 50)
    row = widened(StatisticsRow("gumbel", values.mean(), 0.01, 50), predictive, 3.1, True)
    scale = row.cov * row.mean * np.sqrt(6) / np.pi
    one_year = stats.gumbel_r(row.mean - np.euler_gamma * scale, scale)
    theirs = optimize.brentq(lambda x: one_year.cdf(x) ** 50 - special.ndtr(3.1), 20, 500)
    assert predictive.fractile(special.ndtr(-3.1), True) == pytest.approx(theirs)


@pytest.mark.parametrize("name", ["normal", "gumbel"])
def test_the_intervals_hold_the_truth_about_95_times_in_100(name):
    """For a skewed distribution that of the c.o.v. errs on the wide side."""
    mean, cov, held = TRUE[name].mean(), TRUE[name].std() / TRUE[name].mean(), []
    for values in drawn(name, (200, 20)):
        means, covs = (
            sample.mean_interval(values),
            sample.cov_interval(values, Fitted(name, values)),
        )
        held.append([means[0] < mean < means[1], covs[0] < cov < covs[1]])
    assert all(0.92 < share < 0.995 for share in np.mean(held, axis=0))


def test_two_slips_do_not_hide_each_other():
    values = stats.lognorm(0.1).ppf(np.arange(0.5, 20) / 20)
    assert sample.outliers(values).tolist() == []
    values[[3, 7]] *= 10
    assert sample.outliers(values).tolist() == [3, 7]


def test_a_perfect_order_of_four_is_no_trend():
    assert sample.trend(np.arange(4.0), np.arange(4.0) ** 2) == pytest.approx((1, 2 / 24))
