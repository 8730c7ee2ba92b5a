"""What `fit --json` prints."""

import math
from dataclasses import asdict
from typing import Any

from calibrate import __version__
from calibrate.analyses.fitting import standards
from calibrate.analyses.fitting.analysis import Analysis
from calibrate.analyses.fitting.cautions import cautions
from calibrate.analyses.fitting.estimate import OTHERS, FittedVariable
from calibrate.analyses.fitting.trends import Trend
from calibrate.arrays import Array
from calibrate.probability.fitting import sample


def summary_of(analysis: Analysis) -> dict[str, Any]:
    selection = analysis.selection

    def row(index: int) -> dict[str, Any]:
        return {"row": selection.table.row_numbers[index], "specimen": selection.specimens[index]}

    summary = {
        "format": 1,
        "version": __version__,
        "file": analysis.file,
        "name": analysis.name,
        "tail": analysis.options.failing_tail,
        **_estimate(analysis, analysis.whole, analysis.rows),
        "groups": {
            name: _estimate(analysis, estimate, analysis.group_rows[name])
            for name, estimate in analysis.groups.items()
        },
        "groups_not_fitted": analysis.unfitted,
        "trends": {trend.against.label: _trend(trend) for trend in analysis.trends},
        "outliers": [row(i) | {"value": selection.values[i]} for i in analysis.outliers],
        "rows_read": len(selection.table),
        "left_out": [
            row(i) | {"reason": why.reason} for i, why in sorted(selection.left_out.items())
        ],
        "skipped": selection.table.skipped,
        "options": asdict(analysis.options),
        "warnings": cautions(analysis),
    }
    return {key: plain(value) for key, value in summary.items()}


def _estimate(analysis: Analysis, estimate: FittedVariable, rows: Array) -> dict[str, Any]:
    chances = {"characteristic": standards.CHARACTERISTIC, "design": standards.DESIGN}
    return {
        "n": estimate.n,
        "n_stopped": estimate.n_stopped,
        "bias": estimate.bias,
        "bias_interval": estimate.intervals[0],
        "cov": estimate.cov,
        "cov_interval": estimate.intervals[1],
        "sample_cov": estimate.sample_cov,
        "distribution": estimate.chosen.name,
        "predictive_cov": estimate.with_uncertainty.cov if estimate.with_uncertainty else None,
        "written_cov": estimate.row and estimate.row.cov,
        **_of_a_gev(estimate),
        "return_levels": [
            {"period": period, "level": level, "interval": interval}
            for period, (level, interval) in estimate.return_levels.items()
        ],
        "candidates": [
            {"distribution": each.name, "distance": each.distance, "p_value": each.p_value}
            for each in estimate.candidates
        ],
        "not_rejected": [each.name for each in estimate.alike],
        "predictive_fractiles": {
            "high" if high else "low": {
                name: estimate.predictive.fractile(chance, high) for name, chance in chances.items()
            }
            for high in estimate.sides
        },
        "beta_check": [
            {"by_row": beta, "other_cov": other, "by_predictive": true}
            for beta, trues in zip(estimate.betas, estimate.true_betas, strict=True)
            for other, true in zip(OTHERS, trues, strict=True)
        ],
        "annex_d": analysis.annex_d(rows),
        "aisi": estimate.correction and {"C_P": estimate.correction, "cov": estimate.aisi_cov},
    }


def _of_a_gev(estimate: FittedVariable) -> dict[str, Any]:
    if not estimate.is_gev:
        return {}
    _, location, scale = estimate.chosen.fitted.parameters
    return {
        "shape": estimate.shape,
        "shape_interval": estimate.predictive.shape_interval(sample.ENDS),
        "location": location,
        "scale": scale,
        "written_shape": estimate.row and estimate.row.shape,
    }


def _trend(trend: Trend) -> dict[str, Any]:
    return {
        "n": len(trend.rows),
        "correlation": trend.correlation,
        "p_value": trend.p_value,
        "significant": trend.matters,
        "slices": [
            ({"text": each.text} if each.text else {"range": trend.range_of(each)})
            | {"n": len(each.rows), "bias": each.mean, "cov": each.cov}
            for each in trend.slices
        ],
    }


def plain(value: Any) -> Any:
    """As JSON holds it: no arrays, no phrases and no NaN."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return "".join(value) if isinstance(value, str) else value
