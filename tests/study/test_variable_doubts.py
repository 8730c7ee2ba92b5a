"""A shorter period is doubted where it makes a load negative, and not where it makes it absent."""

import pytest

import calibrate


@pytest.mark.parametrize(("cov", "periods", "doubted"), [(0.2, 0.5, False), (0.5, 0.02, True)])
def test_an_absent_load_is_not_negative(tmp_path, cov, periods, doubted):
    sheet = tmp_path / "s.csv"
    sheet.write_text(
        f"name,distribution,bias,cov,presence,maximum_of\nQ,gumbel,1,{cov},0.4,{periods}\n"
    )
    family = {"design": "k", "limit_state": "z - Q"}
    document = {"format": 2, "statistics": [sheet], "target_beta": 3.0, "factors": {"k": 2}}
    study = calibrate.load_study(document | {"families": {"f": family}})
    assert any("Q is negative" in warning for warning in study.warnings) == doubted
