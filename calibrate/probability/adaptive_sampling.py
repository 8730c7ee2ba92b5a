"""The failure probability of one limit state of any shape. It needs no design point.

1. `particles.py` spreads points over the failure region.
2. A mixture of normal densities is fitted to them.
3. Importance sampling from that mixture gives p_f and its standard error. The error is that of
   random samples; the lattice that stands in for them mostly leaves less.

A poor fit costs samples, but does not bias the result. Every problem has the same seed, so its β is
the same in every run, whatever else is solved. A limit state with no real value counts as failed.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from calibrate.arrays import Array, dot
from calibrate.probability.distributions import normal_density
from calibrate.probability.functions import LimitState
from calibrate.probability.lattice import BLOCK, normal_block
from calibrate.probability.particles import (
    Margin,
    Walkers,
    cooling,
    in_proportion,
    subset_simulation,
)

# Three fits share the samples: for one way of failing, for a few, and for a ring. Each has its
# count of densities and their least variance. One below 1 suits a corner or a band. Alone, it could
# give a sample an endless weight, which the other two fits prevent.
_FITS = ((1, 1.0), (4, 0.001), (16, 1.0))
_FITTING_STEPS = 5
_WIDE, _WIDE_SHARE = 2.0, 0.06  # a density about the origin, for what the particles missed
_COMMON = 0.1  # a probability from which plain sampling does as well as any
_REPEATS = 12  # of subset simulation, where that must give the estimate itself


class Effort(NamedTuple):
    """`error` is the standard error wanted in β. The mixture is fitted anew after each `blocks`.

    Another `seed` gives other particles and other samples.
    """

    error: float
    particles: int
    blocks: tuple[int, ...]
    subset_particles: int
    seed: int = 0


FULL = Effort(0.005, 1024, (24, 64, 256), 50_000)
ROUGH = Effort(0.03, 256, (2, 4), 256)


class Sampled(NamedTuple):
    """`error` is the standard error of β. Where nothing can fail, β is infinite.

    `importance` is each variable's share in failure. On a plane limit state it is FORM's α².
    """

    beta: Any
    error: Any
    importance: Any


@dataclass(frozen=True)
class Mixture:
    """Normal densities with independent coordinates. Arrays are [variable, density]."""

    means: Array
    variances: Array
    shares: Array

    def draw(self, block: int, seed: int) -> Array:
        normal, choice = normal_block(len(self.means), block, seed)
        own = np.searchsorted(np.cumsum(self.shares[:-1]), choice)
        u: Array = self.means.take(own, axis=1) + np.sqrt(self.variances).take(own, axis=1) * normal
        return u

    def log_terms(self, u: Array) -> Array:
        """ln of each share times its density, over the standard normal one: [density, point]."""
        constant = (self.means**2 / self.variances + np.log(self.variances)).sum(axis=0) / 2
        terms: Array = (self.means / self.variances).T @ u + (0.5 - 0.5 / self.variances).T @ u**2
        terms += (np.log(self.shares) - constant)[:, None]
        return terms

    def weights(self, u: Array) -> Array:
        """The standard normal density over this one."""
        weights: Array = 1 / np.exp(self.log_terms(u).clip(-700, 700)).sum(axis=0)
        return weights


def sample_rows(
    limit_state: LimitState,
    dimension: int,
    rows: Array,
    effort: Effort = FULL,
    guide: LimitState | None = None,
) -> Sampled:
    """For each of `rows`, along the last axis.

    The mixture is first fitted to `guide`, if one is given: a limit state that is nearly the same.
    Problems with one guide share their samples, so their β differ smoothly.
    """
    found = Sampled(np.empty(len(rows)), np.empty(len(rows)), np.empty((dimension, len(rows))))
    for column, row in enumerate(rows):
        margins = _margin(limit_state, row), _margin(guide or limit_state, row)
        for field, value in zip(found, _sample(*margins, dimension, effort), strict=True):
            field[..., column] = value
    return found


def _margin(limit_state: LimitState, row: int) -> Margin:
    def margin(u: Array) -> Array:
        values = limit_state.value(u[..., None], np.array([row]))[:, 0]
        return np.where(np.isnan(values), -np.inf, values)

    return margin


def _sample(margin: Margin, guide: Margin, dimension: int, effort: Effort) -> Sampled:
    failing = float(np.mean(guide(normal_block(dimension, 0)[0][:, : effort.particles]) < 0))
    if failing <= 0.5:
        return _rarer_side(margin, guide, dimension, effort, failing > _COMMON)
    found = _rarer_side(_turned(margin), _turned(guide), dimension, effort, failing < 1 - _COMMON)
    return found._replace(beta=-found.beta)


def _turned(margin: Margin) -> Margin:
    """Negative in survival, which includes g = 0."""
    return lambda u: -margin(u) - 1e-300


def _rarer_side(
    margin: Margin, guide: Margin, dimension: int, effort: Effort, common: bool
) -> Sampled:
    generator = np.random.default_rng(effort.seed)
    if common:
        plain = Mixture(np.zeros((dimension, 1)), np.ones((dimension, 1)), np.ones(1))
        return _importance_sampling(margin, plain, sum(effort.blocks), effort)[0]
    particles = _explore(guide, dimension, effort.particles, generator)
    if not (particles.size and (margin(particles) < 0).any()):
        particles = _explore(margin, dimension, effort.particles, generator)
    if not particles.size:
        return Sampled(np.inf, 0.0, 0.0)
    for blocks in effort.blocks:
        found, failures = _importance_sampling(margin, _fit(particles), blocks, effort)
        if found.error <= effort.error or not failures.size:
            break
        walkers = Walkers(margin, failures, generator)
        walkers.move(moves=8)
        particles = walkers.u
    if found.error > max(2 * effort.error, 0.01):  # as for a band too thin to land in
        beta, error = _by_subsets(margin, dimension, effort.subset_particles, generator)
        if error < found.error:
            return Sampled(beta, error, _importance(particles))
    return found


def _explore(margin: Margin, dimension: int, count: int, generator: np.random.Generator) -> Array:
    """Failing points from both searches, in equal numbers."""
    found = (
        subset_simulation(margin, dimension, count, generator)[0],
        cooling(margin, dimension, count // 2, generator),
    )
    even = [u[:, in_proportion(np.ones(u.shape[1]), count // 2)] for u in found if u.size]
    if not even:
        return np.empty((dimension, 0))
    walkers = Walkers(margin, np.hstack(even), generator)
    walkers.move()
    return walkers.u


def _fit(particles: Array) -> Mixture:
    fits = [_clusters(particles, *each) for each in _FITS]
    origin = np.zeros((len(particles), 1))
    shares = [np.sqrt(each.shares) for each in fits]  # a lesser way of failing gets samples too
    return Mixture(
        np.hstack([origin, *(each.means for each in fits)]),
        np.hstack([origin + _WIDE**2, *(each.variances for each in fits)]),
        np.hstack([_WIDE_SHARE, *((1 - _WIDE_SHARE) / len(fits) * s / s.sum() for s in shares)]),
    )


def _clusters(u: Array, count: int, least_variance: float) -> Mixture:
    """By expectation-maximisation, from particles that lie far apart."""
    starts, distance = [0], np.full(u.shape[1], np.inf)
    for _ in range(count - 1):
        offset = u - u[:, starts[-1:]]
        distance = np.minimum(distance, dot(offset, offset))
        starts.append(int(distance.argmax()))
    mixture = Mixture(u[:, starts], np.ones((len(u), count)), np.full(count, 1 / count))
    for _ in range(_FITTING_STEPS if count > 1 else 1):
        terms = mixture.log_terms(u)
        belongs = np.exp(np.maximum(terms - terms.max(axis=0), -50))
        belongs /= belongs.sum(axis=0)
        size = belongs.sum(axis=1)
        means = u @ belongs.T / size
        variances = u**2 @ belongs.T / size - means**2
        mixture = Mixture(means, np.maximum(variances, 1), size / size.sum())
    widened = np.where(variances < 0.5, np.maximum(2 * variances, least_variance), 0)
    return replace(mixture, variances=np.where(widened > 0, widened, mixture.variances))


def _importance_sampling(
    margin: Margin, mixture: Mixture, blocks: int, effort: Effort
) -> tuple[Sampled, Array]:
    """Until the error is small enough. It also gives failing points, by their probability."""
    failures, weights, total, squares = [], [], 0.0, 0.0
    for block in range(blocks):
        u, count = mixture.draw(block, effort.seed), (block + 1) * BLOCK
        failures.append(u[:, margin(u) < 0])
        weights.append(mixture.weights(failures[-1]))
        total, squares = total + weights[-1].sum(), squares + weights[-1] @ weights[-1]
        pf = total / count
        beta, error = _as_index(pf, np.sqrt(max(squares / count - pf**2, 0) / count))
        if error <= effort.error:
            break
    if not total:
        return Sampled(beta, error, 0.0), np.empty((len(u), 0))
    chosen = np.hstack(failures)[:, in_proportion(np.hstack(weights), effort.particles)]
    return Sampled(beta, error, _importance(chosen)), chosen


def _importance(failures: Array) -> Array:
    """By how far each variable's mean and variance in failure are from 0 and 1."""
    change: Array = failures.mean(axis=1) ** 2 + np.abs(failures.var(axis=1) - 1)
    return change / float(change.sum())


def _by_subsets(
    margin: Margin, dimension: int, count: int, generator: np.random.Generator
) -> tuple[float, float]:
    chances = [subset_simulation(margin, dimension, count, generator)[1] for _ in range(_REPEATS)]
    return _as_index(float(np.mean(chances)), np.std(chances, ddof=1) / np.sqrt(_REPEATS))


def _as_index(pf: float, deviation: float) -> tuple[float, float]:
    """β and its standard error."""
    if not 0 < pf < 1:
        return np.nan, np.inf
    beta = -special.ndtri(pf)
    return float(beta), float(deviation / normal_density(beta))
