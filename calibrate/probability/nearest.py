"""The nearest design point, where a limit state may have several, or a saddle.

A search stops at any point where u is normal to the surface, and that need not be the nearest. So
`probes.py` looks for a nearer failure, and the search starts again from what it finds. Where a
failure is known to be nearer than every design point, as on a corner or a step, there is no answer.
"""

from collections.abc import Iterator

import numpy as np

from calibrate.arrays import Array, dot, norm, slices
from calibrate.probability.form import DesignPoints, Status, solve
from calibrate.probability.functions import LimitState
from calibrate.probability.probes import (
    FURTHEST,
    NEGLIGIBLE,
    Lenient,
    axes,
    probe,
    radius_within,
    spread,
)

TOLERANCE = 2e-5  # on a design point that is reported with its α
_REPAIRS = 4  # searches from a probe, before the point is given up as not the nearest
_SPREAD_DIRECTIONS = 32  # beside the axes, where a problem has no design point
_SAME_BETA = 1e-7  # a point that is nearer by less is the same one, found again
# A ray leads to another design point if it fails within 1.3·β + 0.5, and does so less than 0.7 of
# the way to the tangent plane. Any ray further on only leads back to the point that is known.
BEYOND, WELL_INSIDE = (1.3, 0.5), 0.7
_ALONG_AN_AXIS = np.linspace(0.4, 1, 25)  # shares of that radius, among which it first fails
_LOST_AT_ONCE = 256  # problems with no design point, each of which descends in many directions
_FIRST_TURN = 1.9  # over the step's number, from 2: the first turn is nearly a whole gradient


def nearest(
    limit_state: LimitState, dimension: int, rows: Array, starts: int
) -> tuple[DesignPoints, list[DesignPoints]]:
    """The nearest design point found, and the outcome of each of the `starts` searches."""
    search = Nearest(limit_state, np.zeros((dimension, len(rows))), rows, TOLERANCE, np.inf)
    searches = [
        search.try_from(search.everyone, direction[:, None] * radius_within(search.best.beta))
        for direction in spread(dimension, starts - 1).T
    ]
    search.probe()
    return search.best, [search.best, *searches]


