"""A resistance or a load, of many variables, reduced to one curve.

The curve gives the reliability index of reaching each level, as `levels.py` defines it. Here it is
FORM's index; `integrated.py` finds the true one. docs/finding-beta.md has a picture.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.arrays import Array, dot, norm
from calibrate.probability.functions import RandomFunction
from calibrate.probability.splines import Splines, without_overshoot
from calibrate.probability.tabulation.levels import RADII, TURN, Levels, solve_levels
from calibrate.probability.tabulation.modes import ALIKE, modes
from calibrate.probability.tabulation.spacing import Spacing, spacing_for

RESISTANCE, LOAD = -1, 1
FAR = 100.0  # a level that nothing reaches
_NODES = 28  # enough to keep the bundled studies' tables within 0.002
_OUTLINE_NODES = 200
_NUMBERS_AT_ONCE = 8_000_000  # coordinates along the rays, which bounds the memory
_CONSTANT = 1e-7  # the scale given to a quantity that does not vary
_LEAST_SLOPE = 1e-3  # of the index, so that a flat stretch still leads somewhere
_MISLEADING = 5.0  # the ratio of tangent to secant from which the tangent is no typical slope
_VANISHED = 9.0  # a level that counts as a resistance of zero, where a secant needs a number
_TELLING_RADIUS = 4.0  # where an axis shows which of its two senses is the worse
_NUDGE = 1e-4
_RELEVANT = 6.0  # the index up to which a level with no design point can matter to p_f
_NEAR = 0.8  # the cosine above which two ways to fail lie close together
_KINK = 0.06  # a fall in slope across one cell; a cubic misses by up to an eighth of it
_KINKS_MATTER = (1.0, 4.0)  # the indices that one side has at the design points of a code


@dataclass(frozen=True)
class Curves:
    """One curve for each row of a function. `scale` is about the deviation of the level."""

    levels: Levels
    scale: Array
    spacing: Spacing
    splines: Splines
    design_points: Array  # FORM's, as [variable, row, node]
    modes: Array  # as in modes.py
    irregular: Array  # the rows where some level has no design point, as at a corner or a jump

    @property
    def rows(self) -> Array:
        return np.arange(len(self.scale))

    @property
    def varies(self) -> Array:
        return self.scale > _CONSTANT

    @property
    def bounded(self) -> bool:
        """Whether some row's level nears a bound."""
        return bool(self.spacing.crowding.any())

    @cached_property
    def _ends(self) -> Array:
        return self.spacing.levels(2).T

    def index(self, level: Array, rows: Array) -> tuple[Array, Array]:
        """The index of reaching `level`, and its slope. It goes on straight beyond the nodes."""
        inside = np.clip(level, self._ends[0][rows], self._ends[1][rows])
        cells = self.splines.cells
        index, slope = self.splines(self.spacing.share(inside, rows) * cells, rows)
        slope = np.maximum(slope * cells / self.spacing.stretch(inside, rows), _LEAST_SLOPE)
        return index + slope * (level - inside), slope

    def design_point(self, level: Array, rows: Array) -> Array:
        variables, _, nodes = self.design_points.shape
        position = np.clip(self.spacing.share(level, rows), 0, 1) * (nodes - 1)
        node = np.minimum(position.astype(np.intp), nodes - 2)
        flat, points = (
            node + rows * nodes,
            self.design_points.reshape(variables, nodes * len(self.scale)),
        )
        before = points.take(flat, axis=1)
        point: Array = before + (points.take(flat + 1, axis=1) - before) * (position - node)
        return point

    def dense(self, nodes: int) -> tuple[Array, Array]:
        """Levels and indices, close enough to join with straight lines, out to any level."""
        levels = np.pad(self.spacing.levels(nodes), ((0, 0), (1, 1)), constant_values=(-FAR, FAR))
        return levels, self.index(levels, self.rows[:, None])[0]

    @cached_property
    def outline(self) -> tuple[Array, Array]:
        """`dense` enough to pick a level. Many families share a load, so it is kept."""
        return self.dense(_OUTLINE_NODES)


def medians(function: RandomFunction) -> Array:
    """Each row's value with every variable at its median."""
    rows = np.arange(function.size)
    return function.value(np.zeros((len(function.marginals), function.size)), rows)


