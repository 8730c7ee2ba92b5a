"""The short cuts that large batches take change no result."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import calibrate
from calibrate.calibration import reliability, solution
from calibrate.calibration.assessment import Assessor
from calibrate.probability.quantiles import log_exponential
from calibrate.probability.tabulation import curves, size_table
from calibrate.reports.document import Document, Section
from calibrate.reports.formats import cells, workbook
from calibrate.reports.formats.points import plain_csv, points_table
from tests.helpers.small_studies import one_point_study

SIGMA = np.sqrt(np.log(1.01))  # of ln X, for a c.o.v. of 0.1


def study(folder, **family):
    path = one_point_study(folder, dict.fromkeys("XY", "lognormal,1,0.1"), load="Y")
    members = [{"p": 1, "a": 1}, {"p": 2, "a": 1}, {"p": 1, "a": 7}]
    changes = {"load_cases.size": [1, 2], "families.bar": {"members": members, **family}}
    return calibrate.load_study(path, changes)


TWO_SIDES = {"resistance": "a * X**p", "design_resistance": "a"}
AS_ONE = {"design": "gamma * size / a", "limit_state": "z * a * X**p - size * Y"}
POWERS = np.repeat([1, 2, 1], 2)
BETA = (np.log(2) - (POWERS - 1) * SIGMA**2 / 2) / (SIGMA * np.hypot(POWERS, 1))


@pytest.mark.parametrize("method", ["form", "sorm"])
@pytest.mark.parametrize("family", [TWO_SIDES, AS_ONE])
def test_a_family_solved_a_member_at_a_time(tmp_path, monkeypatch, family, method):
    monkeypatch.setattr(solution, "_POINTS_AT_ONCE", 1)
    monkeypatch.setattr(size_table, "_POINTS_AT_ONCE", 4)
    monkeypatch.setattr(curves, "_NUMBERS_AT_ONCE", 1)
    result = calibrate.evaluate(study(tmp_path, **family).with_changes({"method": method}))
    assert result.points["beta_current"].to_numpy() == pytest.approx(BETA, abs=1e-3)
    assert result.summary["table_error"] < 1e-3
    shares = result.sensitivities("current")["Y"].to_numpy()
    assert shares == pytest.approx(1 / (1 + POWERS**2), abs=2e-3)


def test_members_share_a_table_only_if_they_differ_in_scale_alone(tmp_path):
    assessor = Assessor(study(tmp_path, **TWO_SIDES))
    (own,) = assessor.reliabilities
    assert own.tables[0]._row_of.tolist() == [0, 1, 0]
    assessor.forget_tables()
    beta, _ = own.estimate(own.family.sizes({"gamma": 2.0}), np.arange(3))
    assert beta.ravel() == pytest.approx(BETA, abs=1e-3)


@pytest.mark.parametrize("method", ["form", "exact"])
def test_many_combinations_share_one_table_of_the_least_beta(tmp_path, monkeypatch, method):
    monkeypatch.setattr(reliability, "_MOST_TABULATED", 0)
    loads = {"a": (1.0, 1), "b": (0.8, 2), "c": (1.05, 0.5), "d": (0.3, 3)}
    combinations = {name: f"size * {scale} * Y**{power}" for name, (scale, power) in loads.items()}
    changes = {"method": method, "combinations": combinations}
    result = calibrate.run(study(tmp_path, **TWO_SIDES).with_changes(changes))
    assert len(result.goal.assessor.reliabilities[0].tables) == 1

    def betas(gamma):
        scale, power = np.array(list(loads.values())).T[..., None]
        margin = np.log(gamma / scale) - (POWERS - power) * SIGMA**2 / 2
        return (margin / (SIGMA * np.hypot(POWERS, power))).min(axis=0)

    gamma = result.summary["factor_sets"]["calibrated"]["factors"]["gamma"]
    assert result.points["beta_calibrated"].to_numpy() == pytest.approx(betas(gamma), abs=2e-3)
    assert np.argmin([np.mean((betas(gamma + d) - 3) ** 2) for d in (-0.01, 0, 0.01)]) == 1


def test_the_gumbels_spline_within_its_nodes_and_beyond():
    u = np.append(np.linspace(-20, 20, 4001), [-12, 12, np.nan])
    expected = np.log(-stats.norm.logcdf(u))
    assert log_exponential(u) == pytest.approx(expected, abs=1e-10, nan_ok=True)


def test_a_constant_of_a_batch_keeps_its_place_in_the_result():
    k = np.linspace(1, 2, 5000)
    variables = {"k": k, "R": calibrate.Variable("normal", mean=10, std=1), "S": 6}
    found = calibrate.form(lambda k, R, S: k * R - S, variables)
    assert found.beta == pytest.approx(10 - 6 / k)
    assert list(found.alpha) == list(found.design_point) == ["k", "R", "S"]
    assert (found.design_point["k"] == k).all()
    assert not found.alpha["k"].any()


def test_points_written_in_blocks(monkeypatch):
    monkeypatch.setattr(cells, "_ROWS_AT_ONCE", 4)
    monkeypatch.setattr(workbook, "LONG", 2)
    points = pd.DataFrame({"member": list("aabbcdddde"), "beta_current": np.arange(10) / 4})
    assert plain_csv(points) == points.to_csv(index=False, lineterminator="\n").encode()
    document = Document("T", [Section("First", ["text"]), Section("P", [points_table(points)])])
    sheet = openpyxl.load_workbook(io.BytesIO(workbook.workbook(document, "en")))["P"]
    assert list(sheet.values)[1:] == list(points.itertuples(index=False))
