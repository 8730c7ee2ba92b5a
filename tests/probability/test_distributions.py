"""The distributions and what modifies them, against scipy and closed forms."""

import dataclasses

import numpy as np
import pytest
from scipy import optimize, special, stats

import calibrate
from calibrate import InputError, Variable
from calibrate.probability.distribution_names import distribution_named
from calibrate.probability.distributions import DISTRIBUTIONS


def fitted(frozen_of, mean=5.0, std=1.5):
    """`frozen_of(loc, scale)` with these moments, by scipy's own."""
    unit = frozen_of(0, 1)
    return frozen_of(mean - unit.mean() * std / unit.std(), std / unit.std())


def shaped(family, *shapes):
    return fitted(lambda loc, scale: family(*shapes, loc=loc, scale=scale))


def from_zero(family, low, high):
    shape = optimize.brentq(lambda k: family.std(k) / family.mean(k) - 0.3, low, high, xtol=1e-14)
    return family(shape, scale=5 / family.mean(shape))


def of_moments(name, frozen, **options):
    return name, {"mean": frozen.mean(), "std": frozen.std(), **options}, frozen


CASES = [
    of_moments("normal", shaped(stats.norm)),
    of_moments("lognormal", from_zero(stats.lognorm, 0.1, 1)),
    of_moments("gumbel", shaped(stats.gumbel_r)),
    of_moments("gamma", from_zero(stats.gamma, 1, 50)),
    of_moments("gamma", stats.gamma(0.3)),
    of_moments("weibull", from_zero(stats.weibull_min, 2.1, 50)),
    of_moments("frechet", from_zero(stats.invweibull, 2.1, 50)),
    of_moments("uniform", shaped(stats.uniform)),
    ("uniform", {"mean": 3, "lower": 2, "upper": 4}, stats.uniform(2, 2)),
    of_moments("exponential", shaped(stats.expon)),
    of_moments("gumbel_min", shaped(stats.gumbel_l)),
    # scipy's shape is −ξ.
    *(of_moments("gev", shaped(stats.genextreme, -xi), shape=xi) for xi in (-0.8, -0.1, 0, 0.4)),
    *(of_moments("student", shaped(stats.t, nu), shape=nu) for nu in (2.5, 7, 300)),
    of_moments("beta", stats.beta(2, 5, 0, 3), lower=0, upper=3),
    of_moments("beta", stats.beta(0.5, 0.7, 0, 3), lower=0, upper=3),
    of_moments("beta", stats.beta(90, 30, -1, 5), lower=-1, upper=4),
    of_moments("triangular", shaped(stats.triang, 0.5)),
    *(of_moments("triangular", shaped(stats.triang, c), shape=c) for c in (0, 0.2, 1)),
    ("triangular", {"mean": 3, "lower": 1, "upper": 6}, stats.triang(0.2, 1, 5)),
    of_moments("lognormal3", stats.lognorm(0.4, 2, 3), lower=2),
    of_moments("lognormal3", stats.lognorm(0.4, -2, 3), shape=stats.lognorm(0.4).stats("s")),
    of_moments("lognormal3", stats.norm(5, 1), shape=0),
]


def at(variable, u):
    return variable.marginal(())(np.asarray(u, float), np.zeros(1, int))


def quantile(frozen, u):
    return np.where(u < 0, frozen.ppf(special.ndtr(u)), frozen.isf(special.ndtr(-u)))


def test_every_distribution_has_a_case():
    assert {name for name, _, _ in CASES} == set(DISTRIBUTIONS)


@pytest.mark.parametrize(("name", "options", "frozen"), CASES)
def test_a_distribution_is_right_far_into_both_tails(name, options, frozen):
    u = np.linspace(-20, 20, 75)
    expected = quantile(frozen, u)
    assert at(Variable(name, **options), u) == pytest.approx(
        expected, rel=2e-7, abs=1e-7 * (name == "triangular")
    )
    # Rows that differ in shape take another path than rows that share one.
    if name in ("gamma", "beta", "student"):
        other = (
            {"shape": [options["shape"], 9]}
            if name == "student"
            else {"std": options["std"] * np.array([1, 0.9])}
        )
        batch = Variable(name, **options | other).marginal((2,))
        assert batch(u, np.zeros(len(u), int)) == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_gev_passes_smoothly_into_the_gumbel():
    u = np.linspace(-8, 8, 9)
    near = [at(Variable("gev", mean=5, std=1, shape=xi), u) for xi in (0.99999e-4, 1.00001e-4)]
    assert near[0] == pytest.approx(near[1], rel=2e-7)


