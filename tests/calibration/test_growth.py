"""Members that all grow by one ratio, on closed forms."""

import numpy as np
import pytest
from scipy import optimize

from calibrate.calibration.growth import even_risk_change, growth_to_target
from tests.helpers.weighted import IN_A_FAMILY, betas, evaluated, risk

pytestmark = pytest.mark.usefixtures("in_a_folder")


@pytest.mark.parametrize("method", ["form", "sorm"], ids=["by tables", "by solves"])
def test_the_risk_if_every_member_grew_alike(method):
    goal = evaluated({"method": method}).goal
    for growth in (-0.05, 0, 0.1):
        expected = risk(betas(growth)) / risk(betas()) - 1
        found = even_risk_change(goal, growth)
        assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("target", [2.5, 4.5])
def test_the_growth_that_brings_a_family_to_its_target(target):
    goal = evaluated().goal
    expected = optimize.brentq(lambda g: np.sum(IN_A_FAMILY * betas(g)[1]) - target, -0.7, 2)
    assert growth_to_target(goal.assessor, 1, goal.today, target) == pytest.approx(expected, 2e-3)


def test_no_growth_is_given_from_the_tables_of_another_method():
    goal = evaluated({"method": "sorm"}).goal
    assert growth_to_target(goal.assessor, 1, goal.today, 3.5) is None
