"""Where the objective's basins are.

A design load is the greatest of several combinations, so the objective has a basin for many of
the ways in which they can share the load cases. A swarm of small neighbourhoods finds them, and a
descent from each neighbourhood's best place finds the bottom of its basin.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration import swarm
from calibrate.calibration.descent import descend
from calibrate.calibration.problem import Problem

# Descents: as many as this number of sampled points allows, within these limits.
_START_BUDGET, _FEWEST_STARTS, _MOST_STARTS = 30_000, 12, 96
_PARTICLES_PER_START = 3
# What a shortfall costs a particle. The descents mend a small one, so it may fly near a constraint.
_SWARM_PENALTY = 10.0
# A basin is polished on all points if the sample puts it within this fraction of the best.
_CONTENDING = 0.08
_POLISH_BUDGET, _FEWEST_POLISHED, _MOST_POLISHED = 60_000, 3, 6
# Two ends are one design if their β differ by less than this, as a root mean square.
_SAME_DESIGN = 0.01
_STALLED = 1e-4


class Basins(NamedTuple):
    """The swarm's path; the best few distinct designs; and all the ends that are about as good."""

    path: Array
    contenders: list[Array]
    ends: Array


def explore(problem: Problem, known: Sequence[Array], seed: int) -> Basins:
    """On a sample of the members. The `known` positions start descents too.

    More start about the best end, since neighbouring basins can be narrow.
    """
    sample = problem.sampled(known[0] if known else problem.bounds.mean(axis=0))
    count = int(np.clip(_START_BUDGET // sample.points, _FEWEST_STARTS, _MOST_STARTS))
    path, leaders = swarm.fly(
        lambda positions: sample.penalised(sample.scores(positions), _SWARM_PENALTY),
        problem.bounds,
        _PARTICLES_PER_START * count,
        seed,
    )
    sample, (low, high) = problem.sampled(leaders[0]), problem.bounds
    ends, costs = descend(sample, np.vstack([*known, leaders[:count]]))
    if not len(ends):
        return Basins(path, [leaders[0]], ends)

    random = np.random.default_rng(seed)
    reach = np.geomspace(0.05, 0.4, count // 2)[:, None] * (high - low)
    about = np.clip(ends[0] + reach * random.standard_normal(reach.shape), low, high)
    more, more_costs = descend(sample, about)
    ends, costs = np.vstack([ends, more]), np.concatenate([costs, more_costs])
    # An end that stalls short of a constraint comes after all that meet them.
    if (stalled := sample.scores(ends).shortfall > _STALLED).any() and not stalled.all():
        costs = np.where(stalled, np.maximum(costs, costs[~stalled].min() + 1e-9), costs)

    room = np.clip(_POLISH_BUDGET // problem.points, _FEWEST_POLISHED, _MOST_POLISHED)
    order = np.argsort(costs, kind="stable")
    good = ends[order[costs[order] < costs.min() + _CONTENDING]]
    return Basins(path, _distinct(sample, good, int(room)), good)


def _distinct(sample: Problem, positions: Array, most: int) -> list[Array]:
    span = np.ptp(sample.bounds, axis=0)
    weights = np.concatenate([term.weights.ravel() for term in sample.terms])
    kept: list[Array] = []
    designs: list[Array] = []
    for position in positions:
        if any((np.abs(position - other) < 0.005 * span).all() for other in kept):
            continue
        beta = np.concatenate([each.ravel() for each in sample.estimates(position)])
        if all(np.average((beta - b) ** 2, weights=weights) > _SAME_DESIGN**2 for b in designs):
            kept.append(position)
            designs.append(beta)
        if len(kept) == most:
            break
    return kept
