"""Concrete and reinforcement to NBR 6118, and the code's limits on steel. Stresses in MPa."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field, PlainValidator

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.inputs.records import is_number, refusal
from calibrate.members.base import millimetres
from calibrate.members.rules import CodeSizes, edition_of
from calibrate.phrases import Phrase

BARS = "CA-50"
F_YK, E_S = 500.0, 210_000.0
STEEL_STRAIN_LIMIT = 0.010
# Members are laid out once, at today's factors: they do not change while factors are searched.
GAMMA_C, GAMMA_S = 1.4, 1.15
F_YD = F_YK / GAMMA_S
TODAY = {"gamma_c": np.asarray(GAMMA_C), "gamma_s": np.asarray(GAMMA_S)}
IN_DESIGN = ("eta_c", *TODAY)


class ConcreteSizes(CodeSizes):
    edition: Annotated[int, edition_of("NBR 6118", 2014, 2023)] = 2014


def _concrete_class(name: str) -> str:
    if not (re.fullmatch(r"C\d\d", name) and 20 <= f_ck(name) <= 90):
        raise refusal(name, Phrase("a class from C20 to C90"))
    return name


def _steel_ratio(value: Any) -> float | str:
    if value in ("min", "max"):
        return str(value)
    if is_number(value) and 0 < value <= 0.08:
        return float(value)
    raise refusal(value, Phrase('"min", "max" or a fraction up to 0.08 (0.005 is 0.5 %)'))


Classes = Annotated[list[Annotated[str, AfterValidator(_concrete_class)]], Field(min_length=1)]
SteelRatios = Annotated[
    list[Annotated[float | str, PlainValidator(_steel_ratio)]], Field(min_length=1)
]
Depth = Annotated[float, millimetres(120)]
Cover = Annotated[float, millimetres(10)]
SlabDepths = Annotated[list[Annotated[float, millimetres(40)]], Field(min_length=1)]
Fractions = Annotated[list[Annotated[float, Field(gt=0, le=0.08)]], Field(min_length=1)]


def ratio_label(ratio: float | str) -> str:
    return ratio if isinstance(ratio, str) else f"{100 * ratio:g}%"


def f_ck(concrete_class: str) -> float:
    return float(concrete_class[1:])


def alpha_c(f_ck: float) -> float:
    """The stress block's stress over f_cd (17.2.2)."""
    return 0.85 * (1 - max(f_ck - 50, 0) / 200)


def eta_c(f_ck: float, edition: int) -> float:
    """2023's further factor on that stress, for the brittleness of strong concrete (8.2.10.1)."""
    return math.cbrt(40 / max(f_ck, 40)) if edition >= 2023 else 1.0


def lambda_c(f_ck: float) -> float:
    """The stress block's depth over the neutral axis's (17.2.2)."""
    return 0.8 - max(f_ck - 50, 0) / 400


def epsilon_cu(f_ck: float) -> float:
    """The crushing strain (8.2.10.1)."""
    return 3.5e-3 if f_ck <= 50 else 2.6e-3 + 35e-3 * ((90 - f_ck) / 100) ** 4


def epsilon_c2(f_ck: float) -> float:
    """The strain at which the stress levels off (8.2.10.1)."""
    return 2e-3 + 0.085e-3 * math.pow(max(f_ck - 50, 0), 0.53)


def stress_block(f_ck: float, edition: int) -> dict[str, float]:
    """What strain compatibility needs to know of a concrete."""
    laws = (alpha_c, lambda_c, epsilon_cu, epsilon_c2)
    return {law.__name__: law(f_ck) for law in laws} | {"eta_c": eta_c(f_ck, edition)}


def design_strengths(values: Mapping[str, Array]) -> tuple[Array, Array]:
    """η_c·f_cd and f_yd (12.3 and 17.2.2), from the names of IN_DESIGN."""
    return values["eta_c"] * values["f_c"] / values["gamma_c"], values["f_y"] / values["gamma_s"]


def f_ctm(f_ck: float, edition: int = 2014) -> float:
    """The mean tensile strength (8.2.5), in MPa."""
    if f_ck <= 50:
        return 0.3 * math.pow(f_ck, 2 / 3)
    return 2.12 * math.log(1 + (0.1 * (f_ck + 8) if edition >= 2023 else 0.11 * f_ck))


def strut_stress(f_c: Any) -> Any:
    """The shear stress at which the struts crush, before γ_c (17.4.2.2 and 19.5.3.1), in MPa."""
    return 0.27 * (1 - f_c / 250) * f_c


def rho_min(f_ck: float) -> float:
    """The least flexural steel over b·h (Table 17.3), interpolated between its tens."""
    if f_ck > 60:
        raise InputError(Phrase('"min" is known only up to C60; give the steel ratio as a number.'))
    return float(np.interp(f_ck, [20, 30, 40, 50, 60], [0.150, 0.150, 0.179, 0.208, 0.219])) / 100


def least_steel(f_ck: float, b: float, h: float) -> float:
    """A_s in mm² below which a beam is surely not legal (17.3.5.2.1).

    Above C60, C60's ratio stands in.
    """
    return rho_min(min(f_ck, 60)) * b * h * (1 - 1e-9)  # the least itself, typed, is legal


def deepest_axis(f_ck: float) -> float:
    """The limit on x/d in beams and slabs (14.6.4.3)."""
    return 0.45 if f_ck <= 50 else 0.35


def rho_max(f_ck: float, edition: int = 2014) -> float:
    """The flexural steel over b·d that puts the neutral axis at its limit (14.6.4.3)."""
    block = alpha_c(f_ck) * eta_c(f_ck, edition) * lambda_c(f_ck)
    return block * deepest_axis(f_ck) * (f_ck / GAMMA_C) / F_YD


def flexural_steel(
    ratio: float | str, f_ck: float, b: float, d: float, h: float, edition: int
) -> float:
    """A_s in mm². A number is a fraction of b·h."""
    most = rho_max(f_ck, edition) * b * d
    if ratio == "max":
        return most
    area = (rho_min(f_ck) if ratio == "min" else float(ratio)) * b * h
    if area > most * 1.001:
        raise InputError(
            Phrase(
                "steel_ratios: found {ratio}; with C{f_ck} the limit on x/d (14.6.4.3) allows "
                "at most {most}.",
                ratio=str(ratio),
                f_ck=f_ck,
                most=f"{most / (b * h):.4f}",
            )
        )
    return area


def check_cover(cover: float, h: float) -> None:
    if cover > h / 4:
        raise InputError(
            Phrase("cover: found {cover}; expected at most a quarter of h, in mm.", cover=cover)
        )


def not_negative(f_c: Array) -> Array:
    """A normal strength reaches zero, five deviations down for C20, and must stop there.

    The corner is rounded so that a design point on it has a gradient. Above 3 MPa this changes
    f_c by less than one part in 10⁷.
    """
    rounded: Array = np.maximum(f_c, 0) + 0.2 * np.log1p(np.exp(-np.abs(f_c) / 0.2))
    return rounded


def lever_arm(depth: Array, force: Array, block_strength: Array) -> Array:
    """From the steel to the centre of the stress block (17.2.2), in mm.

    The steel carries `force` N, and the block `block_strength` N for each mm of its depth. The arm
    is zero where the concrete is too weak to balance the steel at all.
    """
    arm: Array = np.maximum(depth - force / (2 * np.maximum(block_strength, 1e-9)), 0)
    return arm
