"""The best factors on a grid. Rounding each factor alone can break a constraint: so search.

A quadratic model ranks a box of grid points about the optimum. A sample of the members sifts the
best of them, and all points score the survivors. Then moves of one or two factors by one step go on
until none is better. A small study's whole box is scored on all its points.
"""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.binding import heeding_what_binds
from calibrate.calibration.problem import Problem, Scores

_BOX, _KEPT = 50_000, 500
# How many point evaluations each stage may spend.
_SAMPLE_BUDGET, _FULL_BUDGET = 500_000, 250_000
# The tables cannot tell a point this near a constraint from one that meets it; solves decide.
_DOUBT = 5e-4
_MODEL_DOUBT = 0.02  # the same for the linear model of the constraints
Ranks = dict[tuple[float, ...], tuple[float, float]]  # shortfall and objective, by grid steps


def ranked_grid_positions(problem: Problem, optima: Sequence[Array], grid: float) -> Array:
    """Grid positions that keep the ranges and seem to meet the constraints, the best first.

    The first optimum is the best. Another is searched about only if it beats the best so far.
    """

    def ranked(heeded: Problem) -> tuple[Array, list[Array]]:
        positions = _ranked(heeded, optima, grid)
        return positions, list(positions[:1])

    return heeding_what_binds(problem, optima[0], ranked)


def _ranked(problem: Problem, optima: Sequence[Array], grid: float) -> Array:
    low, high = np.ceil(problem.bounds[0] / grid - 1e-9), np.floor(problem.bounds[1] / grid + 1e-9)
    scored: Ranks = {}
    for optimum in optima if (low <= high).all() else ():
        model = problem.linearise(optimum[None])[0]
        if not scored or (0.0, float(model.objective)) < min(scored.values()):
            scored |= _about(problem, optimum, model, grid, (low, high))
    feasible = [step for step in sorted(scored, key=scored.__getitem__) if not scored[step][0]]
    positions: Array = np.round(np.reshape(feasible, (-1, len(low))) * grid, 10)
    return positions


def _about(
    problem: Problem, optimum: Array, model: Scores, grid: float, ends: tuple[Array, Array]
) -> Ranks:
    sample, scored = problem.sampled(optimum), Ranks()
    sampled = sample.linearise(optimum[None])[0]

    def score_best_of(steps: Array) -> None:
        fresh = np.array([step for step in steps if tuple(step) not in scored]) if scored else steps
        if not len(fresh):
            return
        if len(fresh) > (room := max(8, _FULL_BUDGET // problem.points)):
            rough, offset = sample.scores(fresh * grid), fresh * grid - optimum
            # The sample is off by a nearly linear amount, which is taken out.
            objective = rough.objective + offset @ (model.gradient - sampled.gradient)
            margins = rough.margins + model.margins - sampled.margins
            margins += offset @ (model.margin_gradients - sampled.margin_gradients).T
            fresh = fresh[np.lexsort((objective, _beyond_doubt(margins)))[:room]]
        scores = problem.scores(fresh * grid)
        ranks = np.c_[_beyond_doubt(scores.margins), scores.objective]
        kept = np.lexsort(ranks.T[::-1])[:_KEPT]
        scored.update(zip(map(tuple, fresh[kept]), map(tuple, ranks[kept]), strict=True))

    box = _box(optimum / grid, *ends)
    offset = box * grid - optimum
    rise = offset @ model.gradient + 0.5 * ((offset @ model.curvature) * offset).sum(axis=1)
    near = np.argsort(model.margins)[:30]
    least = (model.margins[near, None] + model.margin_gradients[near] @ offset.T).min(0, initial=0)
    order = np.lexsort((rise, np.maximum(-least - _MODEL_DOUBT, 0)))
    score_best_of(box[order[: max(100, _SAMPLE_BUDGET // sample.points)]])

    best, moves = None, _moves(len(optimum))
    while best != (best := min(scored, key=scored.__getitem__)):
        around = np.array(best) + moves
        score_best_of(around[((around >= ends[0]) & (around <= ends[1])).all(axis=1)])
    return scored


def _beyond_doubt(margins: Array) -> Array:
    shortfall = -margins.min(axis=1, initial=0)
    return np.where(shortfall > _DOUBT, shortfall, 0)


def _box(centre: Array, low: Array, high: Array) -> Array:
    """As many of each factor's nearest steps as the box has room for."""
    width = int(_BOX ** (1 / len(centre)))
    first = np.clip(np.round(centre - (width - 1) / 2), low, np.maximum(low, high - width + 1))
    axes = [np.arange(a, min(a + width - 1, b) + 1) for a, b in zip(first, high, strict=True)]
    box = np.empty((1, 0))
    for axis in axes:
        box = np.column_stack([np.repeat(box, len(axis), axis=0), np.tile(axis, len(box))])
    return box


def _moves(size: int) -> Array:
    unit = np.eye(size)
    pairs = [
        a * unit[i] + b * unit[j]
        for i, j in combinations(range(size), 2)
        for a, b in product((-1, 1), repeat=2)
    ]
    return np.array([*unit, *-unit, *pairs])
