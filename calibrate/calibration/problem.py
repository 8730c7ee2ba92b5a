"""The calibration as an optimisation problem on the tables: an objective, ranges and constraints.

Each constraint is a row of *margins*, which must not be negative. All are in about the units of β,
so that one tolerance serves them all.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from calibrate.arrays import Array
from calibrate.calibration.objectives import Objective
from calibrate.calibration.terms import (
    TINY_RISK,
    BetaFloor,
    Constraint,
    Term,
    normal_density,
    on_counted_cases,
)
from calibrate.study.factor_sets import FactorSet
from calibrate.study.family import Factors, Family

_STEP = 1e-7
_BLOCK = 60_000  # the sizes that are worked on at once, so that they stay in the processor's cache
# Near β = 3.5, one unit of β is about this much in ln risk, and the inverse in resistance.
_PER_BETA = 4.0
# The search keeps this far inside a constraint, so that the table's error seldom breaks it.
CLEARANCE = 2e-4
CLOSE_CLEARANCE = 1e-5  # enough beside a direct solve, where the corrected tables are exact
# A margin this small is that of a point which is designed as today. It needs no clearance.
EXACT = 1e-10
_PENALTY = 1000.0


class Limits(NamedTuple):
    """The load `cases` of a term that have a floor, the highest of each, and whose that is."""

    cases: Array
    least: Array
    constraints: list[Constraint]


@dataclass(frozen=True)
class Scores:
    """Each array's first axis is the position, and the last of a derivative is the factor.

    `margins` is [position, row]. `curvature` is Gauss-Newton's. Without `Problem.linearise`, the
    derivatives are empty.
    """

    objective: Array
    margins: Array
    gradient: Array
    curvature: Array
    margin_gradients: Array

    @property
    def arrays(self) -> list[Array]:
        return [getattr(self, field.name) for field in fields(self)]

    def __getitem__(self, index: int | Array | None) -> "Scores":
        return Scores(*(array[index] for array in self.arrays))

    @property
    def shortfall(self) -> Array:
        """How far the worst constraint is broken."""
        shortfall: Array = -self.margins.min(axis=-1, initial=0)
        return shortfall


@dataclass(frozen=True)
class Problem:
    """A position is a vector of the free factors, in the order of `free`.

    With a set that is `kept`, every other factor keeps that set's value, by material. So does a
    free factor whose place in the position is NaN.
    """

    terms: Sequence[Term]
    ranges: Mapping[str, tuple[float, float]]
    objective: Objective
    floor: float | None
    budget: float | None
    clearance: float = CLEARANCE
    kept: FactorSet | None = None

    @cached_property
    def free(self) -> list[str]:
        return [name for name, (low, high) in self.ranges.items() if low < high]

    @cached_property
    def bounds(self) -> Array:
        """The lower ends, and the upper ends."""
        return np.array([self.ranges[name] for name in self.free]).reshape(-1, 2).T

    @cached_property
    def points(self) -> int:
        return sum(term.weights.size for term in self.terms)

    def _named(self, values: Any) -> dict[str, Any]:
        held = {} if self.kept else {name: low for name, (low, _) in self.ranges.items()}
        return held | dict(zip(self.free, values, strict=True))

    def _for(self, term: Term, factors: Factors) -> Factors:
        return self.kept.changed_for(term.family, factors) if self.kept else factors

    def factors(self, position: Array) -> dict[str, float]:
        return self._named(position.tolist())

    def factor_set(self, position: Array) -> FactorSet:
        factors = self.factors(position)
        return self.kept.changed(factors) if self.kept else FactorSet(factors)

    def nearest(self, factors: FactorSet, families: Sequence[Family]) -> Array:
        """The position nearest a set, which may give a factor several values, by material."""
        tables = [(family, factors.of(family)) for family in families]
        values = [
            np.median([own[name] for family, own in tables if name in family.factor_names])
            for name in self.free
        ]
        position: Array = np.clip(values, *self.bounds)
        return position

    def floors(self, term: Term) -> list[BetaFloor]:
        """The term's own, and the study's if it has weight. Those of safeguards are apart."""
        if self.floor is None or not term.share:
            return list(term.floors)
        least = on_counted_cases(self.floor, term.weights)
        return [*term.floors, BetaFloor(Constraint("floor"), least)]

    @cached_property
    def limits(self) -> list[Limits]:
        """For each term. Of floors that tie, the first is named."""
        found = []
        for term in self.terms:
            floors, count = term.safeguard_floors + self.floors(term), term.weights.shape[1]
            least = np.array([*(floor.least for floor in floors), np.full(count, -np.inf)])
            cases = np.flatnonzero(np.isfinite(least).any(axis=0))
            whose = [floors[index].constraint for index in least.argmax(axis=0)[cases]]
            found.append(Limits(cases, least.max(axis=0)[cases], whose))
        return found

    @cached_property
    def rows(self) -> list[Constraint]:
        """The constraint behind each margin. A limit on β has a row for each load case."""
        rows = []
        for term, limits in zip(self.terms, self.limits, strict=True):
            rows += limits.constraints
            rows += [Constraint("risk", term.family.name, s.scenario) for s in term.safeguards]
        return rows + [Constraint("budget")] * (self.budget is not None)

    def term_margins(self, positions: Array) -> Array:
        """The least margin of each term, over these positions."""
        margins = self.scores(positions).margins.min(axis=0)
        pairs = zip(self.terms, self.limits, strict=True)
        ends = np.cumsum([len(limits.cases) + len(term.safeguards) for term, limits in pairs])
        return np.array([own.min(initial=np.inf) for own in np.split(margins, ends)[:-1]])

    def heeding(self, chosen: Array) -> "Problem":
        """With only the `chosen` terms."""
        return replace(self, terms=list(compress(self.terms, chosen)))

    @cached_property
    def without_scenarios(self) -> "Problem":
        """Scenarios that only change the weights stay, as they cost next to nothing."""
        return replace(self, terms=[term for term in self.terms if not term.scenario])

    @cached_property
    def unconstrained(self) -> "Problem":
        """For the objective alone."""
        terms = [replace(t, safeguards=(), floors=()) for t in self.terms if t.share]
        return replace(self, terms=terms, floor=None, budget=None)

    def scores(self, positions: Array) -> Scores:
        return self._in_blocks(positions, np.zeros((1, positions.shape[1])))

    def linearise(self, positions: Array) -> Scores:
        """With derivatives: the tables give dβ/d size, and forward differences the sizes'."""
        size = positions.shape[1]
        return self._in_blocks(positions, _STEP * np.eye(size + 1, size, -1))

    def cleared(self, scores: Scores) -> Array:
        """The margins that the search keeps above zero."""
        return np.where(np.abs(scores.margins) < EXACT, 0, scores.margins - self.clearance)

    def penalised(self, scores: Scores, penalty: float = _PENALTY) -> Array:
        """The logarithm of the objective, with any shortfall made to outweigh it."""
        shortfall = -(self.cleared(scores) + self.clearance / 4).min(axis=-1, initial=0)
        cost: Array = np.log(scores.objective + self.objective.negligible) + penalty * shortfall
        return cost

    def _in_blocks(self, positions: Array, steps: Array) -> Scores:
        block = max(1, _BLOCK // (len(steps) * max(term.weights.size for term in self.terms)))
        with np.errstate(all="ignore"):
            parts = [
                self._scores(positions[first : first + block], steps).arrays
                for first in range(0, len(positions), block)
            ]
        scores = Scores(*map(np.concatenate, zip(*parts, strict=True)))
        # A factor of zero can leave a design with no meaning.
        meaningless = np.isnan(scores.objective + scores.margins.sum(axis=1))
        scores.objective[meaningless], scores.margins[meaningless] = np.inf, -np.inf
        return scores

    def _scores(self, positions: Array, steps: Array) -> Scores:
        count, size = len(positions), len(steps) - 1
        factors = self._named(np.concatenate(positions[:, None] + steps).T[..., None])
        objective, gradient = np.zeros(count), np.zeros((count, size))
        curvature, resistance = np.zeros((count, size, size)), np.zeros((count, size + 1))
        rows = [(np.empty((count, 0)), np.empty((count, 0, size)))]
        for term, limits in zip(self.terms, self.limits, strict=True):
            sizes = term.sizes(self._for(term, factors))
            sizes = np.broadcast_to(sizes, (count * (size + 1), *term.weights.shape))
            sizes = sizes.reshape(count, size + 1, *term.weights.shape)
            beta, slope = term.estimate(sizes[:, 0])
            jacobian = (sizes[:, 1:] - sizes[:, :1]) * (slope[:, None] / _STEP)
            rows += _margins(term, limits, beta, jacobian)
            if not term.share:
                continue
            objective += self.objective.value(term, beta)
            if size:
                first, second = self.objective.slopes(term, beta)
                flat = jacobian.reshape(count, size, -1)
                gradient += _chained(jacobian, first)
                curvature += (flat * second.reshape(count, 1, -1)) @ flat.transpose(0, 2, 1)
            if self.budget is not None:
                resistance += term.share * term.resistance_change(sizes)
        if self.budget is not None:
            left = _PER_BETA * (self.budget - resistance)
            rows.append((left[:, :1], (left[:, 1:] - left[:, :1])[:, None] / _STEP))
        margins, slopes = (np.concatenate(each, axis=1) for each in zip(*rows, strict=True))
        return Scores(objective, margins, gradient, curvature, slopes)

    def estimates(self, position: Array) -> list[Array]:
        factors = self.factors(position)
        return [term.estimate(term.sizes(self._for(term, factors)))[0] for term in self.terms]

    def sampled(self, position: Array, only_scenarios: bool = False) -> "Problem":
        """A small stand-in, with the same constraints and the same risks at `position`."""
        factors = self.factors(position)
        terms = [
            term.sampled(self._for(term, factors)) if term.scenario or not only_scenarios else term
            for term in self.terms
        ]
        return replace(self, terms=terms)


def _margins(
    term: Term, limits: Limits, beta: Array, jacobian: Array
) -> Iterator[tuple[Array, Array]]:
    """A family's margins [position, row] and their gradients [position, row, factor]."""
    count, size = jacobian.shape[:2]
    if len(cases := limits.cases):
        each, members = np.arange(count)[:, None], beta.argmin(axis=1)[:, cases]
        yield beta[each, members, cases] - limits.least, jacobian[each, :, members, cases]
    if term.safeguards:
        weights = np.array([each.weights.ravel() for each in term.safeguards])
        today = np.array([each.today.risk for each in term.safeguards]) + TINY_RISK
        flat = beta.reshape(count, -1)
        risk = special.ndtr(-flat) @ weights.T + TINY_RISK
        slopes = np.empty((*risk.shape, size))
        if size:
            falls = jacobian.reshape(count, size, -1) * normal_density(flat)[:, None]
            slopes = (falls @ weights.T).transpose(0, 2, 1) / risk[..., None]
        yield np.log(today / risk) / _PER_BETA, slopes / _PER_BETA


def _chained(jacobian: Array, by_beta: Array) -> Array:
    """From [position, factor, member, case] and [position, member, case] to [position, factor]."""
    count, size = jacobian.shape[:2]
    gradient: Array = (jacobian.reshape(count, size, -1) @ by_beta.reshape(count, -1, 1))[..., 0]
    return gradient
