"""The figures that a summary of version 0.1.0 lacks, worked out from that run's own points."""

import copy
from typing import Any

import pandas as pd

from calibrate.calibration import risk
from calibrate.calibration.summary import greatest_fall, on_bounds
from calibrate.inputs.goal import CALIBRATED, CURRENT, ROUNDED
from calibrate.study.study import Study

_PLACE = ["family", "member", "load_case"]


def completed(summary: dict[str, Any], points: pd.DataFrame, study: Study) -> dict[str, Any]:
    """Every stored figure is kept. The first release has no risks, and neither has the rest."""
    if "scenarios" in summary:
        return summary
    summary = copy.deepcopy(summary) | {"scenarios": {}}
    sets, within = summary["factor_sets"], _with_weights_in_families(points, study)
    for name, each in sets.items():
        sets[name] = each = _risks(points, name) | each
        if CURRENT in sets:
            today, new, weights = within[[f"beta_{CURRENT}", f"beta_{name}", "weight"]].to_numpy().T
            fall = greatest_fall(today, new, weights, lambda row: dict(points.iloc[row][_PLACE]))
            summary.setdefault("greatest_falls", {})[name] = fall
            each["greatest_fall"] = fall["fall"] if fall else 0.0
        if name in (CALIBRATED, ROUNDED):
            each["on_bounds"] = on_bounds(study, name, each["factors"])
        for family in study.families:
            own = points["family"] == family.name
            share = float(points["weight"][own].sum() / points["weight"].sum())
            stored = each["families"][family.name]
            each["families"][family.name] = {"share": share, **_risks(within[own], name), **stored}
    return summary


def _with_weights_in_families(points: pd.DataFrame, study: Study) -> pd.DataFrame:
    """In a family of no weight, the load cases still have theirs."""
    weights = points["weight"].astype(float)
    for family in study.families:
        if not weights[own := points["family"] == family.name].any():
            by_case = dict(zip(family.cases.labels, family.cases.weights, strict=True))
            weights[own] = points["load_case"][own].map(by_case)
    return points.assign(weight=weights)


def _risks(points: pd.DataFrame, name: str) -> dict[str, Any]:
    beta, weights = points[f"beta_{name}"].to_numpy(), points["weight"].to_numpy()
    found: dict[str, Any] = {"risk": risk.risk_of(beta, weights)}
    if f"beta_{CURRENT}" in points:
        today = points[f"beta_{CURRENT}"].to_numpy()
        found["risk_change"] = risk.risk_change(beta, today, weights)
        found["weaker_share"] = risk.weaker_share(beta, today, weights)
    return found
