"""A study's targets and constraints as numbers, and the problem that they pose."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calibrate.calibration.assessment import Assessment, Assessor
from calibrate.calibration.judge import Safety
from calibrate.calibration.objectives import LeastRisk, LeastSquares, Objective
from calibrate.calibration.problem import Problem
from calibrate.calibration.risk import risk_of, size_weights
from calibrate.calibration.terms import BetaFloor, Constraint, Safeguard, Term, on_counted_cases
from calibrate.inputs.goal import BASELINE, CURRENT
from calibrate.study.original import original_of


@dataclass(frozen=True)
class Goal:
    assessor: Assessor
    problem: Problem
    target: float
    family_targets: Sequence[float]
    today: Assessment | None

    @cached_property
    def risks_today(self) -> list[float]:
        """Each family's."""
        assert self.today
        pairs = zip(self.today.solutions, self.assessor.study.families, strict=True)
        return [risk_of(solution.beta, family.weights) for solution, family in pairs]

    @property
    def fingerprints_today(self) -> set[str]:
        """Of each family's β under today's factors."""
        assert self.today
        pairs = zip(self.assessor.reliabilities, self.today.sizes, strict=True)
        return {reliability.fingerprint_at(sizes) for reliability, sizes in pairs}


def goal_of(assessor: Assessor, today: Assessment | None) -> Goal:
    settings, families = assessor.study.settings, assessor.study.families
    target, *targets = _targets(assessor, today)
    # The safeguard also protects a family that has no weight in the objective.
    guarded = settings.safeguard == "families"
    terms = [
        _term(assessor, index, targets[index], today, guarded)
        for index, family in enumerate(families)
        if guarded or family.settings.weight
    ]
    floor = settings.min_beta
    if floor is not None:
        floor = assessor.least(today) if floor == CURRENT and today else float(floor)
    objectives: dict[str, Objective] = {
        "least_squares": LeastSquares(),
        "asymmetric": LeastSquares(settings.shortfall_cost),
        "least_risk": LeastRisk(),
    }
    objective = objectives[settings.objective]
    problem = Problem(terms, settings.factors, objective, floor, settings.budget)
    return Goal(assessor, problem, target, targets, today)


def _targets(assessor: Assessor, today: Assessment | None) -> list[float]:
    """The study's target, and then each family's."""
    study = assessor.study
    stated = [study.settings.target_beta, *(f.settings.target_beta for f in study.families)]
    todays = {CURRENT: today, BASELINE: today}
    if today and BASELINE in stated and (original := original_of(study)):
        todays[BASELINE] = Assessor(original).assess(CURRENT, today.factors)
    targets: list[float] = []
    for index, own in enumerate(stated, start=-1):
        if not (isinstance(own, str) and (source := todays[own])):
            targets.append(targets[0] if own is None else float(own))
        elif index < 0:
            targets.append(assessor.mean(source))
        else:
            weights = study.families[index].weights
            targets.append(float((weights * source.solutions[index].beta).sum()))
    return targets


def _term(
    assessor: Assessor, index: int, target: float, today: Assessment | None, guarded: bool
) -> Term:
    family = assessor.study.families[index]
    members = np.flatnonzero(family.member_weights)
    weights = family.weights[members]
    sizes = today.sizes[index][members] if today else np.zeros(weights.shape)
    safeguards = []
    if today and guarded:
        beta = today.solutions[index].beta[members]
        safeguards.append(Safeguard(Safety.of(beta, weights), weights, assessor.scenario))
    share = float(assessor.weights[index].sum())
    return Term(
        assessor.reliabilities[index],
        target,
        share,
        members,
        weights,
        size_weights(sizes, weights),
        tuple(safeguards),
    )


def with_scenarios(goal: Goal, scenarios: Iterable[Goal]) -> Goal:
    """Each scenario's families join the problem as terms of no share, for their constraints.

    One whose β are those of an earlier term, as under other weights, only adds to that term's.
    """
    terms = list(goal.problem.terms)
    for scenario in scenarios:
        name, floor = scenario.assessor.scenario, scenario.problem.floor
        for term in scenario.problem.terms:
            if floor is not None and term.share:
                least = on_counted_cases(floor, term.weights)
                term = replace(term, floors=(BetaFloor(Constraint("floor", scenario=name), least),))
            if not (term.safeguards or term.floors):
                continue
            index = next((i for i, each in enumerate(terms) if _alike(each, term)), None)
            if index is None:
                terms.append(replace(term, share=0.0, scenario=name))
            else:
                terms[index] = replace(
                    terms[index],
                    safeguards=terms[index].safeguards + term.safeguards,
                    floors=terms[index].floors + term.floors,
                )
    return replace(goal, problem=replace(goal.problem, terms=terms))


def _alike(one: Term, other: Term) -> bool:
    """Whether two terms have the same β under any factors, and members of the same weights."""
    a, b = one.family, other.family
    if one.reliability.fingerprint != other.reliability.fingerprint:
        return False
    if (a.name, a.settings.material) != (b.name, b.settings.material):
        return False
    if a.design_rules != b.design_rules:
        return False
    values = [{**f.member_values, **f.case_values, "": f.member_weights} for f in (a, b)]
    return values[0].keys() == values[1].keys() and all(
        np.array_equal(own, values[1][key]) for key, own in values[0].items()
    )
