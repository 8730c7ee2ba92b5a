"""Editions and whole resistances, against calculations worked out here.

Units are N, mm and MPa.
"""

import math

import numpy as np
import pytest

from calibrate.errors import Faults
from calibrate.members.nbr8800.catalogue import Catalogue
from calibrate.members.registry import KINDS
from tests.helpers.members import ETA_C60, F_YD, design, laid_out, real, values_of

# "min" and "max" are the edition's own amounts of steel, so these give them as numbers.
SAME_MEMBERS = {
    "rc_beam_bending": {"steel_ratios": [0.005]},
    "rc_beam_shear": {"classes": ["C20", "C50"]},
    "rc_slab_bending": {"steel_ratios": [0.005]},
    "steel_compression": {"sections": ["W 250x73", "W 410x38.8", "VS 1000x180"]},
}


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("family", [name for name, kind in KINDS.items() if kind.material])
def test_an_edition_never_changes_the_real_strength(family, whole):
    editions = (2014, 2023) if KINDS[family].material == "concrete" else (2008, 2024)
    strengths = []
    for edition in editions:
        sizes = SAME_MEMBERS.get(family, {})
        members = laid_out(family, edition=edition, whole_resistance=whole, **sizes)
        values = members.nominal() | {"E_mr": np.ones(())}
        strengths.append(members.resistance(values | {n: 0.9 * values[n] for n in members.random}))
    assert strengths[1] == pytest.approx(strengths[0], rel=1e-12)


@pytest.mark.parametrize("whole", [False, True])
def test_eta_c_lowers_the_block_above_c40(whole):
    members, force = laid_out("rc_beam_bending", edition=2023, whole_resistance=whole), 687.5 * F_YD
    for name, stress in (("C40", 0.85 * 40 / 1.4), ("C60", 0.8075 * ETA_C60 * 60 / 1.4)):
        expected = force * (500 - force / (2 * stress * 250))
        assert design(members, f"{name}, rho=0.5%, b/d=0.5") == pytest.approx(expected)
    block = 0.775 * 0.35 * 500
    assert design(members, "C60, rho=max, b/d=0.25") == pytest.approx(
        0.8075 * ETA_C60 * 60 / 1.4 * 125 * block * (500 - block / 2)
    )


@pytest.mark.parametrize(
    ("family", "name"),
    [
        ("rc_column", "C60, rho=2%, b/h=0.6, e/h=0.2"),
        ("prestressed_beam", "C60, rho=0.35%, rho_p=0.3%, b/d=0.5, e/h=0.4"),
    ],
)
def test_the_papers_forms_take_eta_c_as_strain_compatibility_does(family, name):
    papers, whole = (laid_out(family, edition=2023, whole_resistance=w) for w in (False, True))
    assert design(papers, name) == pytest.approx(design(whole, name), rel=0.01)
    assert design(papers, name) < 0.99 * design(laid_out(family), name)


def test_bars_do_not_yield_in_weak_concrete():
    members, name = laid_out("rc_beam_bending", whole_resistance=True), "C20, rho=max, b/d=0.5"
    stiffness, block = values_of(members, name)["A_s"] * 210_000 * 0.0035, 0.68 * 12 * 250
    x = max(np.roots([block, stiffness, -stiffness * 500]))
    assert 735 * (500 - x) / x < 610
    assert real(members, name, f_c=12, f_y=610) == pytest.approx(block * x * (500 - 0.4 * x))


@pytest.mark.parametrize(
    ("edition", "f_ctm"), [(2014, 2.12 * math.log(7.6)), (2023, 2.12 * math.log(7.8))]
)
def test_shear_takes_the_editions_tensile_strength_above_c50(edition, f_ctm):
    members = laid_out("rc_beam_shear", edition=edition, whole_resistance=True)
    expected = 0.42 * f_ctm / 1.4 * 250 * 500 + 0.2 * f_ctm / 500 * 250 * 0.9 * 500 * F_YD
    assert design(members, "C60, A_sw=1 x min, b/d=0.5") == pytest.approx(expected)


