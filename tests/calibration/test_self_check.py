"""Every run checks a few of its points by sampling."""

from dataclasses import replace

import pytest

import calibrate
from calibrate.calibration.self_check import self_check
from calibrate.calibration.solution import Reliability
from tests.helpers.shapes import SHAPES

pytestmark = pytest.mark.whole_self_check


def evaluated(tmp_path, name, sizes, method="form", separable=False):
    document = SHAPES[name].study(tmp_path, sizes, method, separable)
    return calibrate.evaluate(calibrate.load_study(document))


def test_a_wrong_first_order_beta_leads_the_warnings_with_its_point(tmp_path):
    """FORM finds 4 at the second point, and the true β is far lower."""
    result = evaluated(tmp_path, "concave in 13 variables", [8.0])
    true = SHAPES["concave in 13 variables"].beta(8.0)
    assert result.warnings[0].startswith("Sampling does not confirm β at f (1; s=8)")
    assert "this run has 4.00" in result.warnings[0]
    assert float(result.warnings[0].split("sampling ")[1][:4]) == pytest.approx(true, abs=0.04)
    assert result.alarms[0] == result.warnings[0]


@pytest.mark.parametrize("name", ["resistance and load", "two links", "bounded load"])
def test_an_ordinary_study_raises_no_alarm(tmp_path, name):
    assert not evaluated(tmp_path, name, [1.7, 2.0, 3.0], separable=True).alarms


@pytest.mark.parametrize("separable", [False, True])
def test_a_missed_failure_among_many_points_is_caught(tmp_path, separable):
    sizes = [2 + index / 100 for index in range(50)]
    result = evaluated(tmp_path, "resistance and load", sizes, separable=separable)
    (solution,) = result.sets["current"].solutions
    beta = solution.beta.copy()
    beta[0, 17] = 9.1
    spoilt = replace(result.sets["current"], solutions=[replace(solution, beta=beta)])
    (warning,) = self_check(result.study, {"current": spoilt}, brief=False)
    assert "s=2.17" in warning


def test_its_work_is_bounded_and_spares_built_in_families(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(Reliability, "sampled", lambda *given: calls.append(given) or (3.0, 0.0))
    evaluated(tmp_path, "plane in 28 variables", [6 + index / 1000 for index in range(30)])
    assert 2 <= len(calls) <= 6
    calls.clear()
    calibrate.evaluate(calibrate.load_study("nbr8800", {"families": {"steel_tension": {}}}))
    assert not calls
