"""Failure probabilities by sampling, with 95 % confidence intervals."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.arrays import Array, dot
from calibrate.probability.form import Status
from calibrate.probability.functions import LimitState

_BLOCK = 100_000  # samples times problems in memory at once
Z_95 = 1.959964


@dataclass(frozen=True)
class Estimate:
    """`pf` is NaN unless the status is CONVERGED."""

    pf: Array
    low: Array
    high: Array
    failures: Array
    status: Array


def log_weights(u: Array, centres: Array) -> Array:
    """ln of φ(u) over the density of an even mixture of unit normals at `centres` [n, k, ...]."""
    exponents = np.stack([dot(u, c) - 0.5 * dot(c, c) for c in centres.swapaxes(0, 1)])
    weights: Array = -np.log(np.exp(exponents).mean(axis=0))
    return weights


def sample(
    limit_state: LimitState, centres: Array, rows: Array, samples: int, seed: int
) -> Estimate:
    """Importance sampling about `centres` [n, k, problems]. All at the origin is Monte Carlo."""
    generator = np.random.default_rng(seed)
    dimension, count, size = centres.shape
    plain = not centres.any()
    total, squares = np.zeros(size), np.zeros(size)
    failures, undefined = np.zeros(size, int), np.zeros(size, bool)
    block = max(1, _BLOCK // size)
    for first in range(0, samples, block):
        drawn = np.arange(first, min(first + block, samples))
        u = generator.standard_normal((dimension, len(drawn), size)) + centres[:, drawn % count]
        value = limit_state.value(u, rows)
        failed = value < 0
        weights = failed if plain else failed * np.exp(log_weights(u, centres[:, :, None]))
        total += weights.sum(axis=0)
        squares += (weights * weights).sum(axis=0)
        failures += failed.sum(axis=0)
        undefined |= np.isnan(value).any(axis=0)

    pf = total / samples
    if plain:  # Clopper and Pearson's exact interval, which also bounds p_f when none failed
        low = np.nan_to_num(special.betaincinv(failures, samples - failures + 1, 0.025))
        high = np.nan_to_num(special.betaincinv(failures + 1, samples - failures, 0.975), nan=1)
    else:
        half = Z_95 * np.sqrt(np.maximum(squares / samples - pf**2, 0) / samples)
        low, high = np.clip(pf - half, 0, 1), np.where(failures, np.clip(pf + half, 0, 1), 1)
    status = np.select(
        [undefined, failures == 0, failures == samples],
        [Status.NOT_FINITE, Status.NO_FAILURES, Status.NO_SURVIVALS],
        Status.CONVERGED,
    )
    low, high = np.where(undefined, np.nan, [low, high])
    return Estimate(np.where(status == Status.CONVERGED, pf, np.nan), low, high, failures, status)
