"""Which column of a sheet of members gives which value."""

from pathlib import Path

import pytest

from tests.helpers.small_studies import beta_of_product, betas, study_of

pytestmark = pytest.mark.usefixtures("in_a_folder")

PLATE = {"resistance": "R * b * t**2", "design_resistance": "b * t", "members": "m.csv"}
PLATE |= {"design_load": "k", "combinations": {"c": "Q"}}
T = (1.0, 0.04)


def plates(sheet, family=PLATE, **settings):
    Path("m.csv").write_text(sheet)
    return study_of(family, "t,lognormal,1,0.04", **settings)


@pytest.mark.parametrize("header", ["name,b,t", "NAME,B,T", "Nome,B (mm),T [mm]"])
def test_headers_in_capitals_give_the_same_beta(header):
    study = plates(f"{header}\nthin,300,1.1\nthick,200,1.3\n")
    expected = [beta_of_product(2 * t, ("R", 1), (T, 2), ("Q", -1)) for t in (1.1, 1.3)]
    assert betas(study) == pytest.approx(expected, abs=1e-3)
    assert sum("is read as" in each for each in study.warnings) == 2 * (header != "name,b,t")


@pytest.mark.parametrize("spare", ["T", "r", "q"])
def test_a_spare_column_is_not_taken_for_its_namesake_of_the_other_case(spare):
    study = plates(f"b,t,{spare}\n300,1.1,7\n")
    assert betas(study) == pytest.approx(
        beta_of_product(2.2, ("R", 1), (T, 2), ("Q", -1)), abs=1e-3
    )
    (warning,) = study.warnings
    assert "skipped" in warning
    assert ("If it holds the formulas'" in warning) == (spare != "T")


def test_nor_for_a_value_of_the_load_cases():
    family = {"design": "k * w / t", "limit_state": "z * R * t - w * Q", "members": "m.csv"}
    study = plates("T,W\n8,55\n", family, load_cases={"w": [2]})
    assert betas(study) == pytest.approx(beta_of_product(2, ("R", 1), (T, 1), ("Q", -1)), abs=1e-3)
