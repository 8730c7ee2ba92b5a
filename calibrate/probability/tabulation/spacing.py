"""The levels at which a curve has its nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.arrays import Array

# Lengths in deviations of the level are multiples of a row's `scale`.
_KNEE = 3.0  # deviations: within it the index is nearly straight, and beyond it bends ever less
_SHALLOWEST = -6.0  # deviations on the safe side, where the index goes on straight anyway
# The last node is at most at the greater of these: a level of 3, where a resistance is 5 % of its
# median and may be about to vanish, and 12 deviations, beyond which no index matters.
_DEEPEST_LEVEL, _DEEPEST = 3.0, 12.0
_UNBOUNDED = 0.15  # a row with less of its span beyond an index of 4 nears a bound
_CROWDING_RATE = 1.5  # crowding for each e-fold by which that part falls short
_MOST_CROWDING = 8.0  # more would leave too few nodes for the body of the distribution
_NO_SPAN = 1e-3  # a last node this near the median is that of a constant


@dataclass(frozen=True)
class Spacing:
    """Each row's levels: even near zero and wider beyond the knee, as y = knee · sinh(t).

    Where a bounded variable stops the level, the index rises without end. The steps in t then
    shrink towards the last node, by a factor of exp(`crowding`) in all.
    """

    knee: Array
    first: Array
    last: Array
    crowding: Array

    @cached_property
    def _gap(self) -> Array | None:
        """Where the steps would end, in spans beyond the last node; None if all are even."""
        return 1 / np.expm1(np.maximum(self.crowding, 1e-6)) if self.crowding.any() else None

    def levels(self, nodes: int) -> Array:
        part = np.linspace(0, 1, nodes)
        if (gap := self._gap) is not None:
            part = -(1 + gap[:, None]) * np.expm1(-np.log1p(1 / gap[:, None]) * part)
        t = self.first[:, None] + (self.last - self.first)[:, None] * part
        levels: Array = self.knee[:, None] * np.sinh(t)
        return levels

    def _part(self, level: Array, rows: Array) -> Array:
        first = self.first[rows]
        part: Array = (_arcsinh(level / self.knee[rows]) - first) / (self.last[rows] - first)
        return part

    def share(self, level: Array, rows: Array) -> Array:
        """Where a level lies between the first node, at 0, and the last, at 1."""
        share = self._part(level, rows)
        if (gap := self._gap) is not None:
            share = np.log1p(-np.minimum(share, 1) / (1 + gap[rows])) / -np.log1p(1 / gap)[rows]
        return share

    def stretch(self, level: Array, rows: Array) -> Array:
        """The derivative of the level by the share."""
        rate: Array = np.sqrt(self.knee[rows] ** 2 + level**2) * (self.last - self.first)[rows]
        if (gap := self._gap) is not None:
            rate = rate * np.log1p(1 / gap)[rows] * (1 + gap[rows] - self._part(level, rows))
        return rate


def _arcsinh(x: Array) -> Array:
    """In half the time of numpy's, which keeps digits near zero that no table needs."""
    value: Array = np.copysign(np.log(np.abs(x) + np.sqrt(x * x + 1)), x)
    return value


def spacing_for(scale: Array, shallowest: Array, at_four: Array, deepest: Array) -> Spacing:
    """From each row's levels at the near end of its rays, at an index of 4, and at the far end."""
    knee = _KNEE * scale
    shallowest = np.minimum(np.maximum(shallowest, _SHALLOWEST * scale), -scale)
    deepest = np.minimum(deepest, np.maximum(_DEEPEST_LEVEL, _DEEPEST * scale))
    first, last = np.arcsinh(shallowest / knee), np.arcsinh(np.maximum(deepest, scale) / knee)
    # An unbounded quantity has about a third left, and one with none left has a cap, not a bound.
    left = (last - np.arcsinh(at_four / knee)) / (last - first)
    crowding = _CROWDING_RATE * np.log(_UNBOUNDED / np.maximum(left, 1e-12))
    bounded = (left > 0) & (last > _NO_SPAN)
    return Spacing(knee, first, last, np.where(bounded, crowding.clip(0, _MOST_CROWDING), 0))
