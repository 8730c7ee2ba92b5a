"""Few tests, a known c.o.v., tests that were stopped, and the GEV. All data are made up."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import calibrate
from calibrate.analyses.fitting import standards
from calibrate.probability.fitting import sample
from calibrate.probability.fitting.candidates import CANDIDATES, Fitted
from calibrate.probability.fitting.likelihood import ByLikelihood
from calibrate.probability.fitting.predictive import Predictive
from tests.helpers.small_studies import one_point_study

THREE = np.array([96.0, 103, 110])
LOADS = stats.lognorm(0.25, scale=1500).ppf(np.arange(0.5, 16) / 16).round()
STOPPED = LOADS > 1700
TYPED = [">1700" if is_stopped else load for load, is_stopped in zip(LOADS, STOPPED, strict=True)]
MAXIMA = stats.genextreme(-0.15, 25, 3).ppf(np.arange(0.5, 80) / 80)


def strengths(values, **options):
    return calibrate.fit({"F": values}, values="F", tail="low", **options)


def told(found, words):
    return any(words in warning for warning in found.warnings)


def test_the_factors_for_a_known_cov_are_those_of_tables_d1_and_d2():
    for chance, table in (
        (standards.CHARACTERISTIC, (2.31, 2.01, 1.89, 1.72)),
        (standards.DESIGN, (4.36, 3.77, 3.56, 3.23)),
    ):
        ours = [standards.fractile_factor(n, chance, True) for n in (1, 2, 3, 10)]
        assert ours == pytest.approx(table, abs=0.02)


def test_three_tests_have_a_characteristic_value_and_no_design_value(tmp_path):
    annex = strengths(THREE).summary["annex_d"]
    assert annex["normal"] == {
        "characteristic": pytest.approx(103 - 3.37 * 7, 1e-3),
        "design": None,
    }
    scattered = strengths([70, 100, 130])
    assert scattered.summary["annex_d"]["k_n"] == pytest.approx(3.37, abs=0.005)
    assert told(scattered, "no row for a study")
    scattered.save(tmp_path, figures=False)
    with pytest.raises(calibrate.InputError, match="Add tests"):
        scattered.write_statistics(tmp_path / "s.csv")


@pytest.mark.parametrize(("n", "k"), [(1, 4.36), (3, 3.56)])
def test_with_a_known_cov_the_row_has_annex_ds_design_value(tmp_path, n, k):
    found = strengths(THREE[:n], known_cov=0.08, distribution="normal")
    design = THREE[:n].mean() * (1 - k * 0.08)
    assert found.summary["annex_d"]["normal"]["design"] == pytest.approx(design, 2e-3)
    assert found.bias * (1 - 3.1 * found.predictive_cov) == pytest.approx(design, 5e-3)
    assert found.cov == 0.08
    found.save(tmp_path, figures=False)


def test_a_known_cov_that_the_tests_deny_is_told():
    assert [told(strengths(THREE, known_cov=v), "too much") for v in (0.03, 0.05)] == [True, False]


@pytest.mark.parametrize("name", CANDIDATES)
def test_the_sampled_posterior_is_that_of_the_quadrature(name):
    values = LOADS[2::3]
    sampled, summed = ByLikelihood(name, values, np.zeros(5, bool)), Fitted(name, values)
    assert sampled.parameters == pytest.approx(summed.parameters, 1e-3)
    far = np.array([Predictive(summed).fractile(1e-3, high=True)])
    assert Predictive(sampled).beyond(far, True) == pytest.approx(1e-3, 0.03)


@pytest.mark.parametrize(("name", "law"), [("", stats.lognorm), ("weibull", stats.weibull_min)])
def test_stopped_tests_give_scipys_censored_fit(name, law):
    data = stats.CensoredData.right_censored(np.minimum(LOADS, 1700) / 1400, STOPPED)
    expected = law(*law.fit(data, floc=0))
    found = calibrate.fit({"Q": TYPED}, tested="Q / 2", predicted="700", distribution=name)
    assert (found.n, found.summary["n_stopped"], found.summary["annex_d"]) == (16, 5, None)
    moments = (expected.mean(), expected.std() / expected.mean())
    assert (found.bias, found.cov) == pytest.approx(moments, 1e-3)


def test_the_predictive_fractile_of_stopped_tests_is_the_posteriors_sum():
    mean, deviation = np.meshgrid(np.linspace(6.6, 8.2, 200), np.geomspace(0.08, 1.5, 200))
    likelihood = stats.norm.logpdf(np.log(LOADS[~STOPPED])[:, None, None], mean, deviation).sum(0)
    weights = special.softmax(likelihood + 5 * stats.norm.logsf(np.log(1700), mean, deviation))
    design = strengths(TYPED).summary["predictive_fractiles"]["low"]["design"]
    chance = (weights * stats.norm.cdf(np.log(design), mean, deviation)).sum()
    assert chance == pytest.approx(1e-3, 0.02)


def test_a_stopped_test_raises_the_ranks_beyond_it():
    """By hand, the ranks are 1, 1 + 4/3 and 1 + 8/3."""
    _, chances = sample.plotting_positions(np.arange(4.0), np.array([False, True, False, False]))
    assert chances * 4.25 + 0.375 == pytest.approx([1, 7 / 3, 11 / 3])


def test_the_gev_is_scipys_and_its_shape_has_about_the_profile_likelihoods_interval():
    found = calibrate.fit({"v": MAXIMA}, values="v", distribution="gev")
    summary, (c, location, scale) = found.summary, stats.genextreme.fit(MAXIMA, 0, loc=25, scale=3)
    assert [summary[key] for key in ("shape", "location", "scale")] == pytest.approx(
        [-c, location, scale], 2e-3
    )
    levels = {each["period"]: each["level"] for each in summary["return_levels"]}
    assert levels[100] == pytest.approx(stats.genextreme.isf(0.01, c, location, scale), 1e-3)
    for end in summary["shape_interval"]:
        held = stats.genextreme.fit(MAXIMA, fc=-end, loc=25, scale=3)
        fall = stats.genextreme.nnlf(held, MAXIMA) - stats.genextreme.nnlf(
            (c, location, scale), MAXIMA
        )
        assert np.sqrt(2 * fall) == pytest.approx(1.96, abs=0.15)


def test_a_study_gets_the_gevs_predictive_fractile(tmp_path):
    found = calibrate.fit({"v": MAXIMA}, values="v", distribution="gev", maximum_of=50)
    found.write_statistics(tmp_path / "v.csv")
    design = found.summary["predictive_fractiles"]["high"]["design"]
    study = one_point_study(tmp_path, {"R": f"normal,{design / 2},0.001"}, load="v")
    study.write_text(study.read_text().replace('["s.csv"]', '["s.csv", "v.csv"]'))
    beta = calibrate.evaluate(calibrate.load_study(study)).points["beta_current"][0]
    assert beta == pytest.approx(3.09, abs=0.005)


def test_a_gev_that_ends_or_has_no_cov_is_told():
    bounded, heavy = (
        calibrate.fit({"v": law.ppf(np.arange(0.5, 30) / 30)}, values="v", distribution="gev")
        for law in (stats.genextreme(0.2, 25, 3), stats.genextreme(-0.7, 25, 3))
    )
    assert told(bounded, "no value can exceed") and told(bounded, "cannot tell it from a Gumbel")
    assert (told(heavy, "no row for a study"), heavy.predictive_cov) == (True, None)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (THREE[:2], {}, "--known-cov needs only one"),
        (THREE, {"known_cov": 7}, "such as 0.07"),
        ([">5", ">6", ">7", 4], {}, "stopped do not count"),
        (TYPED, {"values": "1 / F"}, "the formula falls"),
        (TYPED, {"nominal": "F"}, "only a bound"),
        (LOADS, {"distribution": "gev", "tail": "low"}, "for maxima"),
        (LOADS[:9], {"distribution": "gev"}, "at least 10"),
    ],
)
def test_what_is_refused(values, options, message):
    with pytest.raises(calibrate.InputError, match=message):
        calibrate.fit({"F": values}, **{"values": "F"} | options)


def test_values_of_no_stated_kind_are_checked_in_their_worse_tail():
    """The predictive distribution of a normal sample is Student's, with n − 1 degrees."""
    values = stats.norm(100, 10).ppf(np.arange(0.5, 12) / 12)
    found = calibrate.fit({"x": values}, values="x", distribution="normal", uncertainty=False)
    mean, std = values.mean(), values.std(ddof=1)
    row, predictive = stats.norm(mean, std), stats.t(11, mean, std * np.sqrt(1 + 1 / 12))
    u, weights = special.roots_hermitenorm(60)

    def true_beta(tail, beta, other_cov):
        def beta_by(frozen, size):
            against = size * np.exp(np.sqrt(np.log1p(other_cov**2)) * u)
            return stats.norm.isf(np.average(getattr(frozen, tail)(against), weights=weights))

        return beta_by(predictive, optimize.brentq(lambda z: beta_by(row, z) - beta, 10, 900))

    check = found.summary["beta_check"][3]
    low, high = (true_beta(tail, check["by_row"], check["other_cov"]) for tail in ("cdf", "sf"))
    assert low < high - 0.1
    assert check["by_predictive"] == pytest.approx(low, abs=0.01)
