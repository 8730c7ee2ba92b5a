"""The nearest design point of each level of a resistance or a load.

The *level* y says how far the quantity is from its value at the medians, in the unfavourable
sense: y = ln(R₀/R) for a resistance, and y = ln(S/S₀) for a load. A *ray* is a straight line out
from the medians in standard normal space. A search starts where a ray meets its level.
"""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, dot
from calibrate.probability.form import DesignPoints, Status, solve
from calibrate.probability.functions import RandomFunction
from calibrate.probability.nearest import BEYOND, WELL_INSIDE

RADII = np.arange(-4, 9.01, 0.2)  # along a ray: a little past any index that is reported
TURN = 0.99  # the cosine below which two levels may fail in different ways
_TOLERANCE = 2e-3  # on a design point: finer than the direct solves', which start from these
_OVERTAKEN = 0.3  # a ray that meets a level this far inside its β disproves it; RADII step by 0.2
_MOST_HANDOVERS = 4  # levels by which a change of way can be moved


@dataclass(frozen=True)
class Levels:
    """The level of a function, and the limit state of reaching `wanted`: g = wanted − level."""

    function: RandomFunction
    sense: int
    median: Array
    function_rows: Array
    wanted: Array

    def of(self, values: Array, function_rows: Array) -> Array:
        with np.errstate(all="ignore"):
            level: Array = np.log(np.maximum(values, 0) / self.median[function_rows])
        level *= self.sense
        # A value that is not real counts as the worst: no resistance, or an endless load.
        level[np.isnan(level)] = np.inf
        return level

    def at(self, u: Array, function_rows: Array) -> Array:
        return self.of(self.function.value(u, function_rows), function_rows)

    def value(self, u: Array, rows: Array) -> Array:
        margin: Array = self.wanted[rows] - self.at(u, self.function_rows[rows])
        return margin

    def gradient(self, u: Array, rows: Array) -> tuple[Array, Array]:
        own = self.function_rows[rows]
        values, gradient = self.function.gradient(u, own)
        with np.errstate(all="ignore"):
            gradient *= -self.sense / values
        return self.wanted[rows] - self.of(values, own), gradient


def solve_levels(
    levels: Levels, rows: Array, wanted: Array, rays: Array, reached: Array
) -> DesignPoints:
    """For levels `wanted` [row, node], flat. `rays` is [variable, ray, row], and `reached` has the
    deepest level so far along each, as [ray, radius, row].

    The nearest point may change in kind along a curve: a beam fails by its steel at a mild level,
    and by a concrete strength near zero at a deep one. Such a point lies near its variable's axis.
    """
    nodes = wanted.shape[1]
    owner = np.repeat(np.arange(len(rows)), nodes)
    problem = Levels(levels.function, levels.sense, levels.median, rows[owner], wanted.ravel())
    distance = _distances(reached, wanted).reshape(-1, len(owner))
    distance[1:, problem.wanted <= 0] = np.inf
    everyone = np.arange(len(owner))
    first = distance.argmin(axis=0)
    first_distance = np.minimum(distance[first, everyone], RADII[-1])
    start = rays[:, first, owner] * first_distance
    best = solve(problem, start, everyone, _TOLERANCE)

    # A ray that meets the level well inside the tangent plane leads to another design point.
    with np.errstate(invalid="ignore"):
        toward = -dot(best.alpha[:, None], np.repeat(rays, nodes, axis=2)) * distance
        other = (toward < WELL_INSIDE * best.beta) & (distance < BEYOND[0] * best.beta + BEYOND[1])
    other |= ~best.converged
    other[first, everyone] = False
    ray, column = np.nonzero(other & np.isfinite(distance))
    _challenge(problem, best, column, rays[:, ray, owner[column]] * distance[ray, column], 0)
    _try_neighbours(problem, best, nodes)

    # With no design point, or one beyond where a ray meets the level, the ray's distance stands in.
    # A curve only starts and checks the direct solves, so a poor node here raises a warning.
    overtaken = (problem.wanted > 0) & (best.beta > distance.min(axis=0) + _OVERTAKEN)
    best.status[overtaken], best.steepness[overtaken] = Status.NOT_NEAREST, np.nan
    lost = ~best.converged
    best.beta[lost], best.u[:, lost] = first_distance[lost], start[:, lost]
    return best


def _distances(reached: Array, wanted: Array) -> Array:
    """How far each ray runs before it meets each level, as [ray, row, node]."""
    by_radius = np.ascontiguousarray(reached.swapaxes(0, 1))
    by_node = np.repeat(wanted.T[:, None], len(reached), axis=1)
    falls_short = by_radius[:, None] < by_node  # [radius, node, ray, row]
    count = falls_short.view(np.int8).sum(axis=0, dtype=np.int8)
    last_short = np.concatenate([RADII[:1], RADII[:-1], [np.inf]])  # endless if all fall short
    distances: Array = last_short.take(count.transpose(1, 2, 0))
    return distances


def _challenge(
    problem: Levels, best: DesignPoints, columns: Array, starts: Array, gain: float
) -> Array:
    """Search again in `columns`, which may repeat. It gives those where β fell by over `gain`."""
    if not columns.size:
        return columns
    found = solve(problem, starts, columns, _TOLERANCE, to_beat=best.beta[columns])
    nearer = np.flatnonzero(found.converged & ~(best.beta[columns] - gain <= found.beta))
    nearer = nearer[np.argsort(found.beta[nearer], kind="stable")]
    improved, nearest = np.unique(columns[nearer], return_index=True)
    best.adopt(improved, found, nearer[nearest])
    return improved


def _try_neighbours(problem: Levels, best: DesignPoints, nodes: int) -> None:
    """Where the design point turns between two levels, search each from the other's direction.

    Two ways to fail may lie too close together for the rays to part them, as a web's inelastic and
    elastic buckling do. A search then keeps to the one that it began in, past where they cross.
    """
    fresh = np.ones(len(best.beta), bool)
    for _ in range(_MOST_HANDOVERS):
        with np.errstate(invalid="ignore"):
            turns = (dot(best.alpha[:, 1:], best.alpha[:, :-1]) < TURN) & (best.beta[:-1] > 0)
        turns[nodes - 1 :: nodes] = False  # from one row to the next
        before = np.flatnonzero(turns & (fresh[1:] | fresh[:-1]))
        columns, sources = np.r_[before, before + 1], np.r_[before + 1, before]
        starts = -best.alpha[:, sources] * best.beta[columns]
        if not (improved := _challenge(problem, best, columns, starts, _TOLERANCE)).size:
            return
        fresh[:] = False
        fresh[improved] = True
