"""The true β of R against k·S for every pair, from the two sides' distributions.

With the margin z and the curves a and b of `margins.py`, p_f = ∫ Φ(−b(z − y)) dΦ(a(y)).
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from calibrate.arrays import Array
from calibrate.probability.tabulation.curves import FAR
from calibrate.probability.tabulation.integrated import FURTHEST, INDICES, Quantiles
from calibrate.probability.tabulation.margins import Lookup, blocks, level_grid

_BANDS = 12  # of level, in each deviation
_STRIDE = 2  # every second quantile is enough for a sum over a smooth integrand
_WEIGHTS = np.exp(-0.5 * INDICES[::_STRIDE] ** 2)
_WEIGHTS /= _WEIGHTS.sum()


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
        for block in blocks(len(z), 64):
            narrower[block] = self._narrower(z[block], resistance_rows[block], load_rows[block])
        for side, other in ((0, 1), (1, 0)):
            levels, chosen = (
                self._sides[side].levels[:, ::_STRIDE],
                np.flatnonzero(narrower == side),
            )
            for block in blocks(len(chosen), len(_WEIGHTS)):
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

    def grid(self, z: Array, rows: Array) -> Iterator[tuple[slice, tuple[Array, ...]]]:
        """A sum over narrow bands of R's level, which all the members share."""
        edges = level_grid(self.resistance, self.load, _BANDS)
        resistance_beyond, load_beyond = self._beyond
        mass = -np.diff(resistance_beyond(0.0 * rows, rows, -edges), prepend=1.0, append=0.0)
        levels = np.concatenate([edges[:1], (edges[1:] + edges[:-1]) / 2, [FURTHEST]])
        columns = [load_beyond(margin, self.load.rows, levels) for margin in z.T]
        for block in blocks(len(rows), z.size):
            beta = _index_of(np.stack([mass[block] @ column.T for column in columns], axis=-1))
            yield block, (beta, np.gradient(beta, axis=-1, edge_order=2) / (z[:, 1:2] - z[:, :1]))


def _chance_beyond(side: Quantiles) -> Lookup:
    chances = np.concatenate([[1, 1], special.ndtr(-INDICES[1:-1]), [0, 0]])
    levels = np.pad(side.levels, ((0, 0), (1, 1)), constant_values=(-FAR, FAR))
    return Lookup(levels, np.broadcast_to(chances, levels.shape))


def _index_of(pf: Array) -> Array:
    """It stops where the quantiles do."""
    beta: Array = np.clip(-special.ndtri(np.clip(pf, 0, 1)), INDICES[0], INDICES[-1])
    return beta
