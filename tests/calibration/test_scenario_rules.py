"""A scenario may change the design rule itself."""

import pytest

import calibrate
from tests.helpers.small_studies import document_of

pytestmark = pytest.mark.usefixtures("in_a_folder")


def test_a_rule_that_agrees_today_and_drops_a_factor_still_binds():
    family = {"steps": {"size": "k * m"}, "design": "size", "limit_state": "z * R - Q"}
    document = document_of(
        family,
        target_beta=5.0,
        safeguard="families",
        factors={"k": [1, 4], "m": [3, 4]},
        factor_sets={"current": {"k": 2, "m": 1}},
        scenarios={"plain": {"families.f.steps.size": "k"}},
    )
    result = calibrate.run(document)
    # The target needs k·m near 3.2, but in the scenario k alone must keep today's size.
    assert result.factors["calibrated"]["k"] == pytest.approx(2, abs=0.002)
    assert "tests nothing" not in " ".join(result.warnings)


def test_a_scenarios_floor_out_of_reach_is_not_blamed_on_the_safeguard():
    family = {"design": "k", "limit_state": "z * R - Q"}
    document = document_of(family, safeguard="families", scenarios={"high": {"min_beta": 7.5}})
    with pytest.raises(calibrate.AnalysisError, match="a scenario's min_beta") as error:
        calibrate.run(document)
    assert "in the scenario “high”, the weakest point has β" in str(error.value)
    assert 'safeguard = "none"' not in str(error.value)
