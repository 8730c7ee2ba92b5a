"""`economic-target` on lognormal bars, whose costs have a closed form."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import calibrate
from calibrate.analyses.economy import economic_target
from tests.helpers.small_studies import one_point_study

pytestmark = pytest.mark.usefixtures("rough_pictures")

SIGMA = math.sqrt(2 * math.log(1.0225))  # of ln(R/S)
TODAY = math.log(2) / SIGMA  # β with gamma = 2
BAR = {"weight": 1, "resistance": "R", "design_resistance": "1"}


def study_file(folder):
    return one_point_study(folder, dict.fromkeys("RS", "lognormal,1,0.15"))


def found_for(folder, changes, ratio=300):
    study = calibrate.load_study(study_file(folder), changes)
    return economic_target(study, ratio, [2.5, 3.0, 3.5, 4.0, 4.5], lambda *_: None)


def cheapest(ratio, distances=(0,)):
    def cost(beta):
        betas = beta + np.array(distances)
        return np.mean(np.exp(betas * SIGMA) / 2 + ratio * stats.norm.sf(betas))

    best = optimize.minimize_scalar(cost, bounds=(2, 5))
    return pytest.approx((best.x, best.fun), abs=0.015)


def best_of(found):
    return found["best"]["target_beta"], found["best"]["total_cost"]


def test_the_command(cli):
    arguments = "economic-target", study_file(Path()), "--steps", 5, "--cost-ratio"
    found = cli(*arguments, 300, "--json").json
    assert best_of(found) == cheapest(300)
    implied = SIGMA / stats.norm.pdf(TODAY)
    assert found["today"]["implied_cost_ratio"] == pytest.approx(implied, rel=0.005)
    assert not found["at_end"]
    assert "may lie beyond" in " ".join(cli(*arguments, 1, "--no-figures").err.split())


@pytest.mark.parametrize(
    ("own", "distances"),
    [
        ((3.8, 3.8), (0, 0)),
        ((3.5, 4.1), (-0.3, 0.3)),
        ((None, 3.5), (0, 0.5)),
        (("current", None), (TODAY - 3, 0)),
    ],
)
def test_the_families_own_targets_move_too(tmp_path, own, distances):
    families = {
        f"bar {name}.1": BAR | {"design_resistance": resistance} | ({"target_beta": t} if t else {})
        for name, resistance, t in zip("ab", ("1", "1 / k"), own, strict=True)
    }
    changes = {"families": families, "factors.k": [0.5, 2.0], "factor_sets.current.k": 1.0}
    assert best_of(found_for(tmp_path, changes)) == cheapest(300, distances)


def test_a_family_of_any_limit_state(tmp_path):
    family = {"weight": 1, "design": "gamma * size", "limit_state": "log(z * R / (size * S))"}
    found = found_for(tmp_path, {"families.bar": family})
    assert best_of(found) == cheapest(300)
    implied = SIGMA / stats.norm.pdf(TODAY)
    assert found["today"]["implied_cost_ratio"] == pytest.approx(implied, rel=0.005)


def test_a_safeguard_that_pins_the_factors_is_not_taken_for_an_optimum(cli):
    arguments = "economic-target", study_file(Path()), "--set", "safeguard=families", "--steps", 5
    outcome = cli(*arguments, "--no-figures", "--cost-ratio", 10)
    assert f"at a mean β of {TODAY:.2f}" in " ".join(outcome.out.split())
    assert "the target that costs least" not in " ".join(outcome.out.split())
    assert "safeguard=none" in outcome.err
    free = cli(*arguments, "--no-figures", "--cost-ratio", 1000, "--json").json
    assert (best_of(free), free["held"]) == (cheapest(1000), False)


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"objective": "least_risk"}, "least_squares"), ({"factors.gamma": 2.0}, "held fixed")],
)
def test_a_study_that_no_target_moves_is_refused(tmp_path, changes, message):
    with pytest.raises(calibrate.InputError, match=message):
        found_for(tmp_path, changes)
