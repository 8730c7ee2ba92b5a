"""A second opinion on a run: FORM, SORM and importance sampling for some of its points."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from calibrate.analyses.simulated_lives import sample_lives
from calibrate.arrays import Array
from calibrate.calibration.any_limit_state import by_method
from calibrate.calibration.assessment import Assessor
from calibrate.calibration.reliability import Pair, SeparableReliability
from calibrate.calibration.solution import HIGHEST_TARGET, Reliability
from calibrate.calibration.systems import SystemReliability
from calibrate.errors import InputError
from calibrate.loads.lifetime import LifetimeMaximum
from calibrate.phrases import Phrase
from calibrate.probability.adaptive_sampling import Effort, sample_rows
from calibrate.probability.exact import lines_serve, ways_of_failing
from calibrate.probability.first_order_system import system_index
from calibrate.probability.form import Status
from calibrate.probability.functions import LimitState
from calibrate.probability.lattice import BLOCK
from calibrate.probability.sampling import Z_95, sample
from calibrate.probability.sorm import breitung
from calibrate.probability.tabulation.size_table import SizeTable
from calibrate.study.factor_sets import FactorSet
from calibrate.study.process_load import LIFETIME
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
    if isinstance(reliability, SystemReliability):
        return _of_system(reliability, sizes.ravel()[rows], rows, plan)
    if isinstance(reliability, SeparableReliability):
        each = np.array([_of_pair(p, -np.log(sizes), rows, plan) for p in reliability.pairs])
    else:
        own = sizes.ravel()[rows]
        each = np.array([_of_limit_state(t, own, rows, plan) for t in reliability.tables])
    # As in the run, the weakest combination governs. One that is out of sampling's reach, or next
    # to it, cannot be the weakest, so it spoils no opinion.
    idle = each[:, :1] > np.maximum(each[:, 0].min(axis=0) + _FAR_BEHIND, HIGHEST_TARGET)
    least: Array = np.where(idle & np.isnan(each), np.inf, each).min(axis=0)
    return least


def _of_limit_state(table: SizeTable, sizes: Array, points: Array, plan: Plan) -> Array:
    limit_state, rows = table.limit_state.at(points, sizes), np.arange(len(points))
    found = table.solve(sizes, points)
    second_order, _ = breitung(limit_state, found, rows)
    sampled, serve = np.empty((3, len(rows))), lines_serve(table.limit_state, points, sizes, found)
    sampled[:, ~serve] = _adaptively(limit_state, len(found.u), rows[~serve], plan)
    if serve.any():
        # Most samples go about the design points, and the rest about the origin.
        ways = ways_of_failing(
            table.limit_state, points[serve], sizes[serve], found.part(rows[serve])
        )
        nearest = ways[0].u * (ways[0].beta > 0)
        others = [np.where(np.isfinite(way.beta), way.u, nearest) for way in ways[1:]]
        centres = np.stack([*[nearest] * 4, *others, *others, 0 * nearest], axis=1)
        sampled[:, serve] = -special.ndtri(_sampled(limit_state, centres, rows[serve], plan))
    return np.vstack([found.beta, second_order, sampled])


def _of_system(system: SystemReliability, sizes: Array, points: Array, plan: Plan) -> Array:
    rows, found = np.arange(len(points)), [table.solve(sizes, points) for table in system.tables]
    second_order = [
        by_method("sorm", table.limit_state, points, sizes, own).beta
        for table, own in zip(system.tables, found, strict=True)
    ]
    planes = system.planes([own.alpha for own in found], points)
    estimates = [
        system_index(np.array(betas), planes, system.is_series)
        for betas in ([own.beta for own in found], second_order)
    ]
    joint = system.joint
    return np.vstack(
        [*estimates, _adaptively(joint.at(points, sizes), len(joint.names), rows, plan)]
    )


def _adaptively(limit_state: LimitState, dimension: int, rows: Array, plan: Plan) -> Array:
    """β and the ends of its interval, where design points do not show where failure lies.

    The particles and the samples are others than those of `exact`.
    """
    effort = Effort(0.0, 1024, (-(-plan.samples // BLOCK),), 20_000, seed=plan.seed + 2)
    beta, error, _ = sample_rows(limit_state, dimension, rows, effort)
    return np.array([beta, beta - Z_95 * error, beta + Z_95 * error])


def _of_pair(pair: Pair, log_dead_load: Array, rows: Array, plan: Plan) -> Array:
    limit_state, everywhere = pair.solve(log_dead_load)
    found = everywhere.part(rows)
    second_order, _ = breitung(limit_state, found, rows)
    # Most samples go about the design point. Some go where the resistance or the load would fail
    # the member alone, which is where a second design point lies.
    z, margins = (pair.balance - log_dead_load).ravel()[rows], pair.margins
    weak = margins.resistance.design_point(z, limit_state.resistance_rows[rows])
    heavy = margins.load.design_point(z, limit_state.load_rows[rows])
    alone = [np.concatenate([weak, 0 * heavy]), np.concatenate([0 * weak, heavy])]
    centres = np.stack([*[np.nan_to_num(found.u)] * 8, *alone], axis=1) * (z > 0)
    if isinstance(limit_state.load.marginals.get(LIFETIME), LifetimeMaximum):
        sampled = -special.ndtri(sample_lives(limit_state, centres, rows, plan.samples, plan.seed))
    else:
        sampled, lost = -special.ndtri(_sampled(limit_state, centres, rows, plan)), ~found.converged
        sampled[:, lost] = _adaptively(limit_state, len(found.u), rows[lost], plan)
    return np.vstack([found.beta, second_order, sampled])


def _sampled(limit_state: LimitState, centres: Array, rows: Array, plan: Plan) -> Array:
    """p_f and the upper and lower ends of its interval, as [3, point]."""
    estimate = sample(limit_state, centres, rows, plan.samples, plan.seed)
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
                member, case = divmod(row, family.shape[1])
                found = [value if np.isfinite(value) else None for value in values]
                entries[first + row] = {
                    "family": family.name,
                    "member": family.members.each[member].name,
                    "load_case": family.cases.labels[case],
                    "chosen": "weakest" if first + row in weakest else "sample",
                    "run": float(beta[first + row]),
                    **dict(zip(("form", "sorm", "sampling"), found, strict=False)),
                    "interval": found[3:],
                }
        first += sizes.size
    return [entries[point] for point in chosen.tolist()]
