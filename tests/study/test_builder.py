"""Studies as people think of them, and the published examples that they make possible."""

import numpy as np
import pytest
from scipy import optimize

import calibrate
from calibrate.reports.documents.design import design_blocks, governing_design
from tests.helpers.places import ROOT

# All are lognormal, so that the β of any product has a closed form.
ROWS = """name,variant,distribution,bias,cov
R,,lognormal,1.1,0.1
R,timber,lognormal,1.3,0.2
K,,lognormal,1,0.05
K,wet,lognormal,0.8,0.1
Q,,lognormal,1,0.25
Q,wind,lognormal,0.8,0.35
"""
R, TIMBER, K, WET, Q, WIND = (1.1, 0.1), (1.3, 0.2), (1, 0.05), (0.8, 0.1), (1, 0.25), (0.8, 0.35)
TWO_SIDES = {"resistance": "R", "design_resistance": "1"}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.csv").write_text(ROWS)


def closed_form(size, strengths, load):
    variances = np.log1p([cov**2 for _, cov in (*strengths, load)])
    logs = np.log([bias for bias, _ in (*strengths, load)]) - variances / 2
    return (np.log(size) + logs[:-1].sum() - logs[-1]) / np.sqrt(variances.sum())


def study(family, factors, **settings):
    document = {"statistics": "s.csv", "target_beta": 3.0, "families": {"f": family}}
    today = {name: float(np.mean(value)) for name, value in factors.items()}
    return calibrate.load_study(
        document | {"factors": factors, "factor_sets": {"current": today}} | settings
    )


def betas(*arguments, **settings):
    return calibrate.evaluate(study(*arguments, **settings)).points["beta_current"].tolist()


@pytest.mark.parametrize(
    "family",
    [
        TWO_SIDES | {"design_load": "g", "combinations": {"c": "Q"}},
        {"design": "g", "limit_state": "z * R - Q"},
    ],
)
def test_each_kind_of_load_can_name_its_own_factor(family):
    loads = [{"variant": "wind", "g": "γ_w"}, {"variant": "imposed", "g": "γ_q"}]
    own = study(family, {"γ_w": [1, 4], "γ_q": [1, 4]}, load_cases={"load": loads})
    found = calibrate.run(own).summary["factor_sets"]["calibrated"]["factors"]
    expected = [optimize.brentq(lambda g, s=s: closed_form(g, [R], s) - 3, 1, 4) for s in (WIND, Q)]
    assert list(found.values()) == pytest.approx(expected, abs=2e-3)


def test_a_member_can_name_a_factor_or_give_a_number():
    members = [{"m": "gamma_timber", "variant": "timber"}, {"m": 1.1}]
    family = {"resistance": "R", "design_resistance": "1 / m", "members": members}
    found = betas(family, {"gamma_timber": 1.4}, design_load="2", combinations={"c": "Q"})
    assert found == pytest.approx(
        [closed_form(2.8, [TIMBER], Q), closed_form(2.2, [R], Q)], abs=1e-3
    )


def test_a_load_cases_values_serve_in_the_resistance_and_a_members_in_the_load():
    family = {"resistance": "R * kmod**0.5", "design_resistance": "kmod", "members": [{"span": 3}]}
    settings = {"design_load": "g * span", "combinations": {"c": "Q * span**0.9"}}
    found = betas(family, {"g": 2.0}, load_cases={"kmod": [0.6, 0.9]}, **settings)
    assert found == pytest.approx(
        [closed_form(2 * 3**0.1 / kmod**0.5, [R], Q) for kmod in (0.6, 0.9)], abs=1e-3
    )


def test_a_member_can_take_several_variants():
    family = {"design": "g", "limit_state": "z * R * K - Q"}
    members = [{"variant": ["timber", "wet"]}, {"variant": "wet"}]
    assert betas(family | {"members": members}, {"g": 2.5}) == pytest.approx(
        [closed_form(2.5, [TIMBER, WET], Q), closed_form(2.5, [R, WET], Q)], abs=1e-3
    )


SHEET = "Vigas do laboratório\n\nNome;Variante;Span (m);m;obs\nA;timber, wet;2,5;g;ok\nB;;4;1,5;\n"
FROM_A_SHEET = {"design": "m * span", "limit_state": "z * R * K - Q", "members": "m.csv"}


def test_members_can_come_from_a_sheet(tmp_path):
    (tmp_path / "m.csv").write_text(SHEET, encoding="cp1252")
    result = calibrate.evaluate(study(FROM_A_SHEET, {"g": 1.2}))
    assert result.points["member"].tolist() == ["A", "B"]
    assert result.points["beta_current"].tolist() == pytest.approx(
        [closed_form(3, [TIMBER, WET], Q), closed_form(6, [R, K], Q)], abs=1e-3
    )
    assert "m.csv: no formula uses the column 'obs', so it is skipped." in result.warnings


@pytest.mark.parametrize(("cell", "message"), [("", "empty"), ("4 m", "found '4 m'")])
def test_a_faulty_cell_of_the_members_is_named(tmp_path, cell, message):
    (tmp_path / "m.csv").write_text(SHEET.replace(";4;", f";{cell};"), encoding="utf-8")
    with pytest.raises(calibrate.InputError, match=f"cell C5.*{message}"):
        study(FROM_A_SHEET, {"g": 1.2})


@pytest.mark.parametrize("method", ["form", "sorm", "exact"])
def test_one_point_and_one_variable_need_no_dummy_entries(method):
    family = {"design": "2", "limit_state": "z - Q"}
    document = {"statistics": "s.csv", "target_beta": 3, "families": {"f": family}}
    result = calibrate.run(calibrate.load_study(document | {"method": method}))
    assert result.points["beta_calibrated"].tolist() == pytest.approx(
        [closed_form(2, [], Q)], abs=1e-4
    )


def test_a_point_that_cannot_fail_is_counted_as_12_and_the_user_is_told():
    family = {"design": "g", "limit_state": "z * R + K - w * Q"}
    result = calibrate.evaluate(study(family, {"g": 1.5}, load_cases={"w": [0, 1]}))
    assert result.points["beta_current"][0] == 12
    assert "β is beyond 12 at 1 point(s), such as f (1; w=0)" in " ".join(result.warnings)


def test_the_design_combination_that_governs():
    settings = {"design_load": "max(1.4, 1.2 + g * r) * 2", "combinations": {"c": "K + r * Q"}}
    own = study(TWO_SIDES, {"g": [1.2, 2.0]}, load_cases={"r": [0, 0.1, 0.2, 1]}, **settings)
    terms, index = governing_design(own.families[0], {"g": 1.6})
    assert (terms, index.tolist()) == (["1.4 * 2", "(1.2 + g * r) * 2"], [[0, 0, 1, 1]])


def test_beta_is_drawn_against_the_only_free_factor():
    result = calibrate.run(
        study({"design": "2 / phi", "limit_state": "z * R - Q"}, {"phi": [0.5, 1]})
    )
    (figure,) = design_blocks(result, ["calibrated"])
    line = figure.panels[0].series[0]
    assert line.y == pytest.approx(closed_form(2 / line.x, [R], Q), abs=1e-3)


@pytest.mark.parametrize(("name", "size"), [("sorensen", 3.0477), ("caprani-khan", 3.5045)])
def test_the_published_examples(name, size):
    """The sizes are those in the tests of Pystra 2's calibration."""
    result = calibrate.run(calibrate.load_study(ROOT / "examples" / "published" / f"{name}.toml"))
    assert result.factors.loc["size", "calibrated"] == pytest.approx(size, abs=1e-4)
