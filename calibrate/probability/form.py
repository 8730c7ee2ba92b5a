"""FORM for a whole batch: the point of g(u) = 0 that is nearest to the origin.

The first step is Hasofer-Lind-Rackwitz-Fiessler's. Later steps learn the surface's curvature
(sequential quadratic programming with a BFGS update), because HL-RF crawls or oscillates where the
surface is strongly curved. A step must lower an augmented Lagrangian, or it is shortened.
Problems leave the batch as they finish, each with its own status.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from calibrate.arrays import Array, dot, norm
from calibrate.phrases import Phrase
from calibrate.probability.functions import LimitState

_MAX_ITERATIONS = 100
_PATIENCE = 10  # iterations; a search that will find a nearer point has come nearer by then
_BATCH = 4096  # problems solved at a time, which bounds the memory and suits the cache
_LONGEST_STEP = 4.0  # in u: a tangent plane says little about what lies further off
_PENALTY = 10.0  # on the squared distance from the surface; above the curvatures that are met
_SHORTER_STEPS = 0.5 ** np.arange(1, 21)  # all tried at once, where a whole step is refused
_LEAST_CURVATURE = 0.01  # along a step; BFGS learns nothing sound from less (a plane has 1)
_ROUNDING = 1e-11  # of the merit, which near the end is as large as the gain


class Status(IntEnum):
    CONVERGED = 0
    ITERATION_LIMIT = 1
    NO_GRADIENT = 2
    NOT_FINITE = 3
    STALLED = 4
    NOT_NEAREST = 5
    TOO_CURVED = 6
    NO_FAILURES = 7
    NO_SURVIVALS = 8
    UNCERTAIN = 9

    @property
    def is_of_the_search(self) -> bool:
        """Whether the fault is FORM's or SORM's, so that sampling may still give an answer."""
        return Status.CONVERGED < self <= Status.TOO_CURVED

    @property
    def reason(self) -> str:
        return (
            Phrase("converged"),
            Phrase("no design point was found in {count} iterations", count=_MAX_ITERATIONS),
            Phrase(
                "the limit state does not change with any variable here. If the variables are "
                "bounded or truncated, failure may be impossible"
            ),
            Phrase("the limit state has no finite value here"),
            Phrase("no step brings the search nearer to a design point"),
            Phrase("the limit state passes nearer to the origin than the point found"),
            Phrase("the limit state is too curved for a second-order estimate"),
            Phrase("no sample failed"),
            Phrase("every sample failed"),
            Phrase("the failure region is too irregular for its probability to be integrated"),
        )[self]


@dataclass(frozen=True)
class DesignPoints:
    """`alpha` is ∇g/|∇g| and `steepness` is |∇g|. All are NaN where a search failed."""

    u: Array
    beta: Array
    alpha: Array
    steepness: Array
    status: Array

    @staticmethod
    def unsought(dimension: int, count: int) -> "DesignPoints":
        u, alpha = np.full((2, dimension, count), np.nan)
        beta, steepness = np.full((2, count), np.nan)
        return DesignPoints(u, beta, alpha, steepness, np.full(count, Status.STALLED, np.int8))

    @property
    def converged(self) -> Array:
        converged: Array = self.status == Status.CONVERGED
        return converged

    def part(self, columns: Array) -> "DesignPoints":
        return DesignPoints(*(values[..., columns] for values in vars(self).values()))

    def adopt(self, columns: Array, other: "DesignPoints", chosen: Array) -> None:
        """Replace `columns` by the `chosen` columns of another search."""
        for name, values in vars(self).items():
            values[..., columns] = getattr(other, name)[..., chosen]

    def forget(self, columns: Array) -> None:
        for values in (self.u, self.beta, self.alpha, self.steepness):
            values[..., columns] = np.nan


def solve(
    limit_state: LimitState,
    start: Array,
    rows: Array,
    tolerance: float,
    to_beat: Array | None = None,
) -> DesignPoints:
    """Search from `start` until u is within `tolerance` of the surface and of its normal.

    The error in β is of the order of the square of the tolerance. `to_beat` has the β of design
    points that are known already: a slow search that stays further out than those is given up.
    """
    to_beat = np.full(len(rows), np.nan) if to_beat is None else to_beat
    parts = [
        _search(limit_state, start.take(some, axis=1), rows[some], tolerance, to_beat[some])
        for some in batches(len(rows))
    ]
    if len(parts) == 1:
        return parts[0]
    fields = zip(*(vars(part).values() for part in parts), strict=True)
    return DesignPoints(*(np.concatenate(field, axis=-1) for field in fields))


def batches(count: int) -> list[Array]:
    everyone = np.arange(count)
    return [everyone] if count <= _BATCH else np.array_split(everyone, -(-count // _BATCH))


@dataclass
class _Iterate:
    """Where the searches stand. Every array has a column for each problem that is still going."""

    places: Array  # in the batch
    rows: Array
    u: Array
    value: Array
    gradient: Array
    step: Array  # the last one
    change: Array  # over that step, in the gradient of the Lagrangian ½|u|² + λ·g
    updates: Array  # what BFGS has learnt of the curvature; see `_bent`

    def of(self, chosen: Array) -> "_Iterate":
        columns = chosen.nonzero()[0]
        return _Iterate(*(array.take(columns, axis=-1) for array in vars(self).values()))


def _search(
    limit_state: LimitState, u: Array, rows: Array, tolerance: float, to_beat: Array
) -> DesignPoints:
    found, count = DesignPoints.unsought(*u.shape), len(rows)
    value, gradient = limit_state.gradient(u, rows)
    ones, no_updates = np.ones(u.shape), np.empty((0, 2, *u.shape))
    now = _Iterate(np.arange(count), rows, u, value, gradient, ones, ones, no_updates)
    with np.errstate(all="ignore"):
        for iteration in range(_MAX_ITERATIONS + 1):
            # A design point lies on the surface, and on the surface's normal through the origin.
            steepness = norm(now.gradient)
            off_surface = now.value / steepness
            off_normal_squared = dot(now.u, now.u) - (dot(now.gradient, now.u) / steepness) ** 2
            done = np.maximum(off_surface**2, off_normal_squared) < tolerance**2
            going = ~done & now.step.any(axis=0) & np.isfinite(off_surface + steepness)
            if iteration >= _PATIENCE:
                going &= ~(norm(now.u) > to_beat[now.places]) & (iteration < _MAX_ITERATIONS)
            if not going.all():
                _record(found, now, np.flatnonzero(~going), done)
                now = now.of(going)
            if not going.any():
                break
            if iteration:
                now.updates = _learn_curvature(now.updates, now.step, now.change)
            _advance(limit_state, now)
    found.forget(found.status.nonzero()[0])
    return found


def _advance(limit_state: LimitState, now: _Iterate) -> None:
    """One step of each search. With no curvature learnt yet, it is HL-RF's."""
    steepness = norm(now.gradient)
    alpha, gap = now.gradient / steepness, now.value / steepness
    step, multiplier = _direction(now.updates, now.u, alpha, gap)
    step, value, gradient = _step(limit_state, now.u, now.rows, step, multiplier, gap, steepness)
    now.step, now.change = step, step + multiplier / steepness * (gradient - now.gradient)
    now.u, now.value, now.gradient = now.u + step, value, gradient


