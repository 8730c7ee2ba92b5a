"""Probes for a failure that is nearer to the origin than a design point.

If a design point is the nearest, the ball within it holds no failure. Every problem gets a first
look, at about 130 points. Where it has much less margin than its tangent plane promises, a search
starts from there. If it is rough, or that search brings news, it gets a close look at about 1000.
What a problem gets depends on its own values alone, never on the others of its batch. Probes cannot
prove that no nearer failure exists.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from calibrate.arrays import Array, batch_arithmetic, dot, norm, slices
from calibrate.probability import roughness
from calibrate.probability.form import DesignPoints
from calibrate.probability.functions import LimitState

FURTHEST = 12.0  # p_f = 2e-33: no difference beyond this β means anything
NEGLIGIBLE = 0.01  # in β: a failure this little nearer, as at a rule's tiny step, is let pass
_JUST_INSIDE = 1 - 2e-4  # of β: the probes' radius, clear of the design point's own error
_WELL_WITHIN = 0.6  # of that: an inner sphere, for a failure region that the outer one has passed
_BLIND_RADIUS = 6.0  # where no search has converged yet
_SADDLE_ANGLE = 0.15  # radians from the design point, where a saddle has fallen measurably
_FIRST_DIRECTIONS, _CLOSE_DIRECTIONS = 26, 96  # the first count includes the axes
_ALONG_THE_RAY = np.linspace(0, 1, 9)  # from the origin to the design point
# From a probe that fails, towards the origin. The fine steps find the edge of a band beside a pole.
_INWARDS = np.concatenate([np.linspace(0.04, 0.9, 12), 1 - 0.5 ** np.arange(4, 16)])
_JUST_PAST = 1.02  # of a kink's distance
_ARCS = np.radians([20, 32, 44, 56, 70])  # from the design point, towards each axis
_SUSPECT, _PROMISING = 0.5, 0.75  # shares of the promised margin that are worth a search
_NEAR_THE_PLANE = 0.1  # of the margin at the medians; it keeps the share at 1 by the design point
_DESCENT = 0.25 * 0.7 ** np.arange(9)  # the steps, in radii
_TRIALS = 10  # random ones in each step, beside those to and from the design point
_REACH_RATIO = 1.12  # between one round distance and the next
_NUMBERS_AT_ONCE = 700_000  # coordinates of probes, so that they stay in the processor's cache


@cache
def spread(dimension: int, count: int, seed: int = 0) -> Array:
    """Unit vectors in opposite pairs, the same in every run."""
    half = np.random.default_rng(seed).standard_normal(((count + 1) // 2, dimension)).T
    directions = np.stack([half, -half], axis=-1).reshape(dimension, -1)[:, :count]
    unit: Array = directions / norm(directions)
    return unit


def axes(dimension: int) -> Array:
    return np.hstack([np.eye(dimension), -np.eye(dimension)])


def radius_within(beta: Array) -> Array:
    return np.where(
        np.isnan(beta), _BLIND_RADIUS, np.minimum(np.abs(beta), 2 * FURTHEST) * _JUST_INSIDE
    )


def arcs(toward: Array, others: Array, angles: Array) -> Array:
    """Unit vectors [variable, probe, problem] that turn from `toward` to each of `others`."""
    across = others - toward[:, None] * dot(toward[:, None], others)
    across /= np.maximum(norm(across), 1e-9)
    turned = [np.cos(angle) * toward[:, None] + np.sin(angle) * across for angle in angles]
    return np.concatenate(turned, axis=1)


def by_reach(radius: Array, chosen: Array, width: int) -> Iterator[tuple[float, Array]]:
    """Blocks of the `chosen` problems, each with a round distance just beyond their `radius`.

    The problems of a block can share probes, which spares most of the work on their variables.
    `width` is the count of numbers that each problem needs.
    """
    reach = _REACH_RATIO ** np.ceil(np.log(np.maximum(radius, 1)) / np.log(_REACH_RATIO))
    for each in np.unique(reach[chosen]):
        columns = np.flatnonzero(chosen & (reach == each))
        for block in slices(len(columns), _NUMBERS_AT_ONCE // width):
            yield float(each), columns[block]


def rough_within(limit_state: LimitState, dimension: int, rows: Array, radius: Array) -> Array:
    """Whether there is a kink, a step or a pole where no variable is much beyond `radius`."""
    rough, lines = np.zeros(len(rows), bool), roughness.crossing_lines(dimension)
    for reach, block in by_reach(radius, ~rough, _FIRST_DIRECTIONS * dimension):
        measure = roughness.roughness_across(limit_state, rows[block], reach * lines)
        rough[block] = roughness.is_rough(measure)
    return rough


def steps_within(limit_state: LimitState, dimension: int, rows: Array, radius: Array) -> Array:
    """Whether there is a step where no variable is much beyond `radius`."""
    steps, lines = np.zeros(len(rows), bool), roughness.crossing_lines(dimension)
    for reach, block in by_reach(radius, ~steps, _FIRST_DIRECTIONS * dimension):
        steps[block] = roughness.has_step(Lenient(limit_state), rows[block], reach * lines)
    return steps


@dataclass(frozen=True)
class Leads:
    """Where to search again, if `worth_it`. No design point lies beyond `failure_radius`.

    `past_a_kink` is another start, on a branch that the medians may hide. It is zero if none is.
    """

    start: Array
    worth_it: Array
    failure_radius: Array
    past_a_kink: Array


def probe(
    limit_state: LimitState, found: DesignPoints, rows: Array, side: Array, seed: int
) -> Leads:
    """`side` is the sign of g at the medians."""
    dimension, count = found.u.shape
    start, past_a_kink = np.zeros((2, dimension, count))
    leads = Leads(start, np.zeros(count, bool), np.full(count, np.inf), past_a_kink)
    suspect = ~found.converged | (seed > 0)

    def balls(chosen: Array, probes: int) -> Iterator[tuple[Array, _Ball]]:
        for reach, block in by_reach(radius_within(found.beta), chosen, probes * dimension):
            yield block, _Ball(limit_state, found.part(block), rows[block], side[block], reach)

    with batch_arithmetic():
        for block, ball in balls(~suspect, 2 * _FIRST_DIRECTIONS):
            suspect[block] = ball.is_suspect()
            leads.start[:, block], leads.worth_it[block] = ball.weakest, ball.share < _SUSPECT
        for block, ball in balls(suspect, _CLOSE_DIRECTIONS):
            ball.look_closely(seed + 1)
            fails = np.isfinite(ball.failure_radius)
            leads.start[:, block] = np.where(fails, ball.failure, ball.weakest)
            leads.worth_it[block] = fails | (ball.share < _PROMISING) | ~found.converged[block]
            leads.failure_radius[block] = ball.failure_radius
            leads.past_a_kink[:, block] = ball.past_a_kink
    return leads


@dataclass(frozen=True)
class Lenient:
    """For looking beyond the design point, where a user's function may refuse its arguments."""

    limit_state: LimitState

    def value(self, u: Array, rows: Array) -> Array:
        try:
            return self.limit_state.value(u, rows)
        except Exception:
            return np.full(np.broadcast_shapes(u.shape[1:], rows.shape), np.nan)

    def gradient(self, u: Array, rows: Array) -> tuple[Array, Array]:
        try:
            return self.limit_state.gradient(u, rows)
        except Exception:
            return np.full(u.shape[1:], np.nan), np.full(u.shape, np.nan)


