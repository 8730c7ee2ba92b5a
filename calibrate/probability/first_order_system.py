"""The first-order β of a series or a parallel system (Hohenbichler and Rackwitz 1983).

Each limit state is replaced by the tangent plane at its own design point. The planes' margins are
normal, with the correlations ρ_ij = α_i·α_j, so that

    in series:    p_f = 1 − Φ_m(β; ρ)
    in parallel:  p_f = Φ_m(−β; ρ)

Φ_m is integrated by Genz's (1992) separation of variables, at fixed points and for a whole batch.
scipy has it too, but for one problem at a time, with an absolute error that hides a small p_f.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from calibrate.arrays import Array, slices
from calibrate.probability.lattice import richtmyer
from calibrate.probability.probes import FURTHEST
from calibrate.probability.sized import SizedLimitState

FINE, COARSE = 256, 48  # points of integration: for a reported β, and for a table
_NUMBERS_AT_ONCE = 200_000
_LEAST_DEVIATION = 1e-6  # of a margin that the earlier ones decide, as when ρ = 1
_STEP = 0.05  # in β


def joint_alpha(
    joint: SizedLimitState, parts: Sequence[SizedLimitState], alphas: Sequence[Array], points: Array
) -> Array:
    """Each part's α in the space of all the variables, as [part, variable, point]."""

    def lower(of: SizedLimitState) -> Array:
        """As [point, n, n], or as [n, n] if all points share it."""
        if of.lower is None:
            return np.eye(len(of.names))
        return of.lower if of.lower.ndim == 2 else np.moveaxis(of.lower[..., points], -1, 0)

    # With normal values z = L·u, a gradient by u is Lᵀ times that by z, which all the parts share.
    by_normal = np.zeros((len(parts), len(points), len(joint.names)))
    for gradient, part, alpha in zip(by_normal, parts, alphas, strict=True):
        columns = [joint.names.index(name) for name in part.names]
        gradient[:, columns] = (np.nan_to_num(alpha.T)[:, None] @ np.linalg.inv(lower(part)))[:, 0]
    in_joint: Array = (by_normal[:, :, None] @ lower(joint))[:, :, 0].swapaxes(1, 2)
    return in_joint


def system_index(beta: Array, alpha: Array, is_series: bool, count: int = FINE) -> Array:
    """From the parts' β [part, point] and α [part, variable, point]. NaN if any β is."""
    sense, found = 1 if is_series else -1, np.empty(beta.shape[1])
    cube = richtmyer(len(beta), 0, count)
    cube[0] = (np.arange(count) + 0.5) / count  # the first axis matters most
    for block in slices(len(found), _NUMBERS_AT_ONCE // cube.size):
        # A parallel system survives if any part does: it is a series system with the signs turned.
        own = sense * np.nan_to_num(beta[:, block])
        order = np.argsort(own, axis=0, kind="stable")
        planes = np.take_along_axis(alpha[..., block], order[:, None], axis=0)
        correlation = np.einsum("ivp,jvp->ijp", planes, planes)
        found[block] = sense * _in_series(np.take_along_axis(own, order, axis=0), correlation, cube)
    return np.where(np.isnan(beta).any(axis=0), np.nan, found.clip(-FURTHEST, FURTHEST))


def system_importance(beta: Array, alpha: Array, is_series: bool) -> Array:
    """Each variable's share: the parts' α², weighted by how much the system's β follows theirs."""
    base = system_index(beta, alpha, is_series, COARSE)
    steps = _STEP * np.eye(len(beta))[..., None]
    rises = np.array([system_index(beta + s, alpha, is_series, COARSE) - base for s in steps])
    shares = np.einsum("ip,ivp->vp", np.fmax(rises, 1e-12), alpha**2)
    importance: Array = shares / np.maximum(shares.sum(axis=0), 1e-300)
    return importance


def _in_series(beta: Array, correlation: Array, cube: Array) -> Array:
    """The parts come in the order of β. The rarer of failure and survival is integrated."""
    index, fails = np.empty(beta.shape[1]), beta[0] < 0
    index[fails] = special.ndtri(_all_below(beta[:, fails], correlation[..., fails], cube))
    beta, correlation = beta[:, ~fails], correlation[..., ~fails]
    pf = np.zeros(beta.shape[1])
    for part in range(len(beta)):
        # This part fails, and none before it does.
        order, sign = [part, *range(part)], np.array([-1] + [1] * part)[:, None]
        turned = correlation[np.ix_(order, order)] * sign * sign[:, None]
        pf += _all_below(sign * beta[order], turned, cube)
    index[~fails] = -special.ndtri(np.minimum(pf, 1))
    return index


def _all_below(limits: Array, correlation: Array, cube: Array) -> Array:
    """Φ_m. Each margin in turn is drawn below its limit, given those before it."""
    lower, drawn, chance = _cholesky(correlation), list[Array](), np.ones((1, limits.shape[1]))
    for part, limit in enumerate(limits):
        mean = sum(lower[part, earlier] * value for earlier, value in enumerate(drawn))
        below = special.ndtr((limit - mean) / lower[part, part])
        chance = chance * below
        if part < len(limits) - 1:
            drawn.append(special.ndtri((cube[part, :, None] * below).clip(1e-300, 1 - 1e-16)))
    probability: Array = chance.mean(axis=0)
    return probability


def _cholesky(correlation: Array) -> Array:
    """As [i, j, point]. Unlike numpy's, it takes a singular matrix, as of two equal parts."""
    lower = np.zeros(correlation.shape)
    for j in range(len(lower)):
        variance = 1 - np.square(lower[j, :j]).sum(axis=0)
        lower[j, j] = np.sqrt(np.maximum(variance, _LEAST_DEVIATION**2))
        left = correlation[j + 1 :, j] - (lower[j + 1 :, :j] * lower[j, :j]).sum(axis=1)
        lower[j + 1 :, j] = np.where(variance > _LEAST_DEVIATION, left / lower[j, j], 0)
    return lower
