"""Many local searches at once, by sequential quadratic programming with move limits.

One call of `Problem.linearise` serves every start, so dozens cost little more than one. Each step
minimises a Gauss-Newton model of ln(objective) within the linearised constraints. It is kept if it
lowers that logarithm plus the shortfall at its Lagrange price; otherwise the move limit shrinks.
"""

import numpy as np
from scipy import optimize

from calibrate.arrays import Array
from calibrate.calibration.problem import EXACT, Problem, Scores

_ITERATIONS = 30
# Lengths are fractions of each factor's range.
_FIRST_MOVE, _LEAST_MOVE, _MERGED = 0.25, 1e-4, 0.01
_DAMPING = 1e-2  # keeps a ridge, which has no curvature, from taking endless steps
_ELASTIC = 1e6  # the stiffness of constraints that cannot all be met
_ROWS = 60  # a step heeds this many of the tightest constraints


def descend(problem: Problem, starts: Array, gain: float = 1e-4) -> tuple[Array, Array]:
    """The ends [end, factor] and their costs, the best first. Searches that meet go on as one.

    A search stops when a step promises less than the fraction `gain` of the objective.
    """
    low, high = problem.bounds
    at = problem.linearise(starts)
    sound = _is_sound(at)
    positions, at = starts[sound], at[sound]
    move, price = np.full(len(positions), _FIRST_MOVE), np.zeros(len(positions))
    going, distinct = np.arange(len(positions)), np.ones(len(positions), bool)

    def merit(scores: Scores, price: Array) -> Array:
        shortfall = -problem.cleared(scores).min(axis=1, initial=0)
        cost: Array = np.log(scores.objective + problem.objective.negligible) + price * shortfall
        return cost

    for _ in range(_ITERATIONS):
        if not going.size:
            break
        now = at[going]
        steps, promised, prices = _steps(problem, positions[going], now, move[going])
        price[going] = 1.5 * prices + 1
        worth = (promised > gain) | (now.shortfall > EXACT)
        lengths = np.abs(steps).max(axis=1)
        worth &= lengths > _LEAST_MOVE / 10
        if not (going := going[worth]).size:
            break
        trials = np.clip(positions[going] + steps[worth] * (high - low), low, high)
        tried = problem.linearise(trials)
        better = _is_sound(tried) & (merit(tried, price[going]) < merit(now[worth], price[going]))
        positions[going[better]] = trials[better]
        for old, new in zip(at.arrays, tried.arrays, strict=True):
            old[going[better]] = new[better]
        move[going] = np.where(better, np.minimum(2 * move[going], 0.5), lengths[worth] / 3)

        rank = np.argsort(np.argsort(merit(at, price), kind="stable"))
        places = np.nan_to_num(positions, nan=-1e3)  # a kept factor is far from any value
        apart = (np.abs(places[going, None] - places) / (high - low)).max(axis=2)
        distinct[going] = ~((apart < _MERGED) & distinct & (rank < rank[going, None])).any(axis=1)
        going = going[distinct[going] & (move[going] > _LEAST_MOVE)]
    costs = merit(at, price)[distinct]
    order = np.argsort(costs, kind="stable")
    return positions[distinct][order], costs[order]


def shadow_price(problem: Problem, position: Array, at: Scores) -> float:
    """The fall in ln(objective) for a unit more of every margin. `at` is for `position` alone."""
    if not (problem.rows and _is_sound(at := at[np.newaxis]).all()):
        return 0.0
    return float(_steps(problem, position[None], at, np.array([_FIRST_MOVE]))[2][0])


def promised_gain(problem: Problem, position: Array, at: Scores) -> float:
    """The fall in ln(objective) that one step promises. `at` is for `position` alone."""
    if not _is_sound(at := at[np.newaxis]).all():
        return 0.0
    return float(_steps(problem, position[None], at, np.array([_FIRST_MOVE]))[1][0])


def _is_sound(scores: Scores) -> Array:
    sound: Array = np.isfinite(scores.objective + scores.curvature.sum(axis=(1, 2)))
    return sound


def _steps(problem: Problem, positions: Array, at: Scores, move: Array) -> list[Array]:
    """Each position's step over the ranges, the fall that it promises, and its multipliers' sum.

    The last variable is a slack on all the constraints, so that there is always a step. A change
    of variables makes each programme one of least distance, which non-negative least squares
    solves (Lawson and Hanson 1974, Chapter 23).
    """
    (count, size), (low, high) = positions.shape, problem.bounds
    span, scale = high - low, at.objective[:, None] + problem.objective.negligible
    gradient = np.pad(at.gradient * span / scale, ((0, 0), (0, 1)))
    hessian = np.tile(np.diag([_DAMPING] * size + [_ELASTIC]), (count, 1, 1))
    hessian[:, :size, :size] += at.curvature * np.outer(span, span) / scale[..., None]

    # The constraints are normals·step ≥ needs.
    each, tightest = np.arange(count)[:, None], np.argsort(at.margins, axis=1)[:, :_ROWS]
    slopes = at.margin_gradients[each, tightest] * span
    box = np.tile(np.vstack([np.eye(size, size + 1), -np.eye(size, size + 1)]), (count, 1, 1))
    normals = np.hstack([box, np.pad(slopes, ((0, 0), (0, 0), (0, 1)), constant_values=1)])
    room = np.nan_to_num(np.hstack([positions - low, high - positions]) / np.tile(span, 2), nan=1)
    needs = -np.hstack([np.minimum(room, move[:, None]), problem.cleared(at)[each, tightest]])

    values, vectors = np.linalg.eigh(hessian)
    basis = vectors / np.sqrt(np.maximum(values, _DAMPING))[:, None]
    free_step = -(basis @ (gradient[:, None] @ basis).transpose(0, 2, 1))
    systems = np.concatenate([normals @ basis, needs[..., None] - normals @ free_step], axis=2)
    steps, prices, unit = np.zeros((count, size + 1)), np.zeros(count), np.eye(size + 2)[-1]
    for index, system in enumerate(systems):
        try:
            weights = optimize.nnls(system.T, unit, maxiter=20 * len(system))[0]
        except RuntimeError:  # it cycles on degenerate constraints; this search then ends
            continue
        if (rest := 1 - weights @ system[:, -1]) > 0:
            steps[index] = free_step[index, :, 0] + basis[index] @ (weights @ system)[:-1] / rest
            prices[index] = weights[2 * size :].sum() / rest
    return [steps[:, :size], -(gradient * steps).sum(axis=1), prices]
