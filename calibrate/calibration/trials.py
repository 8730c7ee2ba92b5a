"""A factor set tried on a problem by direct solves: its objective, and what it breaks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.assessment import assess
from calibrate.calibration.judge import ROUNDING, Safety, Verdict
from calibrate.calibration.problem import Problem
from calibrate.calibration.terms import Constraint
from calibrate.phrases import Name, Phrase
from calibrate.study.factor_sets import FactorSet


@dataclass(frozen=True)
class Trial:
    """`sizes` and `betas` have an entry for each term. A breach is the β or the change at fault."""

    factors: FactorSet
    sizes: Sequence[Array]
    betas: Sequence[Array]
    objective: float
    breaches: Mapping[Constraint, float]


def trial_of(problem: Problem, name: str, factors: FactorSet) -> Trial:
    terms = problem.terms
    solved = assess(name, factors, [(term.scenario, term.reliability) for term in terms])
    sizes = [own[term.members] for term, own in zip(terms, solved.sizes, strict=True)]
    betas = [own.beta[term.members] for term, own in zip(terms, solved.solutions, strict=True)]
    objective, resistance, breaches = 0.0, 0.0, dict[Constraint, float]()
    for term, own, beta in zip(terms, sizes, betas, strict=True):
        objective += float(problem.objective.value(term, beta))
        resistance += float(term.share * term.resistance_change(own))
        for guard in term.safeguards:
            verdict = Verdict(guard.today, Safety.of(beta, guard.weights))
            place = term.family.name, guard.scenario
            if "least" in verdict.losses:
                breaches[Constraint("least", *place)] = verdict.proposal.least
            if "risk" in verdict.losses:
                breaches[Constraint("risk", *place)] = verdict.risk_change
        least = beta.min(axis=0)
        for floor in problem.floors(term):
            if (under := least < floor.least - ROUNDING).any():
                worst = breaches.get(floor.constraint, np.inf)
                breaches[floor.constraint] = min(worst, float(least[under].min()))
    if problem.budget is not None and resistance > problem.budget + ROUNDING:
        breaches[Constraint("budget")] = resistance
    return Trial(factors, sizes, betas, objective, breaches)


def out_of_reach(problem: Problem, nearest: Trial) -> list[Phrase]:
    """Why a run has no answer, from the set that came nearest to meeting the constraints."""
    floor, kinds = Constraint("floor"), {row.kind for row in problem.rows}
    if set(problem.rows) == {floor}:
        return [
            Phrase(
                "No factors within the ranges meet min_beta = {floor:.3f}. The best that was "
                "found leaves the weakest point at β = {least:.3f}. Widen the ranges or lower "
                "min_beta.",
                floor=problem.floor,
                least=nearest.breaches[floor],
            )
        ]
    asked: list[str] = []
    if problem.floor is not None:
        asked.append(Phrase("min_beta = {floor:.3f}", floor=problem.floor))
    if any(row.kind == "floor" and row.scenario for row in problem.rows):
        asked.append(Phrase("a scenario's min_beta"))
    if "risk" in kinds:
        asked.append(Phrase("{one} = {other}", one="safeguard", other='"families"'))
    if problem.budget is not None:
        asked.append(Phrase("{one} = {other}", one="resistance_budget", other=problem.budget))
    lines = [
        Phrase(
            "No factors within the ranges meet {asked}. Widen the ranges, or ask for less. "
            "With the nearest that were found:",
            asked=asked,
        ),
        *(_breach(constraint, value) for constraint, value in nearest.breaches.items()),
    ]
    guarded = (each for each in nearest.breaches if each.scenario and each.kind != "floor")
    if at_odds := dict.fromkeys(each.scenario for each in guarded):
        lines.append(
            Phrase(
                'The scenarios at odds are: {names}. With safeguard = "none", a scenario is '
                "reported and does not bind.",
                names=list(at_odds),
            )
        )
    return lines


def _breach(constraint: Constraint, value: float) -> Phrase:
    family: str = Name(constraint.family)
    if constraint.scenario:
        family = Phrase("{family}, in {scenario}", family=family, scenario=constraint.scenario)
    if constraint.kind == "floor" and constraint.scenario:
        return Phrase(
            "  in the scenario “{name}”, the weakest point has β = {beta:.3f}.",
            name=constraint.scenario,
            beta=value,
        )
    return {
        "floor": Phrase("  the weakest point has β = {beta:.3f}.", beta=value),
        "least": Phrase("  {family}: the least β falls to {beta:.3f}.", family=family, beta=value),
        "risk": Phrase("  {family}: the risk rises by {rise:.1%}.", family=family, rise=value),
        "between": Phrase(
            "  {family}: β falls to {beta:.3f} between the load cases.", family=family, beta=value
        ),
        "budget": Phrase("  the resistance required changes by {change:+.2%}.", change=value),
    }[constraint.kind]
