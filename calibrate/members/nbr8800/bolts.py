"""Connections of ASTM A325 bolts (6.3.3). A connection's bolts share one strength and diameter."""

from typing import Annotated

import numpy as np
from pydantic import Field

from calibrate.arrays import Array
from calibrate.members.base import ONE, BuiltIn, Member, Members, every_member, millimetres
from calibrate.members.nbr8800.catalogue import Catalogue, EditionSizes

_F_UB, _LARGE = 825.0, 24.0  # MPa, up to this diameter in mm
# The pitch of a coarse metric thread at each diameter, in mm (ISO 261).
_DIAMETERS = [6, 8, 10, 12, 14, 16, 18, 22, 24, 27, 30, 33, 36, 39, 42, 45, 48, 52, 56, 60, 64]
_PITCHES = [1, 1.25, 1.5, 1.75, 2, 2, 2.5, 2.5, 3, 3, 3.5, 3.5, 4, 4, 4.5, 4.5, 5, 5, 5.5, 5.5, 6]


class Sizes(EditionSizes):
    diameters: Annotated[list[Annotated[float, millimetres(6)]], Field(min_length=1)] = [
        16.0,
        20.0,
        22.0,
        24.0,
        30.0,
        36.0,
    ]
    bolt_counts: Annotated[list[Annotated[int, Field(ge=1, le=1000)]], Field(min_length=1)] = [
        *range(2, 13, 2)
    ]
    threads_in_shear_plane: bool = True
    # What bolts over 24 mm are made to, in MPa. ASTM F3125 (2015) raised it to the small ones'.
    large_bolt_strength: Annotated[float, Field(ge=400, le=1200)] = 725.0
    stress_area: bool = False  # a real bolt in tension breaks on its thread's stress area


def resistance(E_mr: Array, phi_b: Array, f_ub: Array, count: Array, share: Array) -> Array:
    """F_Rk in tension or shear (6.3.3.1 and 6.3.3.2; Eqs. B5 and B6), in N.

    `share` is a bolt's strength over A_b·f_ub. The paper prints B6 three times too large.
    """
    force: Array = E_mr * count * share * np.pi / 4 * phi_b**2 * f_ub
    return force


def resistance_on_stress_area(
    E_mr: Array,
    E_bolt: Array,
    phi_b: Array,
    f_ub: Array,
    count: Array,
    share: Array,
    in_tension: Array,
) -> Array:
    """In N: A_s·f_ub for each bolt in tension (ISO 898-1), and 6.3.3.2 in shear.

    A model error against the code's rule does not hold against A_s, so tension has its own.
    """
    return resistance(np.where(in_tension, E_bolt, E_mr), phi_b, f_ub, count, share)


def design_resistance(phi_b: Array, count: Array, design_stress: Array, gamma_a2: Array) -> Array:
    """F_Rd (6.3.3.1 and 6.3.3.2), in N. `design_stress` is on the shank's area, in MPa."""
    return resistance(ONE, phi_b, design_stress, count, ONE) / gamma_a2


def _share(mode: str, threads_in_plane: bool, edition: int) -> float:
    """The strength over A_b·f_ub, in tension (6.3.3.1) or in shear (6.3.3.2)."""
    if mode == "tension":
        return 0.75
    through_threads, through_shank = (0.45, 0.56) if edition >= 2024 else (0.40, 0.50)
    return through_threads if threads_in_plane else through_shank


def _stress_area_share(diameter: float) -> float:
    """A_s over the shank's A_b, with A_s = π/4·(d − 0.9382·P)² (ISO 898-1); d in mm."""
    pitch = float(np.interp(diameter, _DIAMETERS, _PITCHES))
    return (1 - 0.9382 * pitch / diameter) ** 2


def _f_ubk(diameter: float, edition: int) -> float:
    """The strength that the code takes for A325 (Annex A), in MPa."""
    if edition >= 2024:
        return 830.0
    return _F_UB if diameter <= _LARGE else 725.0


def lay_out(sizes: Sizes, _: Catalogue) -> Members:
    members, threads = [], sizes.threads_in_shear_plane
    for mode, diameter, count in every_member(
        ["tension", "shear"], sizes.diameters, sizes.bolt_counts
    ):
        values = dict(
            phi_b=diameter,
            f_ub=_F_UB if diameter <= _LARGE else sizes.large_bolt_strength,
            count=count,
            share=_share(mode, threads, 2008),
            design_stress=_share(mode, threads, sizes.edition) * _f_ubk(diameter, sizes.edition),
        )
        if sizes.stress_area:
            values["in_tension"] = mode == "tension"
            if mode == "tension":
                values["share"] = _stress_area_share(diameter)
        members.append(Member(f"{count} bolts of {diameter:g} mm, {mode}", ("A325",), values))
    real = BuiltIn(resistance_on_stress_area) if sizes.stress_area else BuiltIn(resistance)
    random = ("E_mr", *["E_bolt"] * sizes.stress_area, "phi_b", "f_ub")
    return Members(members, real, BuiltIn(design_resistance), random)
