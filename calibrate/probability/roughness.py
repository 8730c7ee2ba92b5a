"""Whether a limit state is smooth, from its values alone.

Along a straight line, the fourth differences of a smooth function are far smaller than the first.
At a kink, a step or a pole they are not. A closer look then tells these apart: a kink's differences
shrink with the spacing, a step's stay, and a pole's grow.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from calibrate.arrays import Array, norm
from calibrate.probability.functions import LimitState
from calibrate.probability.lattice import richtmyer

_STATIONS = np.linspace(0, 1, 17)  # along a stretch of a line
_LEAST_LINES = 4
_ROUGH = 0.15  # fourth over first differences: a step of about 0.07 in β, or a kink of 10 %
_LINES_FOLLOWED = 2  # of each problem, the roughest
_CLOSER_LOOKS = 5  # each divides the spacing by 4
_FADED, _GROWN = 0.2, 30.0  # of the first look's fourth difference: a kink, and a pole
_NUDGES = 2.0 ** np.arange(6)  # in spacings of the last look


@cache
def crossing_lines(dimension: int) -> Array:
    """Directions [variable, line] in which all variables move at once, by a little under a unit.

    Any two variables move together on one line and against each other on another. So the lines
    cross a step that depends on one variable or two, however many others there are.
    """
    # The signs are the binary digits of each variable's number. Few variables get spare lines.
    numbers, needed = np.arange(dimension)[:, None], (dimension - 1).bit_length() + 1
    count = max(needed, _LEAST_LINES if dimension > 1 else 1)
    signs = 1 - 2 * (2 * numbers >> np.arange(count) & 1)
    signs[:, needed:] *= np.where(numbers % 3, 1, -1)
    lines: Array = signs * (0.95 - 0.1 * richtmyer(dimension, 1, count))
    return lines


def _fourth(values: Array) -> Array:
    """The size of the fourth differences along [..., station, problem]."""
    sizes: Array = np.abs(_differences(values.shape[-2]) @ values)
    return sizes


@cache
def _differences(stations: int) -> Array:
    return np.diff(np.eye(stations), 4, axis=0)


def roughness(values: Array) -> Array:
    """From g as [line, station, problem], as [line, problem]. See `is_rough`."""
    with np.errstate(all="ignore"):
        first = np.abs(values[:, 3:-1] - values[:, 1:-3]).max(axis=0) / 2
        first += 1e-9 * np.abs(values[0, 2:-2]) + 1e-300  # rounding is no roughness
        measure: Array = (_fourth(values) / first).max(axis=1) / _ROUGH
    return measure


def roughness_across(limit_state: LimitState, rows: Array, ends: Array) -> Array:
    """`roughness` on the lines from −`ends` to `ends` [variable, line], for all problems."""
    u = ends[:, :, None] * (2 * _STATIONS - 1)
    return roughness(limit_state.value(u[..., None], rows))


@dataclass(frozen=True)
class Break:
    """The roughest place on a line of each problem. g changes most from `before` to `after`."""

    before: Array
    after: Array
    growth: Array  # of the fourth differences, as the spacing shrank

    @property
    def found(self) -> Array:
        """Whether it is a step or a pole, and no mere kink."""
        return self.growth > _FADED

    @property
    def is_step(self) -> Array:
        return self.found & (self.growth < _GROWN)


def break_between(limit_state: LimitState, rows: Array, start: Array, end: Array) -> Break:
    """Close in on the roughest place between two points. An edge of the real values is no break."""
    start, span = start.copy(), end - start
    before, after, growth = np.zeros(start.shape), np.zeros(start.shape), np.zeros(len(rows))
    open_, first = np.arange(len(rows)), np.empty(0)
    for look in range(_CLOSER_LOOKS + 1):
        u = start[:, None, open_] + span[:, None, open_] * _STATIONS[:, None]
        values, each = limit_state.value(u, rows[open_]), np.arange(len(open_))
        with np.errstate(all="ignore"):
            fourth = np.nan_to_num(np.abs(np.diff(values, 4, axis=0)), posinf=0)
            cell = np.nan_to_num(np.abs(np.diff(values, axis=0)), posinf=0).argmax(axis=0)
            first = first if look else fourth.max(axis=0) + 1e-300
            growth[open_] = fourth.max(axis=0) / first[open_]
        before[:, open_], after[:, open_] = u[:, cell, each], u[:, cell + 1, each]
        start[:, open_] = u[:, fourth.argmax(axis=0), each]
        span /= 4
        if look > 1 and not (open_ := open_[growth[open_] > _FADED]).size:
            break
    return Break(before, after, growth)


def break_across(limit_state: LimitState, rows: Array, ends: Array, measure: Array) -> Break:
    """A step or a pole of each problem, if it has one. `measure` is `roughness_across`."""
    ranked = np.argsort(-np.nan_to_num(measure, nan=1.0), axis=0, kind="stable")[:_LINES_FOLLOWED]
    ends = ends[:, ranked.ravel()]
    each = break_between(limit_state, np.tile(rows, len(ranked)), -ends, ends)
    rough = ~(np.take_along_axis(measure, ranked, axis=0) <= 1).ravel()
    rank = (rough * (1 * each.found + each.is_step)).reshape(len(ranked), -1)
    chosen = rank.argmax(axis=0) * len(rows) + np.arange(len(rows))
    return Break(each.before[:, chosen], each.after[:, chosen], (each.growth * rough)[chosen])


def is_rough(measure: Array) -> Array:
    return np.asarray(~(measure <= 1).all(axis=0))


def has_step(limit_state: LimitState, rows: Array, ends: Array) -> Array:
    measure, step = roughness_across(limit_state, rows, ends), np.zeros(len(rows), bool)
    if (rough := np.flatnonzero(is_rough(measure))).size:
        step[rough] = break_across(limit_state, rows[rough], ends, measure[:, rough]).is_step
    return step


def normal_of_break(limit_state: LimitState, rows: Array, before: Array, after: Array) -> Array:
    """About the direction in which the break is nearest, as a unit vector that points outwards.

    Each variable is nudged alone: the less it takes to cross the break, the more it counts.
    """
    here, there = limit_state.value(before, rows), limit_state.value(after, rows)
    spacing, normal = np.abs(after - before).max(axis=0), np.zeros(before.shape)
    nudges = np.concatenate([_NUDGES, -_NUDGES])[:, None]
    for index, axis in enumerate(np.eye(len(before))[..., None, None]):
        values = limit_state.value(before[:, None] + axis * nudges * spacing, rows)
        crossed = np.abs(values - there) < np.abs(values - here)
        counts = crossed / nudges
        normal[index] = counts.max(axis=0) + counts.min(axis=0)
    normal *= np.sign((normal * before).sum(axis=0))
    unit: Array = normal / np.maximum(norm(normal), 1e-300)
    return unit
