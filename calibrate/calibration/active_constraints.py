"""The bounds and constraints that hold an optimum in place, and what each of them costs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.binding import heeding_what_binds
from calibrate.calibration.descent import descend, promised_gain
from calibrate.calibration.problem import CLEARANCE, CLOSE_CLEARANCE, Problem, Scores
from calibrate.calibration.terms import Constraint

ON_BOUND = 1e-4
BOUND_STEP, BUDGET_STEP = 0.1, 0.01  # a bound or a budget is eased by this; the rest are lifted
ACTIVE = 5 * CLEARANCE  # a constraint with less margin than this holds the optimum
_GAIN = 5e-4  # the costs are given to 0.1 %


@dataclass(frozen=True)
class Hold:
    """What holds the optimum, and how the optimum moves if that alone is eased.

    `kind` is lower_bound, upper_bound, floor or budget; or, of the safeguard, a family's `risk`,
    its `least` β, or `safeguard` for both; or a whole `scenario`, in which `families` hold it.
    `name` is the factor's, the family's or the scenario's, and is empty for the whole safeguard.
    `eased_to` is None for what is lifted. Each change is a fraction of the optimum's own value, and
    comes from the tables.
    """

    kind: str
    name: str
    eased_to: float | None
    objective_change: float
    risk_change: float
    resistance_change: float | None
    factors: dict[str, float]
    families: list[str]


def at_bounds(problem: Problem, position: Array) -> tuple[Array, Array]:
    """Which free factors are on their lower bound, and which on their upper."""
    low, high = problem.bounds
    return position - low < ON_BOUND, high - position < ON_BOUND


def holds(problem: Problem, position: Array, model: Scores) -> list[Hold]:
    """The dearest first. `model` is the problem linearised at `position`."""
    objective, risk, resistance = totals = _totals(problem, position)
    priced = any(term.size_weights.any() for term in problem.terms)
    found, held = [], _active(problem, model)
    for kind, name, eased_to, eased in _eased(problem, position, held):
        eased = replace(eased, clearance=CLOSE_CLEARANCE)
        # Where others hold the same factor, the linear model already shows that nothing is freed.
        still = np.array([*map(set(eased.rows).__contains__, problem.rows)], bool)
        rest = replace(
            model, margins=model.margins[still], margin_gradients=model.margin_gradients[still]
        )
        frees = kind == "budget" or promised_gain(eased, position, rest) > _GAIN
        end = _descended(eased, position) if frees else position
        families = [c.family for c in held if kind == "scenario" and c.scenario == name]
        new_objective, new_risk, new_resistance = _totals(problem, end) if frees else totals
        found.append(
            Hold(
                kind,
                name,
                eased_to,
                (new_objective - objective) / (objective + problem.objective.negligible),
                new_risk / risk - 1,
                new_resistance / resistance - 1 if priced and resistance else None,
                problem.factors(end),
                list(filter(None, dict.fromkeys(families))),
            )
        )
    return sorted(found, key=lambda hold: round(hold.objective_change, 7))  # ties keep their order


def _active(problem: Problem, model: Scores) -> list[Constraint]:
    active = (model.margins < ACTIVE) & model.margin_gradients.any(axis=1)
    return list(dict.fromkeys(problem.rows[row] for row in np.flatnonzero(active)))


def _descended(problem: Problem, start: Array) -> Array:
    def search(heeded: Problem) -> tuple[Array, list[Array]]:
        ends = descend(heeded, start[None], _GAIN)[0]
        return (ends[0], [ends[0]]) if len(ends) else (start, [])

    return heeding_what_binds(problem, start, search)


def _totals(problem: Problem, position: Array) -> list[float]:
    """The objective, the risk, and the resistance required over today's."""
    factors, totals = problem.factors(position), np.array([0.0, 0.0, 1.0])
    for term in problem.unconstrained.terms:
        sizes = term.sizes(factors)
        beta = term.estimate(sizes)[0]
        totals += [
            problem.objective.value(term, beta),
            term.share * term.risk_at(beta),
            term.share * term.resistance_change(sizes),
        ]
    return [float(total) for total in totals]


def _eased(
    problem: Problem, position: Array, held: list[Constraint]
) -> Iterator[tuple[str, str, float | None, Problem]]:
    """Each hold, with the problem in which it is eased."""
    for name, at_low, at_high in zip(problem.free, *at_bounds(problem, position), strict=True):
        low, high = problem.ranges[name]
        if at_low:
            low = round(max(low - BOUND_STEP, 0), 10)
            kind, eased_to = "lower_bound", low
        elif at_high:
            high = round(high + BOUND_STEP, 10)
            kind, eased_to = "upper_bound", high
        else:
            continue
        yield kind, name, eased_to, replace(problem, ranges={**problem.ranges, name: (low, high)})

    if Constraint("floor") in held:
        yield "floor", "", None, replace(problem, floor=None)
    if Constraint("budget") in held:
        budget = round((problem.budget or 0) + BUDGET_STEP, 10)
        yield "budget", "", budget, replace(problem, budget=budget)
    own = [each for each in held if each.family and not each.scenario]
    families = dict.fromkeys(each.family for each in own)
    for family in families:
        kinds = [
            "risk" if each.kind == "risk" else "least" for each in own if each.family == family
        ]
        kind = kinds[0] if len(set(kinds)) == 1 else "safeguard"
        yield kind, family, None, _lifted(problem, family=family)
    scenarios = dict.fromkeys(each.scenario for each in held if each.scenario)
    for scenario in scenarios:
        yield "scenario", scenario, None, _lifted(problem, scenario=scenario)
    # Where several of them hold the same factor, lifting one alone frees nothing.
    if len(families) + len(scenarios) > 1:
        yield "safeguard", "", None, replace(_lifted(problem), floor=problem.floor)


def _lifted(problem: Problem, family: str | None = None, scenario: str | None = None) -> Problem:
    """Without the safeguard of one family, of one scenario, or of all.

    A floor at today's least β of that family is part of it.
    """
    terms, floor = [], problem.floor
    for term in problem.terms:
        if family in (None, term.family.name):
            if any(s.today.least == floor for s in term.safeguards if scenario is None):
                floor = None
            safeguards = [s for s in term.safeguards if scenario not in (None, s.scenario)]
            floors = [f for f in term.floors if scenario not in (None, f.constraint.scenario)]
            term = replace(term, safeguards=tuple(safeguards), floors=tuple(floors))
        if term.share or term.safeguards or term.floors:
            terms.append(term)
    return replace(problem, terms=terms, floor=floor)
