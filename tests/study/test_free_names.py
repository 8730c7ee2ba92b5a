"""A name that the first release left free is still the user's."""

import pytest

import calibrate
from tests.helpers.small_studies import beta_of_product, betas, study_of

pytestmark = pytest.mark.usefixtures("in_a_folder")

Z, ROW = (0.85, 0.14), "z,lognormal,0.85,0.14"
SETS = {"statistics": ["costa2023", "s.csv"]}  # it has a section modulus Z
LEVER_ARM = {"resistance": "R * z", "design_resistance": "z", "members": [{"z": 90}]}
LEVER_ARM |= {"design_load": "k", "combinations": {"c": "Q"}}
SIZED = {"design": "k", "limit_state": "z * R - Q"}


def test_a_lever_arm_named_z_keeps_its_statistics():
    study = study_of(LEVER_ARM, ROW, **SETS)
    assert betas(study) == pytest.approx(beta_of_product(2, ("R", 1), (Z, 1), ("Q", -1)), abs=1e-3)
    assert not study.with_changes({"format": 2}).warnings
    assert len(study.warnings) == 1  # that the last release read it otherwise


@pytest.mark.parametrize("load", ["z", "max(z, 0)"])
def test_so_does_a_load_on_either_path(load):
    family = {"resistance": "R", "design_resistance": "1"}
    study = study_of(family, ROW, design_load="k", combinations={"c": load}, **SETS)
    assert betas(study) == pytest.approx(beta_of_product(2, ("R", 1), (Z, -1)), abs=1e-3)


def test_z_may_be_the_size_in_one_family_and_a_variable_in_another():
    study = study_of({}, ROW, families={"slab": LEVER_ARM, "tie": SIZED}, **SETS)
    expected = [beta_of_product(2, ("R", 1), *own, ("Q", -1)) for own in ([(Z, 1)], [])]
    assert betas(study) == pytest.approx(expected, abs=1e-3)
    (warning,) = study.with_changes({"format": 2}).warnings
    assert warning.startswith("tie: here z is the size")


def test_beside_the_size_alone_a_row_z_is_still_the_section_modulus():
    study = study_of(SIZED | {"limit_state": "z * Z - Q"}, ROW, **SETS)
    assert betas(study) == pytest.approx(beta_of_product(2, (Z, 1), ("Q", -1)), abs=1e-3)


def test_statistics_for_the_size_itself_are_refused():
    with pytest.raises(calibrate.InputError, match="nothing else may be named z"):
        study_of(SIZED, ROW)