class _Ball:
    """The ball within each problem's design point. Probes are [variable, probe, problem].

    A probe's *share* is its margin over the margin that the tangent plane promises there. It is
    about 1 all over a plane limit state, and falls towards any other way of failing.
    """

    def __init__(
        self, limit_state: LimitState, found: DesignPoints, rows: Array, side: Array, reach: float
    ):
        self._reach, self._ends = reach, reach * roughness.crossing_lines(len(found.u))
        self._limit_state, self._rows, self._side = limit_state, rows, side
        self._dimension, self._steepness = len(found.u), found.steepness
        self._radius, self._toward = radius_within(found.beta), np.nan_to_num(found.u)
        self._toward /= np.maximum(norm(self._toward), 1e-300)
        self._ray = self._margins(self._toward[:, None] * (_ALONG_THE_RAY[:, None] * self._radius))
        self.failure, self.failure_radius = np.zeros(found.u.shape), np.full(len(rows), np.inf)
        self.past_a_kink = np.zeros(found.u.shape)
        self.weakest, self.share = np.zeros(found.u.shape), np.full(len(rows), np.inf)

    def _margins(self, probes: Array) -> Array:
        margins: Array = self._limit_state.value(probes, self._rows) * self._side
        return margins

    def _beside(self, directions: Array) -> tuple[Array, Array]:
        """Probes close about the design point, and the cosines of their angles from it."""
        along = _SADDLE_ANGLE * (directions.T @ self._toward)
        length = np.sqrt(1 + 2 * along + _SADDLE_ANGLE**2)
        probes = self._toward[:, None] + _SADDLE_ANGLE * directions[..., None]
        probes *= self._radius / length
        return probes, (1 + along) / length

    def is_suspect(self) -> Array:
        """The first look: whether it is rough or a saddle. It also finds the `weakest` probe."""
        size = self._dimension
        others = spread(size, max(_FIRST_DIRECTIONS - 2 * size, 8) * (size > 1), 1)
        directions = np.hstack([axes(size), others])
        beyond = Lenient(self._limit_state).value(self._reach * directions[..., None], self._rows)
        along = (self._reach / self._radius) * (directions.T @ self._toward)
        shares = _shares(beyond * self._side, self._ray[0], along)
        shares[along > 1 - _NEAR_THE_PLANE] = 1
        self.share = shares.min(axis=0)
        self.weakest = directions[:, shares.argmin(axis=0)] * self._radius
        sound: Array = self.share > 0

        probes, cosines = self._beside(np.hstack([np.eye(size), others[:, :8:2]]))
        promised = self._steepness * self._radius * (1 - cosines)
        sound &= (self._margins(probes) >= _SUSPECT / 2 * promised).all(axis=0)

        sound &= (self._ray >= 0).all(axis=0) & ~self._ray_is_rough()
        across = roughness.roughness_across(Lenient(self._limit_state), self._rows, self._ends)
        return ~sound | roughness.is_rough(across)

    def _ray_is_rough(self) -> Array:
        return roughness.is_rough(roughness.roughness(self._ray[None]))

    def look_closely(self, seed: int) -> None:
        size, every = self._dimension, np.ones(len(self._rows))
        directions = np.hstack([axes(size), spread(size, _CLOSE_DIRECTIONS, seed)])
        some = directions[:, : 2 * size + _CLOSE_DIRECTIONS // 4]
        self._try(self._beside(some)[0])  # a saddle shows only just inside the design point
        self._radius = np.maximum(self._radius - NEGLIGIBLE, self._radius / 2)
        self._try(self._beside(some)[0])
        self._try(directions[..., None] * self._radius)
        self._try(directions[..., None] * (_WELL_WITHIN * self._radius))
        self._try(arcs(self._toward, axes(size)[..., None] * every, _ARCS) * self._radius)
        self._try(self._toward[:, None] * (_ALONG_THE_RAY[:, None] * self._radius))
        broken = self._try_the_breaks()
        if (hopeful := np.flatnonzero((self.share < _PROMISING) | broken)).size:
            self._descend(hopeful, seed)
        if (failing := np.flatnonzero(np.isfinite(self.failure_radius))).size:
            self._try(self.failure[:, None, failing] * _INWARDS[:, None], failing)

    def _try_the_breaks(self) -> Array:
        """Either side of a step or a pole: on the ray, and where it cuts the sphere."""
        limit_state, rows = Lenient(self._limit_state), self._rows
        broken = np.zeros(len(rows), bool)
        if (rough := np.flatnonzero(self._ray_is_rough())).size:
            end = (self._toward * self._radius)[:, rough]
            found = roughness.break_between(limit_state, rows[rough], 0 * end, end)
            self._try(np.stack([found.before, found.after], axis=1), rough)
        measure = roughness.roughness_across(limit_state, rows, self._ends)
        if not (rough := np.flatnonzero(roughness.is_rough(measure))).size:
            return broken
        found = roughness.break_across(limit_state, rows[rough], self._ends, measure[:, rough])
        self.past_a_kink[:, rough] = _JUST_PAST * found.after
        if (own := rough[found.found]).size:
            ends = found.before[:, found.found], found.after[:, found.found]
            normal = roughness.normal_of_break(limit_state, rows[own], *ends)
            angles = np.radians(np.arange(4, 140, 4))
            turned = arcs(self._toward[:, own], np.stack([normal, -normal], axis=1), angles)
            self._try(turned * self._radius[own], own)
            end = normal * self._radius[own]
            across = roughness.break_between(limit_state, rows[own], 0 * end, end)
            self._try(np.stack([across.before, across.after, end], axis=1), own)
            broken[own] = True
        return broken

    def _descend(self, columns: Array, seed: int) -> None:
        """A random search for the least share. It uses no gradient, so it can follow a step."""
        radius, toward = self._radius[columns], self._toward[:, None, columns]
        trials = spread(self._dimension, _TRIALS * len(_DESCENT), seed + 100)[..., None]
        for step, random in zip(_DESCENT, np.split(trials, len(_DESCENT), axis=1), strict=True):
            here = self.weakest[:, None, columns]
            line = (toward * radius - here) * np.array([1, 0.4, -0.4])[:, None]
            probes = here + step * np.concatenate([random * radius, line], axis=1)
            # Those that began on the sphere stay on it, and no others leave it.
            outermost = np.where(norm(here) > 0.999 * radius, 0, radius)
            self._try(probes * (radius / np.maximum(norm(probes), outermost)), columns)

    def _try(self, probes: Array, columns: Array | slice = slice(None)) -> None:
        """Keep each problem's innermost probe that fails, and its probe of the least share."""
        columns = np.arange(len(self._rows))[columns]
        margins = self._limit_state.value(probes, self._rows[columns]) * self._side[columns]
        along = dot(probes, self._toward[:, None, columns]) / self._radius[columns]
        shares = _shares(margins, self._ray[0, columns], along)
        _keep_least(self.share, self.weakest, columns, shares, probes)
        if (margins < 0).any():
            # Among probes of one radius, the deepest in failure.
            radii = np.where(margins < 0, norm(probes) + 1e-9 * np.tanh(shares), np.inf)
            _keep_least(self.failure_radius, self.failure, columns, radii, probes)


def _shares(margins: Array, at_medians: Array, along: Array) -> Array:
    """`along` is how far each probe lies towards the tangent plane, as a part of the way."""
    promised = np.minimum(1 - along, 1)
    shares: Array = (margins / at_medians + _NEAR_THE_PLANE) / (promised + _NEAR_THE_PLANE)
    return shares


def _keep_least(least: Array, places: Array, columns: Array, values: Array, probes: Array) -> None:
    pick, each = np.where(np.isnan(values), np.inf, values).argmin(axis=0), np.arange(len(columns))
    lower = values[pick, each] < least[columns]
    least[columns[lower]] = values[pick, each][lower]
    places[:, columns[lower]] = probes[:, pick[lower], each[lower]]
