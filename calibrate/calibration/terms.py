"""A family's part in the calibration problem, on its tables."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import special

from calibrate.arrays import Array
from calibrate.calibration.judge import Safety
from calibrate.calibration.solution import Reliability
from calibrate.study.family import Factors, Family

_REPRESENTATIVES = 4
TINY_RISK = 1e-300  # keeps the logarithm of a risk finite
# Two direct solves give a point's slope if they are this far apart in β, and the table's error
# differs between them by more than its noise.
_APART, _TABLE_NOISE = 0.02, 0.005
_SLOPES = 0.1, 3.0  # of the direct β against the table's


class Constraint(NamedTuple):
    """A floor or the budget; or the safeguard on a family's least β, its risk, or its β between
    the load cases. `scenario` is empty for the study itself."""

    kind: Literal["floor", "least", "risk", "between", "budget"]
    family: str = ""
    scenario: str = ""


@dataclass(frozen=True)
class BetaFloor:
    """The least β that each load case may have. It is −∞ for a case that is free."""

    constraint: Constraint
    least: Array


@dataclass(frozen=True)
class Safeguard:
    """Under these `weights` [member, case], the family must stay as safe as `today`."""

    today: Safety
    weights: Array
    scenario: str = ""


def weighted_sum(weights: Array, values: Array) -> Array:
    """Over the last two axes, which are [member, case]."""
    total: Array = np.einsum("...mc,...mc->...", weights, values)
    return total


def on_counted_cases(least: float, weights: Array) -> Array:
    """A limit on β covers the load cases of positive weight."""
    return np.where(weights.any(axis=0), least, -np.inf)


@dataclass(frozen=True)
class Term:
    """Its arrays are [member, case], for the `members` of positive weight.

    The weights sum to 1, and `share` is the family's part of the study's weight. The sizes times
    `size_weights` sum to the resistance required, over today's. A family of a scenario has no
    share: it only carries constraints. Direct solves correct the tables' β to `offset + scale·β`.
    """

    reliability: Reliability
    target: float
    share: float
    members: Array
    weights: Array
    size_weights: Array
    safeguards: tuple[Safeguard, ...] = ()
    floors: tuple[BetaFloor, ...] = ()
    scenario: str = ""
    offset: Array | float = 0.0
    scale: Array | float = 1.0
    anchor: Array | None = None  # the tables' β at the last direct solve
    risk_scale: float = 1.0

    @property
    def family(self) -> Family:
        return self.reliability.family

    @property
    def safeguard_floors(self) -> list[BetaFloor]:
        """Today's least β, under each safeguard."""
        return [
            BetaFloor(
                Constraint("least", self.family.name, each.scenario),
                on_counted_cases(each.today.least, each.weights),
            )
            for each in self.safeguards
        ]

    def of_members(self, members: Array) -> "Term":
        """With only these of its members, and their weights as they are."""
        rows = np.searchsorted(self.members, members)

        def own(values: Any) -> Any:
            return values[rows] if np.ndim(values) else values

        arrays = ("members", "weights", "size_weights", "offset", "scale", "anchor")
        safeguards = tuple(replace(each, weights=each.weights[rows]) for each in self.safeguards)
        return replace(self, safeguards=safeguards, **{n: own(getattr(self, n)) for n in arrays})

    def sizes(self, factors: Factors) -> Array:
        return self.family.sizes(factors, self.members)

    def estimate(self, sizes: Array) -> tuple[Array, Array]:
        """β and dβ/d size."""
        beta, slope = self.reliability.estimate(sizes, self.members)
        if np.ndim(self.scale):
            beta, slope = self.scale * beta, self.scale * slope
        return beta + self.offset, slope

    def anchored(self, sizes: Array, solved: Array) -> "Term":
        """With the direct solves' β at `sizes`, and their slope since the last ones.

        SORM and sampling are searched on FORM's tables, and can rise at quite another rate.
        """
        tabulated, scale = self.reliability.estimate(sizes, self.members)[0], self.scale
        if self.anchor is not None:
            run, error = tabulated - self.anchor, solved - (self.offset + scale * tabulated)
            if (telling := (np.abs(run) > _APART) & (np.abs(error) > _TABLE_NOISE)).any():
                secant = scale + error / np.where(telling, run, np.inf)
                scale = np.clip(secant, *_SLOPES)
        return replace(self, offset=solved - scale * tabulated, scale=scale, anchor=tabulated)

    def risk_at(self, beta: Array) -> Array:
        """The family's risk, for β as [..., member, case]."""
        risk: Array = self.risk_scale * weighted_sum(self.weights, special.ndtr(-beta))
        return risk + TINY_RISK

    def risk_slopes(self, beta: Array) -> Array:
        """The derivative of the family's risk by each point's β."""
        return -self.weights * self.risk_scale * normal_density(beta)

    def resistance_change(self, sizes: Array) -> Array:
        """For sizes as [..., member, case]. A family of no size today counts as unchanged."""
        change: Array = weighted_sum(self.size_weights, sizes) - self.size_weights.any()
        return change

    def sampled(self, factors: Factors) -> "Term":
        """A small stand-in: the weakest member, and a few that span the family's range of β.

        It keeps every load case, because the objective's kinks and basins come from those. At
        `factors` it has the whole family's least β, risks and resistance required.
        """
        if len(self.members) <= _REPRESENTATIVES + 1:
            return self
        sizes = self.sizes(factors)
        beta, own = self.estimate(sizes)[0], self.weights.sum(axis=1)
        order = np.argsort((beta * self.weights).sum(axis=1) / own, kind="stable")
        strata = np.array_split(order, _REPRESENTATIVES)
        weakest = beta[:, self.weights.any(axis=0)].min(axis=1).argmin()
        rows = np.array([weakest, *(stratum[len(stratum) // 2] for stratum in strata)])
        # Each representative stands for the weight of its stratum, and the weakest for none.
        stands_for = (np.array([0, *(own[each].sum() for each in strata)]) / own[rows])[:, None]

        def matching(weights: Array, values: Array) -> Array:
            """The sample's weights, scaled to give the whole family's weighted sum of `values`."""
            sample: Array = stands_for * weights[rows]
            total = weighted_sum(sample, values[rows])
            return sample * (weighted_sum(weights, values) / total) if total > 0 else sample

        failure = special.ndtr(-beta)
        sample = replace(
            self.of_members(self.members[rows]),
            weights=stands_for * self.weights[rows],
            size_weights=matching(self.size_weights, sizes),
            safeguards=tuple(
                replace(each, weights=matching(each.weights, failure)) for each in self.safeguards
            ),
        )
        return replace(sample, risk_scale=float(self.risk_at(beta) / sample.risk_at(beta[rows])))


def normal_density(beta: Array) -> Array:
    density: Array = np.exp(-0.5 * beta**2) / np.sqrt(2 * np.pi)
    return density
