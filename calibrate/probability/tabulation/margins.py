"""FORM's β of R against k·S for every pair of a resistance and a load, from their two curves.

A *level* y is a distance from the median: ln(R₀/R) for a resistance, and ln(S/S₀) for a load. The
curves a(y) of R and b(y) of S give the reliability index of reaching each level. The *margin*
z = ln(R₀/(k·S₀)) is what the two levels must add up to for failure. R and S share no variables, so

    β² = min over y of a(y)² + b(z − y)²

which is FORM in the plane (a, b). The least is first picked from a grid of levels, so that it is
the nearest design point's, and one HL-RF step then removes the grid's error. A few hundred curves
thus give β for tens of thousands of pairs.
"""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from calibrate.arrays import Array, slices
from calibrate.probability.tabulation.curves import FAR, Curves

_BLOCK = 1 << 18  # elements at a time: about what a core's cache holds
# Levels in each deviation: FORM's last step mends a coarse grid, except where a bound bends it.
_COARSE, _FINE = 6, 48
_GROWTH = 5  # beyond this many deviations the grid's steps grow in proportion to the level
_SAFE_SIDE = 5  # deviations above its median from which a resistance adds nothing to p_f
_FINEST_STEP = 1e-3  # in level, so that a near constant does not ask for endless levels
_TEMPORARIES = 24  # arrays that `_refined` makes, all of which should stay in the cache
_OWN_LEVELS = 500  # the most that bounded resistances add to the grid of levels


class Margins(Protocol):
    """Each method gives arrays whose first two are β and dβ/dz."""

    resistance: Curves
    load: Curves
    profiles: Array  # a row for each resistance; those with equal rows can share a table

    def each(self, z: Array, resistance_rows: Array, load_rows: Array) -> tuple[Array, ...]:
        """For a flat list of pairs."""
        ...

    def grid(self, z: Array, rows: Array) -> Iterator[tuple[slice, tuple[Array, ...]]]:
        """At margins z [load, node], as [resistance, load, node], by blocks of `rows`."""
        ...


def level_grid(resistance: Curves, load: Curves, per_deviation: int) -> Array:
    """Levels of R, from its safe side to its curves' end, in steps fine enough for R and for S."""
    narrow, load_scale = float(resistance.scale.min()), float(load.scale.min())
    deepest = float(resistance.spacing.levels(2).max())
    levels = [0.0]
    while levels[-1] < deepest:
        deviation = min(max(narrow, levels[-1] / _GROWTH), load_scale)
        levels.append(levels[-1] + max(deviation / per_deviation, _FINEST_STEP))
    positive = np.array(levels)
    negative = -positive[1 : np.searchsorted(positive, _SAFE_SIDE * resistance.scale.max()) + 1]
    return np.concatenate([negative[::-1], positive])


class Lookup:
    """Straight lines through `values` at `levels`, both as [row, node].

    np.interp takes one curve only, so the rows are laid end to end, each with its own offset.
    """

    def __init__(self, levels: Array, values: Array) -> None:
        self._starts = np.arange(len(levels)) * 3 * levels.max()
        self._keys, self._values = (levels + self._starts[:, None]).ravel(), values.ravel()

    def __call__(self, z: Array, rows: Array, levels: Array) -> Array:
        """At z − levels, along a new last axis."""
        keys = (np.clip(z, -FAR / 2, FAR / 2) + self._starts[rows])[..., None] - levels
        values: Array = np.interp(keys, self._keys, self._values)
        return values


def blocks(count: int, width: int) -> list[slice]:
    """Of `count` items, each of which needs `width` elements."""
    return slices(count, _BLOCK // width)


class FormMargins:
    """After β and dβ/dz, a third array gives the level of R at the design point."""

    def __init__(self, resistance: Curves, load: Curves) -> None:
        self.resistance, self.load = resistance, load
        # Near a bound the index bends sharply, and one step from a coarse grid falls short.
        fine = resistance.bounded or load.bounded
        self._levels = level_grid(resistance, load, _FINE if fine else _COARSE)
        if resistance.bounded:
            own = np.unique(resistance.spacing.levels(100).round(7))
            self._levels = np.union1d(self._levels, own[:: 1 + len(own) // _OWN_LEVELS])
        # On the grid, as [resistance, level]. Single precision is enough to pick a level.
        self._a, self._a_slope = resistance.index(self._levels, resistance.rows[:, None])
        self._a_squared = np.square(self._a, dtype=np.float32)
        self._rough_b = Lookup(*load.outline)
        self.profiles = self._a

    def each(self, z: Array, resistance_rows: Array, load_rows: Array) -> tuple[Array, ...]:
        best = np.empty(len(z), np.intp)
        for block in blocks(len(z), len(self._levels)):
            b = self._rough_b(z[block], load_rows[block], self._levels)
            best[block] = (self._a_squared[resistance_rows[block]] + b**2).argmin(axis=-1)
        return self._refined(z, resistance_rows, load_rows, best)

    def grid(self, z: Array, rows: Array) -> Iterator[tuple[slice, tuple[Array, ...]]]:
        """As `each`, but all the resistances share the values of b. z must not be negative."""
        a_squared, spans = self._a_squared[rows], self._spans(z, rows)
        b_squared = [self._b_squared(margin, span) for margin, span in zip(z.T, spans, strict=True)]
        load_rows = np.indices(z.shape)[0]
        for block in blocks(len(rows), _TEMPORARIES * z.size):
            best = np.empty((len(rows[block]), *z.shape), np.intp)
            for node, span in enumerate(spans):
                sums = a_squared[block, None, span] + b_squared[node]  # [resistance, load, level]
                best[..., node] = span.start + sums.argmin(axis=-1)
            yield block, self._refined(z, rows[block, None, None], load_rows, best)

    def _spans(self, z: Array, rows: Array) -> list[slice]:
        """For each node, the part of the grid in which the design points lie.

        The level of R is between 0 and z. Nor can a(y) be above b(z), the β of the load alone.
        """
        zero = int(np.searchsorted(self._levels, 0))
        levels, least_a_squared = self._levels[zero:], self._a_squared[rows, zero:].min(axis=0)
        load_alone = self._rough_b(z, self.load.rows[:, None], levels[:1]).max(axis=(0, 2))
        last = np.minimum(
            np.searchsorted(levels, z.max(axis=0)), np.searchsorted(least_a_squared, load_alone**2)
        )
        return [slice(zero, zero + end + 1) for end in last.tolist()]

    def _b_squared(self, z: Array, span: slice) -> Array:
        """As [load, level], less each load's least: a constant load's huge b would drown a."""
        squares = np.square(self._rough_b(z, self.load.rows, self._levels[span]))
        rise: Array = (squares - squares.min(axis=-1, keepdims=True)).astype(np.float32)
        return rise

    def _refined(
        self, z: Array, resistance_rows: Array, load_rows: Array, best: Array
    ) -> tuple[Array, ...]:
        """One HL-RF step from the `best` level of the grid.

        As y varies, the point (a(y), b(z − y)) runs along the limit state, in the direction
        (a′, −b′). β is the distance of that tangent from the origin, and the level is at its foot.
        """
        level, place = self._levels.take(best), best + resistance_rows * len(self._levels)
        a, a_slope = self._a.take(place), self._a_slope.take(place)
        b, b_slope = self.load.index(z - level, load_rows)
        length_squared = a_slope**2 + b_slope**2
        length = np.sqrt(length_squared)
        beta = (a * b_slope + b * a_slope) / length
        beta_slope = a_slope * b_slope / length
        return beta, beta_slope, level + (b * b_slope - a * a_slope) / length_squared
