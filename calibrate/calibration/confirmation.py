"""Direct solves confirm what the search finds on the tables, and correct the tables."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.between_cases import Screen
from calibrate.calibration.problem import Problem
from calibrate.calibration.terms import Term
from calibrate.calibration.trials import Trial, trial_of
from calibrate.errors import AnalysisError
from calibrate.phrases import Name, Phrase
from calibrate.study.factor_sets import FactorSet

AGREEMENT = 1e-3  # the weighted root mean square of direct β less the β that was searched on
_ALONE = 5  # one family may be this many times further off, as errors do not average out in it
_GRID_TRIALS = 30


class Confirmation:
    """It holds the problem, which learns from the direct solves.

    With a `screen`, the safeguard holds between the load cases too: each dip that is found joins
    the problem as one more constraint.
    """

    def __init__(self, problem: Problem, screen: Screen | None) -> None:
        self.problem, self._screen = problem, screen

    def solve(self, name: str, factors: FactorSet) -> Trial:
        return trial_of(self.problem, name, factors)

    def _dips(self, factors: FactorSet) -> list[Term]:
        if not (screen := self._screen):
            return []
        guarded = (term for term in self.problem.terms if term.safeguards)
        dips = (screen.dip(term, term.safeguard_floors, factors) for term in guarded)
        return [dip.term for dip in dips if dip]

    def finds_dips(self, factors: FactorSet) -> bool:
        if found := self._dips(factors):
            self.problem = replace(self.problem, terms=[*self.problem.terms, *found])
        return bool(found)

    def error(self, trial: Trial) -> float:
        """How far the tables are from the direct solves: overall, or in a family of no share."""
        overall, worst = 0.0, 0.0
        for term, sizes, beta in zip(self.problem.terms, trial.sizes, trial.betas, strict=True):
            square = float((term.weights * (term.estimate(sizes)[0] - beta) ** 2).sum())
            overall, worst = overall + term.share * square, max(worst, square * (not term.share))
        return float(max(np.sqrt(overall), np.sqrt(worst) / _ALONE))

    def anchor(self, trial: Trial) -> None:
        """Make the tables pass through the direct solves."""
        solved = zip(self.problem.terms, trial.sizes, trial.betas, strict=True)
        terms = [term.anchored(sizes, beta) for term, sizes, beta in solved]
        self.problem = replace(self.problem, terms=terms)

    def as_today_where_idle(self, factors: FactorSet, today: FactorSet, grid: float) -> FactorSet:
        """A factor that the study does not decide keeps today's value, and not an arbitrary one.

        That value must be one for all materials, within the range, and on the `grid` if any.
        """

        counted = [
            (term, np.union1d(limits.cases, np.flatnonzero(term.weights.any(axis=0))))
            for term, limits in zip(self.problem.terms, self.problem.limits, strict=True)
        ]

        def sizes(of: FactorSet) -> list[Array]:
            return [term.sizes(of.of(term.family))[:, cases] for term, cases in counted]

        by_material = {name for own in today.by_material.values() for name in own}
        found = sizes(factors)
        for name in self.problem.free:
            value, (low, high) = today.shared.get(name, np.nan), self.problem.ranges[name]
            if name in by_material or not low <= value <= high or value == factors.shared[name]:
                continue
            if grid and abs(value / grid - round(value / grid)) > 1e-7:
                continue
            kept = factors.changed({name: value})
            if all(map(np.array_equal, sizes(kept), found)) and not self._dips(kept):
                factors = kept
        return factors

    def best_of(self, name: str, rank: Callable[[Problem], Iterable[FactorSet]]) -> Trial | None:
        """The best set on a grid that the direct solves admit. `rank` lists some, the best first.

        They are ranked again whenever the problem has learnt something.
        """
        tried: dict[str, Trial | None] = {}
        ranked = iter(rank(self.problem))
        while (factors := next(ranked, None)) and not tried.get(key := repr(factors)):
            if key in tried:
                continue
            if len(tried) == _GRID_TRIALS:
                raise unsettled(name)
            tried[key], learnt = None, self.finds_dips(factors)
            if not learnt:
                trial = self.solve(name, factors)
                if learnt := self.error(trial) > AGREEMENT:
                    self.anchor(trial)
                # The corrected tables may show a dip that the others hid.
                if not (trial.breaches or (learnt and self.finds_dips(factors))):
                    tried[key] = trial
            if learnt:
                ranked = iter(rank(self.problem))
            elif tried[key]:
                break
        admitted = filter(None, tried.values())
        return min(admitted, key=lambda trial: trial.objective, default=None)


def unsettled(name: str) -> AnalysisError:
    return AnalysisError(
        Phrase(
            "The search for the factors “{name}” did not settle: the direct solves kept departing "
            "from the tables that it searches on. Narrow the ranges under [factors], or try "
            "another method.",
            name=Name(name),
        )
    )
