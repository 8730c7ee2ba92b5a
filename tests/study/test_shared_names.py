"""Names, variants and clamps that reach, or only seem to reach, from a load to the resistance.

Every variable is lognormal and each side is a product, so β has a closed form.
"""

import numpy as np
import pytest
import tomlkit

import calibrate
from calibrate.errors import InputError

COV = 0.2
VARIANCE = np.log1p(COV**2)


def study_of(folder, rows, family, **settings):
    """`rows` have each statistic's bias, by "name" or "name.variant"."""
    lines = [f"{key.partition('.')[0]},{key.partition('.')[2]},{b}" for key, b in rows.items()]
    text = "name,variant,bias,distribution,cov\n" + "".join(f"{a},LN,{COV}\n" for a in lines)
    (folder / "s.csv").write_text(text)
    document = {"format": 1, "statistics": ["s.csv"], "target_beta": 3.0, "design_load": "k"}
    document |= {"families": {"f": {"resistance": "R", "design_resistance": "1"} | family}}
    document |= {"factors": {"k": 2.0}, "factor_sets": {"current": {"k": 2.0}}} | settings
    (folder / "s.toml").write_text(tomlkit.dumps(document))
    return calibrate.load_study(folder / "s.toml")


def check(study, ratios):
    """`ratios` are those of the mean resistance to the mean load, with one variable each."""
    found = calibrate.evaluate(study).points["beta_current"]
    assert list(found) == pytest.approx(np.log(ratios) / np.sqrt(2 * VARIANCE), abs=1e-3)


SPAN = {"resistance": "R / L", "design_resistance": "1 / L", "members": [{"L": 6}]}


@pytest.mark.parametrize("load", ["L", "max(L, 0.001)"])
def test_a_span_and_a_live_load_of_one_name_stay_apart(tmp_path, load):
    settings = {"combinations": {"c": load}, "load_cases": [{"variant": "office"}]}
    check(study_of(tmp_path, {"R": 1.1, "L.office": 0.8}, SPAN, **settings), [2 * 1.1 / 0.8])


def test_a_clamp_leaves_a_member_and_a_load_case_their_own_values_of_one_name(tmp_path):
    family = {"resistance": "R * w", "design_resistance": "w", "members": [{"w": 200}]}
    settings = {"combinations": {"c": "max(w * W, 0.001)"}, "load_cases": {"w": [0.5, 1]}}
    check(study_of(tmp_path, {"R": 1, "W": 1}, family, **settings), [4, 2])


def built_in(family, name, load, **changes):
    """One member under the load ratio `name`."""
    factors = {"gamma_c": 1.4, "gamma_s": 1.15, "gamma_a1": 1.1}
    document = {"format": 1, "statistics": ["costa2023"], "target_beta": 3.0, "families": family}
    document |= {"factors": factors, "factor_sets": {"current": factors}, "load_cases": {name: [2]}}
    document |= {"design_load": f"1.4 * {name}", "combinations": {"c": load}}
    return calibrate.load_study(document | changes)


def test_and_a_built_in_member_too():
    family = {"rc_beam_shear": {"classes": ["C30"]}}
    whole, fast = (
        calibrate.evaluate(built_in(family, name, load)).points["beta_current"].to_numpy()
        for name, load in (("f_ctm", "max(f_ctm * W_50, 0.001)"), ("w", "w * W_50"))
    )
    assert whole == pytest.approx(fast, abs=2e-3)


def test_a_load_is_not_taken_for_a_built_in_section_modulus(tmp_path):
    (sheet := tmp_path / "s.csv").write_text("name,distribution,bias,cov\nW,gumbel,0.78,0.37\n")
    with pytest.raises(InputError, match="W has one row of statistics in the resistance"):
        built_in({"steel_bending": {}}, "w", "w * W", statistics=["costa2023", str(sheet)])


@pytest.mark.parametrize(
    ("name", "family"), [("L", SPAN), ("E", {"resistance": "R * E", "load_model_error": "E"})]
)
def test_a_size_or_a_model_error_on_both_sides_gets_a_warning(tmp_path, name, family):
    rows = dict.fromkeys(["R", "L", name], 1)
    (warning,) = study_of(tmp_path, rows, family, combinations={"c": "L"}).warnings
    assert f"{name} stands in both the resistance and the load" in warning


def test_so_does_a_members_value_that_becomes_a_load_which_the_design_ignores(tmp_path):
    family = {"members": [{"L": 6}]}
    (warning,) = study_of(tmp_path, {"R": 1, "L": 1}, family, combinations={"c": "L"}).warnings
    assert "the design leaves L out" in warning


@pytest.mark.parametrize(("of_member", "of_case"), [(1.1, "k"), ("k", 1.1), ("k", "k")])
def test_a_value_that_names_a_factor_cannot_have_a_namesake(tmp_path, of_member, of_case):
    family = {"design_resistance": "1 / g", "members": [{"g": of_member}]}
    settings = {"design_load": "g", "combinations": {"c": "L"}, "load_cases": [{"g": of_case}]}
    with pytest.raises(InputError, match="g is a value of both the members and the load cases"):
        study_of(tmp_path, {"R": 1, "L": 1}, family, **settings)


@pytest.mark.parametrize(
    ("side", "row", "ratio"), [("load_cases", "R.short", 3), ("members", "L.short", 2 / 1.5)]
)
def test_a_variant_picks_statistics_on_the_other_side_too(tmp_path, side, row, ratio):
    family = {side: [{"variant": "long"}, {"variant": "short"}]}
    check(
        study_of(tmp_path, {"R": 1, "L": 1, row: 1.5}, family, combinations={"c": "L"}), [2, ratio]
    )


def test_a_real_minimum_load_stays_however_large_the_other_cases_are(tmp_path):
    settings = {"design_load": "k * max(w, 1)", "combinations": {"c": "max(w * W, 1)"}}
    study = study_of(tmp_path, {"R": 1, "W": 1}, {}, load_cases={"w": [0.05, 200]}, **settings)
    found = calibrate.evaluate(study).points["beta_current"][0]
    assert found == pytest.approx((np.log(2) - VARIANCE / 2) / np.sqrt(VARIANCE), abs=1e-3)


def test_a_mean_is_no_nominal_value_for_the_design(tmp_path):
    study = study_of(
        tmp_path, {"R": 1, "L": 1}, {"design_resistance": "R"}, combinations={"c": "L"}
    )
    (warning,) = study.with_changes({"statistics.R.mean": 30}).warnings
    assert "the design takes R as 1" in warning


def test_a_remark_on_the_range_of_a_cov_does_not_truncate(tmp_path):
    study_of(tmp_path, {"R": 1, "L": 1}, {}, combinations={"c": "L"})
    rows = "name,distribution,bias,cov,lower,upper\nR,LN,1,0.2,,\nL,LN,1,0.2,0.15,0.4\n"
    (tmp_path / "s.csv").write_text(rows)
    check(calibrate.load_study(tmp_path / "s.toml"), [2])