def trace(function: RandomFunction, sense: int) -> Curves:
    """FORM's curve for each row. Every row's median must be positive."""
    rows, dimension = np.arange(function.size), len(function.marginals)
    levels = Levels(function, sense, medians(function), rows, np.zeros(function.size))
    count = -(-function.size * (dimension + 2) ** 2 * len(RADII) // _NUMBERS_AT_ONCE)
    parts = np.array_split(rows, min(count, len(rows)))
    blocks = [function.of_rows(some, {}) for some in parts] if len(parts) > 1 else [function]
    traced = [_trace_block(block, sense, _NODES) for block in blocks]
    if any(_has_near_kink(each.index, each.slope, each.points) for each in traced):
        traced = [_trace_block(block, sense, 2 * _NODES) for block in blocks]

    def joined(parts: Iterable[Array], axis: int = 0) -> Array:
        return np.concatenate(list(parts), axis=axis)

    most = max(each.modes.shape[1] for each in traced)
    ways = (np.pad(t.modes, ((0, 0), (0, most - t.modes.shape[1]), (0, 0))) for t in traced)
    return Curves(
        levels,
        joined(each.scale for each in traced),
        spacing_for(*joined((each.extent for each in traced), axis=1)),
        Splines(joined(each.index for each in traced), joined(each.slope for each in traced)),
        joined((each.points for each in traced), axis=1),
        joined(ways, axis=2),
        joined(each.irregular for each in traced),
    )


@dataclass(frozen=True)
class _Traced:
    """The curves of some rows. `extent` has the arguments of `spacing_for`."""

    scale: Array
    extent: Array
    index: Array
    slope: Array
    points: Array
    modes: Array
    irregular: Array


def _trace_block(function: RandomFunction, sense: int, nodes: int) -> _Traced:
    rows, dimension = np.arange(function.size), len(function.marginals)
    levels = Levels(function, sense, medians(function), rows, np.zeros(function.size))
    steepest = -levels.gradient(np.zeros((dimension, function.size)), rows)[1]
    ways = modes(levels, dimension, rows)
    rays = _rays(levels, steepest, ways)
    reached = _reached(levels, rays)
    deepest = reached.max(axis=0)
    scale = _scale(norm(steepest), deepest)
    extent = np.array([scale, reached[0, 0], _at_radius(deepest, 4), deepest[-1]])
    spacing = spacing_for(*extent)
    wanted = spacing.levels(nodes)
    index, slope = wanted / scale[:, None], np.repeat(1 / scale[:, None], nodes, axis=1)
    points, irregular = np.zeros((dimension, *wanted.shape)), np.zeros(function.size, bool)
    if (varies := np.flatnonzero(scale > _CONSTANT)).size:
        found = solve_levels(
            levels, varies, wanted[varies], rays[..., varies], reached[..., varies]
        )
        index[varies] = found.beta.reshape(-1, nodes)
        slope[varies] = 1 / found.steepness.reshape(-1, nodes)
        points[:, varies] = found.u.reshape(dimension, -1, nodes)
        lost = ~found.converged & (found.beta > 0) & (found.beta < _RELEVANT)
        irregular[varies] = lost.reshape(-1, nodes).any(axis=1)
    index = np.maximum.accumulate(index, axis=1)
    slope *= spacing.stretch(wanted, rows[:, None]) / (nodes - 1)
    slope = without_overshoot(index, np.where(np.isnan(slope), np.inf, slope))
    return _Traced(scale, extent, index, slope, points, ways, irregular)


def _has_near_kink(index: Array, slope: Array, points: Array) -> bool:
    """Whether a cubic would miss a kink between two ways to fail that lie close together.

    With ways far apart, a design point under any load jumps well over the kink. With these it may
    lie beside it. `slope` is by the cell, as [row, node].
    """
    with np.errstate(invalid="ignore"):
        directions = points / norm(points)
        cosine = dot(directions[..., 1:], directions[..., :-1])
    # A kink turns the design point in one cell, where a bend turns it in the next ones too.
    turns = np.pad(cosine < TURN, ((0, 0), (1, 1)))
    kink = turns[:, 1:-1] & ~turns[:, :-2] & ~turns[:, 2:] & (-np.diff(slope) > _KINK)
    matters = (index[:, :-1] > _KINKS_MATTER[0]) & (index[:, :-1] < _KINKS_MATTER[1])
    return bool((kink & matters & (cosine > _NEAR)).any())


def _rays(levels: Levels, steepest: Array, ways: Array) -> Array:
    """Directions as [variable, ray, row]: the steepest, each axis in its worse sense, the modes."""
    rows, length = levels.function_rows, norm(steepest)
    axes = np.eye(len(steepest))[:, :, None] * np.ones(len(rows))
    far = _TELLING_RADIUS * axes
    axes *= np.where(levels.at(far, rows) > levels.at(-far, rows), 1, -1)
    with np.errstate(invalid="ignore"):
        first = np.where(length > _CONSTANT, steepest / length, ways[:, :1].sum(axis=1))
    # A min or a max may tie at the medians. A search must start on the worse side of that.
    first = first + _NUDGE * axes.sum(axis=1)
    known = np.concatenate([first[:, None], axes], axis=1)
    new = (dot(ways[:, :, None], known[:, None]).max(axis=1) < ALIKE) & ways.any(axis=0)
    return np.concatenate([known, (ways * new)[:, new.any(axis=1)]], axis=1)


def _reached(levels: Levels, rays: Array) -> Array:
    """The deepest level so far along each ray, as [ray, radius, row]."""
    rows, behind = levels.function_rows, np.count_nonzero(RADII < 0)
    reached = np.full((rays.shape[1], len(RADII), len(rows)), -np.inf)
    reached[:, behind:] = levels.at(rays[:, :, None] * RADII[behind:, None], rows)
    # Only the first ray is followed backwards.
    reached[0, :behind] = levels.at(rays[:, :1] * RADII[:behind, None], rows)
    return np.maximum.accumulate(reached, axis=1)


def _at_radius(reached: Array, radius: float) -> Array:
    levels: Array = reached[np.abs(RADII - radius).argmin()]
    return levels


def _scale(tangent: Array, reached: Array) -> Array:
    """The slope at the medians, unless a cap, a tie or a median near zero makes that misleading.

    A secant to a radius of 2 then stands in, or to the end of the rays if nothing changes by then.
    """
    near, far = (np.minimum(_at_radius(reached, r), _VANISHED) / r for r in (2, RADII[-1]))
    secant = np.where(near > _CONSTANT, near, far)
    typical = (tangent > secant / _MISLEADING) & (tangent < secant * _MISLEADING)
    scale: Array = np.fmax(np.where(typical, tangent, secant), _CONSTANT)
    return scale
