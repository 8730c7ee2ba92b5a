"""How well a fitted distribution follows the sample, in the tail that matters."""

from functools import lru_cache
from typing import Literal

import numpy as np

from calibrate.arrays import Array
from calibrate.probability.fitting.candidates import GAMMA, Fittable, Fitted, Parameters

Tail = Literal["low", "high", "both"]

SIMULATIONS = 1999  # a p-value of 0.05 is then known to ±0.005
_LEAST_LOG = -700.0  # of a chance that underflows, for a value far off the fit


def _distances(law: Fittable, ordered: Array, parameters: Parameters) -> dict[Tail, Array]:
    """Anderson and Darling's A², and its two halves, for sorted samples [..., value].

    The low half is n·∫(F_n − F)²/F dF, and the high half has 1 − F below the line.
    """
    n = ordered.shape[-1]
    weights = np.arange(1, 2 * n, 2) / n
    with np.errstate(all="ignore"):
        below = law.scipy.cdf(ordered, *parameters)
        above = law.scipy.sf(ordered, *parameters)[..., ::-1]
        low, high = (
            2 * chance.sum(-1) - 1.5 * n - np.maximum(np.log(chance), _LEAST_LOG) @ weights
            for chance in (below, above)
        )
    return {"low": low, "high": high, "both": low + high}


@lru_cache(maxsize=256)
def _distances_by_chance(law: Fittable, count: int, shapes: tuple[float, ...]) -> dict[Tail, Array]:
    """Those of samples that do come from the law, each fitted anew."""
    generator = np.random.default_rng(0)
    samples = np.sort(law.scipy.rvs(*shapes, size=(SIMULATIONS, count), random_state=generator))
    return _distances(law, samples, law.fit(samples))


def distance(fitted: Fitted, tail: Tail) -> float:
    return float(_distances(fitted.law, fitted.sample, fitted.parameters)[tail])


def goodness(fitted: Fitted, tail: Tail) -> tuple[float, float]:
    """The distance from the sample, and its p-value by a parametric bootstrap.

    Its distribution depends on no location or scale. It moves by about 1 % between sizes from 30
    to 70, or beyond 70, and little with the gamma's shape, so those share their simulations.
    """
    n = len(fitted.sample)
    count = n if n <= 30 else 45 if n <= 70 else 100
    shapes: tuple[float, ...] = ()
    if fitted.law is GAMMA:
        shapes = (2.0 ** np.clip(round(np.log2(fitted.parameters[0])), -3, 5),)
    own = distance(fitted, tail)
    as_far = np.count_nonzero(_distances_by_chance(fitted.law, count, shapes)[tail] >= own)
    return own, (1 + int(as_far)) / (1 + SIMULATIONS)
