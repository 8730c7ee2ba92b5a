"""Webs after buckling, uplift with gravity, bolts' stress area, slabs in shear, and overturning.

β is checked by a general optimiser on limit states that are written out here, in N, mm and MPa.
"""

import math

import numpy as np
import pytest

import calibrate
from tests.helpers.independent import distribution, form_beta, quantiles

TODAY = {
    "gamma_c": 1.4,
    "gamma_a1": 1.1,
    "gamma_a2": 1.35,
    "gamma_D": 1.35,
    "gamma_D_fav": 1.0,
    "gamma_L": 1.5,
    "gamma_W": 1.4,
}
SETS = ["santiago2020", "jcss2001-bolts", "bolts-stress-area", "sarkhosh2014"]
DEAD, LIVE, WIND = ("normal", 1.06, 0.12), ("gumbel", 1.0, 0.4), ("gumbel", 0.9, 0.34)
FRAME = ("lognormal", 1.0, 0.1)
FLOOR = {
    "design_load": "gamma_D + gamma_L * live",
    "combinations": {"floor": "D + live * L_50"},
    "load_cases": {"live": [1.0]},
}


def study_of(family, factors, statistics=SETS, other=None, **settings):
    today = {name: TODAY[name] for name in factors}
    return calibrate.load_study(
        {
            "format": 1,
            "statistics": statistics,
            "target_beta": 3.0,
            "families": {family: {"weight": 1, **settings}},
            "factors": today,
            "factor_sets": {"current": today, **({"other": today | other} if other else {})},
        }
    )


def betas(study):
    return calibrate.evaluate(study).points["beta_current"].tolist()


def beta_of(margin, *variables):
    """Each variable is its distribution, mean and c.o.v."""
    maps = [quantiles(distribution(name, mean, mean * cov)) for name, mean, cov in variables]

    def g(u):
        return margin(*(to(each) for to, each in zip(maps, u, strict=True)))

    return form_beta(g, [np.zeros(len(maps))])


def beta_on_a_floor(strength, design_strength, load_error, *variables):
    def margin(error, dead, live, *own):
        return strength(*own) / design_strength - error * (dead + live) / (1.35 + 1.5)

    return beta_of(margin, load_error, DEAD, LIVE, *variables)


@pytest.mark.parametrize("whole", [False, True])
def test_a_slender_web_has_a_reserve_after_buckling(whole):
    sizes = {"sections": ["VS 1000x180"], "steels": ["A36"], "whole_resistance": whole}
    factors = ["gamma_a1", "gamma_D", "gamma_L"]
    study = study_of("steel_shear", factors, edition=2024, post_buckling=True, **sizes, **FLOOR)

    def strength(error, d, t_w, f_y):
        slenderness, stress = (962 / t_w, f_y) if whole else (962 / 8, 250)
        return error * 0.6 * f_y * d * t_w * 1.1 * np.sqrt(5.34 * 2e5 / stress) / slenderness

    design = 1.24 * 1.21 * 5.34 * 2e5 * 0.6 * 1000 * 8**3 / 962**2 / 1.1  # elastic, as before
    web = ("normal", 1.03, 0.11), ("normal", 1000, 0.003), ("normal", 8, 0.5 / 8)
    expected = beta_on_a_floor(strength, design, FRAME, *web, ("normal", 335, 0.09))
    assert betas(study) == pytest.approx([expected], abs=2e-3)


def test_a_stocky_web_gains_nothing():
    sizes = {"sections": ["W 200x46.1"], "whole_resistance": True, **FLOOR}
    factors = ["gamma_a1", "gamma_D", "gamma_L"]
    without, with_it = (
        betas(study_of("steel_shear", factors, post_buckling=each, **sizes))
        for each in (False, True)
    )
    assert with_it == pytest.approx(without, abs=1e-4)


def test_a_lifted_beam_is_also_sized_for_its_dead_load():
    factors = ["gamma_a1", "gamma_D", "gamma_D_fav", "gamma_W"]
    sizes = {"steels": ["A572"], "load_cases": {"wind": [1.0, 3.0]}}
    expected = [
        beta_of(
            lambda E, f_y, Z, error, W, D, wind=wind, load=load: (
                1.1 * load * E * f_y * Z - error * (wind * W - D)
            ),
            *(("normal", 1.02, 0.1), ("normal", 1.22, 0.08), ("normal", 1, 0.04)),
            *(FRAME, WIND, DEAD),
        )
        for wind, load in ((1, 1.35), (3, 1.4 * 3 - 1))
    ]
    study = study_of("steel_uplift", factors, gravity_check=True, **sizes)
    assert betas(study) == pytest.approx(expected, abs=2e-3)
    with pytest.raises(calibrate.InputError, match="both gravity_check and design_load"):
        study_of("steel_uplift", factors, gravity_check=True, design_load="gamma_W * wind")


