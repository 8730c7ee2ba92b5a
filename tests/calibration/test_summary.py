"""Each figure of a factor set, where families, members and load cases have uneven weights."""

import numpy as np
import pytest

from calibrate.calibration import risk as risks
from tests.helpers.weighted import IN_A_FAMILY, SHARES, WEIGHTS, betas, evaluated, risk, sizes

pytestmark = pytest.mark.usefixtures("in_a_folder")

NEW = {"m": 1.15, "a": 1.35, "b": 2.0}
BEFORE, AFTER = betas(), betas(**NEW)


def figures(beta, today, weights):
    mean, counted = (weights * beta).sum(), beta[weights > 0]
    return {
        "mean": mean,
        "std": np.sqrt((weights * (beta - mean) ** 2).sum()),
        "min": counted.min(),
        "max": counted.max(),
        "risk": risk(beta, weights),
        "risk_change": risk(beta, weights) / risk(today, weights) - 1,
        "weaker_share": weights[beta < today].sum(),
    }


def test_the_figures_of_the_study_and_of_each_family():
    result = evaluated(**NEW)
    assert result.points["weight"].tolist() == pytest.approx(WEIGHTS.ravel())
    new = result.summary["factor_sets"]["new"]
    each_member = (sizes(**NEW) @ [1, 4, 0]) / (sizes() @ [1, 4, 0])
    costs = {
        "resistance_change": each_member @ [0.75, 0.25, 0] - 1,
        "design_load_change": (1.35 + 4 * 2.0) / (1.6 + 4 * 1.9) - 1,
    }
    expected = figures(AFTER, BEFORE, WEIGHTS) | costs
    expected["even_risk_change"] = risk(betas(costs["resistance_change"])) / risk(BEFORE) - 1
    expected["objective"] = (WEIGHTS * (AFTER - 3) ** 2).sum()
    assert {key: (new | new["beta"])[key] for key in expected} == pytest.approx(expected, 1e-3)
    for index, family in enumerate(new["families"].values()):
        expected = figures(AFTER[index], BEFORE[index], IN_A_FAMILY) | costs
        expected |= {"share": SHARES[index], "usual_min": expected["min"]}
        assert {key: family[key] for key in expected} == pytest.approx(expected, 1e-4)


def test_each_family_counts_in_the_cost_by_its_share():
    changes = {"families.minor.design_load": "a * (u + v)"}
    new = evaluated(changes, a=1.76).summary["factor_sets"]["new"]
    expected = 0.75 * 0.16 / (1.6 + 4 * 1.9) + 0.25 * 0.1
    assert [new["resistance_change"], new["design_load_change"]] == pytest.approx([expected] * 2)


@pytest.mark.parametrize("a", [1.35, 1.599])
def test_the_greatest_fall_is_at_a_point_that_counts_in_its_family(a):
    """With m lower, the member of no weight falls most."""
    new = {"m": 1.099, "a": a}
    changes = {"families.minor.design_load": "a**2 / 1.6 * u + b * v"}
    summary = evaluated(changes, **new).summary
    expected = (BEFORE - betas(m=1.099, a=a**2 / 1.6))[1, 1, 0]
    fall = summary["greatest_falls"]["new"]
    assert (fall["family"], fall["member"]) == ("minor", "r=1.15, p=2")
    assert [fall["fall"], fall["today"]] == pytest.approx([expected, BEFORE[1, 1, 0]], abs=1e-4)
    assert summary["factor_sets"]["new"]["greatest_fall"] == fall["fall"]
    assert summary["greatest_falls"]["current"] is None


def test_a_point_is_weaker_once_its_fall_is_more_than_noise():
    today, weights = np.full(3, 3.0), np.array([1.0, 3, 4])
    assert risks.weaker_share(today - [1e-4, 1e-8, -1], today, weights) == 1 / 8


def test_a_member_of_no_size_today_is_left_out_of_the_resistance_required():
    today, new = np.array([[0.0], [2.0]]), np.array([[1.0], [2.2]])
    assert risks.resistance_change(new, today, np.full((2, 1), 0.5)) == pytest.approx(0.1)
