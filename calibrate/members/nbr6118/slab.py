"""Reinforced concrete slabs in bending, as strips one metre wide."""

from calibrate.members.base import Member, Members, every_member
from calibrate.members.nbr6118 import beam_bending, materials
from calibrate.members.nbr6118.materials import Classes, ConcreteSizes, SlabDepths, SteelRatios
from calibrate.members.rules import first_broken
from calibrate.phrases import Phrase

WIDTH = 1000.0  # mm
_TWO_WAY = 0.67  # of a beam's least steel (Table 19.1)


class Sizes(ConcreteSizes):
    classes: Classes = ["C20", "C30", "C40", "C50"]
    steel_ratios: SteelRatios = ["min", 0.005, "max"]
    depths: SlabDepths = [75.0, 125.0, 175.0, 225.0]  # d
    cover: materials.Cover = 25.0  # h − d


def broken_limit(f_ck: float, h: float, A_s: float) -> Phrase | None:
    """For a strip h mm thick, with A_s mm² of steel."""
    least = _TWO_WAY * materials.least_steel(f_ck, WIDTH, h)
    return first_broken(
        (h < 80, Phrase("a floor slab under 8 cm thick (13.2.4.1)")),
        (A_s < least, Phrase("too little steel (Table 19.1)")),
    )


def lay_out(sizes: Sizes) -> Members:
    members, broken = [], []
    for concrete, ratio, d in every_member(sizes.classes, sizes.steel_ratios, sizes.depths):
        f_ck, h = materials.f_ck(concrete), d + sizes.cover
        A_s = materials.flexural_steel(ratio, f_ck, WIDTH, d, h, sizes.edition)
        values = dict(A_s=A_s, f_y=materials.F_YK, d_s=d, b=WIDTH, f_c=f_ck)
        values.update(materials.stress_block(f_ck, sizes.edition))
        if f_ck <= 50 and not sizes.whole_resistance:
            values["alpha_c"] = 1 / (2 * 0.59)  # Eq. A3 is Eq. A1 with 1/(2·α_c) rounded to 0.59
        name = f"{concrete}, rho={materials.ratio_label(ratio)}, d={d:g}"
        members.append(Member(name, (concrete, materials.BARS), values))
        broken.append(broken_limit(f_ck, h, A_s))
    return beam_bending.family(sizes, members, broken)