# The stress areas in mm² are those that ISO 898-1 prints.
@pytest.mark.parametrize(("d", "area"), [(16, 157), (22, 303), (36, 817)])
def test_a_bolt_in_tension_breaks_on_its_stress_area(d, area):
    factors = ["gamma_a2", "gamma_D", "gamma_L"]
    sizes = {"diameters": [d], "bolt_counts": [1], "large_bolt_strength": 825, "edition": 2024}
    before, after = (
        betas(study_of("bolted_connection", factors, stress_area=each, **sizes, **FLOOR))
        for each in (False, True)
    )
    tension = beta_on_a_floor(
        lambda error, diameter, f_ub: error * area * (diameter / d) ** 2 * f_ub,
        0.75 * math.pi / 4 * d**2 * 830 / 1.35,
        ("lognormal", 1, 0.05),
        *(("lognormal", 1, 0.15), ("normal", d, 1 / d), ("normal", 1.06 * 825, 0.06)),
    )
    assert after[0] == pytest.approx(tension, abs=0.01)  # the areas have three digits
    assert after[1] == pytest.approx(before[1], abs=1e-4)  # shear


def test_the_stress_area_never_takes_the_model_error_of_the_codes_rule():
    with pytest.raises(calibrate.InputError, match="E_bolt is missing"):
        study_of("bolted_connection", ["gamma_a2"], SETS[:2], stress_area=True, **FLOOR)


def slab(concrete, ratio, d):
    sizes = {"classes": [concrete], "steel_ratios": [ratio], "depths": [d], "edition": 2023}
    return study_of("rc_slab_shear", ["gamma_c", "gamma_D", "gamma_L"], **sizes, **FLOOR)


@pytest.mark.parametrize(
    ("concrete", "ratio", "d", "kN"),
    [
        ("C20", 2.35 / 1150, 115, 60.43),  # a published exercise by J. S. Camacho (UNESP)
        ("C30", 0.03, 700, 0.25 * 0.7 * 2.896 / 1.4 * 1.0 * 2.0 * 700),  # k and ρ at their limits
        ("C60", 0.01, 200, 0.25 * 0.7 * 4.355 / 1.4 * 1.4 * 1.6 * 200),
    ],
)
def test_a_slabs_design_shear(concrete, ratio, d, kN):
    (family,) = slab(concrete, ratio, d).families
    assert family.design_resistances(TODAY) == pytest.approx([1000 * kN], rel=2e-3)


@pytest.mark.parametrize(
    ("d", "error"),
    [
        (249, ("weibull", 1.171, 0.155)),
        (250, ("lognormal", 1.049, 0.155)),
        (500, ("lognormal", 1.054, 0.214)),
    ],
)
def test_a_slab_in_shear_takes_the_model_error_of_its_depth(d, error):
    def shear(f_c, depth):
        return f_c ** (2 / 3) * (1.6 - depth / 1000) * (1.2 + 40 * 0.01 * d / depth) * depth

    expected = beta_on_a_floor(
        lambda E, f_c, depth: E * shear(f_c, depth),
        shear(30, d) / 1.4,
        FRAME,
        *(error, ("normal", 1.22 * 30, 0.15), ("normal", d, 10 / d)),
    )
    assert betas(slab("C30", 0.01, d)) == pytest.approx([expected], abs=2e-3)


@pytest.mark.parametrize(
    ("concrete", "d", "warned"),
    [("C50", 799, False), ("C50", 800, True), ("C60", 499, False), ("C60", 500, True)],
)
def test_a_slab_deeper_than_its_tests_support_gets_a_warning(concrete, d, warned):
    assert any("Tests that deep" in each for each in slab(concrete, 0.01, d).warnings) == warned


def test_overturning_and_its_ballast():
    other = {"gamma_W": 1.55, "gamma_D_fav": 0.9}
    result = calibrate.evaluate(study_of("overturning", other, other=other))
    for name, ballast in (("current", 1.4), ("other", 1.55 / 0.9)):
        expected = beta_of(lambda D, E, W, z=ballast: z * D - E * W, DEAD, FRAME, WIND)
        assert result.points[f"beta_{name}"].tolist() == pytest.approx([expected], abs=2e-3)
    change = result.summary["factor_sets"]["other"]["families"]["overturning"]["resistance_change"]
    assert change == pytest.approx(1.55 / 0.9 / 1.4 - 1)