def test_struts_crush():
    members = laid_out("rc_beam_shear", edition=2023, whole_resistance=True)
    assert real(members, "C20, A_sw=max, b/d=0.5", f_c=15) == pytest.approx(
        0.27 * 0.94 * 15 * 250 * 500
    )
    assert design(members, "C60, A_sw=max, b/d=0.5", gamma_s=1.0) == pytest.approx(
        0.27 * 0.76 * 60 / 1.4 * 250 * 500
    )


def test_punching():
    sizes = {"steel_ratios": [0.01, 0.03], "depths": [160, 250], "column_sides": [200, 400]}
    old, new = (laid_out("rc_punching", edition=edition, **sizes) for edition in (2014, 2023))
    name, shallow = "C30, rho=1%, d=160, c=400", 30 ** (1 / 3) * (1600 + 640 * math.pi) * 160
    assert design(new, name) == pytest.approx(0.13 * 2 * shallow)
    assert design(old, name) == pytest.approx(0.13 * (1 + math.sqrt(20 / 16)) * shallow)
    assert real(new, name) == pytest.approx(0.182 * 2 * shallow)
    assert design(new, name, gamma_c=1.82) == pytest.approx(0.1 * 2 * shallow)
    assert design(new, "C40, rho=3%, d=250, c=400") == pytest.approx(  # ρ counts as 2 %
        0.13 * (1 + math.sqrt(0.8)) * 80 ** (1 / 3) * (1600 + 1000 * math.pi) * 250
    )
    assert design(new, "C20, rho=3%, d=250, c=200") == pytest.approx(  # the column's face governs
        0.27 * 0.92 * 20 / 1.4 * 800 * 250
    )


def test_a_thin_column_takes_gamma_n():
    sizes = {"width_ratios": [0.3], "whole_resistance": True}
    name = "C40, rho=2%, b/h=0.3, e/h=0.2"
    legal, bare = (laid_out("rc_column", legal_only=only, **sizes) for only in (True, False))
    assert design(bare, name) / design(legal, name) == pytest.approx(1.95 - 0.05 * 15)
    assert real(bare, name) == real(legal, name)


def test_a_columns_least_steel():
    sizes = {"steel_ratios": ["min"], "width_ratios": [1.0], "whole_resistance": True}
    members = laid_out("rc_column", edition=2023, legal_only=True, **sizes)
    assert len(members.each) == 9
    assert values_of(members, "C20, rho=min, b/h=1, e/h=0.4")["A_s"] == pytest.approx(1000)
    name = "C60, rho=min, b/h=1, e/h=0.06"
    assert values_of(members, name)["A_s"] == pytest.approx(0.15 * design(members, name) / F_YD)


@pytest.mark.parametrize(("threads", "share", "old"), [(True, 0.45, 0.4), (False, 0.56, 0.5)])
def test_bolts_in_2024(threads, share, old):
    members = laid_out("bolted_connection", edition=2024, threads_in_shear_plane=threads)
    area = 2 * math.pi * 15**2
    assert design(members, "2 bolts of 30 mm, shear") == pytest.approx(share * area * 830 / 1.35)
    assert design(members, "2 bolts of 30 mm, tension") == pytest.approx(0.75 * area * 830 / 1.35)
    assert real(members, "2 bolts of 30 mm, shear") == pytest.approx(old * area * 725)
    stronger = laid_out("bolted_connection", large_bolt_strength=825)
    assert real(stronger, "2 bolts of 30 mm, tension") == pytest.approx(0.75 * area * 825)
    assert design(stronger, "2 bolts of 30 mm, tension") == pytest.approx(0.75 * area * 725 / 1.35)


