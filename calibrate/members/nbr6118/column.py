"""Short reinforced concrete columns under an eccentric load, with equal steel on two faces.

The whole resistance is that of strain compatibility. The paper's Eq. A4 stands for it near the
member's eccentricity, with three coefficients that are fitted member by member.
"""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator

from calibrate.arrays import Array
from calibrate.inputs.records import is_number, refusal
from calibrate.members.base import (
    BuiltIn,
    Lengths,
    Member,
    Members,
    columns,
    every_member,
    with_values,
)
from calibrate.members.nbr6118 import materials
from calibrate.members.nbr6118.materials import Classes, ConcreteSizes
from calibrate.members.nbr6118.sections import Section, column_load
from calibrate.members.rules import first_broken, screen
from calibrate.phrases import Phrase

_LEAST_RATIO, _LEAST_SHARE = 0.004, 0.15  # of the area, and of N_d (17.3.5.3.1)
# The least steel raises N_d, which raises it. Each round leaves under a fifth of the gap.
_ROUNDS = 12


def _min_or(low: float, high: float, expected: Phrase) -> PlainValidator:
    def check(value: Any) -> float | str:
        if value == "min":
            return "min"
        if is_number(value) and value > 0 and low <= value <= high:
            return float(value)
        raise refusal(value, expected)

    return PlainValidator(check)


_Ratio = Annotated[float | str, _min_or(0, 0.08, Phrase('"min" or a fraction up to 0.08'))]
_Eccentricity = Annotated[float | str, _min_or(0.02, 1, Phrase('"min" or e/h from 0.02 to 1'))]


class Sizes(ConcreteSizes):
    classes: Classes = ["C20", "C40", "C60"]
    steel_ratios: Annotated[list[_Ratio], Field(min_length=1)] = [0.004, 0.02, 0.04]  # of b·h
    width_ratios: Lengths = [0.2, 0.6, 1.0]  # b/h
    eccentricities: Annotated[list[_Eccentricity], Field(min_length=1)] = ["min", 0.2, 0.4]
    h: materials.Depth = 500.0
    cover: materials.Cover = 50.0  # to the centre of the bars


def _linear_load(v: Section, f_c: Array, f_y: Array) -> Array:
    """Eq. A4, in N: a straight line in place of the interaction diagram of 17.2.2."""
    concrete = v["A"] * v["b"] * v["h"] * materials.not_negative(f_c)
    force: Array = (concrete + v["C"] * v["A_s"] * f_y) / (v["B"] + v["e"] / v["h"])
    return force


def resistance(v: Section) -> Array:
    """N_R at the eccentricity e (Eq. A4), in N."""
    return v["E_mr"] * _linear_load(v, v["f_c"], v["f_y"])


def design_resistance(v: Section) -> Array:
    """N_Rd (Eq. A4), in N, over the γ_n of a thin column (Table 13.1)."""
    return _linear_load(v, *materials.design_strengths(v)) / v["thin_factor"]


def whole_resistance(v: Section) -> Array:
    """N_R at the eccentricity e by strain compatibility (17.2.2), in N."""
    return v["E_mr"] * column_load(v, materials.not_negative(v["f_c"]), v["f_y"], v["e"])


def whole_design_resistance(v: Section) -> Array:
    """N_Rd (17.2.2), in N, over the γ_n of a thin column (Table 13.1)."""
    return column_load(v, *materials.design_strengths(v), v["e"]) / v["thin_factor"]


def _fit(section: Section) -> dict[str, Array]:
    """B from the diagram's chord over ±10 % of e, at design strengths. Then A and C by least
    squares on the relative error, with each strength at its design and its characteristic value."""
    h, e, f_ck = section["h"], section["e"], section["f_c"]
    f_cd = f_ck / materials.GAMMA_C
    near, far = (column_load(section, f_cd, np.asarray(materials.F_YD), k * e) for k in (0.9, 1.1))
    B = e / h * (1.1 * far - 0.9 * near) / (near - far)
    f_c = f_ck / np.array([materials.GAMMA_C, materials.GAMMA_C, 1, 1])[:, None]
    f_y = np.array([materials.F_YD, materials.F_YK] * 2)[:, None]
    scaled = column_load(section, f_c, f_y, e) * (B + e / h)
    terms = np.stack([section["b"] * h * f_c / scaled, section["A_s"] * f_y / scaled])
    A, C = np.linalg.pinv(terms.T).sum(axis=-1).T
    return {"A": A, "B": B, "C": C}


