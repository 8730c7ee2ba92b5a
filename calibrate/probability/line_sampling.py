"""The true failure probability by line sampling at fixed Sobol' points, where lines can give it.

Each line runs parallel to a design point's direction. If it enters failure at the distance t, it
carries the probability Φ(−t), and p_f is the mean over the lines (Koutsourelakis et al. 2004).
With several design points, each takes the part of space where its tangent plane is the most
exceeded, so that no failure counts twice. The result is smooth in the size, and the same in every
run. A limit state with no real value counts as failed.

That holds only if each line enters failure once and stays there, and if no failure lies off to the
side of the lines. Both are checked, and a problem that breaks either gets no answer here.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from calibrate.arrays import Array, dot, slices
from calibrate.probability import probes
from calibrate.probability.distributions import normal_density
from calibrate.probability.form import DesignPoints, solve
from calibrate.probability.functions import LimitState
from calibrate.probability.lattice import richtmyer, sobol
from calibrate.probability.nearest import failing_axes

_LINES = (256, 4096)  # tried in turn, until the standard error is small
WANTED = 0.008  # the standard error in β that random lines would leave. Sobol' points leave less.
_CHECKED_LINES = 128
_MISCOUNTED = 0.01  # the share of p_f that the checked lines may show on the wrong side of a root
_LOOK_BACK = 3.0  # in u: how far before its root a line is checked
_CLEAR = 1.0  # in u: a failure this far on the safe side of every tangent plane is not foreseen
_LEAST_RADIUS = 3.2  # of the sphere that is searched for such failures
_ARCS, _DIRECTIONS = np.radians([40, 65]), 32
_RIVAL = 2.0  # a design point this much further than the nearest adds under 0.1 % at β = 3
SAME_POINT = 0.95  # the cosine from which two design points count as one
_BLOCK = 1 << 15  # lines at a time
_SECANTS, _BISECTIONS = 6, 16  # a smooth line settles in fewer; 16 halvings pass _SETTLED
_SCAN = np.linspace(-10, 14, 49)  # where a line that the secants lose is searched for its root
_SCANNED = 1024  # lines at a time
_SETTLED = 1e-4  # on a root, in u: far below the standard error that is wanted


@lru_cache(maxsize=8)
def _normal_points(dimension: int, count: int) -> Array:
    points: Array = special.ndtri(sobol(dimension, count).clip(1e-12, 1))
    return points


def rivals(
    limit_state: LimitState, best: DesignPoints, rows: Array, starts: list[Array], tolerance: float
) -> list[DesignPoints]:
    """`best`, and the other design points that `starts` or an axis lead to.

    β is NaN where a row has no such point.
    """
    found, starts = [best], list(starts)
    for columns, start in failing_axes(limit_state, best, rows, best.beta + _RIVAL):
        starts.append(np.zeros(best.u.shape))
        starts[-1][:, columns] = start
    for start in starts:
        columns = np.flatnonzero(np.nan_to_num(start).any(axis=0) & (best.beta > 0))
        other = solve(limit_state, start[:, columns], rows[columns], tolerance)
        new = (other.beta > 0) & (other.beta < best.beta[columns] + _RIVAL)
        for known in found:
            new &= ~(dot(known.alpha[:, columns], other.alpha) > SAME_POINT)
        if new.any():
            found.append(best.part(np.arange(len(rows))))
            found[-1].beta[:], found[-1].alpha[:] = np.nan, np.nan
            found[-1].adopt(columns[new], other, new)
    return found


def integrate(
    limit_state: LimitState, ways: list[DesignPoints], rows: Array, tries: int = len(_LINES)
) -> tuple[Array, Array]:
    """β = −Φ⁻¹(p_f) and its standard error, which is infinite where lines do not serve.

    `ways` is as `rivals` gives it.
    """
    beta, error = np.full(len(rows), np.nan), np.full(len(rows), np.inf)
    open_ = np.flatnonzero(~_fails_elsewhere(limit_state, ways, rows))
    for count in _LINES[:tries]:
        normal = _normal_points(len(ways[0].u), count)
        for block in (open_[part] for part in slices(len(open_), _BLOCK // count)):
            some = [way.part(block) for way in ways]
            chances, miscounted = _chances(limit_state, some, rows[block], normal)
            pf = chances.mean(axis=0).clip(1e-300, 1 - 1e-16)
            beta[block] = -special.ndtri(pf)
            spread = (chances / normal_density(beta[block])).std(axis=0) / np.sqrt(count)
            error[block] = np.where(
                miscounted > _MISCOUNTED * np.minimum(pf, 1 - pf), np.inf, spread
            )
        open_ = open_[np.isfinite(error[open_]) & (error[open_] > WANTED)]
    return beta, error


def _chances(
    limit_state: LimitState, ways: list[DesignPoints], rows: Array, normal: Array
) -> tuple[Array, Array]:
    """Each line's probability as [line, row], and how much of their mean is miscounted."""
    chances, miscounted = np.zeros((normal.shape[1], len(rows))), np.zeros(len(rows))
    for index, way in enumerate(ways):
        if (own := np.flatnonzero(np.isfinite(way.beta))).size:
            others = [other.part(own) for other in ways[:index] + ways[index + 1 :]]
            lines = _Lines(limit_state, way.part(own), rows[own], normal, others)
            entries = lines.entries()
            chances[:, own] += special.ndtr(-entries)
            if len(chances) == _LINES[0]:
                miscounted[own] += lines.miscounted(entries)
    return chances, miscounted


