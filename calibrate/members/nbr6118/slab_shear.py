"""Slabs in shear, with no stirrups and no axial force, as strips one metre wide (19.4.1).

The paper has no such family, so its resistance is always whole. The real strength is 2023's rule,
as the model error was fitted against that.
"""

import math

import numpy as np

from calibrate.arrays import Array
from calibrate.members.base import BuiltIn, Member, Members, every_member
from calibrate.members.nbr6118 import materials, slab
from calibrate.members.nbr6118.materials import Classes, ConcreteSizes, Fractions, SlabDepths
from calibrate.members.rules import screen
from calibrate.phrases import Phrase

_MOST_STEEL, _MOST_STRENGTH = 0.02, 60.0  # the ρ_1 and the f_ck in MPa that the rule counts
# The tests show less reserve in deeper slabs, so each band of d has its own model error.
_BANDS = {250: "slab_shear_thin", 500: "slab_shear_medium", math.inf: "slab_shear_deep"}
_STRONG = "slab_shear_strong"  # above C50, at any depth


class Sizes(ConcreteSizes):
    classes: Classes = ["C20", "C30", "C40", "C50"]
    steel_ratios: Fractions = [0.005, 0.01, 0.015]  # ρ_1, of b·d
    depths: SlabDepths = [120.0, 200.0, 350.0, 600.0]  # d
    cover: materials.Cover = 30.0  # h − d


def _shear(f_ctm: Array, d: Array, A_s: Array) -> Array:
    """V_Rd1 before γ_c (19.4.1), in N, from f_ctm in MPa, d in mm and A_s in mm².

    At least half of the bottom steel reaches the support, so k = 1.6 − d, with d in m.
    """
    tau = 0.25 * 0.7 * f_ctm
    k = np.maximum(1.6 - d / 1000, 1)
    rho = np.minimum(A_s / (slab.WIDTH * d), _MOST_STEEL)
    force: Array = tau * k * (1.2 + 40 * rho) * slab.WIDTH * d
    return force


def resistance(E_mr: Array, f_c: Array, d_s: Array, A_s: Array) -> Array:
    """19.4.1 on the random strength and depth, in N.

    The lesser of the two laws of tensile strength (8.2.5) closes their step of 0.2 % at 50 MPa.
    """
    f_c = np.minimum(materials.not_negative(f_c), _MOST_STRENGTH)
    f_ctm = np.minimum(0.3 * np.cbrt(f_c) ** 2, 2.12 * np.log1p(0.1 * (f_c + 8)))
    return E_mr * _shear(f_ctm, d_s, A_s)


def design_resistance(f_ctm: Array, d_s: Array, A_s: Array, gamma_c: Array) -> Array:
    """V_Rd1 (19.4.1), in N."""
    return _shear(f_ctm, d_s, A_s) / gamma_c


def _too_deep(members: list[Member]) -> list[Phrase]:
    """The deepest tests of a band are much weaker than its model error."""
    count = sum(m.values["d_s"] >= (500 if _STRONG in m.variants else 800) for m in members)
    warning = Phrase(
        "{count} of {all} members have d of 800 mm or more, or 500 mm above C50. Tests that deep "
        "are weaker than the bundled model error, which then makes β too high.",
        count=count,
        all=len(members),
    )
    return [warning] if count else []


def lay_out(sizes: Sizes) -> Members:
    members, broken = [], []
    for concrete, ratio, d in every_member(sizes.classes, sizes.steel_ratios, sizes.depths):
        f_ck, A_s = materials.f_ck(concrete), ratio * slab.WIDTH * d
        f_ctm = materials.f_ctm(min(f_ck, _MOST_STRENGTH), sizes.edition)
        band = _STRONG if f_ck > 50 else next(name for below, name in _BANDS.items() if d < below)
        name = f"{concrete}, rho={materials.ratio_label(ratio)}, d={d:g}"
        members.append(Member(name, (concrete, band), dict(f_c=f_ck, f_ctm=f_ctm, d_s=d, A_s=A_s)))
        broken.append(slab.broken_limit(f_ck, d + sizes.cover, A_s))
    kept, warnings = screen(sizes, members, broken)
    real, design = BuiltIn(resistance), BuiltIn(design_resistance)
    random = ("E_mr", "f_c", "d_s")
    return Members(kept, real, design, random, warnings=(*warnings, *_too_deep(kept)))