def test_a_webs_buckling_in_2024_and_with_its_real_thickness():
    members = laid_out("steel_shear", edition=2024, whole_resistance=True)
    slender, stocky = "A36, VS 1000x180", "A36, W 150x13"
    elastic = 1.24 * 1.21 * 200_000 * 0.6 * 1000 / 962**2  # times k_v·t_w³, whatever f_y is
    assert design(members, slender) == pytest.approx(elastic * 5.34 * 8**3 / 1.1)
    assert real(members, slender, f_y=340, t_w=7.5) == pytest.approx(elastic * 5 * 7.5**3)
    assert real(members, "A36, VS 450x71", f_y=300) == pytest.approx(
        1.1 * math.sqrt(1e6 / 300) / (418 / 6.3) * 0.6 * 450 * 6.3 * 300
    )
    assert real(members, stocky, f_y=340) == pytest.approx(0.6 * 148 * 4.3 * 340)


def test_a_beams_slenderness_follows_its_real_strength():
    members, q = laid_out("steel_bending", whole_resistance=True), math.sqrt(200_000 / 400)
    flange = (100 / 9.8 - 0.38 * q) / (0.83 * q / math.sqrt(0.7) - 0.38 * q)
    assert real(members, "A36, W 150x13", f_y=400) == pytest.approx(  # compact at 250 MPa
        400e3 * (96.4 - (96.4 - 0.7 * 85.8) * flange)
    )
    assert real(members, "A36, VS 950x162", f_y=400, t_w=7.5) == pytest.approx(
        400e3 * (7855 - (7855 - 7133) * (912 / 7.5 - 3.76 * q) / (1.94 * q))
    )


def test_a_slender_flange_buckles_whatever_its_strength():
    wide = Catalogue.read({"W 250x73": {"tf_mm": 4.0}}, {}, Faults())
    members = laid_out("steel_bending", wide, whole_resistance=True, sections=["W 250x73"])
    elastic = 0.69 * 200_000 / (127 / 4) ** 2 * 889.9e3
    assert real(members, "A572, W 250x73", f_y=420) == pytest.approx(elastic)
    assert design(members, "A572, W 250x73") == pytest.approx(elastic / 1.1)


def test_chi_follows_the_real_strength():
    members = laid_out("steel_compression", whole_resistance=True)
    euler = math.pi**2 * 2e5 * 3880e4 / 5900**2
    assert real(members, "A36, W 250x73, L=5900, K=1", f_y=330) == pytest.approx(
        0.658 ** (9270 * 330 / euler) * 9270 * 330
    )
    assert real(members, "A36, W 250x73, L=5900, K=2.1", f_y=330) == pytest.approx(
        0.877 * euler / 2.1**2
    )


def effective_width(b, t, limit, c_1, c_2, chi, f_y):
    """NBR 8800:2024, 5.3.4.2, as it is printed: through the elastic buckling stress."""
    limit *= math.sqrt(200_000 / f_y)
    if b / t <= limit / math.sqrt(chi):
        return b
    root = math.sqrt((c_2 * limit / (b / t)) ** 2 * f_y / (chi * f_y))
    return b * (1 - c_1 * root) * root


def test_a_slender_section_in_compression():
    """Both the web and the flanges of VS 1000x180 buckle locally."""
    sizes = {"sections": ["VS 1000x180"], "lengths": [2000], "whole_resistance": True}
    old, new = (laid_out("steel_compression", edition=e, **sizes) for e in (2008, 2024))
    name, area, k_c = "A572, VS 1000x180, L=2000, K=1", 22_900, 4 / math.sqrt(962 / 8)
    euler = math.pi**2 * 2e5 * 20271e4 / 2000**2

    def load(f_y, scale=1.0):
        chi, t_w, t_f = 0.658 ** (area * f_y / euler), 8 * scale, 19 * scale
        web = effective_width(962, t_w, 1.49, 0.18, 1.31, chi, f_y)
        flange = effective_width(200, t_f, 0.64 * math.sqrt(k_c), 0.22, 1.49, chi, f_y)
        assert web < 962
        assert flange < 200
        return chi * f_y * (area * scale - (962 - web) * t_w - 4 * (200 - flange) * t_f)

    assert design(new, name) == pytest.approx(load(345) / 1.1)
    assert real(new, name, f_y=400, A_g=0.95 * area) == pytest.approx(load(400, 0.95))

    root = math.sqrt(2e5 / (345 * 0.658 ** (area * 345 / euler)))
    Q_a = 1 - (962 - 1.92 * 8 * root * (1 - 0.34 / (962 / 8) * root)) * 8 / area
    Q = Q_a * (1.415 - 0.65 * 200 / 19 * math.sqrt(345 / (k_c * 2e5)))
    assert design(old, name) == pytest.approx(
        0.658 ** (Q * area * 345 / euler) * Q * area * 345 / 1.1
    )