class Nearest:
    """`best` is the nearest design point so far, with a column for each of `rows`.

    `side` is the sign of g at the medians, which is the sign that β must have. A slow search is
    given up once it is further out than `far`.
    """

    def __init__(
        self,
        limit_state: LimitState,
        start: Array,
        rows: Array,
        tolerance: float,
        far: float = 2 * FURTHEST,
    ):
        self._far = far
        self.limit_state, self.rows, self._tolerance = limit_state, rows, tolerance
        self.everyone = np.arange(len(rows))
        self.side = np.sign(limit_state.value(np.zeros(start.shape), rows))
        self.best = self._solve(limit_state, self.everyone, start)
        self._failure_radius = np.full(len(rows), np.inf)  # of the nearest probe that failed

    def _solve(self, limit_state: LimitState, columns: Array, start: Array) -> DesignPoints:
        far = np.full(len(columns), self._far)
        found = solve(limit_state, start, self.rows[columns], self._tolerance, far)
        _refuse(found, np.flatnonzero(found.beta * self.side[columns] < -self._tolerance))
        return found

    def try_from(self, columns: Array, start: Array, lenient: bool = False) -> DesignPoints:
        """Search those columns again, and keep what is nearer."""
        if not columns.size:
            return self.best.part(columns)
        limit_state = Lenient(self.limit_state) if lenient else self.limit_state
        found, known = self._solve(limit_state, columns, start), np.abs(self.best.beta[columns])
        nearer = found.converged & ~(known <= np.abs(found.beta) + _SAME_BETA)
        self.best.adopt(columns[nearer], found, nearer)
        return found

    def try_the_axes(self) -> None:
        """Search from each axis that fails a little beyond β, where the tangent plane does not.

        A strength near zero is such a second design point. It lies beside its variable's axis,
        so the axis itself fails only somewhat further out.
        """
        beta = np.minimum(self.best.beta, FURTHEST)
        radius = BEYOND[0] * beta + BEYOND[1]
        for columns, start in failing_axes(self.limit_state, self.best, self.rows, radius):
            self.try_from(columns, start)

    def probe(self, columns: Array | None = None) -> None:
        """Search again from the probes' leads, for as long as that brings the point nearer."""
        doubtful, best = self.everyone if columns is None else columns, self.best
        for attempt in range(_REPAIRS):
            before = np.abs(best.beta[doubtful])
            leads = probe(
                self.limit_state,
                best.part(doubtful),
                self.rows[doubtful],
                self.side[doubtful],
                attempt,
            )
            known = np.minimum(self._failure_radius[doubtful], leads.failure_radius)
            self._failure_radius[doubtful] = known
            kinked = leads.past_a_kink.any(axis=0) & (attempt == 0)
            self.try_from(doubtful[kinked], leads.past_a_kink[:, kinked], lenient=True)
            found = self.try_from(
                doubtful[leads.worth_it], leads.start[:, leads.worth_it], lenient=True
            )
            after = np.abs(best.beta[doubtful])
            settled = (after > before - self._tolerance) & (after < known + self._tolerance)
            if not attempt:  # a lead that ends nowhere calls for a close look
                settled[leads.worth_it] &= found.converged
            # With no design point and no failure in sight, a second try is the last.
            settled |= np.isnan(after) & np.isinf(known) & (attempt > 0)
            if not (doubtful := doubtful[~settled]).size:
                break
        passed = np.abs(best.beta) > self._failure_radius + NEGLIGIBLE
        _refuse(best, np.flatnonzero(passed))

    def cap(self) -> None:
        """Give ±FURTHEST to a β beyond it, and where no search found g = 0 within that radius."""
        best = self.best
        lost = np.flatnonzero(
            ~best.converged & (np.abs(self.side) == 1) & (self._failure_radius > FURTHEST)
        )
        for block in (lost[part] for part in slices(len(lost), _LOST_AT_ONCE)):
            clear = block[self._keeps_its_sign(block)]
            best.beta[clear], best.status[clear] = self.side[clear] * FURTHEST, Status.CONVERGED
            best.u[:, clear] = best.alpha[:, clear] = 0
        np.clip(best.beta, -FURTHEST, FURTHEST, out=best.beta)

    def _keeps_its_sign(self, columns: Array) -> Array:
        """Many directions each descend g on spheres of growing radius."""
        size, rows, side = len(self.best.u), self.rows[columns], self.side[columns]
        starts = np.hstack([axes(size), spread(size, _SPREAD_DIRECTIONS)])
        directions, keeps = starts[..., None] * np.ones(len(rows)), np.ones(len(rows), bool)
        with np.errstate(all="ignore"):
            for step, radius in enumerate(np.minimum(np.arange(1, 2 * FURTHEST), FURTHEST), 2):
                value, gradient = self.limit_state.gradient(radius * directions, rows)
                keeps &= (value * side > 0).all(axis=0)
                # The steps shrink, so that a direction settles into a corner.
                downhill = -np.nan_to_num(side * gradient / norm(gradient))
                turned = directions + downhill * _FIRST_TURN / step
                directions = turned / norm(turned)
        return keeps


def failing_axes(
    limit_state: LimitState, best: DesignPoints, rows: Array, radius: Array
) -> Iterator[tuple[Array, Array]]:
    """The columns in which an axis fails within `radius`, though `best` does not foresee it.

    With them comes the last safe point along that axis, from which to search.
    """
    for axis in axes(len(best.u)).T[..., None]:
        unforeseen = -dot(best.alpha, axis) * radius < WELL_INSIDE * best.beta
        columns = np.flatnonzero(unforeseen & (best.beta > 0))
        ends = limit_state.value(axis * radius[columns], rows[columns])
        if (columns := columns[~(ends > 0)]).size:
            radii = radius[columns] * _ALONG_AN_AXIS[:, None]
            safe = limit_state.value(axis[..., None] * radii, rows[columns]) > 0
            last_safe = np.maximum(safe.argmin(axis=0) - 1, 0)
            yield columns, axis * radii[last_safe, np.arange(len(columns))]


def _refuse(found: DesignPoints, columns: Array) -> None:
    found.status[columns] = Status.NOT_NEAREST
    found.forget(columns)
