"""Members that the code does not allow: the warning, and leaving them out."""

from functools import cache

import pytest

import calibrate
from calibrate.errors import Faults
from calibrate.members.nbr8800.catalogue import Catalogue
from tests.helpers.members import laid_out


@pytest.mark.parametrize(("family", "legal"), [("rc_column", 44), ("prestressed_beam", 28)])
def test_the_papers_illegal_members_are_left_out_only_when_asked(family, legal):
    assert len(laid_out(family, legal_only=True).each) == legal
    assert len(laid_out(family).each) > legal
    assert not laid_out(family).warnings


@cache
def strong_steel():
    return Catalogue.read(
        {"W 150x13": {"tw_mm": 0.45}}, {"S690": {"f_y": 690, "f_u": 770}}, Faults()
    )


@pytest.mark.parametrize(
    ("family", "sizes", "limit"),
    [
        ("rc_beam_bending", {"width_ratios": [0.2, 0.24]}, "15 with a width under 12 cm"),
        ("rc_beam_bending", {"steel_ratios": [0.0015]}, "9 with too little steel"),
        ("rc_beam_shear", {"d": 400}, "15 with a width under 12 cm"),
        ("rc_slab_bending", {"depths": [50, 55]}, "12 with a floor slab under 8 cm"),
        ("rc_column", {"width_ratios": [0.26, 0.4]}, "27 with a column under 14 cm"),
        ("rc_column", {"eccentricities": [0.05, 0.06]}, "with less than the least eccentricity"),
        ("prestressed_beam", {"classes": ["C20", "C50"]}, "16 with prestress in concrete below"),
        ("rc_punching", {"depths": [120, 130]}, "12 with a flat slab under 16 cm"),
        ("steel_compression", {"lengths": [6500]}, "12 with K·L/r over 200"),
        ("steel_tension", {"pitch": 2.6}, "30 with bolts under 2.7 diameters"),
        ("steel_tension", {"steels": ["A36", "S690"]}, "36 with f_y over 450"),
        ("steel_shear", {"sections": ["W 150x13", "W 150x18"]}, "2 with h/t_w over 260"),
    ],
)
def test_sizes_that_break_a_limit_get_one_warning(family, sizes, limit):
    kept, legal = (laid_out(family, strong_steel(), legal_only=o, **sizes) for o in (False, True))
    (warning,), (left_out,) = kept.warnings, legal.warnings
    assert limit in warning
    assert left_out.startswith(f"{len(kept.each) - len(legal.each)} of {len(kept.each)} members")


def test_a_study_shows_the_warning_with_its_family():
    study = calibrate.load_study("nbr6118", {"families.rc_beam_shear.d": 400})
    assert any("rc_beam_shear: 15 of 45 members break" in each for each in study.warnings)


@pytest.mark.parametrize(
    ("family", "sizes", "message"),
    [
        ("rc_column", {"edition": 2024}, "2014 or 2023, an edition of NBR 6118"),
        ("steel_shear", {"edition": 2023}, "2008 or 2024, an edition of NBR 8800"),
        ("rc_column", {"legal_only": True, "width_ratios": [0.2]}, "no member is a legal design"),
        ("steel_tension", {"bolt_counts": [2]}, "C_t below 0.60"),
    ],
)
def test_what_is_refused(family, sizes, message):
    with pytest.raises(calibrate.InputError, match=message):
        laid_out(family, **sizes)


def test_a_changed_steel_is_checked_though_the_sizes_are_the_papers():
    changed = Catalogue.read({}, {"A572": {"f_y": 400}}, Faults())
    (warning,) = laid_out("steel_shear", changed).warnings
    assert "36 with f_y over 450 MPa or f_u/f_y under 1.18" in warning
