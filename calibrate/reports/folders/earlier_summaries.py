"""The figures that a summary of version 0.1.0 lacks, worked out from that run's own points."""

import copy
from typing import Any

import pandas as pd

from calibrate.calibration import risk
from calibrate.calibration.judge import BETA_FALL
from calibrate.inputs.goal import CALIBRATED, CURRENT, ROUNDED
from calibrate.study.study import Study


def completed(summary: dict[str, Any], points: pd.DataFrame, study: Study) -> dict[str, Any]:
    """Every stored figure is kept. The first release has no risks, and neither has the rest."""
    if "scenarios" in summary:
        return summary
    summary = copy.deepcopy(summary) | {"scenarios": {}}
    sets = summary["factor_sets"]
    for name, each in sets.items():
        sets[name] = each = _risks(points, name) | each
        if CURRENT in sets:
            fall = _greatest_fall(points[points["weight"] > 0], name)
            summary.setdefault("greatest_falls", {})[name] = fall
            each["greatest_fall"] = fall["fall"] if fall else 0.0
        if name in (CALIBRATED, ROUNDED):
            each["on_bounds"] = _on_bounds(each["factors"], study)
        for family in study.families:
            own = points[points["family"] == family.name]
            share = float(own["weight"].sum() / points["weight"].sum())
            if not share:  # within the family, its load cases still have weights
                by_case = dict(zip(family.cases.labels, family.cases.weights, strict=True))
                own = own.assign(weight=own["load_case"].map(by_case))
            stored = each["families"][family.name]
            each["families"][family.name] = {"share": share, **_risks(own, name), **stored}
    return summary


def _risks(points: pd.DataFrame, name: str) -> dict[str, Any]:
    beta, weights = points[f"beta_{name}"].to_numpy(), points["weight"].to_numpy()
    found: dict[str, Any] = {"risk": risk.risk_of(beta, weights)}
    if f"beta_{CURRENT}" in points:
        today = points[f"beta_{CURRENT}"].to_numpy()
        found["risk_change"] = risk.risk_change(beta, today, weights)
        found["weaker_share"] = risk.weaker_share(beta, today, weights)
    return found


def _greatest_fall(points: pd.DataFrame, name: str) -> dict[str, Any] | None:
    falls = (points[f"beta_{CURRENT}"] - points[f"beta_{name}"]).to_numpy()
    if falls.max() <= BETA_FALL:
        return None
    point = points.iloc[int(falls.argmax())]
    place = {key: point[key] for key in ("family", "member", "load_case")}
    return {"fall": float(falls.max()), "today": float(point[f"beta_{CURRENT}"]), **place}


def _on_bounds(factors: dict[str, float], study: Study) -> dict[str, str]:
    return {
        name: end
        for name, (low, high) in study.settings.factors.items()
        for end, bound in (("lower", low), ("upper", high))
        if low < high and name in factors and abs(factors[name] - bound) < 1e-4
    }
