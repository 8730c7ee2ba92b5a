"""Rectangular sections at failure, by plane sections and the rectangular stress block (17.2.2).

The strengths may be design values or random ones. A concrete's block and strains are those of its
class. All arguments are arrays that broadcast together, in N, mm and MPa.
"""

from collections.abc import Callable, Mapping

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import AnalysisError
from calibrate.members.nbr6118.materials import E_S, STEEL_STRAIN_LIMIT
from calibrate.phrases import Phrase

Section = Mapping[str, Array]

_E_P, _STRAND_YIELD, _STRAND_RUPTURE = 200_000.0, 0.9, 0.035  # 8.4.5; it yields at 0.9·f_pt
_DEEPEST_AXIS = 50  # depths: a column's strain is then all but even
_BISECTIONS, _MOST_STEPS = 3, 200
# FORM differences a resistance over steps that change it by about 1e-9.
_TOLERANCE = 1e-13


def _root(excess: Callable[[Array], Array], highest: float) -> Array:
    """Where `excess`, which is negative near 0, reaches zero; or `highest` if it never does.

    A few bisections, then regula falsi with Anderson and Björck's (1973) scaling, which keeps the
    root bracketed across the kinks of yielding. The result has the shape of `excess`.
    """
    at_high = excess(np.asarray(highest))
    never = ~(at_high > 0)
    low, high = np.full(at_high.shape, 1e-9), np.full(at_high.shape, highest)
    at_low = excess(low)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        above = (value := excess(middle)) > 0
        low, at_low = np.where(above, low, middle), np.where(above, at_low, value)
        high, at_high = np.where(above, middle, high), np.where(above, value, at_high)

    far, at_far, last, at_last, open_ = low, at_low, high, at_high, ~never
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            step = np.where(open_, at_last * (last - far) / (at_far - at_last), 0)
            open_ = np.abs(step) > _TOLERANCE
            if not open_.any():
                return np.asarray(last + step)
            value = excess(last + step)
            crossed, scale = value * at_last < 0, 1 - value / at_last
            at_far = np.where(crossed, at_last, at_far * np.where(scale > 0, scale, 0.5))
            far, last, at_last = np.where(crossed, last, far), last + step, value
    raise AnalysisError(Phrase("A concrete section's neutral axis was not found."))


def _bar_stress(strain: Array, f_y: Array) -> Array:
    """Elastic, then plastic (8.3.6)."""
    stress: Array = np.maximum(np.minimum(E_S * strain, f_y), -f_y)
    return stress


def _curvature(x: Array, d: Array, epsilon_cu: Array) -> Array:
    """At which the concrete crushes, or the bars at depth d reach their limit (Figure 17.1)."""
    curvature: Array = np.minimum(epsilon_cu / x, STEEL_STRAIN_LIMIT / np.maximum(d - x, 1e-9))
    return curvature


def beam_moment(section: Section, f_c: Array, f_y: Array) -> Array:
    """In N·mm (17.2.2), with bars on one face. A weak concrete crushes before they yield."""
    d, A_s, depth_ratio = section["d_s"], section["A_s"], section["lambda_c"]
    block = section["alpha_c"] * f_c * section["b"] * depth_ratio  # N for each mm of x
    # With elastic bars, block·x = A_s·E_s·ε_cu·(d − x)/x.
    elastic = 2 * d / (1 + np.sqrt(1 + 4 * block * d / (A_s * E_S * section["epsilon_cu"])))
    x = np.minimum(A_s * f_y / block, elastic)
    moment: Array = block * x * (d - depth_ratio * x / 2)
    return moment


def column_load(section: Section, f_c: Array, f_y: Array, e: Array) -> Array:
    """The load in N (17.2.2) at the eccentricity e in mm, with half of A_s on each of two faces."""
    h, cover, crushing = section["h"], section["cover"], section["epsilon_cu"]
    pivot = h * (1 - section["epsilon_c2"] / crushing)
    stress, bars = section["alpha_c"] * f_c * section["b"], section["A_s"] / 2

    def forces(share: Array) -> tuple[Array, Array]:
        """N, and M about the centre. `share` is x/(x + h), which stays finite as x grows."""
        x = h * share / (1 - share)
        # Once all the section is compressed, it turns about the pivot (domain 5).
        curvature = np.minimum(
            _curvature(x, h - cover, crushing), section["epsilon_c2"] / np.maximum(x - pivot, 1e-9)
        )
        near = bars * _bar_stress(curvature * (x - cover), f_y)
        far = bars * _bar_stress(curvature * (x - (h - cover)), f_y)
        block = np.minimum(section["lambda_c"] * x, h)
        concrete = stress * block
        return concrete + near + far, concrete * (h - block) / 2 + (near - far) * (h / 2 - cover)

    def excess(share: Array) -> Array:
        axial, moment = forces(share)
        difference: Array = axial * e - moment
        return difference

    return forces(_root(excess, _DEEPEST_AXIS / (1 + _DEEPEST_AXIS)))[0]


def prestressed_forces(
    section: Section, f_c: Array, f_y: Array, f_pt: Array
) -> tuple[Array, Array, Array]:
    """The neutral axis's depth x in mm, and the forces in N in the strand and the bars (17.2.2)."""
    d_s, f_py = section["d_s"], _STRAND_YIELD * f_pt
    block = section["alpha_c"] * f_c * section["b"] * section["lambda_c"]
    hardening = (f_pt - f_py) / (_STRAND_RUPTURE - f_py / _E_P)

    def forces(x: Array) -> tuple[Array, Array, Array]:
        curvature = _curvature(x, d_s, section["epsilon_cu"])
        strain = section["prestrain"] + curvature * (section["d_p"] - x)
        strand = np.minimum(_E_P * strain, f_py + hardening * (strain - f_py / _E_P))
        bars = _bar_stress(curvature * (d_s - x), f_y)
        return x, section["A_p"] * np.maximum(strand, 0), section["A_s"] * bars

    def excess(share: Array) -> Array:
        x, strand, bars = forces(share * d_s)
        difference: Array = block * x - strand - bars
        return difference

    return forces(_root(excess, 2.0) * d_s)


def prestressed_moment(section: Section, f_c: Array, f_y: Array, f_pt: Array) -> Array:
    """In N·mm (17.2.2), about the strand. It is zero where the prestress crushes the section."""
    x, _, bars = prestressed_forces(section, f_c, f_y, f_pt)
    depth, d_p = section["lambda_c"] * x, section["d_p"]
    concrete = section["alpha_c"] * f_c * section["b"] * depth
    moment: Array = np.maximum(concrete * (d_p - depth / 2) + bars * (section["d_s"] - d_p), 0)
    return moment
