"""Reinforced concrete beams in bending."""

from calibrate.arrays import Array
from calibrate.members.base import ONE, BuiltIn, Lengths, Member, Members, every_member
from calibrate.members.nbr6118 import materials, sections
from calibrate.members.nbr6118.materials import Classes, ConcreteSizes, SteelRatios
from calibrate.members.rules import first_broken, screen
from calibrate.phrases import Phrase


class Sizes(ConcreteSizes):
    classes: Classes = ["C20", "C30", "C40", "C50", "C60"]
    steel_ratios: SteelRatios = ["min", 0.005, "max"]
    width_ratios: Lengths = [0.25, 0.5, 0.75]  # b/d
    d: materials.Depth = 500.0
    cover: materials.Cover = 50.0  # h − d


def resistance(
    E_mr: Array, A_s: Array, f_y: Array, d_s: Array, b: Array, f_c: Array, alpha_c: Array
) -> Array:
    """M_R with yielding bars and the rectangular block (17.2.2; Eq. A1), in N·mm.

    A_s is the bars' area in mm², d_s their depth and b the width in mm, and f_y and f_c are in MPa.
    """
    force = A_s * f_y
    moment: Array = E_mr * force * materials.lever_arm(d_s, force, alpha_c * b * f_c)
    return moment


def design_resistance(
    A_s: Array,
    f_y: Array,
    d_s: Array,
    b: Array,
    f_c: Array,
    alpha_c: Array,
    eta_c: Array,
    gamma_c: Array,
    gamma_s: Array,
) -> Array:
    """M_Rd (17.2.2), in N·mm: the same with η_c·f_cd and f_yd (12.3)."""
    return resistance(ONE, A_s, f_y / gamma_s, d_s, b, eta_c * f_c / gamma_c, alpha_c)


def whole_resistance(v: sections.Section) -> Array:
    """M_R by strain compatibility (17.2.2), in N·mm. The bars need not yield."""
    return v["E_mr"] * sections.beam_moment(v, materials.not_negative(v["f_c"]), v["f_y"])


def whole_design_resistance(v: sections.Section) -> Array:
    """M_Rd by strain compatibility (17.2.2), in N·mm."""
    return sections.beam_moment(v, *materials.design_strengths(v))


_SECTION = ("A_s", "f_y", "d_s", "b", "f_c", "alpha_c", "lambda_c", "epsilon_cu")
_WHOLE = (
    BuiltIn(whole_resistance, ("E_mr", *_SECTION)),
    BuiltIn(whole_design_resistance, (*_SECTION, *materials.IN_DESIGN)),
)


def family(sizes: ConcreteSizes, members: list[Member], broken: list[Phrase | None]) -> Members:
    """Beams or slabs."""
    papers = BuiltIn(resistance), BuiltIn(design_resistance)
    kept, warnings = screen(sizes, members, broken)
    random = ("E_mr", "f_y", "d_s", "b", "f_c")
    return Members(kept, *(_WHOLE if sizes.whole_resistance else papers), random, warnings=warnings)


def narrow(b: float) -> tuple[bool, Phrase]:
    return b < 120, Phrase("a width under 12 cm (13.2.2)")


def lay_out(sizes: Sizes) -> Members:
    members, broken = [], []
    choices = every_member(sizes.classes, sizes.steel_ratios, sizes.width_ratios)
    for concrete, ratio, width in choices:
        f_ck, b, d, h = materials.f_ck(concrete), width * sizes.d, sizes.d, sizes.d + sizes.cover
        A_s = materials.flexural_steel(ratio, f_ck, b, d, h, sizes.edition)
        values = dict(A_s=A_s, f_y=materials.F_YK, d_s=d, b=b, f_c=f_ck)
        values.update(materials.stress_block(f_ck, sizes.edition))
        name = f"{concrete}, rho={materials.ratio_label(ratio)}, b/d={width:g}"
        members.append(Member(name, (concrete, materials.BARS), values))
        scant = A_s < materials.least_steel(f_ck, b, h)
        broken.append(first_broken(narrow(b), (scant, Phrase("too little steel (17.3.5.2.1)"))))
    return family(sizes, members, broken)
