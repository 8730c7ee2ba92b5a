"""β against the margin z, tabulated once for every pair of a resistance and a load.

Where the design point jumps, β has a kink that no cubic follows. Such a cell is marked rough, and
a look-up that lands in it, or off the table, goes back to the curves.
"""

from collections.abc import Sequence

import numpy as np

from calibrate.arrays import Array
from calibrate.probability.splines import Splines
from calibrate.probability.tabulation.margins import FormMargins, Margins

_REACH = 7.0  # the tables run from β = 0 to about this
_SCOUTED = 50  # levels of a load among which the one of that index is looked for
_SAME_DECIMALS = 5  # of an index: above the noise of a curve, and far below a table's error
_KINK = 0.006  # a cubic misses a kink by an eighth of this at the most
_STEEPENING = 1.1  # across a cell: between two bounds β rises without end, as no cubic does


def _distinct(profiles: Array) -> tuple[Array, Array]:
    """One row of each kind, and each row's kind. Many members differ only in scale."""
    kinds: dict[bytes, int] = {}
    rounded = profiles.round(_SAME_DECIMALS) + 0.0  # the sum makes −0 and 0 alike
    kind_of = np.array([kinds.setdefault(row.tobytes(), len(kinds)) for row in rounded])
    return np.unique(kind_of, return_index=True)[1], kind_of


def _rough(slope: Array, between_bounds: bool) -> Array:
    """A kink is a fall in slope across one cell, well beyond the fall across a neighbour."""
    fall = slope[..., :-1] - slope[..., 1:]
    rough = np.zeros(fall.shape, bool)
    rough[..., 1:] = (change := fall[..., 1:] - fall[..., :-1]) > _KINK
    rough[..., :-1] |= change < -_KINK
    if between_bounds:
        rough |= slope[..., 1:] > _STEEPENING * slope[..., :-1]
    return rough


def _reach(margins: Margins) -> Array:
    """The margin at which β is about _REACH, for each load."""
    levels, index = margins.load.dense(_SCOUTED)
    of_load = levels[margins.load.rows, np.minimum((index < _REACH).sum(axis=1), _SCOUTED)]
    reach: Array = np.hypot(of_load, _REACH * margins.resistance.scale.max())
    return reach


class PairTable:
    def __init__(self, margins: Margins, nodes: int) -> None:
        self.margins = margins
        resistance, load = margins.resistance, margins.load
        self._step = _reach(margins) / (nodes - 1)
        distinct, self._row_of = _distinct(margins.profiles)
        # β, its slope by the cell, and FORM's level of R. Single precision keeps β to 1e-6.
        shape = len(distinct), len(load.rows), nodes
        beta, slope = np.empty((2, *shape), np.float32)
        self._levels = np.empty(shape, np.float32) if isinstance(margins, FormMargins) else None
        self._rough = np.zeros(shape, bool)
        for block, found in margins.grid(self._step[:, None] * np.arange(nodes), distinct):
            beta[block], slope[block] = found[0], found[1] * self._step[:, None]
            if self._levels is not None:
                self._levels[block] = found[2]
            self._rough[block, :, :-1] = _rough(slope[block], resistance.bounded and load.bounded)
        self._splines = Splines(beta, slope, np.float32)

    def _locate(self, z: Array, resistance_rows: Array) -> tuple[Array, Array]:
        rows = self._row_of[resistance_rows, None] * len(self._step) + self.margins.load.rows
        return self._splines.cell(z / self._step, rows)

    def interpolate(self, z: Array, resistance_rows: Array) -> tuple[Array, Array]:
        """β and dβ/dz at margins z [..., resistance, load], from the cubics alone."""
        beta, slope = self._splines.in_cell(*self._locate(z, resistance_rows))
        return beta, slope / self._step

    def look_up(self, z: Array, resistance_rows: Array) -> tuple[Array, Array]:
        """β at margins z [resistance, load], right in the rough cells too; and FORM's level."""
        cell, offset = self._locate(z, resistance_rows)
        beta, level = self._splines.in_cell(cell, offset)[0], np.full(z.shape, np.nan)
        if self._levels is not None:
            before = self._levels.take(cell)
            level = before + (self._levels.take(cell + 1) - before) * offset
        doubtful = rows, loads = np.nonzero(self._rough.take(cell) | (np.abs(offset - 0.5) > 0.5))
        if rows.size:
            found = self.margins.each(z[doubtful], resistance_rows[rows], loads)
            beta[doubtful] = found[0]
            if self._levels is not None:
                level[doubtful] = found[2]
        return beta, level


class LeastTable:
    """The least β of one resistance against several loads, where a table for each would not fit.

    It is tabulated against the first load's margin. Its cubics round off the kink where another
    load takes over, which the search corrects from its direct solves.
    """

    def __init__(self, each: Sequence[Margins], nodes: int) -> None:
        heavier = np.log([one.load.levels.median / each[0].load.levels.median for one in each])
        self._first = heavier.max(axis=0)
        last = (heavier + [_reach(one) for one in each]).max(axis=0)
        self._step = (last - self._first) / (nodes - 1)
        z = self._first[:, None] + self._step[:, None] * np.arange(nodes)
        rows = each[0].resistance.rows
        beta, slope = np.full((2, len(rows), *z.shape), np.inf, np.float32)
        for margins, offset in zip(each, heavier, strict=True):
            for block, (own, own_slope, *_) in margins.grid(z - offset[:, None], rows):
                np.copyto(slope[block], own_slope * self._step[:, None], where=own < beta[block])
                np.minimum(beta[block], own, out=beta[block])
        self._splines = Splines(beta, slope, np.float32)

    def interpolate(self, z: Array, resistance_rows: Array) -> tuple[Array, Array]:
        """As for a `PairTable`."""
        rows = resistance_rows[:, None] * len(self._step) + np.arange(len(self._step))
        beta, slope = self._splines((z - self._first) / self._step, rows)
        return beta, slope / self._step
