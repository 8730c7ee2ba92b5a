"""Limit states of many shapes, each with its failure probability by closed form or quadrature.

Names that start with U are standard normal. Nothing here uses the package.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

cdf = special.ndtr
STATISTICS = "\n".join(
    [
        "name,distribution,mean,std",
        *(f"U{index},normal,0,1" for index in range(1, 29)),
        "R,lognormal,1,0.1",
        "R2,lognormal,1,0.1",
        "A,lognormal,1,0.5",
        "Q,gumbel,1,0.3",
        "Q2,gumbel,1,0.3",
        "B,uniform,1,0.2",
    ]
)


def _lognormal(cov):
    return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=(1 + cov**2) ** -0.5)


R, A = _lognormal(0.1), _lognormal(0.5)
_SCALE = 0.3 * 6**0.5 / np.pi
Q, B = stats.gumbel_r(1 - np.euler_gamma * _SCALE, _SCALE), stats.uniform(1 - 0.12**0.5, 0.48**0.5)
U = np.linspace(-8, 8, 4001)
_WEIGHTS = stats.norm.pdf(U) * (U[1] - U[0])
r, q = R.isf(cdf(-U)), Q.isf(cdf(-U))  # each variable at the nodes U


def mean(values):
    """Over one variable, by the trapezoidal rule."""
    return float(values @ _WEIGHTS)


def total(first, last):
    """A standard normal sum of several variables."""
    terms = " + ".join(f"U{index}" for index in range(first, last + 1))
    return f"({terms}) / sqrt({last - first + 1})"


def squares(count):
    return " + ".join(f"U{index}**2" for index in range(1, count + 1))


def overload(z, scale=1.0):
    """P(z·R < scale·Q)."""
    return mean(Q.sf(z * r / scale))


@dataclass(frozen=True)
class Shape:
    """`formula` is the limit state. With a `resistance`, it is the load on z times that."""

    formula: str
    pf: Callable[[float], float]
    resistance: str = ""
    sizes: tuple[float, float] = (0.02, 60.0)

    @property
    def limit_state(self):
        return f"z * ({self.resistance}) - ({self.formula})" if self.resistance else self.formula

    def beta(self, size):
        return float(-special.ndtri(np.clip(self.pf(size), 1e-300, 1 - 1e-16)))

    def size_for(self, beta):
        """None if no size gives that β."""
        low, high = (self.beta(size) - beta for size in self.sizes)
        if low * high < 0:
            return optimize.brentq(lambda size: self.beta(size) - beta, *self.sizes, xtol=1e-9)
        return None

    def study(self, folder, sizes, method, separable=False):
        """A load case for each size."""
        (folder / "s.csv").write_text(STATISTICS)
        family = {"design": "k * s", "limit_state": self.limit_state}
        document = {"load_cases": {"s": list(sizes)}}
        if separable:
            family = {"resistance": self.resistance, "design_resistance": "1"}
            document |= {"design_load": "k * s", "combinations": {"only": self.formula}}
        return document | {
            "statistics": [str(folder / "s.csv")],
            "method": method,
            "target_beta": 3.0,
            "families": {"f": family},
            "factors": {"k": [0.7, 1.5]},
            "factor_sets": {"current": {"k": 1.0}},
        }


def _band(width, of="U1"):
    formula = f"max(z - 2 - {of}, {of} - z + 2 - {width})"
    return Shape(formula, lambda z: cdf(2 - z) - cdf(2 - z - width), sizes=(2 - width / 2, 12))


def _outside(count):
    return Shape(f"z - sqrt({squares(count)})", lambda z: stats.chi.sf(z, count))


def _ring(count, width):
    return Shape(
        f"abs(sqrt({squares(count)}) - z - {width / 2}) - {width / 2}",
        lambda z: stats.chi.sf(z, count) - stats.chi.sf(z + width, count),
        sizes=(count**0.5, 12),
    )


def _all_of(count):
    events = ", ".join(f"z - 3 - U{index}" for index in range(1, count + 1))
    return Shape(f"max({events})", lambda z: cdf(3 - z) ** count)


def _any_of(count, units=1):
    events = ", ".join(f"{units**i} * (z - 3 - U{i + 1})" for i in range(count))
    return Shape(f"min({events})", lambda z: -np.expm1(count * special.log_ndtr(z - 3)))


def _island(count, radius):
    others = squares(count).removeprefix("U1**2")
    return Shape(
        f"sqrt((U1 - z)**2{others}) - {radius}", lambda z: stats.ncx2.cdf(radius**2, count, z**2)
    )


def _weakened(condition, at, left):
    return Shape(
        "Q",
        lambda z: cdf(-at) * overload(left * z) + cdf(at) * overload(z),
        f"R * where({condition} > {at}, {left}, 1)",
    )


def _with_accident(z, load):
    """P(z·R < Q + load·A), on every twentieth node of R and of Q."""
    weights = 20 * _WEIGHTS[::20]
    return weights @ A.sf((z * r[::20, None] - q[::20]) / load) @ weights


def _accident(condition, at, load):
    return Shape(
        f"Q + where({condition} > {at}, {load} * A, 0)",
        lambda z: cdf(at) * overload(z) + cdf(-at) * _with_accident(z, load),
        "R",
    )


def _parabola(curvature, count):
    chi = stats.chi2(count).isf(cdf(-U))
    return Shape(
        f"z - 4 - U28 + {curvature} * ({squares(count)})",
        lambda z: mean(cdf(4 - z - curvature * chi)),
    )


def _amplified(z):
    """P(z·R < Q/(1 − Q/4)). Past the pole the formula's load is negative."""
    return mean(Q.sf(z * r / (1 + z * r / 4)) - Q.sf(4))


