"""β for every point of a study under one factor set, by direct solves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.arrays import Array, return_freed_memory
from calibrate.calibration.objectives import LeastRisk, LeastSquares, Objective
from calibrate.calibration.problem import Constraint, Problem
from calibrate.calibration.reliability import Solution, reliability_of
from calibrate.calibration.risk import size_weights
from calibrate.calibration.terms import Term
from calibrate.errors import AnalysisError
from calibrate.inputs.goal import CURRENT
from calibrate.phrases import Name, Phrase, joined
from calibrate.study.factor_sets import FactorSet
from calibrate.study.study import Study

_ROUNDING = 1e-12  # a set that designs a family as today meets its safeguard


@dataclass(frozen=True)
class Assessment:
    """`sizes` and `solutions` have an entry for each family."""

    factors: FactorSet
    sizes: Sequence[Array]
    solutions: Sequence[Solution]


class Assessor:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.reliabilities = [
            reliability_of(family, study.settings.method, study.cache) for family in study.families
        ]
        total = sum(family.settings.weight for family in study.families)
        self.weights = [f.weights * (f.settings.weight / total) for f in study.families]

    def tabulate(self) -> None:
        for reliability in self.reliabilities:
            _ = reliability.tables

    def forget_tables(self) -> None:
        """They are most of the memory, at about 600 bytes a point."""
        self.study.cache.clear()
        for reliability in self.reliabilities:
            reliability.forget_tables()
        return_freed_memory()

    def assess(self, name: str, factors: FactorSet) -> Assessment:
        sizes, solutions, failures = [], [], list[str]()
        for each in self.reliabilities:
            sizes.append(each.family.checked_sizes(factors.of(each.family)))
            try:
                solutions.append(each.solve(sizes[-1]))
            except AnalysisError as error:
                failures += error.args
        if failures:
            heading = Phrase("With the factor set {name}:", name=repr(name))
            raise AnalysisError(joined("\n", [heading, *failures]))
        return Assessment(factors, sizes, solutions)

    def mean(self, assessment: Assessment) -> float:
        pairs = zip(self.weights, assessment.solutions, strict=True)
        return float(sum((weights * solution.beta).sum() for weights, solution in pairs))

    def least(self, assessment: Assessment) -> float:
        pairs = zip(self.weights, assessment.solutions, strict=True)
        return float(
            min(solution.beta[weights > 0].min(initial=np.inf) for weights, solution in pairs)
        )

    def goal(self, current: Assessment | None) -> "Goal":
        settings = self.study.settings

        def number(value: float | str, today: Callable[[Assessment], float]) -> float:
            return today(current) if value == CURRENT and current else float(value)

        target, targets = number(settings.target_beta, self.mean), []
        for index, family in enumerate(self.study.families):
            own = family.settings.target_beta
            if own == CURRENT and current:
                own = float(current.solutions[index].beta.mean(axis=0) @ family.cases.weights)
            targets.append(target if own is None else float(own))
        # The safeguard also protects a family that has no weight in the objective.
        guarded = settings.safeguard == "families"
        counted = [index for index, each in enumerate(self.weights) if guarded or each.any()]
        terms = [self._term(index, targets[index], current, guarded) for index in counted]
        floor = None if settings.min_beta is None else number(settings.min_beta, self.least)
        objectives: dict[str, Objective] = {
            "least_squares": LeastSquares(),
            "asymmetric": LeastSquares(settings.shortfall_cost),
            "least_risk": LeastRisk(),
        }
        objective = objectives[settings.objective]
        problem = Problem(terms, settings.factors, objective, floor, settings.budget)
        return Goal(self, problem, target, targets, current, counted)

    def _term(self, index: int, target: float, today: Assessment | None, guarded: bool) -> Term:
        family = self.study.families[index]
        members, cases = family.shape[0], family.cases.weights
        term = Term(
            self.reliabilities[index],
            target,
            share=float(self.weights[index].sum()),
            members=np.arange(members),
            weights=np.tile(cases / members, (members, 1)),
            size_weights=size_weights(
                today.sizes[index] if today else np.zeros(family.shape), cases
            ),
        )
        if not (today and guarded):
            return term
        beta = today.solutions[index].beta
        least, risk = beta[:, term.counted].min(), term.risk_at(beta)
        return replace(term, least=float(least), risk=float(risk))


@dataclass(frozen=True)
class Goal:
    """The study's targets and constraints as numbers, and how an assessment stands against them.

    `counted` has the index of the family of each of the problem's terms.
    """

    assessor: Assessor
    problem: Problem
    target: float
    family_targets: Sequence[float]
    today: Assessment | None
    counted: Sequence[int]

    def of_terms(self, by_family: Sequence[Array]) -> list[Array]:
        return [by_family[index] for index in self.counted]

    def betas(self, assessment: Assessment) -> list[Array]:
        return self.of_terms([solution.beta for solution in assessment.solutions])

    def objective(self, assessment: Assessment) -> float:
        pairs = zip(self.problem.terms, self.betas(assessment), strict=True)
        return float(sum(self.problem.objective.value(term, beta) for term, beta in pairs))

    def meets_floor(self, assessment: Assessment) -> bool:
        floor = self.problem.floor
        return floor is None or self.assessor.least(assessment) >= floor - _ROUNDING

    def breaches(self, assessment: Assessment) -> dict[Constraint, float]:
        """Each constraint that the direct solves break, with the β or the change that breaks it."""
        broken, problem = {}, self.problem
        if not self.meets_floor(assessment):
            broken[Constraint("floor")] = self.assessor.least(assessment)
        for term, beta in zip(problem.terms, self.betas(assessment), strict=True):
            if term.least is None or term.risk is None:
                continue
            name = term.reliability.family.name
            if (least := float(beta[:, term.counted].min())) < term.least - _ROUNDING:
                broken[Constraint("least", name)] = least
            if (change := float(term.risk_at(beta)) / term.risk - 1) > _ROUNDING:
                broken[Constraint("risk", name)] = change
        if problem.budget is not None:
            pairs = zip(problem.terms, self.of_terms(assessment.sizes), strict=True)
            change = float(sum(term.share * term.resistance_change(own) for term, own in pairs))
            if change > problem.budget + _ROUNDING:
                broken[Constraint("budget")] = change
        return broken

    def out_of_reach(self, nearest: Assessment) -> list[Phrase]:
        """Why a run has no answer, from the set that came nearest to meeting the constraints."""
        breaches, problem = self.breaches(nearest), self.problem
        if set(problem.rows) == {Constraint("floor")} and problem.floor is not None:
            return [
                Phrase(
                    "No factors within the ranges meet min_beta = {floor:.3f}. The best that was "
                    "found leaves the weakest point at β = {least:.3f}. Widen the ranges or lower "
                    "min_beta.",
                    floor=problem.floor,
                    least=self.assessor.least(nearest),
                )
            ]
        settings, asked = self.assessor.study.settings, []
        if problem.floor is not None:
            asked.append(Phrase("min_beta = {floor:.3f}", floor=problem.floor))
        if settings.safeguard != "none":
            asked.append(Phrase("{one} = {other}", one="safeguard", other='"families"'))
        if problem.budget is not None:
            asked.append(Phrase("{one} = {other}", one="resistance_budget", other=problem.budget))
        return [
            Phrase(
                "No factors within the ranges meet {asked}. Widen the ranges, or ask for less. "
                "With the nearest that were found:",
                asked=asked,
            ),
            *(_breach(constraint, value) for constraint, value in breaches.items()),
        ]


def _breach(constraint: Constraint, value: float) -> Phrase:
    family = Name(constraint.family)
    return {
        "floor": Phrase("  the weakest point has β = {beta:.3f}.", beta=value),
        "least": Phrase("  {family}: the least β falls to {beta:.3f}.", family=family, beta=value),
        "risk": Phrase("  {family}: the risk rises by {rise:.1%}.", family=family, rise=value),
        "budget": Phrase("  the resistance required changes by {change:+.2%}.", change=value),
    }[constraint.kind]
