"""The target that costs least: Eq. 17 of Tang, Shah and Benjamin (1969), for a whole study.

Building costs in proportion to the resistance required, which is 1 under today's factors. So

    total cost = resistance required + cost ratio · weighted mean p_f,

where the ratio is the cost of a failure over today's cost of building. Nothing is discounted.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from calibrate.calibration.assessment import Assessment, Assessor
from calibrate.calibration.goal import Goal, goal_of
from calibrate.calibration.risk import resistance_change, risk_of
from calibrate.calibration.run import Progress, run
from calibrate.calibration.solution import HIGHEST_TARGET
from calibrate.errors import InputError
from calibrate.inputs.goal import CALIBRATED, CURRENT
from calibrate.phrases import Phrase
from calibrate.study.study import Study

Row = dict[str, Any]
_NUDGE = 0.005  # in ln size
_SAME_COST = 1e-5  # the search's own scatter
# Where the mean β follows less than this part of a change of target, something else decides it.
_FOLLOWS = 0.5
_NO_LADDER = {"fewest_changes": 0, "recommended": CALIBRATED}  # only the optimum is costed


def _today(assessor: Assessor, today: Assessment, cost_ratio: float) -> dict[str, float | None]:
    """The implied ratio is the one at which a little more resistance everywhere just pays."""

    def costs(nudge: float) -> tuple[float, float]:
        resistance, pf = 0.0, 0.0
        for each, weights, sizes in zip(
            assessor.reliabilities, assessor.weights, today.sizes, strict=True
        ):
            if share := float(weights.sum()):
                nudged = sizes * np.exp(nudge)
                resistance += share * resistance_change(nudged, sizes, each.family.weights)
                pf += share * risk_of(each.solve(nudged).beta, weights)
        return resistance, pf

    (_, pf), (more, safer), (less, weaker) = map(costs, (0, _NUDGE, -_NUDGE))
    return {
        "mean_beta": assessor.mean(today),
        "pf": pf,
        "total_cost": 1 + cost_ratio * pf,
        "implied_cost_ratio": (more - less) / (weaker - safer) if weaker > safer else None,
    }


def _distances(goal: Goal) -> dict[str, float]:
    """How far each family's own target lies above the common one.

    That is the study's target, or the weighted mean of the families' if none of them follows it.
    """
    families = goal.assessor.study.families
    shares = [family.settings.weight for family in families]
    is_followed = any(f.settings.target_beta is None and f.settings.weight for f in families)
    common = goal.target if is_followed else np.average(goal.family_targets, weights=shares)
    return {
        family.name: round(float(target - common), 9)
        for family, target in zip(families, goal.family_targets, strict=True)
        if family.settings.target_beta is not None
    }


def _check(study: Study, cost_ratio: float) -> None:
    if CURRENT not in study.factor_sets:
        raise InputError(
            Phrase("Costs are relative to today's, but the study has no [factor_sets.current].")
        )
    if not 0 < cost_ratio < 1e12:
        raise InputError(
            Phrase("--cost-ratio: found {found}; expected a number above zero.", found=cost_ratio)
        )
    if study.settings.objective == "least_risk":
        raise InputError(
            Phrase(
                'With objective = "least_risk" no target moves the factors. Add --set '
                "objective=least_squares, or sweep resistance_budget to set risk against cost."
            )
        )
    if all(low == high for low, high in study.settings.factors.values()):
        raise InputError(
            Phrase("Every factor is held fixed, so no target moves them. Give one a range.")
        )


def _calibrated(
    study: Study, target: float, distances: Mapping[str, float], cost_ratio: float
) -> Row:
    own = {name: round(target + distance, 9) for name, distance in distances.items()}
    families = {
        name: table | {"target_beta": own[name]} if name in own else table
        for name, table in study.source.document["families"].items()
    }
    result = run(study.with_changes({"target_beta": target, "families": families} | _NO_LADDER))
    found = result.summary["factor_sets"][CALIBRATED]
    resistance = 1 + found["resistance_change"]
    return {
        "target_beta": target,
        "family_targets": own,
        "mean_beta": found["beta"]["mean"],
        "resistance": resistance,
        "pf": found["risk"],
        "total_cost": resistance + cost_ratio * found["risk"],
        "factors": found["factors"],
        "warnings": [*result.alarms, *result.notes],
    }


def _least_between(rows: Sequence[Row], cost_ratio: float) -> float:
    """Both parts of the cost are smooth in the target, so they are joined by curves."""
    targets = [row["target_beta"] for row in rows]
    fine = np.round(np.arange(targets[0], targets[-1] + 1e-9, 0.01), 9)
    parts = [[row["resistance"], np.log(max(row["pf"], 1e-300))] for row in rows]
    resistance, log_pf = PchipInterpolator(targets, parts)(fine).T
    return float(fine[(resistance + cost_ratio * np.exp(log_pf)).argmin()])


def _is_held(tried: Sequence[Row], target: float) -> bool:
    """Whether the mean β fails to follow the target, on either side of it."""
    targets, means = (np.array([row[key] for row in tried]) for key in ("target_beta", "mean_beta"))
    beside = (targets[:-1] <= target) & (target <= targets[1:])
    return bool(((np.diff(means) / np.diff(targets))[beside] < _FOLLOWS).any())


def economic_target(
    study: Study, cost_ratio: float, targets: Sequence[float], progress: Progress
) -> dict[str, Any]:
    """The families' own targets move with the study's. Its floor, safeguard and ranges hold."""
    _check(study, cost_ratio)
    assessor = Assessor(study)
    today = assessor.assess(CURRENT, study.factor_sets[CURRENT])
    distances = _distances(goal_of(assessor, today))
    for name, distance in distances.items():
        if not 0 <= targets[0] + distance <= targets[-1] + distance <= HIGHEST_TARGET:
            raise InputError(
                Phrase(
                    "The target of {family} lies {distance:+.2f} from the common one, so it would "
                    "leave the range from 0 to 8. Narrow --lowest and --highest.",
                    family=name,
                    distance=distance,
                )
            )

    tried = []
    for number, target in enumerate(targets):
        progress(
            Phrase("Calibrating for a target of {target:.2f}", target=target), number / len(targets)
        )
        tried.append(_calibrated(study, target, distances, cost_ratio))
    rows = list(tried)
    if (between := _least_between(tried, cost_ratio)) not in targets:
        rows.append(_calibrated(study, between, distances, cost_ratio))
        rows.sort(key=lambda row: row["target_beta"])
    # Targets that give the same factors cost the same. The nearest to the β reached names them.
    least = min(row["total_cost"] for row in rows)
    cheapest = [row for row in rows if row["total_cost"] < least + _SAME_COST]
    best = min(cheapest, key=lambda row: abs(row["target_beta"] - row["mean_beta"]))
    held = _is_held(tried, best["target_beta"])
    return {
        "format": 1,
        "study": study.name,
        "cost_ratio": cost_ratio,
        "best": best,
        "at_end": held or cheapest[0] is rows[0] or cheapest[-1] is rows[-1],
        "held": held,
        "safeguard": study.settings.safeguard,
        "today": _today(assessor, today, cost_ratio),
        "targets": rows,
    }
