"""A load that is at times absent, and a shorter period, against quadrature."""

import numpy as np
import pytest
from scipy import special, stats

import calibrate
from calibrate import InputError, Variable
from calibrate.reports.input_files.study_files import study_files

U = np.linspace(-8, 8, 3201)
STRENGTH = stats.lognorm(np.log1p(0.1**2) ** 0.5, scale=(1 + 0.1**2) ** -0.5).ppf(special.ndtr(U))
SCALE = 0.25 * 6**0.5 / np.pi
SNOW = stats.gumbel_r(1 - np.euler_gamma * SCALE, SCALE)
SIZE = 3.6
SIDES = {"resistance": "R", "design_resistance": "1", "design_load": "k"}
SIDES |= {"combinations": {"snow": "1 + 1.5 * Q"}}
WHOLE = {"design": "k", "limit_state": "z * R - 1 - 1.5 * Q"}


def by_quadrature(method, presence, periods):
    level = (SIZE * STRENGTH - 1) / 1.5
    beyond = -np.expm1(periods * np.log1p(-presence * SNOW.sf(level)))
    if method == "form":
        return np.hypot(U, stats.norm.isf(beyond)).min()
    return -special.ndtri(beyond @ stats.norm.pdf(U) * (U[1] - U[0]))


@pytest.fixture
def study(tmp_path):
    def load(presence="", periods="", family=SIDES, cov=0.25, **settings):
        (tmp_path / "s.csv").write_text(
            "name;distribution;mean;cov;Presença;maximum_of\n"
            f"R;lognormal;1;0.1\nQ;gumbel;1;{cov};{presence};{periods}\n",
            "utf-8",
        )
        document = {"format": 2, "statistics": [tmp_path / "s.csv"], "target_beta": 3.0}
        document |= {"factors": {"k": [2.0, 5.0]}, "factor_sets": {"current": {"k": SIZE}}}
        return calibrate.load_study(document | {"families": {"roof": family}} | settings)

    return load


def beta(study):
    return calibrate.evaluate(study).points["beta_current"][0]


@pytest.mark.parametrize(("method", "within"), [("form", 0.002), ("sorm", 0.03), ("exact", 0.02)])
@pytest.mark.parametrize(
    ("presence", "periods", "family"),
    [(0.3, 1, SIDES), (0.02, 1, WHOLE), (0.1, 20, SIDES), (1, 0.3, WHOLE), (1, 0.1, SIDES)],
)
def test_each_method(study, method, within, presence, periods, family):
    found = beta(study(presence, periods, family, method=method))
    assert found == pytest.approx(by_quadrature(method, presence, periods), abs=within)


def test_the_search_finds_the_size_at_which_beta_is_known(study):
    target = float(by_quadrature("form", 0.3, 1))
    result = calibrate.run(study("30%", target_beta=target))
    assert result.factors["calibrated"]["k"] == pytest.approx(SIZE, abs=0.005)


def test_under_format_1_the_column_is_a_remark_but_set_acts(study):
    stored = study(0.3, format=1)
    assert beta(stored) == pytest.approx(by_quadrature("form", 1, 1), abs=0.002)
    assert "'Presença' is not read" in calibrate.evaluate(stored).alarms[0]
    changed = stored.with_changes({"statistics.Q.presence": 0.3})
    assert beta(changed) == pytest.approx(by_quadrature("form", 0.3, 1), abs=0.002)


@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_the_workbook_of_init_keeps_both(study, tmp_path, language):
    for name, content in study_files(study(0.3, 0.5), language).items():
        (tmp_path / name).write_bytes(content)
    row = calibrate.load_study(tmp_path).statistics.find("Q", [])
    assert (row.presence, row.maximum_of) == (0.3, 0.5)


def test_the_resulting_moments(study):
    ((_, mean, std),) = study(0.3).statistics.resulting.values()
    assert (mean, std) == pytest.approx((0.3, (0.3 * (1 + 0.25**2) - 0.3**2) ** 0.5), rel=3e-4)
    ((_, mean, std),) = study(periods=0.3).statistics.resulting.values()
    assert (mean, std) == pytest.approx((1 + SCALE * np.log(0.3), 0.25))


def test_a_variable_of_either_sign_keeps_both_tails():
    effect = Variable("normal", mean=0.5, std=1, presence=0.2).marginal(())
    chances = np.array([0.2 * stats.norm.cdf(-2), 0.5, 1 - 0.2 * stats.norm.sf(1)])
    assert effect(special.ndtri(chances), np.zeros(3, int)) == pytest.approx([-1.5, 0, 1.5])


def test_from_python():
    variables = {
        "R": Variable("lognormal", mean=SIZE, cov=0.1),
        "Q": Variable(SNOW, presence=[0.05, 1], maximum_of=[1, 0.2]),
    }
    found = calibrate.form(lambda R, Q: R - 1 - 1.5 * Q, variables).beta
    expected = [by_quadrature("form", 0.05, 1), by_quadrature("form", 1, 0.2)]
    assert found == pytest.approx(expected, abs=0.002)


def test_a_period_so_short_that_the_load_turns_negative_gets_a_warning(study):
    (warning,) = study(periods=0.01).warnings
    assert f"negative {100 * SNOW.cdf(0) ** 0.01:.0f} % of the time" in warning


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"presence": 40}, r"E3 \(presence\): expected presence to be a chance"),
        ({"presence": 0}, "above 0"),
        ({"presence": "often"}, r"E3 \(presence\)"),
        ({"presence": 0.4, "cov": 0}, "needs a deviation"),
        ({"presence": 0.4, "correlations": [{"between": ["R", "Q"], "value": 0.3}]}, "correlated"),
    ],
)
def test_what_is_refused(study, options, message):
    with pytest.raises(InputError, match=message):
        beta(study(**options))


def test_the_wind_of_the_process_takes_no_presence(joist):
    changes = {"method": "process", "live_load": {"occupancy": "office", "area": 50}}
    with pytest.raises(InputError, match="take no presence"):
        calibrate.load_study(joist, changes | {"statistics.V_1.presence": 0.5})
