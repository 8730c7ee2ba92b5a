"""Bounds, and the least risk for a budget, on closed forms."""

import numpy as np
import pytest

import calibrate
from calibrate.reports.documents.sweep import sweep_document
from tests.helpers import weighted
from tests.helpers.bars import TODAY, best_alone, least_risk, risk, run, squares


def test_a_bound_is_priced(bars):
    (hold,) = run(bars, **{"factors.g_loose": [1.0, 2.3]})["held_by"]
    at, eased = ({"tight": best_alone("tight"), "loose": value} for value in (2.3, 2.4))
    assert (hold["kind"], hold["name"], hold["eased_to"]) == ("upper_bound", "g_loose", 2.4)
    assert hold["objective_change"] == pytest.approx(squares(eased) / squares(at) - 1, abs=2e-3)


@pytest.mark.parametrize("budget", [-0.05, 0.0, 0.1])
def test_the_least_risk_for_a_budget(bars, budget):
    sets = run(bars, objective="least_risk", resistance_budget=budget)["factor_sets"]
    found, expected = sets["calibrated"], least_risk(budget)
    assert [*found["factors"].values()] == pytest.approx([*expected.values()], abs=3e-3)
    assert found["objective"] == pytest.approx(risk(expected), rel=2e-3)
    assert max(found["resistance_change"], sets["rounded"]["resistance_change"]) <= budget + 1e-12


def test_a_sweep_of_the_budget_draws_the_frontier(cli, bars):
    options = ["--set", "objective=least_risk", "--workers", 1, "--json", "--out", "s"]
    found = cli("sweep", bars, "--vary", "resistance_budget=0,5%", *options, "--no-figures").json
    figure = next(f for f in sweep_document("", found, ["resistance_budget"], False, None).figures)
    frontier, today, _ = figure.panels[0].series
    expected = [100 * (risk(least_risk(budget)) / risk(TODAY) - 1) for budget in (0, 0.05)]
    assert [*frontier.x, *frontier.y] == pytest.approx([0, 5, *expected], abs=0.05)
    assert (today.label, today.x, today.y) == ("current", (0,), (0,))


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"shortfall_cost": 9}, "shortfall_cost has no effect"),
        ({"resistance_budget": 0.02}, "resistance_budget has no effect"),
        ({"objective": "least_risk"}, "a target β has no effect"),
        ({"objective": "least_risk", "resistance_budget": 2}, "2 allows 200% more"),
    ],
)
def test_a_goal_setting_with_no_effect_is_warned_of(bars, changes, warning):
    assert not calibrate.load_study(bars).warnings
    assert warning in " ".join(calibrate.load_study(bars, changes).warnings)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"safeguard": "families", "factor_sets": {}}, "safeguard: .* no .factor_sets.current"),
        ({"objective": "least_risk", "factor_sets": {}}, "objective: .* no .factor_sets.current"),
        ({"objective": "least_risk", "resistance_budget": -2}, "such as 0.02 for 2 %"),
    ],
)
def test_goals_that_are_refused(bars, changes, fault):
    with pytest.raises(calibrate.InputError, match=fault):
        calibrate.load_study(bars, changes)


@pytest.mark.parametrize(("aim", "load"), [("current", (0.9, 0.3)), ("baseline", "Q")])
def test_a_target_that_follows_today_is_a_weighted_mean(in_a_folder, aim, load):
    """The study's is over all families, and a family's own is over its points."""
    changes = {"statistics.Q.cov": 0.3, "target_beta": aim, "families.minor.target_beta": aim}
    summary = weighted.evaluated(changes | {"families.main.target_beta": 3.7}).summary
    beta = weighted.betas(load=load)
    whole, own = (weighted.WEIGHTS * beta).sum(), (weighted.IN_A_FAMILY * beta[1]).sum()
    today = summary["factor_sets"]["current"]
    targets = [each["target"] for each in today["families"].values()]
    assert [summary["target_beta"], *targets] == pytest.approx([whole, 3.7, own, whole], abs=1e-4)
    errors = weighted.betas(load=(0.9, 0.3)) - np.reshape([3.7, own, whole], (3, 1, 1))
    assert today["objective"] == pytest.approx((weighted.WEIGHTS * errors**2).sum(), 1e-3)


def test_a_shortfall_costs_what_the_study_says(in_a_folder):
    changes = {"objective": "asymmetric", "shortfall_cost": 9, "target_beta": 3.8}
    found = weighted.evaluated(changes).summary["factor_sets"]["current"]["objective"]
    errors = weighted.betas() - 3.8
    assert set(np.sign(errors[weighted.WEIGHTS > 0])) == {-1, 1}
    costs = np.where(errors < 0, 9, 1) * errors**2
    assert found == pytest.approx((weighted.WEIGHTS * costs).sum(), 1e-3)