def _fails_elsewhere(limit_state: LimitState, ways: list[DesignPoints], rows: Array) -> Array:
    """Whether there is a step, or a probe on a sphere that contradicts the tangent planes."""
    best, size = ways[0], len(ways[0].u)
    radius = np.maximum(np.abs(best.beta) + 1, _LEAST_RADIUS)
    elsewhere = probes.steps_within(limit_state, size, rows, radius + 1)
    directions = np.hstack([probes.axes(size), probes.spread(size, _DIRECTIONS, 2)])[..., None]
    for _, block in probes.by_reach(0 * radius, ~elsewhere, size * (8 * size + 2 * _DIRECTIONS)):
        toward, about = -best.alpha[:, block] * np.sign(best.beta[block]), directions + 0 * block
        arcs = probes.arcs(toward, about[:, : 2 * size], _ARCS)
        u = np.concatenate([about, 0.7 * about, arcs], axis=1) * radius[block]
        fails = ~(limit_state.value(u, rows[block]) >= 0)
        promised = np.fmin.reduce(
            [way.beta[block] + dot(way.alpha[:, None, block], u) for way in ways]
        )
        # Where the medians fail, survival is the rare event, so that is what may lie elsewhere.
        survives = ~fails & (promised < -_CLEAR) & (best.beta[block] < 0)
        elsewhere[block] = (fails & (promised > _CLEAR) | survives).any(axis=0)
    return elsewhere


class _Lines:
    """The lines of one design point for each row. Its arrays are flat, over [line, row]."""

    def __init__(
        self,
        limit_state: LimitState,
        way: DesignPoints,
        rows: Array,
        normal: Array,
        others: list[DesignPoints],
    ) -> None:
        self._limit_state, self._shape = limit_state, (normal.shape[1], len(rows))
        direction = -way.alpha[:, None]
        feet = normal[..., None] - direction * dot(normal[..., None], direction)
        # Its own part of space starts where its plane is exceeded by more than any other's.
        begins = np.full(self._shape, _SCAN[0])
        for other in others:
            ahead = -dot(other.alpha[:, None], feet) - other.beta + way.beta
            begins = np.fmax(begins, ahead / (1 - dot(other.alpha, way.alpha)))
        self._feet, self._begins = feet.reshape(len(feet), -1), begins.ravel()
        self._directions = np.tile(-way.alpha, normal.shape[1])
        self._rows, self._beta, self._steepness = (
            np.tile(each, normal.shape[1]) for each in (rows, way.beta, way.steepness)
        )

    def _value(self, t: Array, lines: Array | slice) -> Array:
        u = self._feet[:, lines] + t * self._directions[:, lines]
        return self._limit_state.value(u, self._rows[lines])

    def entries(self) -> Array:
        """Where each line enters failure, as [line, row]."""
        entry, lines = np.full(len(self._rows), np.nan), np.arange(len(self._rows))
        t, fall = self._beta, self._steepness
        value = self._value(t, slice(None))
        with np.errstate(all="ignore"):
            for _ in range(_SECANTS):
                step = np.where(fall > 0, value / fall, np.nan).clip(-2, 2)
                entry[lines] = np.where(np.abs(step) < _SETTLED, t + step, np.nan)
                if not (going := np.abs(step) >= _SETTLED).any():
                    break
                lines, step, t, before = lines[going], step[going], (t + step)[going], value[going]
                value = self._value(t, lines)
                fall = (before - value) / step
        # A root before the line's own part begins may be that of another way of failing.
        lost = np.flatnonzero(~(entry >= self._begins))
        for block in slices(len(lost), _SCANNED):
            entry[lost[block]] = self._scanned(lost[block])
        return entry.reshape(self._shape)

    def miscounted(self, entries: Array) -> Array:
        """The probability of survival after a line's entry and of failure before it, by row.

        Each of the first lines is tried at one place on either side.
        """
        lines = slice(_CHECKED_LINES * self._shape[1])
        entry = entries.ravel()[lines].clip(_SCAN[0], _SCAN[-1])
        share = np.repeat(richtmyer(1, 0, _CHECKED_LINES)[0], self._shape[1])
        after = np.maximum(-special.ndtri(share * special.ndtr(-entry)), entry + 10 * _SETTLED)
        wrong = special.ndtr(-entry) * (self._value(after, lines) >= 0)
        last = np.minimum(entry - 10 * _SETTLED, self._beta[lines] + _LOOK_BACK)
        length = (last - self._begins[lines]).clip(0, _LOOK_BACK)
        before = last - share * length
        wrong += normal_density(before) * length * ~(self._value(before, lines) >= 0)
        mean: Array = wrong.reshape(_CHECKED_LINES, -1).mean(axis=0)
        return mean

    def _scanned(self, lines: Array) -> Array:
        """The first failure after each line's beginning, by steps and then by bisection."""
        begins, each = self._begins[lines], np.arange(len(lines))
        steps = np.maximum(_SCAN[:, None], begins)
        u = self._feet[:, None, lines] + steps * self._directions[:, None, lines]
        fails = ~(self._limit_state.value(u, self._rows[lines]) >= 0)
        first, at_once = fails.argmax(axis=0), fails[0]
        safe = steps[first - 1, each]
        failed = np.where(fails.any(axis=0) & ~at_once, steps[first, each], np.inf)
        open_ = np.flatnonzero(np.isfinite(failed))
        for _ in range(_BISECTIONS if open_.size else 0):
            middle = (safe[open_] + failed[open_]) / 2
            holds = self._value(middle, lines[open_]) >= 0
            safe[open_[holds]], failed[open_[~holds]] = middle[holds], middle[~holds]
        return np.where(at_once, self._begins[lines], failed)
