"""Flat slabs that punch at a square inner column, with no shear steel and no moment (19.5.3).

The paper has no such family, so its resistance is always whole. The real strength is 2023's rule,
as the model error was fitted against that.
"""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from calibrate.arrays import Array
from calibrate.members.base import BuiltIn, Member, Members, every_member, millimetres
from calibrate.members.nbr6118 import column, materials
from calibrate.members.nbr6118.materials import Classes, ConcreteSizes, Fractions, SlabDepths
from calibrate.members.rules import first_broken, screen
from calibrate.phrases import Phrase

_CONSTANT = 0.13 * materials.GAMMA_C  # the code's 0.13 holds today's γ_c
_MOST_STEEL, _MOST_SIZE_FACTOR = 0.02, 2.0
# The tests show less reserve in deeper slabs, so each band of d has its own model error.
_BANDS = {100: "punching_thin", 200: "punching_medium", math.inf: "punching_deep"}


class Sizes(ConcreteSizes):
    classes: Classes = ["C20", "C30", "C40", "C50"]
    steel_ratios: Fractions = [0.005, 0.01, 0.015]  # of d, the same both ways
    depths: SlabDepths = [140.0, 180.0, 220.0, 280.0]  # d
    column_sides: Annotated[list[Annotated[float, millimetres(100)]], Field(min_length=1)] = [400.0]
    cover: materials.Cover = 30.0  # h − d


def _size_factor(d: Array) -> Array:
    """k_e (19.5.3.2), before its limit; d in mm."""
    factor: Array = 1 + np.sqrt(200 / d)
    return factor


def _load(f_c: Array, d: Array, A_s: Array, side: Array, k_e: Array) -> Array:
    """In N, before γ_c: the lesser of τ_Rd1 at 2d from the column (19.5.3.2) and τ_Rd2 at its face
    (19.5.3.1). A_s is in mm² for each mm."""
    stress = _CONSTANT * k_e * np.cbrt(100 * np.minimum(A_s / d, _MOST_STEEL) * f_c)
    perimeter = 4 * side + 4 * np.pi * d
    force: Array = d * np.minimum(stress * perimeter, materials.strut_stress(f_c) * 4 * side)
    return force


def resistance(E_mr: Array, f_c: Array, d_s: Array, A_s: Array, side: Array) -> Array:
    """The punching load (19.5.3) on the random strength and depth, in N."""
    k_e = np.minimum(_size_factor(d_s), _MOST_SIZE_FACTOR)
    return E_mr * _load(materials.not_negative(f_c), d_s, A_s, side, k_e)


def design_resistance(
    f_c: Array, d_s: Array, A_s: Array, side: Array, k_e: Array, gamma_c: Array
) -> Array:
    """F_Rd (19.5.3), in N."""
    return _load(f_c, d_s, A_s, side, k_e) / gamma_c


def lay_out(sizes: Sizes) -> Members:
    members, broken = [], []
    most_k_e = _MOST_SIZE_FACTOR if sizes.edition >= 2023 else math.inf
    for concrete, ratio, d, side in every_member(
        sizes.classes, sizes.steel_ratios, sizes.depths, sizes.column_sides
    ):
        f_ck, h = materials.f_ck(concrete), d + sizes.cover
        k_e = np.minimum(_size_factor(d), most_k_e)
        values = dict(f_c=f_ck, d_s=d, A_s=ratio * d, side=side, k_e=k_e)
        band = next(name for below, name in _BANDS.items() if d < below)
        name = f"{concrete}, rho={materials.ratio_label(ratio)}, d={d:g}, c={side:g}"
        members.append(Member(name, (concrete, band), values))
        broken.append(
            first_broken(
                (h < 160, Phrase("a flat slab under 16 cm thick (13.2.4.1)")),
                column.thin(side, side),
                (
                    ratio * d < materials.least_steel(f_ck, 1, h),
                    Phrase("too little steel (Table 19.1)"),
                ),
            )
        )
    kept, warnings = screen(sizes, members, broken)
    real, design = BuiltIn(resistance), BuiltIn(design_resistance)
    return Members(kept, real, design, ("E_mr", "f_c", "d_s"), warnings=warnings)
