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
from scipy import special

from calibrate.arrays import Array
from calibrate.probability.tabulation.curves import FAR, Curves
from calibrate.probability.tabulation.integrated import FURTHEST, INDICES, Quantiles

_BLOCK = 1 << 18  # elements at a time: about what a core's cache holds
_STRIDE = 2  # every second quantile is enough for a sum over a smooth integrand
# Levels in each deviation: FORM's last step mends a coarse grid, except where a bound bends it.
_COARSE, _FINE, _BANDS = 6, 48, 12
_GROWTH = 5  # beyond this many deviations the grid's steps grow in proportion to the level
_SAFE_SIDE = 5  # deviations above its median from which a resistance adds nothing to p_f
_FINEST_STEP = 1e-3  # in level, so that a near constant does not ask for endless levels
_DENSE = 200  # nodes from which straight lines follow a curve well enough to pick a level
_TEMPORARIES = 24  # arrays that `_linearise` makes, all of which should stay in the cache
_OWN_LEVELS = 500  # the most that bounded resistances add to the grid of levels
_WEIGHTS = np.exp(-0.5 * INDICES[::_STRIDE] ** 2)
_WEIGHTS /= _WEIGHTS.sum()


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


def _level_grid(resistance: Curves, load: Curves, per_deviation: int) -> Array:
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


class _Lookup:
    """A value at any level of any row, by one call to np.interp: the rows lie end to end."""

    def __init__(self, levels: Array, values: Array) -> None:
        self._starts = np.arange(len(levels)) * 3 * levels.max()
        self._keys, self._values = (levels + self._starts[:, None]).ravel(), values.ravel()

    def __call__(self, z: Array, rows: Array, levels: Array) -> Array:
        """At z − levels, along a new last axis."""
        keys = (np.clip(z, -FAR / 2, FAR / 2) + self._starts[rows])[..., None] - levels
        values: Array = np.interp(keys, self._keys, self._values)
        return values


def _blocks(count: int, width: int) -> list[slice]:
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
        self._levels = _level_grid(resistance, load, _FINE if fine else _COARSE)
        if resistance.bounded:
            own = np.unique(resistance.spacing.levels(100).round(7))
            self._levels = np.union1d(self._levels, own[:: 1 + len(own) // _OWN_LEVELS])
        self._index, self._slope = resistance.index(self._levels, resistance.rows[:, None])
        self.profiles = self._index
        self._squares = np.square(self._index, dtype=np.float32)
        self._load_index = _Lookup(*load.dense(_DENSE))

    def each(self, z: Array, resistance_rows: Array, load_rows: Array) -> tuple[Array, ...]:
        best = np.empty(len(z), np.intp)
        for block in _blocks(len(z), len(self._levels)):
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
        for block in _blocks(len(rows), _TEMPORARIES * z.size):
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


class ExactMargins:
    """The two methods take the integral in different ways, so each is a check on the other."""

    def __init__(self, resistance: Quantiles, load: Quantiles) -> None:
        self.resistance, self.load = resistance.curves, load.curves
        self._sides = resistance, load
        self.profiles = resistance.levels / resistance.curves.scale.min()
        self._beyond = [_chance_beyond(side) for side in self._sides]

    def doubtful(self, resistance_rows: Array, load_rows: Array) -> Array:
        resistance, load = self._sides
        either: Array = resistance.doubtful[resistance_rows] | load.doubtful[load_rows]
        return either

    def error(self, beta: Array, share: Array, resistance_rows: Array, load_rows: Array) -> Array:
        """About the standard error of β. `share` is the sum of α² over R's variables."""
        resistance, load = self._sides
        of_resistance, of_load = np.sqrt(share.clip(0, 1)), np.sqrt(1 - share.clip(0, 1))
        error: Array = np.hypot(
            of_resistance * resistance.error_at(of_resistance * beta, resistance_rows),
            of_load * load.error_at(of_load * beta, load_rows),
        )
        return error

    def each(self, z: Array, resistance_rows: Array, load_rows: Array) -> tuple[Array, ...]:
        """β alone. The sum runs over the narrower side's quantiles, where the other is smooth."""
        rows, pf = (resistance_rows, load_rows), np.empty(len(z))
        narrower = np.empty(len(z), np.intp)
        for block in _blocks(len(z), 64):
            narrower[block] = self._narrower(z[block], resistance_rows[block], load_rows[block])
        for side, other in ((0, 1), (1, 0)):
            levels, chosen = (
                self._sides[side].levels[:, ::_STRIDE],
                np.flatnonzero(narrower == side),
            )
            for block in _blocks(len(chosen), len(_WEIGHTS)):
                some = chosen[block]
                beyond = self._beyond[other](z[some], rows[other][some], levels[rows[side][some]])
                pf[some] = beyond @ _WEIGHTS
        return (_index_of(pf),)

    def _narrower(self, z: Array, resistance_rows: Array, load_rows: Array) -> Array:
        """0 for R and 1 for S, by their steepest rises among the indices that matter.

        Those run from where both at one index use up the margin, to where one alone well might.
        """
        resistance, load = (side.levels[:, ::20] for side in self._sides)
        resistance, load, indices = resistance[resistance_rows], load[load_rows], INDICES[20::20]
        both = indices[(resistance + load < z[:, None])[:, 1:-1].sum(axis=1), None]
        matter = (indices >= both) & (indices <= both + 0.5 * np.abs(both) + 0.5)
        rises = [(np.diff(side) * matter).max(axis=1) for side in (resistance, load)]
        is_load: Array = rises[1] < rises[0]
        return is_load

    def grid(self, z: Array, rows: Array) -> Iterator[tuple[Array, ...]]:
        """A sum over narrow bands of R's level, which all the members share."""
        edges = _level_grid(self.resistance, self.load, _BANDS)
        resistance_beyond, load_beyond = self._beyond
        mass = -np.diff(resistance_beyond(0.0 * rows, rows, -edges), prepend=1.0, append=0.0)
        levels = np.concatenate([edges[:1], (edges[1:] + edges[:-1]) / 2, [FURTHEST]])
        columns = [load_beyond(margin, self.load.rows, levels) for margin in z.T]
        for block in _blocks(len(rows), z.size):
            beta = _index_of(np.stack([mass[block] @ column.T for column in columns], axis=-1))
            yield beta, np.gradient(beta, axis=-1, edge_order=2) / (z[:, 1:2] - z[:, :1])


def _chance_beyond(side: Quantiles) -> _Lookup:
    chances = np.concatenate([[1, 1], special.ndtr(-INDICES[1:-1]), [0, 0]])
    levels = np.pad(side.levels, ((0, 0), (1, 1)), constant_values=(-FAR, FAR))
    return _Lookup(levels, np.broadcast_to(chances, levels.shape))


def _index_of(pf: Array) -> Array:
    """It stops where the quantiles do."""
    beta: Array = np.clip(-special.ndtri(np.clip(pf, 0, 1)), INDICES[0], INDICES[-1])
    return beta
