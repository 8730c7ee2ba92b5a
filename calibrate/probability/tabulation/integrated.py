"""The true distribution of a resistance or a load, as the level that has each index.

Each probability is an integral over all the variables. It is taken at fixed Sobol' points, spread
along the path of FORM's design points and weighted back to the normal density, so it is as
accurate far into the tail as near the median, and is the same in every run.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from calibrate.arrays import Array, norm
from calibrate.probability.lattice import sobol
from calibrate.probability.tabulation.curves import Curves
from calibrate.probability.tabulation.modes import ALIKE

INDICES = np.linspace(-4, 8.5, 501)
FURTHEST = 40.0  # the level of a resistance or a load of zero
_ON_THE_PATH, _EACH_CENTRE = 16, 1 << 11  # centres under a deviation apart, and points about each
_SHALLOWEST_CENTRE, _DEEPEST_CENTRE = -1.5, 7.5  # indices: their points reach the ends of INDICES
_ALONG_A_MODE = np.array([1.5, 3.0, 4.5, 6.0])  # radii of the centres for another way to fail
_LAG = 1.2  # a way whose index is this much higher adds under 2 % to p_f, from an index of 3
_WIDE = 2.5  # the deviation of the points that look for what no design point shows
# Random points would leave this standard error in the index. Sobol' points leave far less.
_DOUBTFUL = 0.05
_PARTS = 8  # of the points, each an even net in itself. How far they differ gives the real error.
_WANTED = 0.02  # of that error, or the row gets a second try
CHECKED = np.arange(2.0, 5.1, 0.5)  # the indices at which both errors are worked out


@dataclass(frozen=True)
class Quantiles:
    """`levels` is [row, index]. A row is `doubtful` if too few points carry its tail.

    `error` has the standard errors of the CHECKED indices, as [row, index].
    """

    curves: Curves
    levels: Array
    doubtful: Array
    error: Array

    def error_at(self, index: Array, rows: Array) -> Array:
        nearest = np.searchsorted((CHECKED[1:] + CHECKED[:-1]) / 2, index)
        error: Array = self.error[rows, nearest]
        return error


@lru_cache(maxsize=6)
def _normal_points(dimension: int, centres: int, each: int) -> tuple[Array, Array]:
    """Standard normal points, and the centre of each. Every centre gets an even net of them."""
    cube = sobol(dimension + 1, centres * each)
    return special.ndtri(np.clip(cube[1:], 1e-12, 1)), (cube[0] * centres).astype(np.intp)


def integrate(curves: Curves) -> Quantiles:
    levels, doubtful = np.zeros((len(curves.rows), len(INDICES))), np.zeros(len(curves.rows), bool)
    error = np.zeros((len(curves.rows), len(CHECKED)))
    nodes, first_order = curves.dense(129)
    # A mode counts if, somewhere along it, it is nearly as bad as the design point at that radius.
    along = curves.levels.at(curves.modes[:, :, None] * _ALONG_A_MODE[:, None], curves.rows)
    lag = _ALONG_A_MODE[:, None] - curves.index(along.clip(-FURTHEST, FURTHEST), curves.rows)[0]
    counts = lag[:, 1:].min(axis=1) < _LAG
    for row in np.flatnonzero(curves.varies):
        rows, modes = np.array([row]), curves.modes[..., row]
        useful = (first_order[row] > _SHALLOWEST_CENTRE) & (first_order[row] < _DEEPEST_CENTRE)
        useful[np.abs(first_order[row]).argmin()] = True
        centres = _along(curves.design_point(nodes[row, useful], rows))
        nearness = (modes.T @ centres / np.maximum(norm(centres), 2)).max(axis=1)
        # Most rows need only the path. The second try takes every mode, and many more points.
        first_try = (nearness < ALIKE) & counts[:, row], curves.irregular[row], _EACH_CENTRE
        for added, wide, each in (first_try, (modes.any(axis=0), True, 4 * _EACH_CENTRE)):
            more = [modes[:, added] * radius for radius in _ALONG_A_MODE]
            u, weights = _points(np.hstack([centres, *more]), bool(wide or added.any()), each)
            levels[row], doubtful[row], error[row] = _quantiles(curves.levels.at(u, rows), weights)
            if not doubtful[row] and error[row].max() < _WANTED:
                break
    # The slight rise makes a constant, or a value that a cap repeats, a very narrow variable.
    return Quantiles(curves, levels + 1e-8 * INDICES, doubtful, error)


def _along(path: Array) -> Array:
    """Centres even in length, so that a jump between design points gets some on both sides."""
    length = np.concatenate([[0], norm(np.diff(path)).cumsum()])
    stations = np.linspace(0, length[-1], _ON_THE_PATH)
    return np.stack([np.interp(stations, length, coordinate) for coordinate in path])


def _points(centres: Array, wide: bool, each: int) -> tuple[Array, Array]:
    """Points and their weights. The wide ones stand for further centres, up to a power of two."""
    narrow = centres.shape[1]
    count = 1 << (narrow + 3).bit_length() if wide else narrow
    normal, centre = _normal_points(len(centres), count, each)
    u = centres.take(centre, axis=1, mode="clip")
    u += normal
    if wide:
        u = np.where(centre < narrow, u, _WIDE * normal)
    # φ(u) over the density of the even mixture. Single precision, in place, is much faster.
    terms = centres.T.astype(np.float32) @ u.astype(np.float32)
    terms -= (0.5 * norm(centres)[:, None] ** 2).astype(np.float32)
    density = np.exp(np.minimum(terms, 80, out=terms), out=terms).sum(axis=0).astype(float)
    if wide:
        exponent = 0.5 * norm(u) ** 2 * (1 - _WIDE**-2) - len(u) * np.log(_WIDE)
        density += (count - narrow) * np.exp(np.minimum(exponent, 700))
    return u, 1 / density


def _quantiles(levels: Array, weights: Array) -> tuple[Array, bool, Array]:
    worst_first = np.argsort(-levels)
    levels = np.clip(levels[worst_first], -FURTHEST, FURTHEST)
    weights = weights[worst_first] / weights.sum()
    beyond = weights.cumsum()
    ends = np.searchsorted(beyond, special.ndtr(-CHECKED))
    errors = np.sqrt(np.square(weights).cumsum()[ends]) / beyond[ends] / CHECKED
    quantiles = np.interp(special.ndtr(-INDICES), beyond - weights / 2, levels)
    part = worst_first * _PARTS // len(levels)
    parts = np.array([np.bincount(part[: end + 1], weights[: end + 1], _PARTS) for end in ends])
    error = parts.std(axis=1, ddof=1) * _PARTS**0.5 / beyond[ends] / CHECKED
    return quantiles, bool(errors.max() > _DOUBTFUL), error
