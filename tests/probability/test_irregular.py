"""Users' formulas with caps, ties, second modes and bounded variables, against closed forms."""

import numpy as np
import pytest
from scipy import integrate, stats

import calibrate
from tests.helpers.independent import distribution
from tests.helpers.small_studies import one_point_study

pytestmark = pytest.mark.whole_self_check

WIND = distribution("gumbel", 1, 0.3)
SIGMA = np.sqrt(np.log(1.01))  # of ln X, for a c.o.v. of 0.1
MEDIAN = np.exp(-(SIGMA**2) / 2)
STRENGTH = distribution("lognormal", 1, 0.1)
EVEN = stats.uniform(1 - 0.3 * 3**0.5, 0.6 * 3**0.5)
ROWS = {
    **dict.fromkeys("ABC", "lognormal,1,0.1"),
    **dict.fromkeys("WQ", "gumbel,1,0.3"),
    "N": "normal,1,0.25",
    "U": "uniform,1,0.3",
    "X": "exponential,1,0.15",
    "one": "normal,1,0",
}


def evaluated(tmp_path, resistance, load, factor, method):
    """Of resistance − load / factor."""
    changes = {"method": method, "factor_sets.current.gamma": factor}
    path = one_point_study(tmp_path, ROWS, resistance, load)
    return calibrate.evaluate(calibrate.load_study(path, changes))


def beta(*arguments):
    return evaluated(*arguments).points["beta_current"][0]


def mean_over(variable, function):
    return integrate.quad(
        lambda u: stats.norm.pdf(u) * function(variable.isf(stats.norm.sf(u))), -7, 7, epsabs=0
    )[0]


@pytest.mark.parametrize(
    ("resistance", "load", "factor", "pf"),
    [
        ("min(A, B, C)", "one", 1.5, lambda: 1 - STRENGTH.sf(1 / 1.5) ** 3),
        ("one", "max(1.5, W)", 3.5, lambda: WIND.sf(3.5)),
        ("one", "W - 0.945", 2.5, lambda: WIND.sf(3.445)),  # the median is nearly zero
        ("A", "max(W, Q)", 3.8, lambda: mean_over(STRENGTH, lambda a: 1 - WIND.cdf(3.8 * a) ** 2)),
        ("N", "W", 20, lambda: mean_over(WIND, lambda w: stats.norm.cdf(w / 20, 1, 0.25))),
        ("A**0.03", "U", 1.53, lambda: mean_over(STRENGTH, lambda a: EVEN.sf(1.53 * a**0.03))),
        ("X", "one", 1.176, lambda: stats.expon.cdf(1 / 1.176, 0.85, 0.15)),
    ],
)
def test_exact(tmp_path, resistance, load, factor, pf):
    found = beta(tmp_path, resistance, load, factor, "exact")
    assert found == pytest.approx(stats.norm.isf(pf()), abs=0.01)


@pytest.mark.parametrize(
    ("resistance", "load", "factor", "expected"),
    [
        ("min(A, B)", "C", 1.8, np.log(1.8) / SIGMA / 2**0.5),
        ("min(1.1 * A, 1)", "C", 1.8, np.log(1.8 * 1.1) / SIGMA / 2**0.5),
        ("A", "max(1.1, C)", 1.8, np.log(1.8) / SIGMA / 2**0.5),
        # The second mode is nearer, but no single variable reaches it.
        ("min(A**0.5, 1.3 * A * B * C)", "one", 1.4, np.log(1.82 * MEDIAN**3) / SIGMA / 3**0.5),
    ],
)
def test_form(tmp_path, resistance, load, factor, expected):
    assert beta(tmp_path, resistance, load, factor, "form") == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("factor", [3.0, 5.5])
def test_a_design_point_on_a_jump_fails_the_run(tmp_path, factor):
    with pytest.raises(calibrate.AnalysisError, match=r"bar \(1; size=1\)"):
        evaluated(tmp_path, "where(A < 0.8, 0.6 * B, B)", "W", factor, "form")
