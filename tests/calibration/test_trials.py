"""The direct check of a factor set, just either side of each constraint."""

import pytest

from calibrate.calibration.terms import Constraint
from calibrate.calibration.trials import trial_of
from tests.helpers.weighted import (
    CASES,
    FAMILIES,
    IN_A_FAMILY,
    WEIGHTS,
    betas,
    evaluated,
    risk,
    rows,
)

pytestmark = pytest.mark.usefixtures("in_a_folder")

GUARDED = {"safeguard": "families"}
LEAST = betas()[WEIGHTS > 0].min()


def breaches(changes, **new):
    result = evaluated(changes, **new)
    found = trial_of(result.goal.problem, "new", result.sets["new"].factors).breaches
    said = result.summary["factor_sets"]["new"]
    assert said["meets_constraints"] == (not found)
    assert said["meets_floor"] == (Constraint("floor") not in found)
    return found


def test_todays_factors_and_greater_ones_keep_the_safeguard():
    assert breaches(GUARDED) == breaches(GUARDED, b=1.9001) == {}


def test_a_rise_in_risk_too_small_to_print_breaks_the_safeguard():
    pairs = zip(FAMILIES, betas(b=1.8999), betas(), strict=True)
    expected = {
        Constraint("risk", name): risk(new, IN_A_FAMILY) / risk(old, IN_A_FAMILY) - 1
        for name, new, old in pairs
    }
    assert max(expected.values()) < 5e-4
    assert breaches(GUARDED, b=1.8999) == pytest.approx(expected, 0.01)
    assert breaches({}, b=1.8999) == {}


def test_so_does_such_a_fall_in_the_least_beta():
    least = betas(a=1.5999)[:, 0, 0]
    expected = {Constraint("least", name): beta for name, beta in zip(FAMILIES, least, strict=True)}
    assert breaches(GUARDED, a=1.5999, b=2.5) == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("floor", [LEAST, "current"])
def test_a_floor_covers_the_points_that_count(floor):
    assert breaches({"min_beta": floor}, a=1.6001) == {}
    expected = {Constraint("floor"): betas(a=1.5999)[0, 0, 0]}
    assert breaches({"min_beta": floor}, a=1.5999) == pytest.approx(expected, abs=2e-5)


def test_a_broken_floor_gives_the_weakest_point_of_all_families():
    assert breaches({"min_beta": 5.0}) == pytest.approx({Constraint("floor"): LEAST}, abs=1e-4)


def test_the_budget():
    budget = {"objective": "least_risk", "resistance_budget": 0.05}
    assert breaches(budget, a=1.6 * 1.0499, b=1.9 * 1.0499) == {}
    over = breaches(budget, a=1.6 * 1.0501, b=1.9 * 1.0501)
    assert over == pytest.approx({Constraint("budget"): 0.0501})


def test_a_scenario_guards_with_its_own_weights_and_adds_nothing_to_the_objective():
    """The set lowers the second member, whose risk is small unless it has all the weight."""
    new = {"m": 1.05, "a": 1.6 * 1.1 / 1.05 * 1.03, "b": 1.9 * 1.1 / 1.05 * 1.03}
    members = [{"weight": 0, "r": 1.0, "p": 1}, {"weight": 1, "r": 1.15, "p": 2}]
    members.append({"weight": 0, "r": 0.7, "p": 3})
    scenarios = {"second": {"families.main.members": members}}
    assert breaches(GUARDED, **new) == {}
    assert set(breaches(GUARDED | {"scenarios": scenarios}, **new)) == {
        Constraint(kind, "main", "second") for kind in ("least", "risk")
    }
    found = evaluated(GUARDED | {"scenarios": scenarios}, **new).summary["factor_sets"]["new"]
    assert found["objective"] == pytest.approx((WEIGHTS * (betas(**new) - 3) ** 2).sum(), 1e-4)


def test_a_scenario_that_weighs_the_load_cases_otherwise_has_its_own_today_and_floor():
    new, cases = {"a": 1.7, "b": 1.89}, rows(CASES | {"weight": (0, 1, 0)})
    scenarios = {"heavy": {"load_cases.case": cases, "min_beta": 4.0}}
    after, before = betas(**new)[:, :2, 1], betas()[:, :2, 1]
    expected = {Constraint("floor", scenario="heavy"): after[0, 0]}
    for name, own, old in zip(FAMILIES, after, before, strict=True):
        expected[Constraint("least", name, "heavy")] = own.min()
        expected[Constraint("risk", name, "heavy")] = risk(own, [3, 1]) / risk(old, [3, 1]) - 1
    assert breaches(GUARDED, **new) == {}
    assert breaches(GUARDED | {"scenarios": scenarios}, **new) == pytest.approx(expected, 1e-3)
