"""FORM for a whole batch: the point of g(u) = 0 that is nearest to the origin.

The first step is Hasofer-Lind-Rackwitz-Fiessler's. Later steps learn the surface's curvature
(sequential quadratic programming with a BFGS update), because HL-RF crawls or oscillates where the
surface is strongly curved. A step must lower an augmented Lagrangian, or it is shortened.
Problems leave the batch as they finish, each with its own status.

The last axis of every array is the problem: u is [variable, problem], and g is [problem].
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array, batch_arithmetic, dot, norm
from calibrate.phrases import Phrase
from calibrate.probability.functions import LimitState

_MAX_ITERATIONS = 100
_PATIENCE = 10  # iterations; a search that will find a nearer point has come nearer by then
_BATCH = 4096  # problems solved at a time, which bounds the memory and suits the cache
_LONGEST_STEP = 4.0  # in u: a tangent plane says little about what lies further off
_PENALTY = 10.0  # on the squared distance from the surface; above the curvatures that are met
_SHORTER_STEPS = 0.5 ** np.arange(1, 21)  # all tried at once, where a whole step is refused
_LEAST_CURVATURE = 0.01  # along a step; BFGS learns nothing sound from less (a plane has 1)
_CREEPING = 1e-4  # of the tolerance: a search with steps this short is caught on a kink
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
        """A copy of the columns with these numbers."""
        return DesignPoints(*(values.take(columns, axis=-1) for values in vars(self).values()))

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


class _Tangent(NamedTuple):
    """g at the points u, with its tangent plane: `alpha` is ∇g/|∇g| and `steepness` is |∇g|."""

    u: Array
    value: Array
    alpha: Array
    steepness: Array

    @property
    def gap(self) -> Array:
        """The distance from u to the plane's g = 0, which is positive on the safe side."""
        gap: Array = self.value / self.steepness
        return gap

    @property
    def is_finite(self) -> Array:
        finite: Array = np.isfinite(self.gap + self.steepness)
        return finite

    def is_design_point(self, tolerance: float) -> Array:
        """Whether u lies on the surface, and on the surface's normal through the origin."""
        off_normal_squared = dot(self.u, self.u) - dot(self.alpha, self.u) ** 2
        within: Array = np.maximum(self.gap**2, off_normal_squared) < tolerance**2
        return within

    def part(self, columns: Array) -> "_Tangent":
        return _Tangent(*[values.take(columns, axis=-1) for values in self])

    def put(self, columns: Array, other: "_Tangent") -> None:
        for values, new in zip(self, other, strict=True):
            values[..., columns] = new


def _tangent(limit_state: LimitState, u: Array, rows: Array) -> _Tangent:
    value, gradient = limit_state.gradient(u, rows)
    steepness = norm(gradient)
    return _Tangent(u, value, gradient / steepness, steepness)


class _Curvature:
    """BFGS's estimate of H⁻¹, where H is the Hessian of the Lagrangian ½|u|² + λ·g.

    H⁻¹ is the identity, plus s·wᵀ + w·sᵀ for each step s so far. Most searches take few steps, so
    these pairs are far less work than the whole matrix.
    """

    def __init__(self, dimension: int, count: int) -> None:
        # As [step, s or w, variable, problem].
        self._pairs: Array = np.empty((0, 2, dimension, count))

    def keep(self, columns: Array) -> None:
        self._pairs = self._pairs.take(columns, axis=-1, mode="clip")  # the quickest mode

    def inverse_times(self, vector: Array) -> Array:
        if not len(self._pairs):
            return vector
        products = np.einsum("kpib,ib->kpb", self._pairs[:, ::-1], vector)
        product: Array = np.einsum("kpib,kpb->ib", self._pairs, products)
        product += vector
        return product

    def learn(self, step: Array, change: Array) -> None:
        """BFGS's update, for a step s and the `change` y in the Lagrangian's gradient.

        With ρ = 1/(s·y), its terms come to w = ρ·(½·(1 + ρ·y·H⁻¹y)·s − H⁻¹y). A problem learns
        nothing from a step after which H would not be positive definite.
        """
        curvature = dot(step, change)
        weight = np.where(curvature > _LEAST_CURVATURE * dot(step, step), 1 / curvature, 0)
        expected_step = self.inverse_times(change)
        partner = (0.5 + 0.5 * weight * dot(change, expected_step)) * step
        partner -= expected_step
        partner *= weight
        pairs = np.empty((len(self._pairs) + 1, 2, *step.shape))
        pairs[:-1], pairs[-1, 0], pairs[-1, 1] = self._pairs, step, partner
        self._pairs = pairs


