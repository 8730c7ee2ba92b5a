"""Limit states in series and in parallel, against quadrature."""

import numpy as np
import pytest
from scipy import special

import calibrate
from calibrate.probability.first_order_system import system_index
from tests.helpers.shapes import SHAPES, U, cdf, mean

pytestmark = pytest.mark.whole_self_check


def one_factor(betas, loadings, system):
    """The system's β where each margin is b − a·U − √(1 − a²)·V, and only U is shared."""
    betas, loadings = np.array(betas)[:, None], np.array(loadings)[:, None]
    limits = (betas - loadings * U) / np.sqrt(1 - loadings**2)
    if system == "series":
        return -special.ndtri(mean(-np.expm1(special.log_ndtr(limits).sum(axis=0))))
    return -special.ndtri(mean(cdf(-limits).prod(axis=0)))


@pytest.mark.parametrize("system", ["series", "parallel"])
@pytest.mark.parametrize("count", [2, 3, 6])
def test_the_multinormal_integral(system, count):
    generator = np.random.default_rng(count)
    betas = generator.uniform(-1, 5 if system == "series" else 2.5, 20) + generator.random(
        (count, 20)
    )
    loadings = generator.uniform(-0.3, 0.97, (count, 20))
    own = np.eye(count)[..., None] * np.sqrt(1 - loadings**2)
    alpha = np.concatenate([loadings[:, None], own], axis=1)
    expected = [one_factor(b, a, system) for b, a in zip(betas.T, loadings.T, strict=True)]
    assert system_index(betas, alpha, system == "series") == pytest.approx(expected, abs=0.01)


def test_parts_that_are_one_and_the_same_or_opposite():
    betas, alpha = np.array([[3.0], [3.5]]), np.array([[[1.0]], [[1.0]]])
    assert system_index(betas, alpha, True) == pytest.approx(3.0, abs=1e-3)
    assert system_index(betas, alpha, False) == pytest.approx(3.5, abs=1e-3)
    both = -special.ndtri(cdf(-3) + cdf(-3.5))
    assert system_index(betas, alpha * [[[1]], [[-1]]], True) == pytest.approx(both, abs=1e-3)


def study_of(tmp_path, system, method, limit_states, size, **more):
    document = SHAPES["plane"].study(tmp_path, [size], method)
    document["families"]["f"] |= {"system": system, "limit_state": limit_states, **more}
    return calibrate.load_study(document)


@pytest.mark.parametrize("method", ["form", "exact"])
@pytest.mark.parametrize(("system", "size"), [("series", 3.0), ("parallel", 2.0)])
def test_planes_are_calibrated_and_verified(tmp_path, cli, system, size, method):
    """The second is in other units, and is tied to the first by a correlation alone."""
    planes = {"a": "z - U1", "b": "1000 * (1.05 * z - 0.6 * U3 - 0.8 * U2)"}
    correlations = [{"between": ["U1", "U2"], "value": 0.8}]
    study = study_of(tmp_path, system, method, planes, size, correlations=correlations)
    result = calibrate.run(study)
    z = size * result.summary["factor_sets"]["calibrated"]["factors"]["k"]
    assert one_factor([z, 1.05 * z], [0.8, 0.8], system) == pytest.approx(3.0, abs=0.01)
    assert result.summary["table_error"] < 0.005
    assert not any("Sampling" in each for each in result.warnings)
    shares = result.sensitivities("calibrated")
    assert shares["combination"][0] == ("a" if system == "series" else "b")
    assert shares[["U1", "U2", "U3"]].sum(axis=1)[0] == pytest.approx(1, abs=1e-3)

    result.save(tmp_path / "run", figures=False)
    (point,) = cli("verify", "run", "--samples", 20_000, "--json", "--no-figures").json["points"]
    found = [point[key] for key in ("form", "sorm", "sampling")]
    assert found == pytest.approx([point["run"]] * 3, abs=0.015)


@pytest.mark.parametrize(("system", "name"), [("series", "two links"), ("parallel", "two hangers")])
def test_exact_is_true_and_form_is_near(tmp_path, system, name):
    parts, true = {"one": "z * R - Q", "other": "z * R2 - Q"}, SHAPES[name].beta(3.0)
    for method, within in (("exact", 0.01), ("sorm", 0.03), ("form", 0.03)):
        result = calibrate.evaluate(study_of(tmp_path, system, method, parts, 3.0))
        assert result.points["beta_current"][0] == pytest.approx(true, abs=within)
    assert abs(SHAPES["resistance and load"].beta(3.0) - true) > 0.1
