"""Reinforced concrete beams in shear, by model I (17.4.2.2)."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.inputs.records import is_number, refusal
from calibrate.members.base import BuiltIn, Lengths, Member, Members, every_member
from calibrate.members.nbr6118 import beam_bending, materials
from calibrate.members.nbr6118.materials import Classes, ConcreteSizes
from calibrate.members.rules import first_broken, screen
from calibrate.phrases import Phrase

_CONCRETE_SHARE = 0.6 * 0.7  # V_c0 over f_ctm·b·d: 0.6 of the lower tensile strength


def _multiple(value: Any) -> float | str:
    if value == "max":
        return "max"
    if is_number(value) and value >= 1:
        return float(value)
    raise refusal(value, Phrase('"max" or a multiple of at least 1'))


class Sizes(ConcreteSizes):
    classes: Classes = ["C20", "C30", "C40", "C50", "C60"]
    # Multiples of the least stirrups, or the most.
    stirrups: Annotated[
        list[Annotated[float | str, PlainValidator(_multiple)]], Field(min_length=1)
    ] = [1.0, 5.0, "max"]
    width_ratios: Lengths = [0.25, 0.5, 0.75]  # b/d
    d: materials.Depth = 500.0


def rho_sw_min(f_ck: float, edition: int = 2014) -> float:
    """The least A_sw/(b·s) (17.4.1.1.1)."""
    return 0.2 * materials.f_ctm(f_ck, edition) / materials.F_YK


def rho_sw_max(f_ck: float, edition: int = 2014) -> float:
    """The A_sw/(b·s) at which the stirrups carry as much as the struts (17.4.2.2)."""
    struts: float = materials.strut_stress(f_ck) / materials.GAMMA_C
    concrete = _CONCRETE_SHARE * materials.f_ctm(f_ck, edition) / materials.GAMMA_C
    return (struts - concrete) / (0.9 * materials.F_YD)


def resistance(E_mr: Array, A_sw: Array, f_y: Array, d_s: Array, b: Array, f_c: Array) -> Array:
    """V_R3 = V_c + V_sw (17.4.2.2; Eq. A2), in N, with A_sw in mm² for each mm of length.

    It keeps the tensile strength of f_ck ≤ 50 MPa.
    """
    shear: Array = 0.9 * d_s * (A_sw * f_y + 0.14 * b * np.cbrt(materials.not_negative(f_c)) ** 2)
    return E_mr * shear


def design_resistance(
    A_sw: Array, f_y: Array, d_s: Array, b: Array, f_ctm: Array, gamma_c: Array, gamma_s: Array
) -> Array:
    """V_Rd3 (17.4.2.2), in N. γ_c divides the tensile strength, so it stands outside the power."""
    shear: Array = d_s * (0.9 * A_sw * f_y / gamma_s + _CONCRETE_SHARE * b * f_ctm / gamma_c)
    return shear


def whole_resistance(
    E_mr: Array, A_sw: Array, f_y: Array, d_s: Array, b: Array, f_c: Array, above_C50: Array
) -> Array:
    """In N: the stirrups yield or the struts crush (17.4.2.2), whichever comes first."""
    f_c = materials.not_negative(f_c)
    f_ct = np.where(above_C50, 2.12 * np.log1p(0.11 * f_c), 0.3 * np.cbrt(f_c) ** 2)  # 8.2.5
    stirrups = 0.9 * A_sw * f_y + _CONCRETE_SHARE * b * f_ct
    shear: Array = E_mr * d_s * np.minimum(stirrups, b * materials.strut_stress(f_c))
    return shear


def whole_design_resistance(
    A_sw: Array,
    f_y: Array,
    d_s: Array,
    b: Array,
    f_c: Array,
    f_ctm: Array,
    gamma_c: Array,
    gamma_s: Array,
) -> Array:
    """In N: the lesser of V_Rd3 and V_Rd2, which has no η_c (17.4.2.2)."""
    struts = materials.strut_stress(f_c) / gamma_c * b * d_s
    shear: Array = np.minimum(design_resistance(A_sw, f_y, d_s, b, f_ctm, gamma_c, gamma_s), struts)
    return shear


def _stirrup_ratio(stirrups: float | str, f_ck: float, edition: int) -> float:
    least, most = rho_sw_min(f_ck, edition), rho_sw_max(f_ck, edition)
    if isinstance(stirrups, str):
        return most
    if stirrups * least > most:
        raise InputError(
            Phrase(
                "stirrups: found {stirrups}; C{f_ck}'s struts fail first above {most:.1f}.",
                stirrups=stirrups,
                f_ck=f_ck,
                most=most / least,
            )
        )
    return stirrups * least


def lay_out(sizes: Sizes) -> Members:
    members, broken = [], []
    as_printed = sizes.edition == 2014 and not (sizes.whole_resistance or sizes.legal_only)
    for concrete, stirrups, width in every_member(
        sizes.classes, sizes.stirrups, sizes.width_ratios
    ):
        f_ck, b = materials.f_ck(concrete), width * sizes.d
        values = dict(
            A_sw=_stirrup_ratio(stirrups, f_ck, sizes.edition) * b,
            f_y=materials.F_YK,
            d_s=sizes.d,
            b=b,
            f_c=f_ck,
            f_ctm=0.3 * f_ck ** (2 / 3) if as_printed else materials.f_ctm(f_ck, sizes.edition),
            above_C50=f_ck > 50,
        )
        label = stirrups if stirrups == "max" else f"{stirrups:g} x min"
        name = f"{concrete}, A_sw={label}, b/d={width:g}"
        members.append(Member(name, (concrete, materials.BARS), values))
        broken.append(first_broken(beam_bending.narrow(b)))
    real, design = (
        (BuiltIn(whole_resistance), BuiltIn(whole_design_resistance))
        if sizes.whole_resistance
        else (BuiltIn(resistance), BuiltIn(design_resistance))
    )
    kept, warnings = screen(sizes, members, broken)
    return Members(kept, real, design, ("E_mr", "f_y", "d_s", "b", "f_c"), warnings=warnings)
