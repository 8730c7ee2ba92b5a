"""Whether a proposal leaves a family less safe than today. It is decided here and nowhere else.

The search's final check, the reports and `compare` all ask this module. The sliders' script applies
the same rule, and tests/data/judge-cases.json tests both.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.risk import relative_change, risk_of

# Smaller changes than these would print as none.
RISK_RISE, BETA_FALL = 5e-4, 5e-4
ROUNDING = 1e-12  # a set that designs a family as today leaves it just as safe


@dataclass(frozen=True)
class Safety:
    """A family's risk, and its least β over the points of positive weight."""

    risk: float
    least: float

    @staticmethod
    def of(beta: Array, weights: Array) -> "Safety":
        return Safety(risk_of(beta, weights), float(beta[weights > 0].min()))

    @staticmethod
    def stored(family: Mapping[str, Any]) -> "Safety":
        """From a family's entry in a summary."""
        return Safety(family["risk"], family["min"])


@dataclass(frozen=True)
class Verdict:
    today: Safety
    proposal: Safety

    @property
    def risk_change(self) -> float:
        """As a fraction of today's risk. It is infinite where today's is too small for a float."""
        change = relative_change(self.proposal.risk, self.today.risk)
        return np.inf if change is None else change

    @property
    def beta_fall(self) -> float:
        return self.today.least - self.proposal.least

    @property
    def riskier(self) -> bool:
        return self.risk_change > RISK_RISE

    @property
    def weaker(self) -> bool:
        return self.beta_fall > BETA_FALL

    @property
    def less_safe(self) -> bool:
        return self.riskier or self.weaker

    @property
    def losses(self) -> dict[str, float]:
        """Any rise in the `risk`, and any fall in the `least` β, even one too small to print.

        The search admits a set only if there is none, so its sets are never near `less_safe`.
        """
        both = {"least": self.beta_fall, "risk": self.risk_change}
        return {kind: loss for kind, loss in both.items() if loss > ROUNDING}


def judge(today: Array, proposal: Array, weights: Array) -> Verdict:
    """For one family's points: β under today's factors, β under the proposal, and the weights."""
    return Verdict(Safety.of(today, weights), Safety.of(proposal, weights))


def verdicts(factor_sets: Mapping[str, Any], name: str, today: str) -> dict[str, Verdict]:
    """For each family, from the `factor_sets` of a summary."""
    before = factor_sets[today]["families"]
    return {
        family: Verdict(Safety.stored(before[family]), Safety.stored(each))
        for family, each in factor_sets[name]["families"].items()
    }
