"""Steel I beams in shear, with no stiffeners (5.4.3.1)."""

import math

import numpy as np

from calibrate.arrays import Array
from calibrate.members.base import ONE, BuiltIn, Member, Members, every_member
from calibrate.members.nbr8800 import bending
from calibrate.members.nbr8800.catalogue import Catalogue, E
from calibrate.members.rules import first_broken, screen
from calibrate.phrases import Phrase

_K_V = {2008: 5.0, 2024: 5.34}  # 5.4.3.1.1
_LONG_PLATE = 5.34  # k_v in theory, for a long plate that is simply supported


class Sizes(bending.Sizes):
    post_buckling: bool = False  # the real web carries more load after it has buckled


def resistance(E_mr: Array, depth: Array, t_w: Array, f_y: Array, buckling: Array) -> Array:
    """V_Rk (5.4.3.1.1; Eq. B2), in N. `buckling` is the share of V_pl that the web reaches."""
    shear: Array = E_mr * buckling * 0.6 * depth * t_w * f_y
    return shear


def design_resistance(
    depth: Array, t_w: Array, f_y: Array, design_buckling: Array, gamma_a1: Array
) -> Array:
    """V_Rd (5.4.3.1.1), in N."""
    return resistance(ONE, depth, t_w, f_y, design_buckling) / gamma_a1


def whole_resistance(E_mr: Array, depth: Array, t_w: Array, f_y: Array, web_height: Array) -> Array:
    """V_Rk (5.4.3.1.1), in N, with buckling that follows f_y and t_w and leaves no reserve.

    The least of the curve's three parts closes the step of 0.4 % that the code leaves at λ_r.
    """
    ratio = 1.10 * np.sqrt(_K_V[2008] * E / f_y) * t_w / web_height
    return resistance(E_mr, depth, t_w, f_y, np.minimum(np.minimum(ratio, 1), 1.24 * ratio**2))


def resistance_with_reserve(
    E_mr: Array, depth: Array, t_w: Array, f_y: Array, web_height: Array
) -> Array:
    """In N, with the web's strength after buckling (AISC 360-16, Eqs. G2-1 and G2-4)."""
    return resistance(E_mr, depth, t_w, f_y, _with_reserve(web_height / t_w, f_y))


def _with_reserve(slenderness: Array | float, f_y: Array | float) -> Array:
    """min(λ_p/λ, 1): the code's inelastic curve, carried on past λ_r (AISC 360-16, Eq. G2-4)."""
    share: Array = np.minimum(1.10 * np.sqrt(_LONG_PLATE * E / f_y) / slenderness, 1)
    return share


def _buckling(slenderness: float, f_y: float, edition: int) -> float:
    """The share of the plastic shear that the web reaches (5.4.3.1.1)."""
    root = math.sqrt(_K_V[edition] * E / f_y)
    ratio = 1.10 * root / slenderness
    return min(ratio, 1) if slenderness <= 1.37 * root else 1.24 * ratio**2


def lay_out(sizes: Sizes, catalogue: Catalogue) -> Members:
    members, broken = [], []
    for steel, section in every_member(
        catalogue.steels(sizes.steels), catalogue.sections(sizes.sections)
    ):
        section.require("rolled I", "welded I")
        buckling = _buckling(section.web_slenderness, steel.f_y, 2008)
        if sizes.post_buckling:
            buckling = float(_with_reserve(section.web_slenderness, steel.f_y))
        values = dict(
            depth=section.d_mm,
            t_w=section.tw_mm,
            f_y=steel.f_y,
            web_height=section.mm("d_prime_mm"),
            buckling=buckling,
            design_buckling=_buckling(section.web_slenderness, steel.f_y, sizes.edition),
        )
        members.append(Member(f"{steel.name}, {section.name}", (steel.name,), values))
        most = min(260, 0.42 * E / steel.f_y)  # H.1.3 of 2008, and E.5.3 of 2024
        slender = section.web_slenderness > most, Phrase("h/t_w over 260 or 0.42·E/f_y")
        broken.append(first_broken(steel.outside_the_code(sizes.edition), slender))
    whole = BuiltIn(resistance_with_reserve) if sizes.post_buckling else BuiltIn(whole_resistance)
    real = whole if sizes.whole_resistance else BuiltIn(resistance)
    kept, warnings = screen(sizes, members, broken)
    random = ("E_mr", "depth", "t_w", "f_y")
    return Members(kept, real, BuiltIn(design_resistance), random, warnings=warnings)
