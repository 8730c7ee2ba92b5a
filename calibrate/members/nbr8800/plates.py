"""Local buckling of a section's plates in compression: 2024's effective area, and 2008's Q."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.members.nbr8800.catalogue import E, SteelSection

NAMES = ("web_share", "web_ratio", "outstand_share", "outstand_ratio")
_WEB_LIMIT = 1.49
_WEB, _OUTSTAND = (0.18, 1.31), (0.22, 1.49)  # c_1 and c_2 (2024, Table 5)
# Q_s is 1 up to the first b/t over √(E/f_y), then a line up to the second, then elastic
# (2008, F.2). A welded flange has k_c·E for E.
_OUTSTANDS = {
    "rolled I": (0.56, 1.03, (1.415, 0.74), 0.69),
    "welded I": (0.64, 1.17, (1.415, 0.65), 0.90),
    "angle": (0.45, 0.91, (1.340, 0.76), 0.53),
}


def plates(section: SteelSection) -> dict[str, float]:
    """Each kind of plate's share of A_g, and its b/t over the multiple of √(E/f_y) that is its
    limit (2008, Annex F)."""
    section.require(*_OUTSTANDS)
    area, limit = section.mm("A_cm2"), _OUTSTANDS[section.kind][0]
    if section.kind == "angle":
        return dict(zip(NAMES, (0, 1, 1, section.d_mm / section.tw_mm / limit), strict=True))
    restraint = math.sqrt(section.k_c) if section.kind == "welded I" else 1
    return {
        "web_share": section.mm("d_prime_mm") * section.tw_mm / area,
        "web_ratio": section.web_slenderness / _WEB_LIMIT,
        "outstand_share": 2 * section.mm("bf_mm") * section.mm("tf_mm") / area,
        "outstand_ratio": section.flange_slenderness / (limit * restraint),
    }


def effective_share(v: Mapping[str, Any], stress: Any) -> Array:
    """A_ef over A_g at the stress χ·f_y, in MPa (2024, 5.3.4.2)."""

    def lost(ratio: Any, c_1: float, c_2: float) -> Any:
        p = c_2 * np.minimum(np.sqrt(E / stress) / ratio, 1)
        return np.maximum(1 - (1 - c_1 * p) * p, 0)

    share: Array = (
        1
        - v["web_share"] * lost(v["web_ratio"], *_WEB)
        - v["outstand_share"] * lost(v["outstand_ratio"], *_OUTSTAND)
    )
    return share


def q_factor(section: SteelSection, f_y: float, stress: float) -> float:
    """Q = Q_s·Q_a (2008, F.2 and F.3). `stress` is χ·f_y in MPa, with the χ of Q = 1."""
    v, root = plates(section), math.sqrt(E / f_y)
    limit, elastic_from, (start, slope), elastic = _OUTSTANDS[section.kind]
    x = v["outstand_ratio"] * limit / root
    Q_s = 1 if x <= limit else start - slope * x if x <= elastic_from else elastic / x**2
    if v["web_ratio"] <= root:
        return Q_s
    # The parabola passes b_ef = b before r = 1, and would come down again under a low stress.
    r = min(math.sqrt(E / stress) / section.web_slenderness, 1)
    return Q_s * (1 - v["web_share"] * max(1 - 1.92 * r * (1 - 0.34 * r), 0))
