"""Steel members in tension (5.2): yielding of the gross section, and rupture at each connection."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.inputs.records import Positive
from calibrate.members.base import BuiltIn, Labels, Member, Members, every_member, millimetres
from calibrate.members.nbr8800.catalogue import Catalogue, SteelSection, SteelSizes
from calibrate.members.rules import first_broken, screen
from calibrate.phrases import Phrase

_HOLE_ALLOWANCE = 3.5  # mm: clearance, and damage from punching (5.2.4.1)
_LEAST_C_T, _MOST_C_T = 0.6, 0.9  # 2008's limits for an open section


class Sizes(SteelSizes):
    sections: Labels = [
        *("FL 152x6.35", "FL 152x12.7"),
        *("L 102x76x9.5", "L 102x102x9.5", "C 152x15.6", "W 150x18"),
    ]
    bolt_counts: list[Annotated[int, Field(ge=2, le=100)]] = [4, 5, 6]  # in one line
    bolt_diameter: Annotated[float, millimetres(6)] = 16.0
    pitch: Positive = 3.0  # in diameters
    weld_lengths: list[Annotated[float, Field(ge=1)]] = [1.0, 2.0]  # longitudinal, in depths
    # An I section has transverse welds, on these shares of its area, in place of the bolts.
    welded_shares: list[Annotated[float, Field(gt=0, le=1)]] = [0.6, 0.75, 1.0]


def resistance(
    E_mr: Array, A_g: Array, f_y: Array, A_e: Array, f_u: Array, C_t: Array, yields: Array
) -> Array:
    """N_t,Rk (5.2.2; Eq. B4), in N. A member either `yields` (1, and C_t = 0) or ruptures (0)."""
    force: Array = E_mr * (yields * A_g * f_y + C_t * A_e * f_u)
    return force


def design_resistance(
    A_g: Array,
    f_y: Array,
    A_e: Array,
    f_u: Array,
    design_C_t: Array,
    yields: Array,
    gamma_a1: Array,
    gamma_a2: Array,
) -> Array:
    """N_t,Rd for the member's one limit state (5.2.2), in N. `A_e` is the net area, in mm²."""
    force: Array = yields * A_g * f_y / gamma_a1 + design_C_t * A_e * f_u / gamma_a2
    return force


def whole_resistance(
    E_mr: Array, A_g: Array, f_y: Array, A_e: Array, f_u: Array, C_t: Array
) -> Array:
    """N_t,Rk (5.2.2), in N: the bar yields or its end ruptures, whichever comes first."""
    force: Array = E_mr * np.minimum(A_g * f_y, C_t * A_e * f_u)
    return force


def whole_design_resistance(
    A_g: Array,
    f_y: Array,
    A_e: Array,
    f_u: Array,
    design_C_t: Array,
    gamma_a1: Array,
    gamma_a2: Array,
) -> Array:
    """N_t,Rd (5.2.2), in N. Which limit state governs depends on the factors."""
    force: Array = np.minimum(A_g * f_y / gamma_a1, design_C_t * A_e * f_u / gamma_a2)
    return force


def _open_section(section: SteelSection, length: float, edition: int) -> tuple[float, float]:
    """The real and the design C_t of a section connected by only some of its plates (5.2.5 c)."""
    if section.kind.endswith("I"):  # two tees, each connected by its flange
        t_f, stem = section.mm("tf_mm"), section.d_mm / 2 - section.mm("tf_mm")
        flange, web = section.mm("bf_mm") * t_f, section.tw_mm * stem
        e_c = (flange * t_f / 2 + web * (t_f + stem / 2)) / (flange + web)
        connected = 2 * flange
    else:  # an angle by its leg of depth d, or a channel by its web
        e_c, connected = section.mm("x_bar_cm"), section.d_mm * section.tw_mm
    C_t, floor = 1 - e_c / length, min(connected / section.mm("A_cm2"), 1)
    if C_t < _LEAST_C_T and edition < 2024:
        raise InputError(
            Phrase(
                "a connection {length} mm long on {name} has C_t below 0.60.",
                length=length,
                name=section.name,
            )
        )
    real = min(max(C_t, min(floor, _LEAST_C_T)), _MOST_C_T)
    return real, max(C_t, floor) if edition >= 2024 else real


def _flat_bar(section: SteelSection, depths: float, edition: int) -> tuple[float, float]:
    """The real and the design C_t of a flat bar with a weld along each edge (5.2.5 d)."""
    stepped = 1.0 if depths >= 2 else 0.87 if depths >= 1.5 else 0.75
    smooth = 3 * depths**2 / (3 * depths**2 + 1) * (1 - section.tw_mm / (2 * depths * section.d_mm))
    return stepped, smooth if edition >= 2024 else stepped


def _connections(
    sizes: Sizes, section: SteelSection
) -> Iterator[tuple[str, float, tuple[float, float], bool]]:
    """Each connection's name, net area, real and design C_t (5.2.5), and whether it is bolted."""
    A_g, flat = section.mm("A_cm2"), section.kind == "flat"
    if section.kind.endswith("I"):
        for share in sizes.welded_shares:
            yield f"welds, transverse, on {share:g} A_g", A_g, (share, share), False
    else:
        net = A_g - (sizes.bolt_diameter + _HOLE_ALLOWANCE) * section.tw_mm
        for count in sizes.bolt_counts:
            length = (count - 1) * sizes.pitch * sizes.bolt_diameter
            C_t = (1.0, 1.0) if flat else _open_section(section, length, sizes.edition)
            yield f"{count} bolts", net, C_t, True
    for depths in sizes.weld_lengths:
        if flat:
            C_t = _flat_bar(section, depths, sizes.edition)
        else:
            C_t = _open_section(section, depths * section.d_mm, sizes.edition)
        yield f"welds of {depths:g} d", A_g, C_t, False


def lay_out(sizes: Sizes, catalogue: Catalogue) -> Members:
    # A bar that is designed for one limit state alone is neither legal nor whole.
    both = sizes.whole_resistance or sizes.legal_only
    members, broken = [], []
    for steel, section in every_member(
        catalogue.steels(sizes.steels), catalogue.sections(sizes.sections)
    ):
        A_g = section.mm("A_cm2")
        plain = ("fully connected", A_g, (1, 1), False) if both else ("yield", A_g, (0, 0), False)
        for case, A_e, (C_t, design_C_t), bolted in [plain, *_connections(sizes, section)]:
            values = dict(A_g=A_g, f_y=steel.f_y, A_e=A_e, f_u=steel.f_u, yields=not C_t)
            values.update(C_t=C_t, design_C_t=design_C_t)
            members.append(Member(f"{steel.name}, {section.name}, {case}", (steel.name,), values))
            crowded = (
                bolted and sizes.pitch < 2.7,
                Phrase("bolts under 2.7 diameters apart (6.3.9)"),
            )
            broken.append(first_broken(steel.outside_the_code(sizes.edition), crowded))
    real, design = (
        (BuiltIn(whole_resistance), BuiltIn(whole_design_resistance))
        if both
        else (BuiltIn(resistance), BuiltIn(design_resistance))
    )
    kept, warnings = screen(sizes, members, broken)
    return Members(kept, real, design, ("E_mr", "A_g", "f_y", "A_e", "f_u"), warnings=warnings)