@batch_arithmetic()
def _search(
    limit_state: LimitState, start: Array, rows: Array, tolerance: float, to_beat: Array
) -> DesignPoints:
    """`here` has the searches that are still going, and `columns` their places in the block."""
    here, columns = _tangent(limit_state, start, rows), np.arange(len(rows))
    curvature = _Curvature(*start.shape)
    step = change = np.empty((0, len(rows)))  # there is none yet
    ends, stalled = _Tangent(*map(np.empty_like, here)), np.zeros(len(rows), bool)
    for iteration in range(_MAX_ITERATIONS + 1):
        going = ~(here.is_design_point(tolerance) | stalled[columns]) & here.is_finite
        if iteration >= _PATIENCE:
            going &= ~(norm(here.u) > to_beat[columns]) & (iteration < _MAX_ITERATIONS)

        # The searches that have ended leave the batch.
        ended, kept = (~going).nonzero()[0], going.nonzero()[0]
        if ended.size:
            ends.put(columns[ended], here.part(ended))
        if not kept.size:
            break
        if ended.size:
            here, columns = here.part(kept), columns[kept]
            step, change = step.take(kept, axis=1), change.take(kept, axis=1)
            curvature.keep(kept)

        if iteration:
            curvature.learn(step, change)
        step, multiplier = _direction(here, curvature)
        step, there = _line_search(limit_state, rows[columns], here, step, multiplier)
        # How the Lagrangian's gradient u + λ·∇g changes over the step.
        turn = there.alpha * (there.steepness / here.steepness) - here.alpha
        change = step + multiplier * turn
        shortest = _CREEPING * tolerance if iteration >= _PATIENCE else 0
        stalled[columns] = norm(step) <= shortest
        here = there
    return _design_points(ends, stalled, tolerance)


def _direction(here: _Tangent, curvature: _Curvature) -> tuple[Array, Array]:
    """The step −H⁻¹·(u + μ·α), and the multiplier μ = λ·|∇g| that ends it on the tangent plane.

    While H is the identity, it is HL-RF's step, to the plane's point nearest to the origin.
    """
    of_u, of_alpha = curvature.inverse_times(here.u), curvature.inverse_times(here.alpha)
    multiplier = (here.gap - dot(here.alpha, of_u)) / dot(here.alpha, of_alpha)
    step = multiplier * of_alpha
    step += of_u
    step *= -np.minimum(1, _LONGEST_STEP / norm(step))
    return step, multiplier


def _line_search(
    limit_state: LimitState, rows: Array, here: _Tangent, step: Array, multiplier: Array
) -> tuple[Array, _Tangent]:
    """The longest part of `step` that lowers the merit, or zero; and the tangent at its end."""
    there = _tangent(limit_state, here.u + step, rows)
    refused = (~_lowers_merit(here, step, there.value, multiplier)).nonzero()[0]
    if refused.size:
        origin, whole = here.part(refused), step.take(refused, axis=1)
        trials = whole[:, None] * _SHORTER_STEPS[:, None]  # [variable, trial, problem]
        values = limit_state.value(origin.u[:, None] + trials, rows[refused])
        lower = _lowers_merit(origin, trials, values, multiplier[refused])
        shorter = whole * (_SHORTER_STEPS[lower.argmax(axis=0)] * lower.any(axis=0))
        step[:, refused] = shorter
        there.put(refused, _tangent(limit_state, origin.u + shorter, rows[refused]))
    return step, there


def _lowers_merit(here: _Tangent, step: Array, value: Array, multiplier: Array) -> Array:
    """The merit is ½|u|² + μ·d + ½·penalty·d², where d is g over the |∇g| of `here`.

    `value` is g after the step.
    """
    before, after = here.gap, value / here.steepness
    of_distance = dot(step, here.u) + 0.5 * dot(step, step)
    of_gap = (after - before) * (multiplier + 0.5 * _PENALTY * (after + before))
    lower: Array = of_distance + of_gap < _ROUNDING
    return lower


def _design_points(ends: _Tangent, stalled: Array, tolerance: float) -> DesignPoints:
    """Each search takes a last step, straight onto its tangent plane."""
    status = np.full(len(stalled), Status.ITERATION_LIMIT, np.int8)
    status[stalled] = Status.STALLED
    status[ends.is_design_point(tolerance)] = Status.CONVERGED
    status[~ends.is_finite] = Status.NOT_FINITE
    status[ends.steepness == 0] = Status.NO_GRADIENT
    u, beta = ends.u - ends.gap * ends.alpha, ends.gap - dot(ends.alpha, ends.u)
    found = DesignPoints(u, beta, ends.alpha, ends.steepness, status)
    found.forget(status.nonzero()[0])
    return found
