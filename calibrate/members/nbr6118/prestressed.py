"""Bonded prestressed beams in bending, with CP 190 RB strand and passive bars."""

from typing import Annotated

from pydantic import Field

from calibrate.arrays import Array
from calibrate.members.base import (
    ONE,
    BuiltIn,
    Lengths,
    Member,
    Members,
    columns,
    every_member,
    with_values,
)
from calibrate.members.nbr6118 import beam_bending, materials
from calibrate.members.nbr6118.materials import Classes, ConcreteSizes, Fractions
from calibrate.members.nbr6118.sections import Section, prestressed_forces, prestressed_moment
from calibrate.members.rules import first_broken, screen
from calibrate.phrases import Phrase

_STRAND, _F_PTK = "CP-190", 1900.0


class Sizes(ConcreteSizes):
    classes: Classes = ["C30", "C40", "C50", "C60"]
    steel_ratios: Fractions = [0.0035, 0.007]  # of b·h
    strand_ratios: Fractions = [0.003, 0.006]  # of b·h
    width_ratios: Lengths = [0.25, 0.5]  # b/d_s
    eccentricities: Annotated[list[Annotated[float, Field(ge=0, lt=0.5)]], Field(min_length=1)] = [
        0.2,
        0.4,
    ]
    h: materials.Depth = 1000.0
    cover: materials.Cover = 50.0  # h − d_s
    prestrain: Annotated[float, Field(ge=0, le=0.01)] = 0.0053


def _design_strengths(v: Section) -> tuple[Array, Array, Array]:
    """η_c·f_cd, f_yd and f_ptd (12.3), in MPa."""
    return *materials.design_strengths(v), v["f_pt"] / v["gamma_s"]


def _yielded_moment(v: Section, f_c: Array, f_y: Array, strand_stress: Array) -> Array:
    """Eq. A5, in N·mm, with f_c where its second term misprints f_y."""
    strand, bars = v["A_p"] * strand_stress, v["A_s"] * f_y
    force = strand + bars
    depth = (strand * v["d_p"] + bars * v["d_s"]) / force
    moment: Array = force * materials.lever_arm(depth, force, v["alpha_c"] * v["b"] * f_c)
    return moment


def resistance(v: Section) -> Array:
    """M_R (17.2.2; Eq. A5), in N·mm, with the strand at η·f_pt and the bars yielding."""
    return v["E_mr"] * _yielded_moment(v, v["f_c"], v["f_y"], v["eta"] * v["f_pt"])


def design_resistance(v: Section) -> Array:
    """M_Rd (17.2.2; Eq. A5), in N·mm."""
    f_cd, f_yd, f_ptd = _design_strengths(v)
    return _yielded_moment(v, f_cd, f_yd, v["design_eta"] * f_ptd)


def whole_resistance(v: Section) -> Array:
    """M_R by strain compatibility (17.2.2), in N·mm."""
    return v["E_mr"] * prestressed_moment(v, materials.not_negative(v["f_c"]), v["f_y"], v["f_pt"])


def whole_design_resistance(v: Section) -> Array:
    """M_Rd by strain compatibility (17.2.2), in N·mm."""
    return prestressed_moment(v, *_design_strengths(v))


def _in_design(section: Section) -> tuple[Array, Array]:
    """At today's design strengths: x, and η, the strand's stress at failure over f_ptd."""
    strengths = _design_strengths({**section, **materials.TODAY})
    x, strand, _ = prestressed_forces(section, *strengths)
    return x, strand / (section["A_p"] * strengths[-1])


def _broken_limit(member: Member) -> Phrase | None:
    v = member.values
    return first_broken(
        beam_bending.narrow(v["b"]),
        (v["f_c"] < 25, Phrase("prestress in concrete below C25 (Table 7.1)")),
        (
            v["x"] / v["d_s"] > materials.deepest_axis(v["f_c"]),
            Phrase("x/d over its limit (14.6.4.3)"),
        ),
    )


def lay_out(sizes: Sizes) -> Members:
    materials.check_cover(sizes.cover, sizes.h)
    members = []
    for concrete, bars, strand, width, eccentricity in every_member(
        sizes.classes,
        sizes.steel_ratios,
        sizes.strand_ratios,
        sizes.width_ratios,
        sizes.eccentricities,
    ):
        f_ck, h, d_s = materials.f_ck(concrete), sizes.h, sizes.h - sizes.cover
        values = dict(
            A_p=strand * width * d_s * h,
            f_pt=_F_PTK,
            d_p=h * (0.5 + eccentricity),
            A_s=bars * width * d_s * h,
            f_y=materials.F_YK,
            d_s=d_s,
            b=width * d_s,
            f_c=f_ck,
            prestrain=sizes.prestrain,
            **materials.stress_block(f_ck, sizes.edition),
        )
        name = (
            f"{concrete}, rho={100 * bars:g}%, rho_p={100 * strand:g}%, "
            f"b/d={width:g}, e/h={eccentricity:g}"
        )
        members.append(Member(name, (concrete, materials.BARS, _STRAND), values))
    section = columns([member.values for member in members])
    x, design_eta = _in_design(section)
    eta = _in_design({**section, "eta_c": ONE})[1]
    members = with_values(members, x=x, eta=eta, design_eta=design_eta)
    broken = [_broken_limit(member) for member in members]
    members, warnings = screen(sizes, members, broken, quiet=sizes.are_the_papers)

    names: tuple[str, ...] = ("A_p", "f_pt", "d_p", "A_s", "f_y", "d_s", "b", "f_c", "alpha_c")
    if sizes.whole_resistance:
        names += ("lambda_c", "epsilon_cu", "prestrain")
        real = BuiltIn(whole_resistance, ("E_mr", *names))
        design = BuiltIn(whole_design_resistance, (*names, *materials.IN_DESIGN))
    else:
        real = BuiltIn(resistance, ("E_mr", *names, "eta"))
        design = BuiltIn(design_resistance, (*names, "design_eta", *materials.IN_DESIGN))
    random = ("E_mr", "A_p", "f_pt", "d_p", "f_y", "d_s", "b", "f_c")
    return Members(members, real, design, random, warnings=warnings)
