"""`exact` on irregular shapes of failure. `python -m benchmarks.exact` has them all."""

import numpy as np
import pytest

import calibrate
from calibrate.study import fast_path
from tests.helpers.shapes import SHAPES, Shape, cdf


def evaluated(tmp_path, shape, sizes, separable=False):
    study = calibrate.load_study(shape.study(tmp_path, sizes, "exact", separable))
    return calibrate.evaluate(study)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("band", [2.7, 6.9]),
        ("band before a plane", [3.6]),
        ("two uneven sides", [0.3, 5.5]),
        ("outside a sphere", [0.8, 5.5]),
        ("ring", [4.0]),
        ("small island", [3.5]),
        ("pass or fail", [9.0]),
        ("rare step", [5.0]),
        ("pole", [9.0]),
    ],
)
def test_it_agrees_with_the_closed_form_or_quadrature(tmp_path, name, sizes):
    result = evaluated(tmp_path, SHAPES[name], sizes)
    expected = [SHAPES[name].beta(size) for size in sizes]
    assert result.points["beta_current"].tolist() == pytest.approx(expected, abs=0.015)
    assert not result.alarms
    assert result.sensitivities("current").select_dtypes("number").sum(axis=1).tolist() == (
        pytest.approx([1] * len(sizes), abs=1e-3)
    )


def test_the_fast_path_needs_no_design_point_either(tmp_path, monkeypatch):
    monkeypatch.setattr(fast_path, "takes", lambda *_: True)
    shape = SHAPES["two hangers"]
    result = evaluated(tmp_path, shape, [3.0], separable=True)
    assert result.points["beta_current"][0] == pytest.approx(shape.beta(3.0), abs=0.01)
    assert 0 < result.sets["current"].solutions[0].sampling_error < 0.02


def test_the_search_finds_the_size_of_an_intersection_and_verify_confirms_it(tmp_path, cli):
    shape = Shape("max(z - U1, z - U2)", lambda z: cdf(-z) ** 2)
    result = calibrate.run(calibrate.load_study(shape.study(tmp_path, [1.5], "exact")))
    factor = result.summary["factor_sets"]["calibrated"]["factors"]["k"]
    assert shape.beta(1.5 * factor) == pytest.approx(3.0, abs=0.01)
    assert 0 < result.sets["calibrated"].solutions[0].sampling_error < 0.006

    result.save(tmp_path / "run", figures=False)
    outcome = cli("verify", "run", "--samples", 20_000, "--json", "--no-figures")
    (point,) = outcome.json["points"]
    assert point["form"] is None
    assert point["interval"][0] < point["run"] < point["interval"][1] < point["run"] + 0.05
    assert point["sampling"] != point["run"]


def test_a_sampled_beta_is_smooth_in_the_size(tmp_path):
    """Else the search could not settle on a constraint."""
    shape, sizes = SHAPES["ring"], 4.05 + np.arange(4) * 1e-4
    errors = evaluated(tmp_path, shape, sizes).points["beta_current"] - [*map(shape.beta, sizes)]
    assert np.ptp(errors) < 5e-4
