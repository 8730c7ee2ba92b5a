"""A dip in β between the listed load cases, against a study that lists the cases between."""

import re

import numpy as np
import pytest

import calibrate
from tests.helpers.small_studies import beta_of_product, one_point_study

KINKED = dict(gamma_m=1.4, gamma_D=1.0, gamma_L=1.7, gamma_W=1.4, psi_L=0.5, psi_W=0.6)
FORMS = {
    "ratios": lambda live: {"load_ratios": {"live": live, "wind": [0], "combine": "uniform"}},
    "axes": lambda live: {"families.joist.load_cases": {"live": live, "wind": [0]}},
    "list": lambda live: {"families.joist.load_cases": [{"live": x, "wind": 0} for x in live]},
}


def evaluated(joist, form, live, floor):
    sets = {"kinked": KINKED | {"gamma_D_alone": 1.5}, "straight": KINKED | {"gamma_D": 1.5}}
    changes = FORMS[form](live) | {"factor_sets": sets, "min_beta": floor}
    return calibrate.evaluate(calibrate.load_study(joist, changes))


@pytest.mark.parametrize("form", FORMS)
def test_a_dip_is_found_where_a_dense_study_has_it(joist, form):
    dense = evaluated(joist, form, np.linspace(0, 1, 51).tolist(), "none").points
    least = dense.loc[dense["beta_kinked"].idxmin()]
    floor = dense.query("live in (0, 1)")["beta_kinked"].min() - 0.01
    (warning,) = [w for w in evaluated(joist, form, [0, 1], floor).warnings if "dip" in w]
    beta, live = re.search(r"“kinked” let β dip to (\S+), .* L/D=(\d\.\d+)", warning).groups()
    assert [float(beta), float(live)] == pytest.approx([least.beta_kinked, least.live], abs=0.025)

    above = evaluated(joist, form, [0, 1], least.beta_kinked - 0.01)
    assert "dip" not in " ".join(above.warnings)


def kinked(tmp_path, **changes):
    """β follows max(3, 1 + gamma·q)/(1 + q), which today is 2 everywhere.

    At the listed q = 2, gamma = 2.5 keeps that. At the kink, q = 2/gamma, it takes gamma = 4.
    """
    rows = {"R": "lognormal,1,0.1", "S": "lognormal,1,0.2"}
    changes |= {
        "design_load": "max(alone, dead + gamma * q)",
        "combinations.only": "(1 + q) * S",
        "load_cases": {"q": [0, 2]},
        "factors": {"alone": 3.0, "dead": 1.0, "gamma": [1.0, 9.0]},
        "factor_sets.current": {"alone": 2.0, "dead": 2.0, "gamma": 2.0},
        "safeguard": "families",
    }
    return calibrate.run(calibrate.load_study(one_point_study(tmp_path, rows), changes))


def test_with_scenarios_the_safeguard_holds_between_the_cases(tmp_path):
    result = kinked(tmp_path, scenarios={"wider": {"statistics.S.cov": 0.3}})
    assert result.factors.loc["gamma", "calibrated"] == pytest.approx(4, abs=0.01)
    assert result.factors.loc["gamma", "rounded"] in (4.0, 4.05)
    assert "dip" not in " ".join(result.warnings)


def test_without_scenarios_the_result_stays_and_the_dip_is_named(tmp_path):
    result = kinked(tmp_path)
    assert result.factors.loc["gamma", "calibrated"] == pytest.approx(2.5, abs=0.01)
    warning = next(each for each in result.warnings if "dip" in each)
    assert float(re.search(r"at q=(\d\.\d+)", warning)[1]) == pytest.approx(0.8, abs=0.01)
    assert "where the safeguard asks for" in warning


def dips(tmp_path, today, new, **changes):
    """What is said of the set `new`. Each set is (alone, dead, gamma); one member is stronger."""
    names, rows = ("alone", "dead", "gamma"), {"R": "lognormal,1,0.1", "S": "lognormal,1,0.2"}
    sets = {"current": today, "new": new}
    study = {
        "design_load": "max(alone, dead + gamma * q)",
        "combinations.only": "(1 + q) * S",
        "load_cases": {"q": [0, 2]},
        "families.bar.resistance": "k * R",
        "families.bar.members": [{"k": 1.5}, {"k": 1.0}],
        "factors": dict(zip(names, today, strict=True)),
        "factor_sets": {name: dict(zip(names, own, strict=True)) for name, own in sets.items()},
        "safeguard": "families",
    }
    study = calibrate.load_study(one_point_study(tmp_path, rows), study | changes)
    return [each for each in calibrate.evaluate(study).warnings if "dip" in each]


def figures(warning):
    """β at the dip, its q, and the β that is asked for there."""
    found = re.search(r"dip to (\d\.\d+) .* q=(\d\.\d+), .* asks for (\d\.\d+)", warning)
    return [float(each) for each in found.groups()]


def beta_at(safety_factor):
    return beta_of_product(safety_factor, ((1, 0.1), 1), ((1, 0.2), -1))


def test_a_narrow_dip_of_a_hundredth_is_found(tmp_path):
    (warning,) = dips(tmp_path, (2, 2, 2), (3, 1, 3.97))
    kink = 2 / 3.97
    assert figures(warning) == pytest.approx([beta_at(3 / (1 + kink)), kink, beta_at(2)], abs=0.006)
    assert dips(tmp_path, (2, 2, 2), (3, 1, 4.01)) == []


def test_a_step_beside_a_listed_case_is_found(tmp_path):
    step = "where(q > 0, dead + gamma * q, alone)"
    (warning,) = dips(tmp_path, (2, 2, 2), (2, 1.9, 5), design_load=step)
    assert figures(warning) == pytest.approx([beta_at(2 / 1.02), 0.02, beta_at(2)], abs=0.006)


def test_where_today_dips_too_only_a_deeper_dip_counts(tmp_path):
    assert dips(tmp_path, (3, 1, 2.5), (3, 1, 3)) == []
    (warning,) = dips(tmp_path, (3, 1, 2.5), (3, 0.8, 2.61))
    kink = 2.2 / 2.61
    new, today = beta_at(np.array([3, 1 + 2.5 * kink]) / (1 + kink))
    assert figures(warning) == pytest.approx([new, kink, today], abs=0.006)


def test_the_strictest_scenario_decides(tmp_path):
    """Today's least β is at q = 8. A scenario that gives that no weight asks for that of q = 2."""

    def cases(*weights):
        return [{"q": q, "weight": w} for q, w in zip((0, 2, 8), weights, strict=True)]

    sets, own = ((2, 2, 1.5), (3, 1, 2.4)), {"load_cases": {"q": cases(1, 1, 1)}}
    assert dips(tmp_path, *sets, **own) == []
    scenarios = {"light": {"load_cases.q": cases(1, 1, 0)}}
    (warning,) = dips(tmp_path, *sets, **own, scenarios=scenarios)
    assert "light" in warning
    expected = [beta_at(3 / (1 + 2 / 2.4)), 2 / 2.4, beta_at(5 / 3)]
    assert figures(warning) == pytest.approx(expected, abs=0.006)
