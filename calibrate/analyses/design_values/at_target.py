"""The size at which one point just meets a target, and its design point there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from calibrate.arrays import Array
from calibrate.calibration.any_limit_state import LimitStateReliability
from calibrate.calibration.reliability import Pair, SeparableReliability
from calibrate.calibration.solution import Reliability
from calibrate.errors import AnalysisError
from calibrate.phrases import Phrase
from calibrate.probability.form import DesignPoints, Status, solve
from calibrate.probability.tabulation.size_table import SizeTable
from calibrate.study.family import Family, SeparableFamily
from calibrate.study.process_load import LIFETIME, WIND
from calibrate.study.variables import Quantity

Numbers = Mapping[str, float]
_TIGHT = 1e-5  # on the design point
_MET = 1e-3  # a β further than this from the target has jumped past it
_FLAT = 1e-5  # a change in β that is no more than FORM's own error
_WIDENINGS = 8  # of a bracket of sizes: they end 10⁵ times away from the first guess
_ROW = np.zeros(1, np.intp)


@dataclass(frozen=True)
class Side:
    """All that a formula reads, at the design point and at the medians, and the nominal values."""

    design: Numbers
    medians: Numbers
    nominal: Numbers


@dataclass(frozen=True)
class AtTarget:
    """One combination. A limit state that is not parted in two stands for both sides."""

    size: float
    beta: float  # above the target if the point meets that with no resistance at all
    resistance: Side
    load: Side
    alpha: Numbers
    u: Numbers
    falls: bool = False  # whether β falls as the size grows, so that `size` is the most allowed


def numbers(values: Mapping[str, Array], row: int = 0) -> dict[str, float]:
    return {name: float(each.flat[row if each.size > 1 else 0]) for name, each in values.items()}


def at_target(reliability: Reliability, point: int, target: float) -> dict[str, AtTarget]:
    """By FORM, for each combination."""
    family = reliability.family
    if isinstance(reliability, SeparableReliability):
        pairs = zip(reliability.family.loads.items(), reliability.pairs, strict=True)
        return {
            label: _of_pair(reliability.family, load, pair, point, target)
            for (label, load), pair in pairs
        }
    assert isinstance(reliability, LimitStateReliability)
    reach, tables = reliability.family.reach, reliability.tables
    guess = float(reach[1][point]) if reach else 1.0
    return {
        label: _of_limit_state(family, table, numbers(nominal, point), point, guess, target)
        for (label, nominal), table in zip(reliability.family.nominal.items(), tables, strict=True)
    }


def governing_of(family: Family, point: int, found: Mapping[str, AtTarget]) -> str:
    """The combination that needs the greatest size, or else the one that allows the least."""
    needs = {label: own.size for label, own in found.items() if own.size and not own.falls}
    allows = {label: own.size for label, own in found.items() if own.falls}
    if needs and allows and max(needs.values()) > min(allows.values()):
        raise AnalysisError(
            Phrase(
                "No design of {point} meets the target: {one} needs a greater size than {other} "
                "allows.",
                point=family.point_at(point),
                one=max(needs, key=needs.__getitem__),
                other=min(allows, key=allows.__getitem__),
            )
        )
    if allows and not needs:
        return min(allows, key=allows.__getitem__)
    return max(found, key=lambda label: needs.get(label, 0))


def by_method(
    reliability: Reliability, sizes: Array, point: int, size: float, target: float
) -> tuple[float, float]:
    """By the study's method: β at `size`, and the size that meets the target.

    The family's other points are solved too, at `sizes`.
    """

    def beta(own: float) -> float:
        changed = sizes.copy()
        changed.flat[point] = own
        return float(reliability.solve(changed).beta.flat[point])

    guess = size or float(sizes.max())
    return beta(size), _size_for(reliability.family, point, beta, guess, target, 1e-5)[0]


def _unmet(family: Family, point: int, status: int = 0) -> AnalysisError:
    reason = Status(status).reason if status else Phrase("β does not reach it")
    return AnalysisError(
        Phrase(
            "No design of {point} meets the target: {reason}.",
            point=family.point_at(point),
            reason=reason,
        )
    )


def _size_for(
    family: Family,
    point: int,
    beta: Callable[[float], float],
    guess: float,
    target: float,
    tolerance: float,
) -> tuple[float, bool]:
    """The size that just meets the target, and whether β falls with the size there.

    It is found by Brent's method, in a bracket that widens from the guess. It is zero if any size
    is enough.
    """
    beta = cache(beta)
    enough = beta(guess) >= target
    ratios = np.exp(0.05 * 2.0 ** np.arange(_WIDENINGS + 1))
    smaller = [*guess / ratios] + [0.0] * family.size_may_be_zero
    larger = [*guess * ratios]

    def crossing(sizes: list[float]) -> float | None:
        for near, far in pairwise([guess, *sizes]):
            if (beta(far) >= target) != enough:
                return float(brentq(lambda z: beta(z) - target, near, far, xtol=tolerance * near))
        return None

    if not enough:
        falls = beta(smaller[0]) > beta(guess) + _FLAT
        size = crossing(smaller if falls else larger)
    elif (size := crossing(smaller)) is None and beta(smaller[-1]) > beta(guess) + _FLAT:
        size = crossing(larger)
        falls = size is not None
    else:
        falls = False
    if size is None and not (enough and smaller[-1] == 0):
        raise _unmet(family, point)
    return size or 0.0, falls


def _of_limit_state(
    family: Family, table: SizeTable, nominal: Numbers, point: int, guess: float, target: float
) -> AtTarget:
    limit_state, points = table.limit_state, np.array([point])

    def solved(size: float) -> DesignPoints:
        found = table.solve(np.array([size]), points)
        if not found.converged[0]:
            raise _unmet(family, point, found.status[0])
        return found

    size, falls = _size_for(family, point, lambda z: float(solved(z).beta[0]), guess, target, 1e-8)
    found, sizes = solved(size), np.array([size])
    if size and abs(found.beta[0] - target) > _MET:
        raise _unmet(family, point)
    design, medians = (
        numbers(limit_state.values(points, sizes, u)) for u in (found.u, 0 * found.u)
    )
    side, alpha = Side(design, medians, nominal), limit_state.alpha(points, sizes, found)
    alphas, u = (
        dict(zip(limit_state.names, x[:, 0].tolist(), strict=True)) for x in (alpha, found.u)
    )
    return AtTarget(size, float(found.beta[0]), side, side, alphas, u, falls)


def _of_pair(
    family: SeparableFamily, load: Quantity, pair: Pair, point: int, target: float
) -> AtTarget:
    """Newton's method on ln D_n, for which FORM gives the slope: dβ/d ln D_n = −1/|∇g|."""
    members, cases = np.divmod([point], family.shape[1])
    margins, z = pair.first_order.margins, np.zeros(1)
    for _ in range(40):
        beta, slope, level = margins.each(z, members, cases)
        z = z + np.clip((target - beta) / slope, -0.3, 0.3)
    u = np.concatenate(
        [
            margins.resistance.design_point(level, members),
            margins.load.design_point(z - level, cases),
        ]
    )
    log_dead_load = pair.balance[members, cases] - z
    for _ in range(20):
        found = solve(pair.limit_state(members, cases, log_dead_load), u, _ROW, _TIGHT)
        if not found.converged[0] or abs(found.beta[0] - target) < 1e-6:
            break
        u, log_dead_load = found.u, log_dead_load + (found.beta - target) * found.steepness
    if not abs(found.beta[0] - target) < 1e-6:
        raise _unmet(family, point, found.status[0])

    def side(own: Quantity, u: Array, rows: Array) -> Side:
        design, medians = (numbers(own.function.arguments(each, rows)) for each in (u, 0 * u))
        nominal = numbers(own.nominal, rows[0])
        if LIFETIME in own.function.marginals and own is load:
            # The wind's own variables are inside the greatest sum.
            nominal = {name: value for name, value in nominal.items() if name not in WIND}
            nominal[LIFETIME] = sum(family.cases.values[key][rows[0]] for key in ("live", "wind"))
        return Side(design, medians, nominal)

    split = len(family.resistance.function.marginals)
    sides = side(family.resistance, found.u[:split], members), side(load, found.u[split:], cases)
    alpha, at = (
        dict(zip(pair.names, x[:, 0].tolist(), strict=True)) for x in (found.alpha, found.u)
    )
    return AtTarget(float(np.exp(-log_dead_load[0])), target, *sides, alpha, at)
