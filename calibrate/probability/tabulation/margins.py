"""β of R against k·S for every pair of a resistance and a load, from their two curves.

R and S share no variables. Let z = ln(R₀/(k·S₀)) be the margin at the medians, and a(y) and b(y)
the curves of R and S. Failure is a level y of R together with the level z − y of S, so

    by FORM:  β² = min over y of a(y)² + b(z − y)²
    exactly:  p_f = ∫ Φ(−b(z − y)) dΦ(a(y))

and a few hundred curves give β for tens of thousands of pairs.
"""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from calibrate.arrays import Array
from calibrate.probability.tabulation.curves import FAR, Curves

_BLOCK = 1 << 18  # elements at a time: about what a core's cache holds
# Levels in each deviation: FORM's last step mends a coarse grid, except where a bound bends it.
_COARSE, _FINE = 6, 48
_GROWTH = 5  # beyond this many deviations the grid's steps grow in proportion to the level
_SAFE_SIDE = 5  # deviations above its median from which a resistance adds nothing to p_f
_FINEST_STEP = 1e-3  # in level, so that a near constant does not ask for endless levels
_DENSE = 200  # nodes from which straight lines follow a curve well enough to pick a level
_TEMPORARIES = 24  # arrays that `_linearise` makes, all of which should stay in the cache
_OWN_LEVELS = 500  # the most that bounded resistances add to the grid of levels


class Margins(Protocol):
    """Each method gives arrays whose first two are β and dβ/dz."""

    resistance: Curves
    load: Curves
    profiles: Array  # [resistance, ...]: two resistances with the same have the same tables

    def each(self, z: Array, resistance_rows: Array, load_rows: Array) -> tuple[Array, ...]:
        """For a flat list of pairs."""
        ...

    def grid(self, z: Array, rows: Array) -> Iterator[tuple[Array, ...]]:
        """At margins z [load, node], as [resistance, load, node], for a few of `rows` at a time."""
        ...


def level_grid(resistance: Curves, load: Curves, per_deviation: int) -> Array:
    """Levels of R, from its safe side to where it has gone. They resolve both R and S."""
    narrow, load_scale = resistance.scale.min(), load.scale.min()
    deepest = resistance.spacing.levels(2).max()
    levels = [0.0]
    while levels[-1] < deepest:
        deviation = min(max(narrow, levels[-1] / _GROWTH), load_scale)
        levels.append(levels[-1] + max(deviation / per_deviation, _FINEST_STEP))
    positive = np.array(levels)
    negative = -positive[1 : np.searchsorted(positive, _SAFE_SIDE * resistance.scale.max()) + 1]
    return np.concatenate([negative[::-1], positive])


class Lookup:
    """A value at any level of any row, by one call to np.interp: the rows lie end to end."""

    def __init__(self, levels: Array, values: Array) -> None:
        self._starts = np.arange(len(levels)) * 3 * levels.max()
        self._keys, self._values = (levels + self._starts[:, None]).ravel(), values.ravel()

    def __call__(self, z: Array, rows: Array, levels: Array) -> Array:
        """At z − levels, along a new last axis."""
        keys = (np.clip(z, -FAR / 2, FAR / 2) + self._starts[rows])[..., None] - levels
        values: Array = np.interp(keys, self._keys, self._values)
        return values


def blocks(count: int, width: int) -> list[slice]:
    step = max(1, _BLOCK // width)
    return [slice(first, first + step) for first in range(0, count, step)]


def _squares(index: Array) -> Array:
    """Less each row's least, as a constant's huge index would drown the other side's in a sum."""
    squares = np.square(index)
    rise: Array = (squares - squares.min(axis=-1, keepdims=True)).astype(np.float32)
    return rise


class FormMargins:
    """The least is taken over a grid of all levels, so it is the nearest design point's.

    A third array gives the level of R at the design point.
    """

    def __init__(self, resistance: Curves, load: Curves) -> None:
        self.resistance, self.load = resistance, load
        # Near a bound the index bends sharply, and one step from a coarse grid falls short.
        fine = resistance.bounded or load.bounded
        self._levels = level_grid(resistance, load, _FINE if fine else _COARSE)
        if resistance.bounded:
            own = np.unique(resistance.spacing.levels(100).round(7))
            self._levels = np.union1d(self._levels, own[:: 1 + len(own) // _OWN_LEVELS])
        self._index, self._slope = resistance.index(self._levels, resistance.rows[:, None])
        self.profiles = self._index
        self._squares = np.square(self._index, dtype=np.float32)
        self._load_index = Lookup(*load.dense(_DENSE))

    def each(self, z: Array, resistance_rows: Array, load_rows: Array) -> tuple[Array, ...]:
        best = np.empty(len(z), np.intp)
        for block in blocks(len(z), len(self._levels)):
            load_index = self._load_index(z[block], load_rows[block], self._levels)
            best[block] = (self._squares[resistance_rows[block]] + load_index**2).argmin(axis=-1)
        return self._linearise(z, resistance_rows, load_rows, best)

    def grid(self, z: Array, rows: Array) -> Iterator[tuple[Array, ...]]:
        """z must not be negative. The design point's level then lies between 0 and z."""
        zero = int(np.searchsorted(self._levels, 0))
        levels, of_resistance = self._levels[zero:], self._squares[rows, zero:]
        # Nor is it where R alone has a greater index than S has with all of z.
        alone = self._load_index(z, self.load.rows[:, None], levels[:1]).max(axis=(0, 2))
        last = np.minimum(
            np.searchsorted(levels, z.max(axis=0)),
            np.searchsorted(of_resistance.min(axis=0), alone**2),
        )
        of_load = [
            _squares(self._load_index(margin, self.load.rows, levels[: end + 1]))
            for margin, end in zip(z.T, last, strict=True)
        ]
        for block in blocks(len(rows), _TEMPORARIES * z.size):
            # At each node, the level where a² + b² is least, as [resistance, load].
            best = [
                (of_resistance[block, None, : squares.shape[1]] + squares).argmin(axis=-1)
                for squares in of_load
            ]
            own = zero + np.stack(best, axis=-1)
            yield self._linearise(z, rows[block, None, None], self.load.rows[:, None], own)

    def _linearise(
        self, z: Array, resistance_rows: Array, load_rows: Array, best: Array
    ) -> tuple[Array, ...]:
        """One HL-RF step in the plane of the two curves removes the grid's error."""
        level, flat = self._levels.take(best), best + resistance_rows * len(self._levels)
        a, a_slope = self._index.take(flat), self._slope.take(flat)
        b, b_slope = self.load.index(z - level, load_rows)
        length = np.sqrt(a_slope**2 + b_slope**2)
        beta = (a * b_slope + b * a_slope) / length
        return beta, a_slope * b_slope / length, level + (b * b_slope - a * a_slope) / length**2
