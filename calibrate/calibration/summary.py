"""The figures of one factor set, as summary.json gives them. docs/reports.md lists the keys."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration import risk
from calibrate.calibration.active_constraints import ON_BOUND
from calibrate.calibration.assessment import Assessment
from calibrate.calibration.goal import Goal
from calibrate.calibration.growth import even_risk_change
from calibrate.calibration.judge import BETA_FALL
from calibrate.calibration.terms import Constraint
from calibrate.calibration.trials import trial_of
from calibrate.inputs.goal import CALIBRATED, CURRENT
from calibrate.study.study import Study

_SAME_FALL = 1e-6


def beta_statistics(beta: Array, weights: Array) -> dict[str, float]:
    """The mean and deviation are weighted; the extremes are over the points of positive weight."""
    mean, counted = np.average(beta, weights=weights), beta[weights > 0]
    std = np.sqrt(np.average((beta - mean) ** 2, weights=weights))
    values = {"mean": mean, "std": std, "min": counted.min(), "max": counted.max()}
    return {key: float(value) for key, value in values.items()}


def flat(parts: Sequence[Array]) -> Array:
    return np.concatenate([part.ravel() for part in parts])


def betas_of(assessment: Assessment) -> Array:
    return flat([solution.beta for solution in assessment.solutions])


def set_summary(goal: Goal, name: str, assessment: Assessment) -> dict[str, Any]:
    study, trial = goal.assessor.study, trial_of(goal.problem, name, assessment.factors)
    families = {f.name: _family(goal, index, assessment) for index, f in enumerate(study.families)}
    shares = np.array([each["share"] for each in families.values()])

    def overall(key: str) -> float:
        return float(shares @ [each[key] for each in families.values()])

    summary: dict[str, Any] = {
        "factors": dict(assessment.factors.shared),
        "material_factors": {m: dict(f) for m, f in assessment.factors.by_material.items()},
        "objective": trial.objective,
        "meets_floor": Constraint("floor") not in trial.breaches,
        "meets_constraints": not trial.breaches,
        "beta": beta_statistics(betas_of(assessment), flat(goal.assessor.weights)),
        "risk": overall("risk"),
        "families": families,
    }
    if not goal.today:
        return summary
    summary["risk_change"] = risk.relative_change(summary["risk"], float(shares @ goal.risks_today))
    summary["weaker_share"] = overall("weaker_share")
    for key in ("design_load_change", "resistance_change"):
        changes = [(each["share"], each[key]) for each in families.values() if each["share"]]
        known = all(change is not None for _, change in changes)
        summary[key] = float(sum(share * change for share, change in changes)) if known else None
    summary["even_risk_change"] = even_risk_change(goal, summary["resistance_change"])
    fall = greatest_fall_in(study, goal.today, assessment)
    summary["greatest_fall"] = fall["fall"] if fall else 0.0
    return summary


def _family(goal: Goal, index: int, assessment: Assessment) -> dict[str, Any]:
    family, beta = goal.assessor.study.families[index], assessment.solutions[index].beta
    weights = family.weights
    usual = beta[family.member_weights > 0][:, family.cases.usual]
    summary: dict[str, Any] = {
        **beta_statistics(beta, weights),
        "usual_min": float(usual.min()) if usual.size else None,
        "target": goal.family_targets[index],
        "material": family.settings.material,
        "share": float(goal.assessor.weights[index].sum()),
        "risk": risk.risk_of(beta, weights),
    }
    if not (today := goal.today):
        return summary
    old = today.solutions[index].beta
    load, load_today = (family.mean_design_load(e.factors.of(family)) for e in (assessment, today))
    sizes = assessment.sizes[index], today.sizes[index]
    return summary | {
        "risk_change": risk.relative_change(summary["risk"], goal.risks_today[index]),
        "weaker_share": risk.weaker_share(beta, old, weights),
        "design_load_change": load / load_today - 1 if load and load_today else None,
        "resistance_change": risk.resistance_change(*sizes, weights),
    }


def greatest_fall_in(study: Study, today: Assessment, new: Assessment) -> dict[str, Any] | None:
    weights = flat([family.weights for family in study.families])
    return greatest_fall(betas_of(today), betas_of(new), weights, study.place_of)


def greatest_fall(
    today: Array, new: Array, weights: Array, place_of: Callable[[int], Mapping[str, str]]
) -> dict[str, Any] | None:
    """The arrays are flat. `weights` are those within each family, which itself may have none."""
    falls = np.where(weights > 0, today - new, 0)
    if falls.max() <= BETA_FALL:
        return None
    # Members that differ only in scale tie. The first is named, whatever the round-off.
    point = int(np.argmax(falls > falls.max() - _SAME_FALL))
    return {"fall": float(falls[point]), "today": float(today[point]), **place_of(point)}


def on_bounds(study: Study, name: str, factors: Mapping[str, float]) -> dict[str, str]:
    """The factors of a set that a run made which could go no further: "lower" or "upper" for each.

    On the grid, that is any factor whose next step would leave its range.
    """
    step = ON_BOUND if name == CALIBRATED else study.settings.grid * (1 - 1e-6)
    unchanged = study.factor_sets[CURRENT].shared if name in study.settings.ladder else {}
    return {
        factor: "lower" if value - low < min(step, high - value) else "upper"
        for factor, (low, high) in study.settings.factors.items()
        if low < high and (value := factors.get(factor)) is not None
        if value != unchanged.get(factor) and min(value - low, high - value) < step
    }