def _least_steel(section: Section) -> Array:
    """A_s in mm² for a column that is loaded to its design resistance (17.3.5.3.1)."""
    strengths = materials.design_strengths({**section, **materials.TODAY})
    for_load = _LEAST_SHARE * column_load(section, *strengths, section["e"]) / materials.F_YD
    area: Array = np.maximum(_LEAST_RATIO * section["b"] * section["h"], for_load)
    return area


def _least_eccentricity(h: float) -> float:
    """11.3.3.4.3, in mm."""
    return 15 + 0.03 * h


def gamma_n(side: float) -> float:
    """The further factor on the load of a column under 19 cm thick (Table 13.1); `side` in mm."""
    return max(1.95 - 0.005 * side, 1.0)


def thin(b: float, h: float) -> tuple[bool, Phrase]:
    too_thin = min(b, h) < 140 - 1e-6 or b * h < 36_000 - 1e-6  # b is a product, so is rounded
    return too_thin, Phrase("a column under 14 cm or 360 cm² (13.2.3)")


def _members(sizes: Sizes) -> list[Member]:
    members, h = [], sizes.h
    choices = every_member(
        sizes.classes, sizes.steel_ratios, sizes.width_ratios, sizes.eccentricities
    )
    for concrete, ratio, width, eccentricity in choices:
        f_ck = materials.f_ck(concrete)
        values = dict(
            b=width * h,
            h=h,
            f_c=f_ck,
            A_s=(_LEAST_RATIO if ratio == "min" else ratio) * width * h * h,
            f_y=materials.F_YK,
            e=_least_eccentricity(h) if eccentricity == "min" else eccentricity * h,
            cover=sizes.cover,
            thin_factor=gamma_n(min(width, 1) * h) if sizes.legal_only else 1.0,
            **materials.stress_block(f_ck, sizes.edition),
        )
        rho = materials.ratio_label(ratio)
        name = f"{concrete}, rho={rho}, b/h={width:g}, e/h={values['e'] / h:.3g}"
        members.append(Member(name, (concrete, materials.BARS), values))
    section = columns([member.values for member in members])
    if (at_least := np.array([ratio == "min" for _, ratio, _, _ in choices])).any():
        for _ in range(_ROUNDS):
            section["A_s"] = np.where(at_least, _least_steel(section), section["A_s"])
    return with_values(members, A_s=section["A_s"], least_A_s=_least_steel(section))


def _broken_limit(member: Member, sizes: Sizes) -> Phrase | None:
    v = member.values
    return first_broken(
        thin(v["b"], v["h"]),
        (v["A_s"] < v["least_A_s"] * (1 - 1e-6), Phrase("too little steel (17.3.5.3.1)")),
        (
            v["e"] < _least_eccentricity(v["h"]) - 1e-6,
            Phrase("less than the least eccentricity (11.3.3.4.3)"),
        ),
        (
            min(v["b"], v["h"]) < 190 - 1e-6 and not sizes.legal_only,
            Phrase("a side under 19 cm and no γ_n (13.2.3)"),
        ),
    )


def lay_out(sizes: Sizes) -> Members:
    materials.check_cover(sizes.cover, sizes.h)
    members = _members(sizes)
    broken = [_broken_limit(member, sizes) for member in members]
    members, warnings = screen(sizes, members, broken, quiet=sizes.are_the_papers)
    names: tuple[str, ...] = ("b", "h", "f_c", "A_s", "f_y", "e")
    if sizes.whole_resistance:
        real, design = whole_resistance, whole_design_resistance
        names += ("cover", "alpha_c", "lambda_c", "epsilon_cu", "epsilon_c2")
    else:
        real, design, names = resistance, design_resistance, (*names, "A", "B", "C")
        members = with_values(members, **_fit(columns([member.values for member in members])))
    return Members(
        members,
        BuiltIn(real, ("E_mr", *names)),
        BuiltIn(design, (*names, "thin_factor", *materials.IN_DESIGN)),
        ("E_mr", "b", "h", "f_c", "f_y"),
        warnings=warnings,
    )
