"""How far β could dip in the gaps between the listed load cases, found with no analysis.

The size that a member needs for a given β is convex in the load ratios, or nearly so. So a straight
line between the sizes needed at a gap's two ends does not understate it:

    size │ ●─ ─ ─ ─ ─ ─ ─●   the line
         │  ╲          ╱
         │    ╲______╱       the code's size

Where the code's size stays above the line, there is no dip. Elsewhere the *shortfall* is the size
that is lacking, times dβ/d size. A place in a gap is given by its fraction of the way along.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.terms import Term
from calibrate.loads.cases import Gap, along
from calibrate.study.factor_sets import FactorSet

# The places of the first look. Those by the ends catch a step in the design load.
_FRACTIONS = np.array([0.01, *np.linspace(0, 1, 33)[1:-1], 0.99])
_CLOSER, _ZOOMS = np.linspace(-1, 1, 17), 3  # each closer look spans two steps of the one before
_NO_MEANING = -1e3  # the shortfall of a place where the design has no meaning
_AT_ONCE = 500_000  # places times members, which bounds the memory
_NEWTON_STEPS = 6


class GapScreen:
    """For some `members` of a family, which must keep `beta` with these `factors`.

    Given the factors of `today`, a size that is no less than today's is enough too.
    """

    def __init__(
        self, term: Term, members: Array, beta: float, factors: FactorSet, today: FactorSet | None
    ) -> None:
        self._family, self._members = term.family, members
        self._factors, self._today = factors, today
        self._needed, self._slope = _size_for(beta, term.of_members(members), factors)

    def deepest(self, gaps: Sequence[Gap]) -> tuple[Array, Array]:
        """Each gap's greatest shortfall, and its place. Both are zero if it surely has none."""
        shortfall, place = np.zeros((2, len(gaps)))
        under_line, under_both = self._shortfalls(gaps, np.tile(_FRACTIONS, (len(gaps), 1)))
        # A dip can be narrower than the places are apart, so one step could hide it.
        steps = np.diff(under_line, axis=1)
        doubtful = np.flatnonzero(under_line.max(axis=1) + np.abs(steps).max(axis=1) > 0)
        if doubtful.size:
            # Where the slope falls most, the design load has a kink.
            kink = 1 + np.diff(steps / np.diff(_FRACTIONS), axis=1).argmin(axis=1)
            likeliest = np.c_[under_line.argmax(axis=1), under_both.argmax(axis=1), kink]
            shortfall[doubtful], place[doubtful] = self._closer(
                [gaps[index] for index in doubtful.tolist()], _FRACTIONS[likeliest[doubtful]]
            )
        return shortfall, place

    def _closer(self, gaps: Sequence[Gap], centres: Array) -> tuple[Array, Array]:
        """Look about `centres` [gap, centre], and then ever closer about the worst place."""
        reach = 1 / 32
        for _ in range(_ZOOMS):
            places = (centres[..., None] + reach * _CLOSER).reshape(len(gaps), -1)
            places = places.clip(_FRACTIONS[0], _FRACTIONS[-1])
            _, shortfalls = self._shortfalls(gaps, places)
            centres = np.take_along_axis(places, shortfalls.argmax(axis=1)[:, None], axis=1)
            reach *= _CLOSER[1] - _CLOSER[0]
        return shortfalls.max(axis=1), centres[:, 0]

    def _shortfalls(self, gaps: Sequence[Gap], places: Array) -> tuple[Array, Array]:
        """The worst member's, as [gap, place]: under the line, and under today's size as well."""
        family, interpolated = self._family, along(gaps, places)
        # The family with a load case at each place. It gives only sizes, so it needs no loads.
        dense = replace(
            family,
            cases=replace(family.cases, labels=[""] * places.size),
            case_values={
                name: interpolated(values) if np.size(values) > 1 else values
                for name, values in family.case_values.items()
                if name in family.design.names
            },
        )
        worst, block = np.full((2, places.size), _NO_MEANING), max(1, _AT_ONCE // places.size)
        for first in range(0, len(self._members), block):
            rows = slice(first, first + block)
            members = self._members[rows]
            line = enough = interpolated(self._needed[rows])
            if self._today:
                enough = np.minimum(line, dense.sizes(self._today.of(family), members))
            lacking = np.array([line, enough]) - dense.sizes(self._factors.of(family), members)
            worst = np.fmax(
                worst, np.fmax.reduce(lacking * interpolated(self._slope[rows]), axis=1)
            )
        under_line, under_both = worst.reshape(2, *places.shape)
        return under_line, under_both


def _size_for(beta: float, term: Term, factors: FactorSet) -> tuple[Array, Array]:
    """The sizes [member, case] that give `beta`, by Newton's method, and dβ/d size there.

    A step is at most a quarter of the size, because β can be flat where the design point jumps.
    """
    sizes = term.sizes(factors.of(term.family))
    for _ in range(_NEWTON_STEPS):
        found, slope = term.estimate(sizes)
        step = (beta - found) / np.maximum(slope, 1e-300)
        most = np.where(sizes > 0, sizes, sizes.max(axis=1, keepdims=True)) / 4
        sizes = np.maximum(sizes + np.clip(step, -most, most), 0)
    return sizes, np.maximum(slope, 0)
