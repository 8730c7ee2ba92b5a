"""Steel members in compression (5.3).

The paper has no slender section. The real strength of one is by the effective area, under either
edition: it is the later and closer model of a plate's reserve.
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.members.base import (
    ONE,
    BuiltIn,
    Labels,
    Lengths,
    Member,
    Members,
    every_member,
    millimetres,
)
from calibrate.members.nbr8800 import plates
from calibrate.members.nbr8800.catalogue import Catalogue, E, G, SteelSection, SteelSizes
from calibrate.members.rules import first_broken, screen
from calibrate.phrases import Phrase


class Sizes(SteelSizes):
    sections: Labels = [
        "W 250x73",
        "W 360x101",
        "HP 250x85",
        "CS 250x66",
        "CVS 350x118",
        "L 203x19",
    ]
    lengths: Annotated[list[Annotated[float, millimetres(500)]], Field(min_length=1)] = [
        2950.0,
        5900.0,
    ]
    length_factors: Lengths = [0.65, 1.0, 2.1]


def resistance(E_mr: Array, A_g: Array, f_y: Array, reduction: Array) -> Array:
    """N_c,Rk (5.3.2; Eq. B3), in N. `reduction` is χ times what local buckling leaves of A_g."""
    force: Array = E_mr * reduction * A_g * f_y
    return force


def design_resistance(A_g: Array, f_y: Array, design_reduction: Array, gamma_a1: Array) -> Array:
    """N_c,Rd (5.3.2), in N."""
    return resistance(ONE, A_g, f_y, design_reduction) / gamma_a1


def whole_resistance(v: Mapping[str, Array]) -> Array:
    """N_c,Rk (5.3.2 and 5.3.3), in N, with χ and the effective area following f_y.

    The area varies through the plates' thickness, so their b/t follows it, and the elastic buckling
    stress of the whole member does not.
    """
    # The code's χ steps down by 0.04 % at λ_0 = 1.5. The least of its two parts closes the step.
    inelastic = np.minimum(v["f_y"] / v["euler_stress"], 1.5**2)
    stress = v["euler_stress"] * np.minimum(inelastic * 0.658**inelastic, 0.877)
    thinness = v["nominal_area"] / v["A_g"]  # on b/t, it counts as its square does on the stress
    force: Array = v["E_mr"] * stress * v["A_g"] * plates.effective_share(v, stress * thinness**2)
    return force


def _chi(lambda_squared: float) -> float:
    """The reduction χ for buckling of the whole member, from λ_0² (5.3.3)."""
    return float(0.658**lambda_squared) if lambda_squared <= 1.5**2 else 0.877 / lambda_squared


def _buckling_load(section: SteelSection, length: float) -> float:
    """The least of the flexural and torsional loads (Annex E), in N.

    An angle is held so that it bends about an axis parallel to a leg.
    """
    I_x, I_y, area = section.mm("Ix_cm4"), section.mm("Iy_cm4"), section.mm("A_cm2")
    polar = (I_x + I_y) / area
    if section.kind == "angle":
        if not math.isclose(section.d_mm, section.mm("bf_mm")):
            raise InputError(
                Phrase("{name} has unequal legs, which is not covered.", name=section.name)
            )
        polar += 2 * (section.mm("x_bar_cm") - section.tw_mm / 2) ** 2  # to the shear centre
    euler = math.pi**2 * E / length**2
    torsional = (euler * section.mm("Cw_cm6") + G * section.mm("It_cm4")) / polar
    return min(euler * min(I_x, I_y), torsional)


def _values(section: SteelSection, f_y: float, length: float, edition: int) -> dict[str, Any]:
    values, A_g = plates.plates(section), section.mm("A_cm2")
    euler_stress = _buckling_load(section, length) / A_g
    chi = _chi(f_y / euler_stress)
    reduction = design = chi * float(plates.effective_share(values, chi * f_y))  # 2024, 5.3.2
    if edition < 2024:
        Q = plates.q_factor(section, f_y, chi * f_y)
        design = Q * _chi(Q * f_y / euler_stress)
    return values | dict(
        A_g=A_g,
        f_y=f_y,
        reduction=reduction,
        design_reduction=design,
        euler_stress=euler_stress,
        nominal_area=A_g,
    )


def lay_out(sizes: Sizes, catalogue: Catalogue) -> Members:
    members, broken = [], []
    for steel, section, length, K in every_member(
        catalogue.steels(sizes.steels),
        catalogue.sections(sizes.sections),
        sizes.lengths,
        sizes.length_factors,
    ):
        values = _values(section, steel.f_y, K * length, sizes.edition)
        name = f"{steel.name}, {section.name}, L={length:g}, K={K:g}"
        members.append(Member(name, (steel.name,), values))
        radius = math.sqrt(min(section.mm("Ix_cm4"), section.mm("Iy_cm4")) / values["A_g"])
        slender = K * length / radius > 200, Phrase("K·L/r over 200")  # 5.3.4.1 of 2008
        broken.append(first_broken(steel.outside_the_code(sizes.edition), slender))
    names = ("E_mr", "A_g", "f_y", "euler_stress", "nominal_area", *plates.NAMES)
    real = BuiltIn(whole_resistance, names) if sizes.whole_resistance else BuiltIn(resistance)
    kept, warnings = screen(sizes, members, broken)
    return Members(
        kept, real, BuiltIn(design_resistance), ("E_mr", "A_g", "f_y"), warnings=warnings
    )
