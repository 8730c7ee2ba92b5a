"""The distributions' formulas: parameters from moments, and the variable from a normal value u.

No map goes through Φ(u) on the side where that rounds to 1, so all stay exact far into the tails.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from calibrate.arrays import Array
from calibrate.probability.splines import FineSpline

Parameters = tuple[Array, ...]
FURTHEST_U = 37.0  # Φ(−u) underflows just beyond it
_FEW = 300  # for fewer values than this, the formula is quicker than its spline


def log_exponential(u: Array) -> Array:
    """ln(−ln Φ(u)), the kernel of the extreme-value distributions."""
    return _log_exponential(u) if np.size(u) < _FEW else _stand_in(_log_exponential)(u)


def _log_exponential(u: Array) -> Array:
    kernel: Array = np.log(-special.log_ndtr(np.minimum(u, FURTHEST_U)))
    return kernel


def lognormal_parameters(mean: Array, std: Array) -> Parameters:
    variance = np.log1p((std / mean) ** 2)
    return np.log(mean) - variance / 2, np.sqrt(variance)


def gumbel_parameters(mean: Array, std: Array) -> Parameters:
    scale = std * np.sqrt(6) / np.pi
    return mean - np.euler_gamma * scale, scale


def power_of_exponential(mean: Array, std: Array, furthest: float) -> Parameters:
    """Scale c and power p of X = c·E^p, where E is a unit exponential.

    p > 0 gives the Weibull and p < 0 the Fréchet. 1 + V² = Γ(1 + 2p)/Γ(1 + p)² grows with |p|.
    """
    wanted = np.log1p((std / mean) ** 2)
    near, far = np.zeros_like(wanted), np.full_like(wanted, furthest)
    for _ in range(60):
        power = (near + far) / 2
        beyond = special.gammaln(1 + 2 * power) - 2 * special.gammaln(1 + power) > wanted
        near, far = np.where(beyond, near, power), np.where(beyond, power, far)
    return mean / special.gamma(1 + power), power


def gev_parameters(mean: Array, std: Array, shape: Array) -> Parameters:
    """Location μ, scale σ and ξ of F = exp(−(1 + ξ·(x − μ)/σ)^(−1/ξ)).

    With g_k = Γ(1 − kξ), the mean is μ + σ·(g_1 − 1)/ξ and the variance σ²·(g_2 − g_1²)/ξ².
    """
    # Near the Gumbel, ξ = 0, both are 0/0, and the series of ln Γ takes their place.
    small = np.abs(shape) < 1e-4
    xi, zeta_2, zeta_3 = np.where(small, 0.1, shape), np.pi**2 / 6, special.zeta(3)
    log_g1 = special.gammaln(1 - xi)
    first = np.where(small, np.euler_gamma + zeta_2 * shape / 2, log_g1 / xi)
    second = np.where(
        small,
        zeta_2 + 2 * zeta_3 * shape,
        np.expm1(special.gammaln(1 - 2 * xi) - 2 * log_g1) / xi**2,
    )
    scale = std / np.sqrt(second) / np.exp(shape * first)
    return mean - scale * first * special.exprel(shape * first), scale, shape


def gev(u: Array, location: Array, scale: Array, shape: Array) -> Array:
    reduced = -log_exponential(u)
    x: Array = location + scale * reduced * special.exprel(shape * reduced)
    return x


def lognormal3_parameters(mean: Array, std: Array, skewness: Array) -> Parameters:
    """Mean, scale c and s of X = mean + c·(exp(s·u − s²/2) − 1)/s, which is normal at s = 0.

    V, the c.o.v. of the distance from the bound, is the root of V³ + 3V = skewness.
    """
    cov = 2 * np.sinh(np.arcsinh(skewness / 2) / 3)
    variance = np.log1p(cov**2)
    return mean, std / np.sqrt(special.exprel(variance)), np.copysign(np.sqrt(variance), cov)


def lognormal3(u: Array, mean: Array, scale: Array, s: Array) -> Array:
    x: Array = mean + scale * (u - s / 2) * special.exprel(s * (u - s / 2))
    return x


def triangular_parameters(mean: Array, std: Array, peak: Array) -> Parameters:
    """Start, width, and the share of the width at which the density peaks."""
    width = std * np.sqrt(18 / (1 - peak + peak**2))
    return mean - width * (1 + peak) / 3, width, peak


def triangular(u: Array, start: Array, width: Array, peak: Array) -> Array:
    below, above = special.ndtr(u), special.ndtr(-u)
    rising = np.where(u < 0, below < peak, above > 1 - peak)
    x: Array = start + width * np.where(
        rising, np.sqrt(below * peak), 1 - np.sqrt(above * (1 - peak))
    )
    return x


def beta_parameters(mean: Array, std: Array, lower: Array, upper: Array) -> Parameters:
    width = upper - lower
    total = (mean - lower) * (upper - mean) / std**2 - 1
    return lower, upper, total * (mean - lower) / width, total * (upper - mean) / width


def beta(u: Array, lower: Array, upper: Array, a: Array, b: Array) -> Array:
    logit = _splined(_beta_logit, u, a, b)
    near = (upper - lower) * special.expit(-np.abs(logit))
    x: Array = np.where(logit < 0, lower + near, upper - near)
    return x


def student(u: Array, mean: Array, scale: Array, freedom: Array) -> Array:
    x: Array = mean + scale * np.sinh(_splined(_student_arcsinh, u, freedom))
    return x


def gamma(u: Array, shape: Array, scale: Array) -> Array:
    x: Array = scale * np.exp(_splined(_gamma_log, u, shape))
    return x


# Three quantiles invert an incomplete function, which is slow. Each is given on a scale where it
# is smooth in u, so that a spline can stand in for it.
_TINY = 1e-300
# Beyond these shapes the quantile bends too sharply for the spline, or its inverse is too rough.
_SPLINED_SHAPES = (0.02, 1e4)


def _gamma_log(u: Array, shape: Array) -> Array:
    tail, upper = special.ndtr(-np.abs(u)), u > 0
    x = np.empty(u.shape)
    x[upper] = special.gammainccinv(shape[upper], tail[upper])
    x[~upper] = special.gammaincinv(shape[~upper], tail[~upper])
    logarithm: Array = np.log(np.maximum(x, _TINY))
    return logarithm


def _beta_logit(u: Array, a: Array, b: Array) -> Array:
    """ln(x/(1 − x)). Whichever of x and 1 − x is the smaller is found for itself."""
    tail, upper = special.ndtr(-np.abs(u)), u > 0
    own, other = np.where(upper, b, a), np.where(upper, a, b)
    x = np.array(special.betaincinv(own, other, tail))
    rest, far = np.array(1 - x), x > 0.5
    rest[far] = special.betainccinv(other[far], own[far], tail[far])
    logit: Array = np.log(np.maximum(x, _TINY) / np.maximum(rest, _TINY)) * np.where(upper, -1, 1)
    return logit


def _student_arcsinh(u: Array, freedom: Array) -> Array:
    """(1 + t/√(ν + t²))/2 has a beta distribution, with both shapes ν/2."""
    half = freedom / 2
    value: Array = np.arcsinh(np.sqrt(freedom) * np.sinh(_beta_logit(u, half, half) / 2))
    return value


@lru_cache(maxsize=256)
def _stand_in(function: Callable[..., Array], *shapes: float) -> FineSpline:
    return FineSpline(lambda u: function(*np.broadcast_arrays(u, *shapes)))


def _splined(function: Callable[..., Array], u: Array, *shapes: Array) -> Array:
    """`function` of u and the shapes; by a spline if all rows share the shapes."""
    low, high = _SPLINED_SHAPES
    if not all(shape.ndim == 0 and low < shape < high for shape in shapes):
        return function(*np.broadcast_arrays(u, *shapes))
    return _stand_in(function, *map(float, shapes))(u)
