"""The true β of any limit state: by lines where they serve, and by adaptive sampling elsewhere."""

from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array, dot
from calibrate.probability import line_sampling, probes
from calibrate.probability.adaptive_sampling import ROUGH, sample_rows
from calibrate.probability.form import DesignPoints, Status, batches, solve
from calibrate.probability.probes import FURTHEST
from calibrate.probability.sized import SizedLimitState
from calibrate.probability.tabulation.modes import modes
from calibrate.probability.tabulation.size_table import (
    NODES,
    TOLERANCE,
    SizeCurves,
    SizeTable,
)

FIRST_ORDER_BEYOND = 8.5  # a β that no design needs corrected, and too deep to integrate
_DOUBTFUL = 0.02  # a standard error in β from which there is no answer
_BEYOND = 1.5  # how much further out than the nearest design point the search for others starts
_GUIDE_STEP = 0.02  # in ln size: the sizes within one step share their samples
_TELLING_BETA = 3.0  # where a point's table is tested
_HOPELESS = 6 * line_sampling.WANTED  # an error of the first lines that more will not mend


class Integrated(NamedTuple):
    """`error` is the standard error of β. Only a point that was `sampled` has an `importance`."""

    beta: Array
    error: Array
    importance: Array
    sampled: Array

    @property
    def status(self) -> Array:
        return status_of(self.beta, self.error)


def status_of(beta: Array, error: Array) -> Array:
    """An error does not matter where β is surely beyond what any design needs."""
    sure = (error < _DOUBTFUL) | (np.abs(beta) > 6 + 10 * error)
    return np.where(sure, Status.CONVERGED, Status.UNCERTAIN)


def guide_sizes(sizes: Array) -> Array:
    """Round sizes. They make a sampled β smooth in the size, as the search needs it to be."""
    with np.errstate(divide="ignore"):
        rounded: Array = np.exp(np.round(np.log(sizes) / _GUIDE_STEP) * _GUIDE_STEP)
    return rounded


def integrate(
    limit_state: SizedLimitState, points: Array, sizes: Array, found: DesignPoints
) -> Integrated:
    """`found` has FORM's design points. Where it has none, none is needed."""
    beta, error = _by_lines(limit_state, points, sizes, found, tries=2)
    sampled, importance = ~(error <= line_sampling.WANTED), np.zeros(found.u.shape)
    beta[sampled], error[sampled], importance[:, sampled] = sample_rows(
        limit_state.at(points, sizes),
        len(found.u),
        np.flatnonzero(sampled),
        guide=limit_state.at(points, guide_sizes(sizes)),
    )
    return Integrated(beta, error, importance, sampled)


def _by_lines(
    limit_state: SizedLimitState, points: Array, sizes: Array, found: DesignPoints, tries: int
) -> tuple[Array, Array]:
    """β and its standard error, which is infinite where lines do not serve."""
    beta, error = found.beta.copy(), np.full(len(points), np.inf)
    if (far := np.flatnonzero(np.abs(beta) >= FIRST_ORDER_BEYOND)).size:
        radius = np.full(len(far), FIRST_ORDER_BEYOND)
        steps = probes.steps_within(limit_state.at(points, sizes), len(found.u), far, radius)
        error[far[~steps]] = 0
    if (near := np.flatnonzero(np.abs(beta) < FIRST_ORDER_BEYOND)).size:
        ways = ways_of_failing(limit_state, points[near], sizes[near], found.part(near))
        batch = limit_state.at(points[near], sizes[near])
        beta[near], error[near] = line_sampling.integrate(batch, ways, np.arange(len(near)), tries)
    return beta, error


def ways_of_failing(
    limit_state: SizedLimitState, points: Array, sizes: Array, found: DesignPoints
) -> list[DesignPoints]:
    """`found`, and the other design points that add to p_f, as `line_sampling.rivals` has them."""
    batch, rows, size = limit_state.at(points, sizes), np.arange(len(points)), len(found.u)
    starts = [
        solve(branch.at(points, sizes), np.zeros(found.u.shape), rows, TOLERANCE).u
        for branch in limit_state.each_branch()
    ]
    for direction in modes(batch, size, rows).swapaxes(0, 1):
        elsewhere = -dot(direction, found.alpha) < line_sampling.SAME_POINT
        starts.append(direction * elsewhere * (found.beta + _BEYOND))
    return line_sampling.rivals(batch, found, rows, starts, TOLERANCE)


def misleads(table: SizeTable) -> Array:
    """For each point, whether its failure has a shape that FORM's table cannot picture."""
    misled = np.asarray(table.lost.any(axis=1))
    usable = np.flatnonzero(~misled)
    for points in (usable[block] for block in batches(len(usable)) if block.size):
        node = np.abs(table.beta[points] - _TELLING_BETA).argmin(axis=1)
        sizes = table.nodes.sizes(points)[node, np.arange(len(points))]
        misled[points] = ~lines_serve(table.limit_state, points, sizes, table.solve(sizes, points))
    return misled


def sampled_curves(curves: SizeCurves, limit_state: SizedLimitState, chosen: Array) -> SizeCurves:
    """`curves`, with a sampled β at each node of the `chosen` points."""
    if not (points := np.flatnonzero(chosen)).size:
        return curves
    batch = limit_state.at(np.tile(points, NODES), curves.nodes.sizes(points).ravel())
    found = sample_rows(batch, len(limit_state.names), np.arange(NODES * len(points)), ROUGH)
    mended = SizeCurves(curves.nodes)
    mended.beta[:], mended.slope[:] = curves.beta, curves.slope
    mended.set(points, found.beta.reshape(NODES, -1).T.clip(-FURTHEST, FURTHEST))
    return mended


def lines_serve(
    limit_state: SizedLimitState, points: Array, sizes: Array, found: DesignPoints
) -> Array:
    """Whether failure is about as the design points picture it."""
    serve: Array = _by_lines(limit_state, points, sizes, found, tries=1)[1] < _HOPELESS
    return serve