def _resonant(z):
    """P(z·R < 1/√((1 − x²)² + 0.0004)), where x = 0.7 + 0.08·U1."""
    gap = np.sqrt(np.maximum((z * r) ** -2 - 0.0004, 0))
    low, high = np.sqrt(np.maximum(1 - gap, 0)), np.sqrt(1 + gap)
    return mean(cdf((0.7 - low) / 0.08) - cdf((0.7 - high) / 0.08))


SHAPES = {
    "plane": Shape("z - 3 - U1", lambda z: cdf(3 - z)),
    "plane in 28 variables": Shape(f"z - 3 - {total(1, 28)}", lambda z: cdf(3 - z)),
    "resistance and load": Shape("Q", overload, "R"),
    "bounded resistance": Shape("Q", lambda z: mean(Q.sf(z * B.isf(cdf(-U)))), "B"),
    "bounded load": Shape("B", lambda z: mean(B.sf(z * r)), "R"),
    "convex": _parabola(0.4, 3),
    "sharply convex": _parabola(4, 2),
    "concave": _parabola(-0.12, 3),
    "concave in 13 variables": _parabola(-0.1, 12),
    "product": Shape("z - 2 - U1 * U2", lambda z: mean(cdf((2 - z) / (np.abs(U) + 1e-12)))),
    "cubic": Shape("z - 4 - U1 - 0.1 * U2**3", lambda z: mean(cdf(4 - z + 0.1 * U**3))),
    "wave": Shape("z - 4 - U1 + sin(3 * U2)", lambda z: mean(cdf(4 - z - np.sin(3 * U)))),
    "stripes": Shape(
        "max(z - 3 - U1, sin(5 * U1))",
        lambda z: sum(
            max(cdf(-max(z - 3, (2 * n - 1) * np.pi / 5)) - cdf(-2 * n * np.pi / 5), 0)
            for n in range(-8, 12)
        ),
    ),
    "wide band": _band(3),
    "band": _band(0.5),
    "thin band": _band(0.03),
    "band in 10 variables": _band(0.3, total(1, 10)),
    "band through the medians": Shape(
        "abs(U1 + 0.2 * U2**2 - 0.3) - exp(-z) * 3",
        lambda z: mean(
            cdf(0.3 - 0.2 * U**2 + 3 * np.exp(-z)) - cdf(0.3 - 0.2 * U**2 - 3 * np.exp(-z))
        ),
        sizes=(0.02, 18),
    ),
    "band before a plane": Shape(
        "min(z + 1 - U1, abs(U1 - z + 0.5) - 0.05)",
        lambda z: cdf(-z - 1) + cdf(0.55 - z) - cdf(0.45 - z),
        sizes=(0.6, 12),
    ),
    "two sides": Shape("z - abs(U1)", lambda z: 2 * cdf(-z)),
    "two uneven sides": Shape("z - abs(U1 + 0.7)", lambda z: cdf(0.7 - z) + cdf(-0.7 - z)),
    "two smooth sides": Shape("z**2 - (U1 + 0.2)**2", lambda z: cdf(0.2 - z) + cdf(-0.2 - z)),
    "two sides in 12 variables": Shape(f"z - abs({total(1, 12)})", lambda z: 2 * cdf(-z)),
    "outside a circle": _outside(2),
    "outside a sphere": _outside(3),
    "outside a sphere in 6 variables": _outside(6),
    "outside a sphere in 20 variables": _outside(20),
    "outside a shifted circle": Shape(
        "z - sqrt((U1 + 0.3)**2 + U2**2)", lambda z: stats.ncx2.sf(z**2, 2, 0.09)
    ),
    "outside a diamond": Shape(
        "z - abs(U1) - abs(U2)", lambda z: 1 - (1 - 2 * cdf(-z / 2**0.5)) ** 2
    ),
    "ring": _ring(2, 0.5),
    "thin ring": _ring(2, 0.05),
    "shell": _ring(4, 0.4),
    "island": _island(2, 2.0),
    "small island": _island(2, 0.3),
    "island in 5 variables": _island(5, 1.5),
    "both of two": _all_of(2),
    "all of three": _all_of(3),
    "all of six": _all_of(6),
    "wedge": Shape("z - 3 - U1 + 5 * abs(U2)", lambda z: mean(cdf(3 - z - 5 * np.abs(U)))),
    "two hangers": Shape("Q", lambda z: mean(R.cdf(q / z) ** 2), "max(R, R2)"),
    "two links": Shape("Q", lambda z: mean(1 - R.sf(q / z) ** 2), "min(R, R2)"),
    "greater of two loads": Shape("max(Q, Q2)", lambda z: mean(1 - Q.cdf(z * r) ** 2), "R"),
    "lesser of two loads": Shape("min(Q, Q2)", lambda z: mean(Q.sf(z * r) ** 2), "R"),
    "either of two": _any_of(2),
    "any of four, in unlike units": _any_of(4, 30),
    "any of twelve": _any_of(12),
    "either of two sums": Shape(
        f"min(z - 3 - {total(1, 8)}, 50 * (z - 3 - {total(9, 16)}))",
        lambda z: 1 - cdf(z - 3) ** 2,
    ),
    "either of two pairs": Shape(
        "min(z - 3 - min(U1, U2), 20 * (z - 3 - min(U3, U4)))",
        lambda z: 1 - (1 - cdf(3 - z) ** 2) ** 2,
    ),
    "a plane or a pair": Shape(
        "min(z - 3 - U1, 20 * (0.6 * (z - 3) - min(U2, U3)))",
        lambda z: 1 - cdf(z - 3) * (1 - cdf(0.6 * (3 - z)) ** 2),
    ),
    "two of three": Shape(
        "z - 3 - max(min(U1, U2), min(U1, U3), min(U2, U3))",
        lambda z: stats.binom.sf(1, 3, cdf(3 - z)),
    ),
    "step at the medians": _weakened("U1", 0.1, 0.8),
    "step": _weakened("U1", 2.5, 0.6),
    "rare step": _weakened("U1", 3.8, 0.2),
    "step in two variables": _weakened(total(1, 2), 3.0, 0.4),
    "step in nine variables": _weakened(total(1, 9), 3.2, 0.3),
    "step in the strength itself": Shape(
        "Q",
        lambda z: mean(Q.sf(z * r * np.where(r < 0.8, 0.6, 1))),
        "where(R < 0.8, 0.6 * R, R)",
    ),
    "load that is often absent": _accident("U1", 0.3, 1),
    "rare load": _accident("U1", 3.3, 3),
    "rare load on two conditions": _accident(total(1, 2), 3.0, 2),
    "pass or fail": Shape("where(U1 + U2 > z - 4, -1, 1) + 0 * z", lambda z: cdf((4 - z) / 2**0.5)),
    "stairs": Shape(
        "z - 3 - U1 - where(U2 > 1, 1, 0) - where(U2 > 3, 2, 0)",
        lambda z: cdf(1) * cdf(3 - z) + (cdf(3) - cdf(1)) * cdf(4 - z) + cdf(-3) * cdf(6 - z),
    ),
    "capped margin": Shape("min(z - 3 - U1, 0.5)", lambda z: cdf(3 - z)),
    "pole": Shape("Q / (1 - Q / 4)", _amplified, "R", (0.3, 400)),
    "resonance": Shape("1 / sqrt((1 - (0.7 + 0.08 * U1)**2)**2 + 0.0004)", _resonant, "R", (1, 90)),
    "root of a sum of squares": Shape(
        "sqrt(U1**2 + U2**2 + 0.25)",
        lambda z: mean(np.exp(-np.maximum((z * r) ** 2 - 0.25, 0) / 2)),
        "R",
    ),
    "no real value": Shape(
        "z * sqrt(U1 + 5.2) - 2", lambda z: cdf(4 / z**2 - 5.2), sizes=(0.3, 60)
    ),
}
