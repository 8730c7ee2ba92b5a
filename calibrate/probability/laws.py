"""A variable as the literature gives it: a distribution, its moments, and what modifies it.

The order is fixed. The moments fit the whole distribution of one period; that is then truncated;
it acts with the chance `presence`, and is otherwise zero; and the variable is the greatest of
`maximum_of` such periods.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property, reduce

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.phrases import Phrase
from calibrate.probability.distributions import DISTRIBUTIONS, Marginal, marginal
from calibrate.probability.truncation import Greatest, Intermittent, Truncated

OPTIONS = ("shape", "lower", "upper", "maximum_of", "presence")
SHAPED = tuple(name for name, kind in DISTRIBUTIONS.items() if "shape" in kind.takes)
# These can be given by their ends, with no deviation.
BY_ENDS = ("uniform", "triangular")
_POSITIVE = [name for name, kind in DISTRIBUTIONS.items() if kind.positive]
_LEAST_KEPT = 1e-6  # bounds that leave less of a distribution were not meant for it
_SHORTEST = 0.002  # of a period: below it, the median lies further into the tail than u can reach
_NODES = 300_001  # so many that the jump from an absent load costs no fourth figure
_ROUNDING = 0.005  # of the width: a mean is typed with few digits


@dataclass(frozen=True)
class Law:
    """A batch: each field has a value for each row, and NaN stands for one that is not given."""

    distribution: Array
    mean: Array
    std: Array
    shape: Array
    lower: Array
    upper: Array
    maximum_of: Array
    presence: Array

    @property
    def columns(self) -> list[Array]:
        return [getattr(self, each.name) for each in fields(self)]

    def rows(self, index: Array) -> "Law":
        return Law(*(column[index] for column in self.columns))

    @cached_property
    def _rows_of(self) -> dict[str, Array]:
        """The rows that vary, by distribution. Comparing text is slow, so it is done once."""
        names, varies = self.distribution, self.std != 0
        if (names == names[:1]).all():
            return dict.fromkeys(names[:1].tolist(), varies)
        return {name: (names == name) & varies for name in np.unique(names).tolist()}

    def _is(self, *names: str) -> Array:
        present = (rows for name, rows in self._rows_of.items() if name in names)
        return reduce(np.logical_or, present, np.zeros(len(self.std), bool))

    def faults(self) -> Iterator[tuple[str, Array, Phrase]]:
        """For each rule: the field at fault, the rows that break it, and what is expected."""
        mean, shape, lower, upper = self.mean, self.shape, self.lower, self.upper
        unshaped, by_ends = np.isnan(shape), np.isnan(self.std)
        yield "mean", self._is(*_POSITIVE) & (mean <= 0), Phrase("expected a positive mean.")
        yield "upper", (lower >= upper) & (self.std != 0), Phrase("expected upper above lower.")
        yield (
            "maximum_of",
            self.maximum_of < _SHORTEST,
            Phrase(
                "expected maximum_of to be at least {least}, such as 50 for 50 years from one, or "
                "0.3 for 15 years from 50.",
                least=_SHORTEST,
            ),
        )
        yield (
            "presence",
            (self.presence <= 0) | (self.presence > 1),
            Phrase("expected presence to be a chance above 0 and up to 1, such as 0.4 or 40%."),
        )
        yield (
            "presence",
            (self.presence < 1) & (self.std == 0) & (mean != 0),
            Phrase("a variable that is at times absent needs a deviation above zero."),
        )
        if not (by_ends | self._is(*SHAPED, "beta")).any():
            return
        yield (
            "shape",
            self._is("gev") & ~((shape > -5) & (shape < 0.5)),
            Phrase(
                "a gev needs ξ as its shape, between −5 and 0.5. It is positive for a heavy tail, "
                "and from 0.5 there is no standard deviation."
            ),
        )
        yield (
            "shape",
            self._is("student") & ~(shape > 2),
            Phrase(
                "a student needs its degrees of freedom as its shape. They must be above 2, or "
                "there is no standard deviation."
            ),
        )
        yield (
            "shape",
            self._is("triangular") & ((shape < 0) | (shape > 1) | (by_ends & ~unshaped)),
            Phrase(
                "the shape of a triangular is where its peak lies, from 0 at the lower end to 1 "
                "at the upper. Leave it out if the ends and the mean are given."
            ),
        )
        yield (
            "shape",
            self._is("lognormal3")
            & unshaped
            & ~np.where(np.isnan(lower), upper > mean, lower < mean),
            Phrase(
                "a lognormal3 needs its skewness as its shape, or else its bound: a lower below "
                "the mean, or an upper above it."
            ),
        )
        ends = self._is("beta") | by_ends
        inside = (lower < mean) & (mean < upper)
        yield (
            "lower",
            ends & ~inside,
            Phrase("expected lower and upper, with the mean between them."),
        )
        yield (
            "upper",
            self._is("beta") & inside & (self.std**2 >= (mean - lower) * (upper - mean)),
            Phrase("no beta between these ends has so large a deviation."),
        )
        off_centre = np.abs(mean - (lower + upper) / 2) - _ROUNDING * (upper - lower)
        yield (
            "mean",
            self._is("uniform") & by_ends & inside & (off_centre > 0),
            Phrase("the mean of a uniform is midway between its ends."),
        )
        yield (
            "mean",
            self._is("triangular") & by_ends & inside & (off_centre > (upper - lower) / 6),
            Phrase("the mean of a triangular is in the middle third between its ends."),
        )

    def completed(self) -> "Law":
        """With a deviation and a shape in place of the ends that stand for them."""
        by_ends, width = np.isnan(self.std), self.upper - self.lower
        if not (by_ends | self._is("triangular", "lognormal3")).any():
            return self
        uniform, triangular = self._is("uniform") & by_ends, self._is("triangular")
        shifted = self._is("lognormal3") & np.isnan(self.shape)
        from_below = ~np.isnan(self.lower)
        with np.errstate(all="ignore"):
            peak = np.clip(3 * (self.mean - self.lower) / width - 1, 0, 1)
            cov = self.std / (self.mean - np.where(from_below, self.lower, self.upper))
            shape = np.select(
                [triangular & by_ends, triangular & np.isnan(self.shape), shifted],
                [peak, 0.5, cov**3 + 3 * cov],
                self.shape,
            )
        share = np.where(uniform, 0.5, (1 + peak) / 3)
        variance = np.where(uniform, 1 / 12, (1 - peak + peak**2) / 18)
        return replace(
            self,
            mean=np.where(by_ends, self.lower + width * share, self.mean),
            std=np.where(by_ends, width * np.sqrt(variance), self.std),
            shape=shape,
            lower=np.where(by_ends | shifted, np.nan, self.lower),
            upper=np.where(by_ends | (shifted & ~from_below), np.nan, self.upper),
        )

    def whole(self) -> Marginal:
        """One period, before any truncation."""
        law = self.completed()
        given = {"shape": law.shape, "lower": law.lower, "upper": law.upper}
        return marginal(law.distribution, law.mean, law.std, **given)

    def cuts(self) -> tuple[Array, Array]:
        """The lower and upper bounds that truncate, and are not the distribution's own ends."""
        law = self.completed()
        cut = ~law._is("beta") & (law.std > 0)
        return np.where(cut, law.lower, np.nan), np.where(cut, law.upper, np.nan)

    def marginal(self) -> Marginal:
        """For rows that have none of the `faults`."""
        return modified(self.whole(), *self.cuts(), self.presence, self.maximum_of)


def truncated(variable: Marginal, lower: Array, upper: Array) -> Truncated:
    return Truncated(variable, np.fmax(lower, -np.inf), np.fmin(upper, np.inf))


def modified(
    variable: Marginal, lower: Array, upper: Array, presence: Array, count: Array
) -> Marginal:
    """Truncated, at times absent, and then the greatest of `count`, where these are not NaN."""
    if not np.isnan([lower, upper]).all():
        variable = cut = truncated(variable, lower, upper)
        if (cut.kept < _LEAST_KEPT).any():
            raise InputError(Phrase("lower and upper leave nothing of the distribution."))
    presence, count = np.nan_to_num([presence, count], nan=1)
    if (presence < 1).any():
        variable = Intermittent(variable, presence)
    return Greatest(variable, count) if (count != 1).any() else variable


def moments(variable: Marginal, row: int, jumps: bool = False) -> tuple[float, float]:
    """A row's mean and deviation, by the trapezoidal rule in u."""
    u = np.linspace(-30, 30, _NODES if jumps else 3001)
    x, weights = variable(u, np.array([row])), np.exp(-u * u / 2)
    mean = np.average(x, weights=weights)
    return float(mean), float(np.sqrt(np.average((x - mean) ** 2, weights=weights)))
