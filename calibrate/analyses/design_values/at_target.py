"""The size at which one point just meets a target, and its design point there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from calibrate.arrays import Array
from calibrate.calibration.one_point import DesignPoint
from calibrate.calibration.solution import Reliability
from calibrate.errors import AnalysisError
from calibrate.phrases import Phrase
from calibrate.study.family import Family

_MET = 1e-3  # a β further than this from the target has jumped past it
_FLAT = 1e-5  # a change in β that is no more than FORM's own error
_SAME_SIZE = 1e-6
_WIDENINGS = 8  # of a bracket of sizes: they end 10⁵ times away from the first guess


@dataclass(frozen=True)
class AtTarget(DesignPoint):
    """`beta` is above the target if the point meets that with no resistance at all."""

    size: float
    falls: bool  # whether β falls as the size grows, so that `size` is the most allowed


def at_target(reliability: Reliability, point: int, target: float) -> dict[str, AtTarget]:
    """By FORM, for each combination."""
    return {
        label: _of_combination(reliability, combination, point, target)
        for combination, label in enumerate(reliability.family.combinations)
    }


def _of_combination(reliability: Reliability, index: int, point: int, target: float) -> AtTarget:
    family = reliability.family

    def solved(size: float) -> DesignPoint:
        try:
            return reliability.design_point(index, point, size)
        except AnalysisError as error:
            raise _unmet(family, point, error.args[0]) from None

    guess = reliability.first_guess(index, point, target)
    size, falls = _size_for(family, point, lambda z: solved(z).beta, guess, target, 1e-8)
    found = solved(size)
    if size and abs(found.beta - target) > _MET:
        raise _unmet(family, point)
    return AtTarget(**vars(found), size=size, falls=falls)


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
    # Under dead load alone all need the same. The first is then named, whatever the round-off.
    greatest = max(needs.values(), default=0) * (1 - _SAME_SIZE)
    return next(label for label in found if needs.get(label, 0) >= greatest)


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


def _unmet(family: Family, point: int, reason: str = "") -> AnalysisError:
    return AnalysisError(
        Phrase(
            "No design of {point} meets the target: {reason}.",
            point=family.point_at(point),
            reason=reason or Phrase("β does not reach it"),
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

    # β mostly rises with the size. It falls where z is a limit, such as a tolerance.
    if enough:
        size, falls = crossing(smaller), False
        if size is None and beta(smaller[-1]) > beta(guess) + _FLAT:
            size = crossing(larger)
            falls = size is not None
    else:
        falls = beta(smaller[0]) > beta(guess) + _FLAT
        size = crossing(smaller if falls else larger)
    if size is None and not (enough and smaller[-1] == 0):
        raise _unmet(family, point)
    return size or 0.0, falls
