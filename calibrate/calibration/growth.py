"""What it does to β to make members stronger by one common ratio, with no change of factors."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import optimize

from calibrate.arrays import Array
from calibrate.calibration.assessment import Assessment, Assessor
from calibrate.calibration.goal import Goal
from calibrate.calibration.risk import relative_change, risk_of
from calibrate.errors import AnalysisError

_GOOD_TABLE = 0.01
_RATIOS = 0.25, 4.0  # the least and the most that a family's resistance is scaled by


def _on_tables(assessor: Assessor, index: int, start: Assessment) -> Callable[[float], Array]:
    """A family's β against the ratio: the direct solves', moved by as much as the tables' move."""
    reliability, sizes = assessor.reliabilities[index], start.sizes[index]

    def tabulated(ratio: float) -> Array:
        return reliability.estimate(ratio * sizes, np.arange(len(sizes)))[0]

    error = assessor.study.cache.get(
        ("table's error", reliability.fingerprint_at(sizes)),
        lambda: start.solutions[index].beta - tabulated(1),
    )
    return lambda ratio: tabulated(ratio) + error


def _tables_serve(assessor: Assessor, index: int, start: Assessment, ratio: float) -> bool:
    are_close = start.solutions[index].table_error.max() <= _GOOD_TABLE
    return are_close and assessor.reliabilities[index].can_estimate(ratio * start.sizes[index])


def even_risk_change(goal: Goal, growth: float) -> float | None:
    """The change in risk if every member grew by `growth`. None if that cannot be solved."""
    assessor, today, risk, before = goal.assessor, goal.today, 0.0, 0.0
    assert today
    for index, weights in enumerate(assessor.weights):
        if not (share := float(weights.sum())):
            continue
        beta = today.solutions[index].beta
        if growth and _tables_serve(assessor, index, today, 1 + growth):
            beta = _on_tables(assessor, index, today)(1 + growth)
        elif growth:
            try:
                beta = assessor.reliabilities[index].solve(today.sizes[index] * (1 + growth)).beta
            except AnalysisError:
                return None
        risk += share * (risk_of(beta, weights) if growth else goal.risks_today[index])
        before += share * goal.risks_today[index]
    return relative_change(risk, before)


def growth_to_target(
    assessor: Assessor, index: int, start: Assessment, target: float
) -> float | None:
    """How much more resistance would bring a family's mean β to `target`, by its tables.

    None where that lies beyond them, or where they are not those of the study's method.
    """
    weights, beta_at = assessor.study.families[index].weights, _on_tables(assessor, index, start)

    @cache  # Brent's method asks again for the ends of its bracket
    def excess(log_ratio: float) -> float:
        return float((weights * beta_at(np.exp(log_ratio))).sum() - target)

    as_it_is = excess(0.0)
    end = np.log(_RATIOS[int(as_it_is < 0)])
    for reach in end * np.array([0.1, 0.3, 1.0]):
        if excess(reach) * as_it_is <= 0:
            ratio = float(np.exp(optimize.brentq(excess, 0.0, reach, xtol=1e-4)))
            return ratio - 1 if _tables_serve(assessor, index, start, ratio) else None
    return None
