"""`design-values` for limit states that are not typed as z·R − S, against closed forms."""

import numpy as np
import pytest

import calibrate
from calibrate.analyses.design_values.summary import design_values
from calibrate.reports.documents.design_values import design_values_document
from tests.helpers.small_studies import LOGNORMALS, study_of

pytestmark = pytest.mark.usefixtures("in_a_folder")

TODAY = {"phi": 0.9, "gamma_Q": 1.5}
ROWS = "N,normal,,,4,0.4 E,normal,,,0,0.5"


def found_for(limit_state, design="gamma_Q * q / phi", today=TODAY, **family):
    family |= {"design": design, "limit_state": limit_state}
    cases = {"load_cases": {"q": [2]}} if "q" in design else {}
    study = study_of(family, ROWS, factors=today, factor_sets={"current": today}, **cases)
    return design_values(study, None, None, None)


def design_value(name, sign):
    """Of R against Q, at β = 3."""
    variances = {n: np.log1p(LOGNORMALS[n][1] ** 2) for n in "RQ"}
    shift = sign * 3 * variances[name] / np.sqrt(sum(variances.values()))
    return LOGNORMALS[name][0] * np.exp(shift - variances[name] / 2)


@pytest.mark.parametrize("form", ["z * R - q * Q", "z * R / (q * Q) - 1", "1 - q * Q / z / R"])
def test_a_ratio_implies_the_factors_of_its_margin(form):
    factors = found_for(form)["factors"]
    expected = [design_value("R", -1), design_value("Q", 1)]
    assert [factors["phi"], factors["gamma_Q"]] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("form", ["z * R * (q * Q)**-1 - 1", "z * R / (q * Q) + 1 - 2"])
def test_a_load_that_hides_beside_the_resistance_implies_no_factor(form):
    found = found_for(form)
    assert found["size"] == pytest.approx(2 * design_value("Q", 1) / design_value("R", -1), 1e-3)
    assert found["factors"] == {}
    assert "implies no partial factors" in found["warnings"][-1]


@pytest.mark.parametrize("today", [0.5, 4.0])
def test_where_beta_falls_with_the_size_the_greatest_size_is_given(today):
    found = found_for("N - 2 - z * E", "k", {"k": today})
    assert found["size"] == pytest.approx(np.sqrt((2 / 3) ** 2 - 0.4**2) / 0.5, abs=1e-4)
    said = [
        each for each in design_values_document(found).sections[0].blocks if isinstance(each, str)
    ]
    assert "greatest z" in said[1]
    assert not any("resistance would" in each or "no resistance" in each for each in said)


def test_a_size_that_one_limit_state_needs_and_another_forbids():
    states = {"tolerance": "N - 2 - z * E", "strength": "z * R - Q"}
    with pytest.raises(calibrate.AnalysisError, match="strength needs a greater size than toler"):
        found_for(states, "k", {"k": 1.0})
    found = found_for(states | {"strength": "4 * z * R - Q"}, "k", {"k": 1.0})
    assert found["governing"] == "strength"


def test_a_system_is_told_that_each_limit_state_is_taken_alone():
    found = found_for({"a": "z * R - Q", "b": "z * M - Q"}, "k", {"k": 2.0}, system="series")
    assert "each limit state alone" in found["warnings"][0]
