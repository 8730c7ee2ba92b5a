"""Two ways to fail whose design points lie close together, as a web's two kinds of buckling do."""

import numpy as np
import pytest

import calibrate
from tests.helpers.small_studies import one_point_study

pytestmark = pytest.mark.whole_self_check


def test_the_nearer_of_two_close_design_points_governs(tmp_path):
    """With lognormal variables each way is a plane in standard normal space, so β has a formula."""
    covs = {"E": 0.11, "T": 0.08, "F": 0.09, "S": 0.15}
    rows = {name: f"lognormal,1,{cov}" for name, cov in covs.items()}
    path = one_point_study(tmp_path, rows, "E * min(T**2 * sqrt(F), 1.12 * T**3)")
    gammas = np.linspace(1.5, 3.0, 16)
    sets = {f"s{index}": {"gamma": gamma} for index, gamma in enumerate(gammas)}
    points = calibrate.evaluate(calibrate.load_study(path, {"factor_sets": sets})).points

    deviations = np.sqrt(np.log1p(np.array(list(covs.values())) ** 2))
    powers, constants = np.array([[1, 2, 0.5, -1], [1, 3, 0, -1]]), np.log([1, 1.12])
    margins = np.log(gammas)[:, None] + constants - powers @ deviations**2 / 2
    betas = margins / np.linalg.norm(powers * deviations, axis=1)
    assert set(betas.argmin(axis=1)) == {0, 1}
    assert points.filter(like="beta_").iloc[0].tolist() == pytest.approx(
        betas.min(axis=1), abs=0.005
    )
