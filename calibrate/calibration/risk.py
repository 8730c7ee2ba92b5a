"""What a factor set does to safety and to cost, against today's.

*Risk* is the weighted mean of the failure probability Φ(−β). Arrays are [member, case], or flat.
"""

import numpy as np
from scipy import special

from calibrate.arrays import Array

# A β that is lower by less than this differs only by the noise of its solve.
_SAME_BETA = 1e-6


def risk_of(beta: Array, weights: Array) -> float:
    return float(np.average(special.ndtr(-beta), weights=weights))


def risk_change(beta: Array, today: Array, weights: Array) -> float | None:
    return relative_change(risk_of(beta, weights), risk_of(today, weights))


def relative_change(risk: float, before: float) -> float | None:
    """As a fraction of today's risk. There is none where today's is too small for a float."""
    if before > 1e-300:
        return risk / before - 1
    return 0.0 if risk <= before else None


def weaker_share(beta: Array, today: Array, weights: Array) -> float:
    return float(np.average(beta < today - _SAME_BETA, weights=weights))


def size_weights(today: Array, weights: Array) -> Array:
    """What multiplies each size in a family's resistance required, which is 1 today.

    That is the weighted mean over the members of each one's weighted size over today's. A member
    of no size today has no such ratio and is left out.
    """
    weights = np.broadcast_to(weights, today.shape)
    each = (today * weights).sum(axis=1)
    members = weights.sum(axis=1) * (each > 0)
    inverse = np.divide(members, each * members.sum(), out=np.zeros(len(each)), where=each > 0)
    scaled: Array = inverse[:, None] * weights
    return scaled


def resistance_change(sizes: Array, today: Array, weights: Array) -> float:
    return float((size_weights(today, weights) * (sizes - today)).sum())