# The area of a stub 1 m long, and its least buckling load (Annex E), from its thickness.
EULER = math.pi**2 * 2e5 / 1000**2
STUBS = {
    "W 250x73": lambda t: (
        9270,
        min(EULER * 3880e4, (EULER * 552_900e6 + 77_000 * 56.94e4) * 9270 / 15_137e4),
    ),
    "L 203x19": lambda t: (
        7420,
        (EULER * 2790e6 + 77_000 * 92e4) / (5820e4 / 7420 + 2 * (57.4 - t / 2) ** 2),
    ),
}


@pytest.mark.parametrize(
    ("section", "change", "b", "t", "limit", "lost_plates", "Q"),
    [
        ("W 250x73", "tf_mm", 127, 8, 0.56, 4, 1.415 - 0.74 * 127 / 8 * math.sqrt(345 / 2e5)),
        ("W 250x73", "tf_mm", 127, 4, 0.56, 4, 0.69 * 2e5 / 345 / (127 / 4) ** 2),
        ("L 203x19", "tw_mm", 203, 12, 0.45, 7420 / 203 / 12, 1.34 - 0.76 * 203 / 12 / 24.07717),
    ],
)
def test_slender_outstands(section, change, b, t, limit, lost_plates, Q):
    thin = Catalogue.read({section: {change: float(t)}}, {}, Faults())
    sizes = {"sections": [section], "lengths": [1000], "length_factors": [1.0]}
    old, new = (laid_out("steel_compression", thin, edition=e, **sizes) for e in (2008, 2024))
    name = f"A572, {section}, L=1000, K=1"
    area, buckling_load = STUBS[section](t)
    squared = 345 * area / buckling_load
    width = effective_width(b, t, limit, 0.22, 1.49, 0.658**squared, 345)
    assert design(new, name) == pytest.approx(
        0.658**squared * (area - lost_plates * (b - width) * t) * 345 / 1.1
    )
    assert design(old, name) == pytest.approx(0.658 ** (Q * squared) * Q * area * 345 / 1.1)


@pytest.mark.parametrize(
    ("name", "area", "C_t"),
    [
        ("A572, C 152x15.6, welds of 2 d", 1980, 1 - 12.7 / 304),  # no longer held to 0.90
        ("A572, L 102x102x9.5, 2 bolts", 1850 - 19.5 * 9.53, 102 * 9.53 / 1850),  # A_c/A_g
        ("A572, FL 152x6.35, welds of 2 d", 965.2, 12 / 13 * (1 - 6.35 / 608)),
    ],
)
def test_shear_lag_in_2024(name, area, C_t):
    members = laid_out("steel_tension", edition=2024, bolt_counts=[2])
    assert design(members, name) == pytest.approx(C_t * area * 450 / 1.35)


def test_a_legal_bar_is_designed_for_the_limit_state_that_governs():
    members, name = laid_out("steel_tension", legal_only=True), "A36, FL 152x6.35, 5 bolts"
    net = (152 - 19.5) * 6.35
    assert design(members, name) == pytest.approx(965.2 * 250 / 1.1)
    assert design(members, name, gamma_a2=1.7) == pytest.approx(net * 400 / 1.7)
    assert real(members, name, f_y=300) == pytest.approx(965.2 * 300)
    assert real(members, name, f_y=360) == pytest.approx(net * 400)
