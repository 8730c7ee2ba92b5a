"""Many cubic Hermite curves on evenly spaced nodes, evaluated without a search."""

from collections.abc import Callable

import numpy as np

from calibrate.arrays import Array


class Splines:
    """One curve for each row of `values`. Positions and slopes count in node spacings."""

    def __init__(self, values: Array, slopes: Array, dtype: type = np.float64) -> None:
        self.cells = values.shape[-1] - 1
        self._values: Array = np.asarray(values, dtype).ravel()
        self._slopes: Array = np.asarray(slopes, dtype).ravel()

    def cell(self, position: Array, rows: Array | int) -> tuple[Array, Array]:
        """The flat index of the node before each position, and the distance from it."""
        node = np.floor(np.fmin(np.fmax(position, 0), self.cells - 1))
        return node.astype(np.intp) + rows * (self.cells + 1), position - node

    def __call__(self, position: Array, rows: Array | int) -> tuple[Array, Array]:
        """Value and slope. Beyond its ends a curve goes on straight."""
        return self.in_cell(*self.cell(position, rows))

    def in_cell(self, node: Array, offset: Array) -> tuple[Array, Array]:
        start, left = self._values.take(node), self._slopes.take(node)
        square, cube = _bend(self._values[1:].take(node) - start, left, self._slopes[1:].take(node))
        # Horner's rule, for the value and the slope together: the innermost step of the search.
        t = offset.clip(0, 1)
        cube = cube * t
        square = square + cube
        chord = square * t + left
        slope = (square + cube) * t + chord
        return chord * t + start + slope * (offset - t), slope


def _bend(rise: Array, left: Array, right: Array) -> tuple[Array, Array]:
    """The coefficients of t² and t³ in a cell, from its rise and the slopes at its ends."""
    excess = rise - left
    cube = right - rise - excess
    return excess - cube, cube


def without_overshoot(values: Array, slopes: Array) -> Array:
    """Fritsch and Carlson's bound, which keeps a cubic from overshooting beside a kink or a cap."""
    rise = np.abs(np.diff(values))
    rise = np.concatenate([rise[:, :1], rise, rise[:, -1:]], axis=1)
    bound = 3 * np.minimum(rise[:, 1:], rise[:, :-1])
    return slopes.clip(-bound, bound)


class FineSpline:
    """A smooth function of a normal value u that is slow to compute, as one fine spline.

    The error is about 10⁻¹⁰ of its fourth derivative. Beyond the nodes the function itself is used.
    """

    _REACH, _PER_UNIT = 12, 64

    def __init__(self, function: Callable[[Array], Array]) -> None:
        self._function, last = function, self._REACH * self._PER_UNIT + 1
        y = function(np.arange(1 - last - 2, last + 3) / self._PER_UNIT)
        values, slopes = y[2:-2], (8 * (y[3:-1] - y[1:-3]) - (y[4:] - y[:-4])) / 12
        self._powers = values, slopes, *_bend(np.diff(values), slopes[:-1], slopes[1:])

    def __call__(self, u: Array) -> Array:
        if not (inside := np.abs(u) <= self._REACH).all():
            mended: Array = np.array(self(np.where(inside, u, 0)))
            mended[~inside] = self._function(np.asarray(u)[~inside])
            return mended
        t = u * self._PER_UNIT
        node = np.floor(t)
        t -= node
        node = node.astype(np.intp) + self._REACH * self._PER_UNIT
        y: Array = self._powers[3].take(node)
        for power in self._powers[2::-1]:
            y *= t
            y += power.take(node)
        return y