def test_a_lognormal3_with_an_upper_bound_is_the_mirror_of_one_with_a_lower():
    frozen, u = stats.lognorm(0.3, -7, 2), np.linspace(-9, 9, 13)
    variable = Variable("lognormal3", mean=-frozen.mean(), std=frozen.std(), upper=7)
    assert at(variable, u) == pytest.approx(-quantile(frozen, -u))


@pytest.mark.parametrize(("a", "b"), [(-1, 2), (-np.inf, 0.5), (3, np.inf), (-12, 11)])
def test_a_truncated_normal(a, b):
    u = np.linspace(-9, 9, 37)
    found = at(Variable("normal", mean=10, std=2, lower=10 + 2 * a, upper=10 + 2 * b), u)
    whole = stats.truncnorm(a, b, 10, 2), stats.truncnorm(-b, -a, -10, 2)
    expected = np.where(u < 0, whole[0].ppf(special.ndtr(u)), -whole[1].ppf(special.ndtr(-u)))
    assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("name", "options", "frozen"), [c for c in CASES if "lower" not in c[1]])
def test_any_distribution_is_truncated_and_then_the_greatest_of_several(name, options, frozen):
    lower, upper = frozen.ppf([0.2, 0.99])
    u = np.linspace(-4, 4, 9)
    found = at(Variable(name, **options, lower=lower, upper=upper, maximum_of=3), u)
    assert ((frozen.cdf(found) - 0.2) / 0.79) ** 3 == pytest.approx(special.ndtr(u), rel=1e-6)


def test_the_greatest_of_gumbels_is_a_shifted_gumbel():
    u, shift = np.linspace(-20, 20, 41), 1.5 * 6**0.5 / np.pi * np.log(50)
    found = at(Variable("gumbel", mean=5, std=1.5, maximum_of=50), u)
    assert found == pytest.approx(quantile(shaped(stats.gumbel_r), u) + shift, rel=1e-9)


@pytest.mark.parametrize("scatter", ["std", "cov"])
@pytest.mark.parametrize(
    ("name", "options", "frozen", "fractile"),
    [
        (*case, fractile)
        for case in CASES
        for fractile in (0.05, 0.98)
        # A nominal value is positive, and a very wide shape can have two such means.
        if "std" in case[1] and case[1]["std"] < 0.7 * case[1]["mean"] and case[2].ppf(fractile) > 0
    ],
)
def test_a_fractile_gives_back_the_mean(name, options, frozen, fractile, scatter):
    options = options | {"mean": None, "std": None, "nominal": frozen.ppf(fractile)}
    options[scatter] = frozen.std() / (frozen.mean() if scatter == "cov" else 1)
    variable = Variable(name, **options, fractile=fractile)
    assert (variable.mean, variable.std) == pytest.approx((frozen.mean(), frozen.std()), rel=1e-6)


NAMES = {
    "normal": ["N", "Gaussiana", "Normal distribution", "Gauss (normal)"],
    "lognormal": ["LN", "Log-Normal", "lognorm", "Lognormal (2 parameters)"],
    "gumbel": [
        *("Type I", "Extremos Tipo I", "Extreme Value Type 1", "EV-I", "EV1", "Type I largest"),
        *("Gumbel (máx.)", "gumbel para máximos", "Valores extremos tipo I (Gumbel)", "Gumbel max"),
    ],
    "gumbel_min": ["Gumbel min", "Type I (smallest)", "Gumbel de mínimos", "Tipo I, mínimos"],
    "frechet": ["Fréchet", "Type II", "Extremos Tipo II", "EV2"],
    "weibull": ["Weibull de mínimos", "Type III smallest", "Weibull 2P", "Tipo III"],
    "lognormal3": ["LN3", "Shifted lognormal", "three-parameter lognormal", "Lognormal (3P)"],
    "gev": ["GEV", "Generalised extreme value", "Valores extremos generalizada"],
    "student": ["Student's t", "t de Student", "student-t"],
    "deterministic": ["determinístico", "Det.", "Constante"],
    "gamma": ["Gama"],
    "exponential": ["Exponencial", "shifted exponential"],
    "uniform": ["Uniforme", "rectangular"],
}


