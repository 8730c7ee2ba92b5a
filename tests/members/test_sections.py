"""Strain compatibility against structuralcodes, which integrates the stresses over the section."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize
from structuralcodes.geometry import PointGeometry, RectangularGeometry
from structuralcodes.materials.basic import GenericMaterial
from structuralcodes.materials.constitutive_laws import (
    ElasticPlastic,
    ParabolaRectangle,
    UserDefined,
)
from structuralcodes.sections import BeamSection

from tests.helpers.members import ETA_C60, design, laid_out, real, values_of

COLUMNS = laid_out("rc_column", edition=2023, whole_resistance=True)
BEAMS = laid_out("prestressed_beam", edition=2023, whole_resistance=True)
# α_c, λ, ε_cu and η_c.
BLOCKS = {"C20": (0.85, 0.8, 3.5e-3, 1), "C40": (0.85, 0.8, 3.5e-3, 1)}
BLOCKS["C60"] = (0.8075, 0.775, 2.6e-3 + 35e-3 * 0.3**4, ETA_C60)


def block(name, f_c):
    """The rectangular block as a law of strain. It holds where the concrete crushes."""
    alpha, depth, crushing, _ = BLOCKS[name[:3]]
    start = -(1 - depth) * crushing
    return UserDefined([-crushing, start, start + 1e-9, 0, 1], [-alpha * f_c] * 2 + [0, 0, 0])


def bars(f_y):
    return GenericMaterial(7850, ElasticPlastic(210_000, f_y, eps_su=0.01))


def moment(law, b, h, layers, axial=0.0):
    """About mid-depth. Each layer is its depth, its area and its material."""
    geometry = RectangularGeometry(b, h, GenericMaterial(2400, law), concrete=True)
    for depth, area, material in layers:
        geometry += PointGeometry((0, h / 2 - depth), np.sqrt(4 * area / np.pi), material)
    calculator = BeamSection(geometry).section_calculator
    return abs(calculator.calculate_bending_strength(n=-axial, tol=1.0).m_y)


def column_moment(name, law, f_y, axial):
    v = values_of(COLUMNS, name)
    layers = [(depth, v["A_s"] / 2, bars(f_y)) for depth in (50, 450)]
    return moment(law, v["b"], 500, layers, axial)


@pytest.mark.parametrize(
    ("name", "e", "f_c"),
    [
        ("C20, rho=4%, b/h=1, e/h=0.2", 100, 12.0),
        ("C40, rho=0.4%, b/h=0.6, e/h=0.4", 200, 35.0),
        ("C60, rho=2%, b/h=0.6, e/h=0.2", 100, 66.0),
    ],
)
def test_a_column_lies_on_the_interaction_diagram(name, e, f_c):
    load = real(COLUMNS, name, f_c=f_c, f_y=610.0)
    assert column_moment(name, block(name, f_c), 610, load) == pytest.approx(load * e, rel=1e-3)
    load, f_cd = design(COLUMNS, name), BLOCKS[name[:3]][3] * int(name[1:3]) / 1.4
    found = column_moment(name, block(name, f_cd), 500 / 1.15, load)
    assert found == pytest.approx(load * e, rel=1e-3)


def test_a_column_all_in_compression_is_near_the_parabola_and_rectangle():
    """The block is the code's stand-in for that law, so the two differ a little."""
    name, law = "C40, rho=2%, b/h=1, e/h=0.06", ParabolaRectangle(0.85 * 40 / 1.4)
    ours = design(COLUMNS, name)
    theirs = optimize.brentq(
        lambda load: column_moment(name, law, 500 / 1.15, load) - 30 * load,
        0.9 * ours,
        1.05 * ours,
        rtol=1e-3,
    )
    assert ours == pytest.approx(theirs, rel=0.02)


@pytest.mark.parametrize(
    ("name", "f_c"),
    [
        ("C40, rho=0.35%, rho_p=0.3%, b/d=0.5, e/h=0.4", 30.0),
        ("C40, rho=0.7%, rho_p=0.6%, b/d=0.25, e/h=0.2", 24.0),  # neither steel yields
        ("C60, rho=0.7%, rho_p=0.3%, b/d=0.5, e/h=0.2", 60.0),
    ],
)
def test_a_prestressed_beam(name, f_c):
    v = values_of(BEAMS, name)

    def theirs(f_c, f_y, f_pt):
        strains = np.array([0, 0.9 * f_pt / 2e5, 0.035]) - 0.0053  # beyond the prestrain
        law = UserDefined([-0.02, *strains], [0, 0, 0.9 * f_pt, f_pt])
        layers = [(v["d_p"], v["A_p"], GenericMaterial(7850, law)), (950, v["A_s"], bars(f_y))]
        return moment(block(name, f_c), v["b"], 1000, layers)

    found = real(BEAMS, name, f_c=f_c, f_y=610.0, f_pt=2030.0)
    assert found == pytest.approx(theirs(f_c, 610, 2030), rel=1e-3)
    f_cd = BLOCKS[name[:3]][3] * v["f_c"] / 1.4
    assert design(BEAMS, name) == pytest.approx(theirs(f_cd, 500 / 1.15, 1900 / 1.15), rel=1e-3)


@pytest.mark.parametrize("members", [COLUMNS, BEAMS])
@given(f_c=st.floats(-20, 120), f_y=st.floats(300, 800))
def test_the_solver_is_smooth_enough_for_finite_differences(members, f_c, f_y):
    """FORM's step changes a resistance by under 1e-7 of itself. Rounding must not hide that."""
    strengths = f_c + np.array([0, 3e-7, 6e-7])[:, None]
    found = members.resistance(members.nominal() | {"E_mr": 1.0, "f_c": strengths, "f_y": f_y})
    assert (found >= 0).all()
    assert (np.abs(np.diff(found, 2, axis=0)) <= 1e-11 * found.max() + 1e-6).all()
