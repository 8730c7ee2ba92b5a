"""The directions in which a quantity gets worse: one for each way in which it can fail.

A formula with min, max or where can fail in ways that its gradient at the medians does not show.
So many directions each climb a distant sphere, and the distinct summits are kept.
"""

import numpy as np

from calibrate.arrays import Array, dot, norm
from calibrate.probability.functions import LimitState
from calibrate.probability.probes import axes, spread

_MOST = 8  # modes kept for a row; each adds a ray to trace
ALIKE = 0.9  # the cosine from which two directions count as one
_RADIUS = 6.0  # beyond the indices of design, so that every way that matters has shown itself
_CLIMBS = 2  # steps up the sphere; a summit only starts a search, so it need not be exact
_SPREAD = 16  # starts beside the axes, for a way that no single variable reaches
_RIVAL_RADIUS = 3.0  # a summit below the best direction's height this far out cannot matter


def modes(limit_state: LimitState, dimension: int, rows: Array) -> Array:
    """Unit vectors as [variable, mode, row], the worst first. A row with fewer has zeros."""
    if not dimension:
        return np.zeros((0, 0, len(rows)))
    starts = np.hstack([axes(dimension), spread(dimension, _SPREAD * (dimension > 1))])
    best = directions = starts[..., None] * np.ones(len(rows))
    least = np.full(best.shape[1:], np.inf)
    with np.errstate(all="ignore"):
        for _ in range(_CLIMBS):
            value, gradient = limit_state.gradient(_RADIUS * directions, rows)
            best, least = np.where(value < least, directions, best), np.fmin(value, least)
            steepest = -gradient / norm(gradient)
            directions = np.where(np.isfinite(steepest).all(axis=0), steepest, directions)
        value = limit_state.value(_RADIUS * directions, rows)
        best, least = np.where(value < least, directions, best), np.fmin(value, least)
        rival = limit_state.value(_RIVAL_RADIUS * best, rows).min(axis=0)
    least[least >= rival] = np.inf

    found: list[Array] = []
    while len(found) < _MOST and (remaining := (least < np.inf).any(axis=0)).any():
        found.append(best[:, least.argmin(axis=0), np.arange(len(rows))] * remaining)
        least[dot(best, found[-1][:, None]) > ALIKE] = np.inf
    return np.stack(found, axis=1) if found else np.zeros((dimension, 0, len(rows)))
