"""Whether the values depend on another column, which one bias for all would hide."""

from dataclasses import dataclass

import numpy as np

from calibrate.analyses.fitting.expressions import Expression
from calibrate.arrays import Array
from calibrate.probability.fitting import sample

_FEWEST = 4
_MOST_SLICES = 5
_FEWEST_IN_A_SLICE = 8  # so that its mean is known to about a third of the scatter
_FEW_CATEGORIES = 200  # more than that are specimens' names, unless their rows repeat them
# Of the mean. A large sample finds any trend, but a smaller one than this moves no factor.
_WORTH_TELLING = 0.02


@dataclass(frozen=True)
class Slice:
    """The rows in one range of a column of numbers, or with one `text` of a column of text."""

    rows: Array
    mean: float
    cov: float | None
    text: str = ""


@dataclass(frozen=True)
class Trend:
    """`p_value` is None if the column does not vary enough to tell. Text has no `correlation`."""

    against: Expression
    slices: list[Slice]
    correlation: float | None = None
    p_value: float | None = None
    matters: bool = False

    @property
    def is_of_text(self) -> bool:
        return any(each.text for each in self.slices)

    @property
    def rows(self) -> Array:
        return np.concatenate([np.empty(0, int), *(each.rows for each in self.slices)])

    def range_of(self, part: Slice) -> tuple[float, float]:
        x = self.against.values[part.rows]
        return float(x.min()), float(x.max())


def trend_of(against: Expression, rows: Array, values: Array, levelled: Array) -> Trend:
    """The test is of `levelled`: the values over their own group's mean."""

    def sliced(own: Array, text: str = "") -> Slice:
        has_cov = len(own) > 1 and values[own].mean() > 0
        cov = sample.cov_of(values[own]) if has_cov else None
        return Slice(own, float(values[own].mean()), cov, text)

    column = against.columns[0] if len(against.columns) == 1 else None
    if column and not column.is_numeric and against.label == column.header:
        texts = np.array([column.texts[row] for row in rows])
        names = [str(name) for name in np.unique(texts) if name]
        filled = int(np.count_nonzero(texts))
        if not 1 < len(names) <= max(min(_FEW_CATEGORIES, filled - 1), filled // 2):
            return Trend(against, [])
        slices = sorted((sliced(rows[texts == name], name) for name in names), key=lambda s: s.mean)
        correlation, p_value = None, sample.difference([levelled[each.rows] for each in slices])
    else:
        gaps = np.any([~np.isfinite(against.values), *(c.markers for c in against.columns)], 0)
        rows = rows[~gaps[rows]]
        x = against.values[rows]
        if len(rows) < _FEWEST or np.ptp(x) == 0 or np.ptp(levelled[rows]) == 0:
            return Trend(against, [])
        slices = [sliced(rows[own]) for own in _slices(x)]
        correlation, p_value = sample.trend(x, levelled[rows])
    change = np.ptp([levelled[each.rows].mean() for each in slices])
    matters = bool(p_value < sample.SIGNIFICANCE and change > _WORTH_TELLING)
    return Trend(against, slices, correlation, p_value, matters)


def _slices(x: Array) -> list[Array]:
    """Masks of about equal counts, from the least x up. Equal values stay together."""
    count = np.clip(len(x) // _FEWEST_IN_A_SLICE, 2, _MOST_SLICES)
    starts = np.quantile(x, np.arange(1, count) / count, method="higher")
    starts = np.unique(np.maximum(starts, x[x > x.min()].min()))
    which = np.searchsorted(starts, x, side="right")
    return [which == index for index in range(len(starts) + 1)]