def test_the_names_that_engineers_write():
    assert {n: distribution_named(n) for each in NAMES.values() for n in each} == {
        n: name for name, each in NAMES.items() for n in each
    }


@pytest.mark.parametrize(
    "name",
    [
        *("G", "t", "Extreme value", "Extremos (máximos)", "2", "Weibull max", "Weibull 3P"),
        *("Type II smallest", "Type I (Weibull)", "normal/lognormal", "Normal (truncada)", "log"),
        *("Gumbel (Type II)", "Normal max", "Gumbel_l", "reverse Weibull", "log-Gumbel", ""),
    ],
)
def test_a_name_that_could_mean_something_else_is_refused(name):
    with pytest.raises(InputError, match=r"could mean|not known"):
        distribution_named(name)


def test_cov_any_case_scipy_and_plain_numbers():
    expected = np.log(3 / 1.5 * np.sqrt(1.09 / 1.01)) / np.sqrt(np.log(1.09 * 1.01))
    s = np.sqrt(np.log(1.09))
    load = stats.lognorm(s, scale=np.exp(-s * s / 2))
    for given in (load, Variable(load), Variable(distribution="LogNormal", mean=1, cov=0.3)):
        variables = {"R": Variable("LN", mean=3, cov=0.1), "k": 1.5, "S": given}
        found = calibrate.form(lambda R, k, S: R - k * S, variables, correlation=np.eye(2))
        assert found.beta == pytest.approx(expected)
        assert found.design_point["k"] == 1.5


def test_batches_of_scipy_distributions_and_constants():
    variables = {"R": stats.norm([5, 6, 7], scale=2), "S": np.array([[1], [2]])}
    found = calibrate.form(lambda R, S: R - S, variables)
    assert found.beta == pytest.approx(np.array([[2, 2.5, 3], [1.5, 2, 2.5]]))


@pytest.mark.parametrize("method", [calibrate.form, calibrate.sorm, calibrate.importance_sampling])
def test_one_modified_variable_has_its_own_probability(method):
    load = Variable(stats.t(4), upper=40, maximum_of=10)
    expected = 1 - (stats.t(4).cdf(15) / stats.t(4).cdf(40)) ** 10
    assert method(lambda S: 15 - S, {"S": load}).pf == pytest.approx(expected, rel=0.02)


def test_a_variable_is_still_a_plain_record():
    variable = dataclasses.replace(Variable(distribution="gumbel", mean=2, std=1), mean=3)
    assert variable == Variable("Gumbel", mean=3, std=1)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("normal", {"mean": 10, "std": 1, "cov": 0.1}, "either std or cov"),
        ("normal", {"mean": 10}, "either std or cov"),
        ("normal", {"mean": 0, "cov": 0.1}, "give std"),
        ("normal", {"fractile": 0.05, "cov": 0.1}, "with nominal"),
        ("normal", {"fractile": 0.05, "nominal": 1, "cov": 0.7}, "No positive mean"),
        ("normal", {"mean": 1, "std": 1, "shape": 2}, "no shape"),
        ("normal", {"mean": 1, "std": 1, "lower": 2, "upper": 1}, "upper above lower"),
        ("normal", {"mean": 1, "std": 1, "lower": 20}, "leave nothing"),
        ("gumbel", {"mean": 1, "std": 1, "maximum_of": 0}, "at least 0.002"),
        ("gev", {"mean": 1, "std": 1, "shape": 0.5}, "no standard deviation"),
        ("student", {"mean": 1, "std": 1}, "degrees of freedom"),
        ("beta", {"mean": 1, "std": 1, "lower": 0}, "between them"),
        ("beta", {"mean": 1, "std": 1, "lower": 0, "upper": 2}, "so large"),
        ("lognormal3", {"mean": 1, "std": 1}, "skewness"),
        ("triangular", {"mean": 1, "lower": 0, "upper": 4}, "middle third"),
        ("uniform", {"mean": 1, "lower": 0, "upper": 3}, "midway"),
        ("constant", {"mean": 1, "std": 1}, "has no std"),
        (stats.norm(), {"mean": 1}, "own parameters"),
        (stats.norm(0, -1), {}, "not valid"),
        (stats.poisson(3), {}, "continuous"),
        (stats.norm, {}, "frozen"),
    ],
)
def test_what_is_no_distribution_is_refused(name, options, message):
    with pytest.raises(InputError, match=message):
        Variable(name, **options)