def _record(found: DesignPoints, now: _Iterate, ended: Array, done: Array) -> None:
    """Each search that `ended` takes a last step, straight onto its tangent plane."""
    u, gradient, places = (
        now.u.take(ended, axis=1),
        now.gradient.take(ended, axis=1),
        now.places[ended],
    )
    steepness = norm(gradient)
    alpha, gap = gradient / steepness, now.value[ended] / steepness
    status = np.where(now.step[:, ended].any(axis=0), Status.ITERATION_LIMIT, Status.STALLED)
    status[done[ended]] = Status.CONVERGED
    status[~np.isfinite(gap + steepness)] = Status.NOT_FINITE
    status[steepness == 0] = Status.NO_GRADIENT
    found.u[:, places], found.alpha[:, places] = u - gap * alpha, alpha
    found.beta[places], found.steepness[places] = gap - dot(alpha, u), steepness
    found.status[places] = status


def _bent(updates: Array, vector: Array) -> Array:
    """The inverse Hessian times a vector.

    That matrix is the identity plus a·bᵀ + b·aᵀ for each pair of `updates` [pair, 2, variable,
    problem]. Most searches need few pairs, which is far less work than the whole matrix.
    """
    if not len(updates):
        return vector
    products = np.einsum("kpib,ib->kpb", updates, vector)
    bent: Array = vector + np.einsum("kpib,kpb->ib", updates, products[:, ::-1])
    return bent


def _direction(updates: Array, u: Array, alpha: Array, gap: Array) -> tuple[Array, Array]:
    """The step to the least ½|u|² on the tangent plane, and its Lagrange multiplier."""
    bent_u, bent_alpha = _bent(updates, u), _bent(updates, alpha)
    multiplier = (gap - dot(alpha, bent_u)) / dot(alpha, bent_alpha)
    step = bent_u + multiplier * bent_alpha
    step *= -np.minimum(1, _LONGEST_STEP / norm(step))
    return step, multiplier


def _learn_curvature(updates: Array, step: Array, change: Array) -> Array:
    """The BFGS update of the inverse. It is skipped where it would not stay positive definite."""
    curvature = dot(step, change)
    weight = np.where(curvature > _LEAST_CURVATURE * dot(step, step), 1 / curvature, 0)
    bent = _bent(updates, change)
    other = weight * (0.5 * (1 + weight * dot(change, bent)) * step - bent)
    return np.concatenate([updates, [(step, other)]])


def _step(
    limit_state: LimitState,
    u: Array,
    rows: Array,
    step: Array,
    multiplier: Array,
    gap: Array,
    steepness: Array,
) -> tuple[Array, Array, Array]:
    """The longest part of `step` that lowers the merit (or zero), with g and ∇g at its end."""

    def lowers_merit(step: Array, value: Array, columns: Array | slice, u: Array) -> Array:
        before, after = gap[columns], value / steepness[columns]
        change: Array = dot(step, u + 0.5 * step) + (after - before) * (
            multiplier[columns] + 0.5 * _PENALTY * (after + before)
        )
        return change < _ROUNDING

    value, gradient = limit_state.gradient(u + step, rows)
    refused = (~lowers_merit(step, value, slice(None), u)).nonzero()[0]
    if refused.size:
        base = u[:, None, refused]
        trials = step[:, None, refused] * _SHORTER_STEPS[:, None]
        lower = lowers_merit(trials, limit_state.value(base + trials, rows[refused]), refused, base)
        step[:, refused] *= _SHORTER_STEPS[lower.argmax(axis=0)] * lower.any(axis=0)
        value = value.copy()
        value[refused], gradient[:, refused] = limit_state.gradient(
            u[:, refused] + step[:, refused], rows[refused]
        )
    return step, value, gradient
