"""The codes' rules at the ends of their ranges, from the printed formulas. Units: N, mm and MPa."""

import math

import pytest

from calibrate.errors import Faults
from calibrate.members.nbr6118 import column, materials
from calibrate.members.nbr8800.catalogue import Catalogue
from tests.helpers.members import design, laid_out, real


@pytest.mark.parametrize(
    ("f_ck", "epsilon_c2", "epsilon_cu"), [(50, 2.0, 3.5), (60, 2.288, 2.884), (90, 2.6, 2.6)]
)
def test_the_strains_of_concrete_in_parts_per_thousand(f_ck, epsilon_c2, epsilon_cu):
    """NBR 6118, 8.2.10.1. At C90 the plateau has closed."""
    found = 1000 * materials.epsilon_c2(f_ck), 1000 * materials.epsilon_cu(f_ck)
    assert found == pytest.approx((epsilon_c2, epsilon_cu), abs=1e-3)


def test_the_least_steel_of_a_beam():
    """NBR 6118, Table 17.3, in per cent."""
    found = [100 * materials.rho_min(f_ck) for f_ck in (20, 30, 40, 50, 60)]
    assert found == pytest.approx([0.150, 0.150, 0.179, 0.208, 0.219])


@pytest.mark.parametrize(("f_ck", "f_ct"), [(50, 0.3 * 64 ** (2 / 3)), (60, 2.12 * math.log(8.04))])
def test_the_law_of_tensile_strength_is_that_of_the_class(f_ck, f_ct):
    """NBR 6118, 8.2.5 and 17.4.2.2, for a concrete that turns out to have 64 MPa."""
    members, name = (
        laid_out("rc_beam_shear", whole_resistance=True),
        f"C{f_ck}, A_sw=1 x min, b/d=0.5",
    )
    assert real(members, name, f_c=64.0, A_sw=0.0) == pytest.approx(0.6 * 0.7 * f_ct * 250 * 500)


def test_a_slab_in_shear_counts_no_more_than_60_mpa():
    """NBR 6118, 19.4.1."""
    members = laid_out("rc_slab_shear", edition=2023, classes=["C80"])
    shear = 0.25 * 0.7 * 2.12 * math.log(7.8) * 1.4 * 1.6 * 1000 * 200
    name = "C80, rho=1%, d=200"
    assert (real(members, name), design(members, name)) == pytest.approx((shear, shear / 1.4))


def test_a_columns_least_eccentricity_and_least_section():
    """NBR 6118, 11.3.3.4.3 and 13.2.3."""
    members = laid_out("rc_column", h=300, eccentricities=["min"], whole_resistance=True)
    assert members.each[0].values["e"] == pytest.approx(15 + 9)
    sides = [(140, 258), (140, 257), (139, 400)]
    assert [column.thin(*each)[0] for each in sides] == [False, True, True]


def test_a_beams_moment_stops_at_one_and_a_half_times_the_elastic_one():
    """NBR 8800, 5.4.2.2."""
    stout = Catalogue.read({"W 250x73": {"Zx_cm3": 1500.0}}, {}, Faults())
    members = laid_out("steel_bending", stout, sections=["W 250x73"])
    assert design(members, "A36, W 250x73") == pytest.approx(1.5 * 889.9e3 * 250 / 1.1)


def test_a_slender_welded_flange():
    """NBR 8800, Table G.1."""
    thin = Catalogue.read({"VS 500x86": {"tf_mm": 4.0}}, {}, Faults())
    members = laid_out("steel_bending", thin, sections=["VS 500x86"])
    buckling = 0.90 * 200_000 * 4 / math.sqrt(468 / 6.3) / (125 / 4) ** 2
    assert design(members, "A36, VS 500x86") == pytest.approx(buckling * 2090e3 / 1.1)


@pytest.mark.parametrize(("times", "share"), [(1.36, 1.1 / 1.36), (1.38, 1.24 * (1.1 / 1.38) ** 2)])
def test_a_web_buckles_elastically_beyond_lambda_r(times, share):
    """NBR 8800, 5.4.3.1.1: λ_r is 1.37 times √(k_v·E/f_y)."""
    t_w = 468 / (times * math.sqrt(5 * 200_000 / 250))
    web = Catalogue.read({"VS 500x86": {"tw_mm": t_w}}, {}, Faults())
    members = laid_out("steel_shear", web, sections=["VS 500x86"])
    assert design(members, "A36, VS 500x86") == pytest.approx(share * 0.6 * 500 * t_w * 250 / 1.1)


@pytest.mark.parametrize(("length", "C_t"), [(1.49, 0.75), (1.5, 0.87), (1.99, 0.87), (2, 1.0)])
def test_shear_lag_in_a_welded_flat_bar(length, C_t):
    """NBR 8800:2008, 5.2.5 d."""
    members = laid_out("steel_tension", sections=["FL 152x6.35"], weld_lengths=[length])
    name = f"A36, FL 152x6.35, welds of {length:g} d"
    assert design(members, name) == pytest.approx(C_t * 965.2 * 400 / 1.35)


def test_short_welds_on_an_i_section_leave_it_both_flanges():
    """NBR 8800:2024, 5.2.5 c: C_t is at least the connected plates' share of the area."""
    heavy = Catalogue.read({"W 150x18": {"A_cm2": 15.0}}, {}, Faults())
    members = laid_out("steel_tension", heavy, edition=2024, sections=["W 150x18"])
    assert design(members, "A36, W 150x18, welds of 1 d") == pytest.approx(
        2 * 102 * 7.1 * 400 / 1.35
    )


@pytest.mark.parametrize(("diameter", "f_ub"), [(24, 825), (25, 725)])
def test_bolts_up_to_24_mm_are_the_stronger(diameter, f_ub):
    """NBR 8800:2008, Annex A."""
    members = laid_out("bolted_connection", diameters=[diameter], bolt_counts=[1])
    name, force = f"1 bolts of {diameter} mm, tension", 0.75 * math.pi / 4 * diameter**2 * f_ub
    assert (real(members, name), design(members, name)) == pytest.approx((force, force / 1.35))
