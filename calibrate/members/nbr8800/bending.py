"""Steel I beams in bending, held sideways: the lesser of flange and web local buckling.

The rules are those of 2008's Annex G, which 2024 keeps as its Annex D.
"""

import math
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.members.base import ONE, BuiltIn, Labels, Member, Members, every_member
from calibrate.members.nbr8800.catalogue import Catalogue, E, Steel, SteelSection, SteelSizes
from calibrate.members.rules import first_broken, screen
from calibrate.phrases import Phrase

_ROLLED = (
    "150x13 150x29.8 200x15 200x46.1 250x17.9 250x73 310x21 310x67 360x32.9 360x91 410x38.8 "
    "410x75 460x52 460x89 530x66 530x92 610x101 610x174"
)
_WELDED = (
    "400x68 450x71 500x86 550x88 600x125 650x128 700x137 750x140 800x143 850x155 900x159 950x162 "
    "1000x180 1100x199 1200x244 1300x281 1400x309 1500x319"
)


class Sizes(SteelSizes):
    sections: Labels = [f"W {s}" for s in _ROLLED.split()] + [f"VS {s}" for s in _WELDED.split()]


def resistance(
    E_mr: Array, Z: Array, W: Array, f_y: Array, flange: Array, web: Array, sigma_cr: Array
) -> Array:
    """M_Rk (Table G.1; Eq. B1), in N·mm, from Z and W in mm³ and f_y in MPa.

    `flange` and `web` say how far λ is from λ_p to λ_r. A slender flange has its buckling stress in
    `sigma_cr`; any other has 0. The moment is at most 1.5·W·f_y (5.4.2.2).
    """
    plastic, elastic = Z * f_y, W * f_y
    by_flange = np.where(sigma_cr > 0, sigma_cr * W, plastic - (plastic - 0.7 * elastic) * flange)
    by_web = plastic - (plastic - elastic) * web
    moment: Array = E_mr * np.minimum(np.minimum(by_flange, by_web), 1.5 * elastic)
    return moment


def design_resistance(
    Z: Array, W: Array, f_y: Array, flange: Array, web: Array, sigma_cr: Array, gamma_a1: Array
) -> Array:
    """M_Rd (5.4.2), in N·mm."""
    return resistance(ONE, Z, W, f_y, flange, web, sigma_cr) / gamma_a1


def whole_resistance(
    E_mr: Array,
    Z: Array,
    W: Array,
    f_y: Array,
    t_w: Array,
    web_height: Array,
    flange_ratio: Array,
    flange_limit: Array,
    flange_buckling: Array,
) -> Array:
    """M_Rk (Table G.1), in N·mm. Both plates' limits follow f_y, and the web's λ follows t_w.

    A web that turns out slender stays on its straight line, which lies a little below Annex H.
    """
    flange, web = _shares(f_y, flange_ratio, flange_limit, web_height / t_w)
    inelastic = resistance(E_mr, Z, W, f_y, np.minimum(flange, 1), web, np.zeros(()))
    moment: Array = np.minimum(inelastic, E_mr * flange_buckling * W)
    return moment


def _shares(f_y: Any, flange: Any, flange_limit: Any, web: Any) -> tuple[Array, Array]:
    """How far each plate's b/t is from λ_p to λ_r (Table G.1). The limits are over √(E/f_y)."""
    q = np.sqrt(E / f_y)
    return (
        np.maximum((flange / q - 0.38) / (flange_limit - 0.38), 0),
        np.maximum((web / q - 3.76) / (5.70 - 3.76), 0),
    )


def _member(steel: Steel, section: SteelSection) -> Member:
    section.require("rolled I", "welded I")
    ratio = section.flange_slenderness
    if section.kind == "rolled I":
        limit, buckling = 0.83 / math.sqrt(0.7), 0.69 * E / ratio**2
    else:
        limit, buckling = 0.95 * math.sqrt(section.k_c / 0.7), 0.90 * section.k_c * E / ratio**2
    flange, web = _shares(steel.f_y, ratio, limit, section.web_slenderness)
    if web > 1:
        raise InputError(
            Phrase("{name} has a slender web (Annex H), which is not covered.", name=section.name)
        )
    values = dict(
        Z=section.mm("Zx_cm3"),
        W=section.mm("Wx_cm3"),
        f_y=steel.f_y,
        flange=flange,
        web=web,
        sigma_cr=buckling if flange > 1 else 0,
        t_w=section.tw_mm,
        web_height=section.mm("d_prime_mm"),
        flange_ratio=ratio,
        flange_limit=limit,
        flange_buckling=buckling,
    )
    return Member(f"{steel.name}, {section.name}", (steel.name,), values)


def lay_out(sizes: Sizes, catalogue: Catalogue) -> Members:
    choices = every_member(catalogue.steels(sizes.steels), catalogue.sections(sizes.sections))
    members, warnings = screen(
        sizes,
        [_member(steel, section) for steel, section in choices],
        [first_broken(steel.outside_the_code(sizes.edition)) for steel, _ in choices],
    )
    real = BuiltIn(whole_resistance) if sizes.whole_resistance else BuiltIn(resistance)
    random = ("E_mr", "Z", "W", "f_y", *["t_w"] * sizes.whole_resistance)
    return Members(members, real, BuiltIn(design_resistance), random, warnings=warnings)
