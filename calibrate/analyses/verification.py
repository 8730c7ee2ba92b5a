"""A second opinion on a run: FORM, SORM and importance sampling for some of its points."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from calibrate.analyses.simulated_lives import sample_lives
from calibrate.arrays import Array
from calibrate.calibration.assessment import Assessor
from calibrate.calibration.one_point import Examined
from calibrate.calibration.solution import HIGHEST_TARGET, Reliability
from calibrate.errors import InputError
from calibrate.phrases import Phrase
from calibrate.probability.adaptive_sampling import Effort, sample_rows
from calibrate.probability.form import Status
from calibrate.probability.functions import LimitState
from calibrate.probability.lattice import BLOCK
from calibrate.probability.sampling import Z_95, sample
from calibrate.study.factor_sets import FactorSet
from calibrate.study.study import Study

_FAR_BEHIND = 2.0  # in β: much more than FORM is ever out by


@dataclass(frozen=True)
class Plan:
    weakest: int
    others: int
    samples: int
    seed: int


def _opinions(reliability: Reliability, sizes: Array, rows: Array, plan: Plan) -> Array:
    """FORM's, SORM's and sampling's β, and the ends of its interval, as [opinion, point]."""
    by_lives = reliability.family.has_lifetime_load
    each = np.array(
        [
            [own.form, own.sorm, *_by_sampling(own, plan, by_lives)]
            for own in reliability.examine(sizes, rows)
        ]
    )
    # As in the run, the weakest combination governs. One that is out of sampling's reach, or next
    # to it, cannot be the weakest, so it spoils no opinion.
    idle = each[:, :1] > np.maximum(each[:, 0].min(axis=0) + _FAR_BEHIND, HIGHEST_TARGET)
    least: Array = np.where(idle & np.isnan(each), np.inf, each).min(axis=0)
    return least


def _by_sampling(examined: Examined, plan: Plan, by_lives: bool) -> Array:
    """β and the ends of its interval, as [3, point]."""
    limit_state, centres, pictured = examined.limit_state, examined.centres, examined.pictured
    rows, sampled = np.arange(len(pictured)), np.empty((3, len(pictured)))
    sampled[:, ~pictured] = _adaptively(limit_state, len(centres), rows[~pictured], plan)
    if pictured.any():
        about_centres = sample_lives if by_lives else _sampled
        chances = about_centres(limit_state, centres, rows[pictured], plan.samples, plan.seed)
        sampled[:, pictured] = -special.ndtri(chances)
    return sampled


def _adaptively(limit_state: LimitState, dimension: int, rows: Array, plan: Plan) -> Array:
    """β and the ends of its interval, where design points do not show where failure lies.

    The particles and the samples are others than those of `exact`.
    """
    effort = Effort(0.0, 1024, (-(-plan.samples // BLOCK),), 20_000, seed=plan.seed + 2)
    beta, error, _ = sample_rows(limit_state, dimension, rows, effort)
    return np.array([beta, beta - Z_95 * error, beta + Z_95 * error])


def _sampled(
    limit_state: LimitState, centres: Array, rows: Array, samples: int, seed: int
) -> Array:
    """p_f and the upper and lower ends of its interval, as [3, point]."""
    estimate = sample(limit_state, centres, rows, samples, seed)
    chances = [estimate.pf, estimate.high, estimate.low]
    return np.where(estimate.status == Status.CONVERGED, chances, np.nan)


def verify(
    study: Study, stored_set: Mapping[str, Any], beta: Array, plan: Plan
) -> list[dict[str, Any]]:
    """`beta` has the run's own values for that set. A method that failed on a point gives None."""
    if min(plan.weakest, plan.others, plan.seed) < 0 or not 1 <= plan.weakest + plan.others <= 1000:
        raise InputError(
            Phrase("Expected from 1 to 1000 points to verify, and no negative count or seed.")
        )
    if not 1000 <= plan.samples <= 10_000_000:
        raise InputError(
            Phrase(
                "--samples: found {found:d}; expected from 1000 to 10,000,000.", found=plan.samples
            )
        )
    assessor = Assessor(study)
    factors = FactorSet(stored_set["factors"], stored_set["material_factors"])
    counted = np.flatnonzero(np.concatenate([weights.ravel() for weights in assessor.weights]))
    ranked = counted[np.argsort(beta[counted], kind="stable")]
    weakest, rest = ranked[: plan.weakest], np.sort(ranked[plan.weakest :])
    drawn = np.random.default_rng(plan.seed).permutation(rest)[: plan.others]
    chosen = np.concatenate([weakest, np.sort(drawn)])

    entries, first = {}, 0
    for reliability in assessor.reliabilities:
        family = reliability.family
        sizes = family.checked_sizes(factors.of(family))
        rows = chosen[(chosen >= first) & (chosen < first + sizes.size)] - first
        if rows.size:
            opinions = _opinions(reliability, sizes, rows, plan)
            for row, values in zip(rows.tolist(), opinions.T.tolist(), strict=True):
                found = [value if np.isfinite(value) else None for value in values]
                entries[first + row] = {
                    **study.place_of(first + row),
                    "chosen": "weakest" if first + row in weakest else "sample",
                    "run": float(beta[first + row]),
                    **dict(zip(("form", "sorm", "sampling"), found, strict=False)),
                    "interval": found[3:],
                }
        first += sizes.size
    return [entries[point] for point in chosen.tolist()]
