"""The wind at a site picked at random: V/V_0 = M·Y, and W = C·(V/V_0)².

M is the site's mean yearly maximum over its basic speed. It is lognormal, and lasts a life.
Y is Gumbel with a mean of 1, and is drawn anew each year. So only Y grows in 50 years.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from calibrate.arrays import Array
from calibrate.probability.fitting.predictive import StatisticsRow
from calibrate.probability.fitting.sample import ENDS

YEARS = 50
ROWS = {"W_1": "gumbel", "W_50": "gumbel", "V_1": "gumbel", "C_wind": "lognormal"}
_REPLICATES, _PLOTTED_REPLICATES = 1000, 200
_ENOUGH_TO_RESAMPLE = 30  # stations
_WIDEST = 20  # times its estimate that the error of the mean may be, with two or three stations
_U = np.linspace(-8, 8, 161)
_WEIGHTS = special.softmax(-(_U**2) / 2)

Moments = tuple[Array, Array]  # a mean and a c.o.v.


def _reduced(u: Array, years: int = 1) -> Array:
    """(Y − 1) over its c.o.v., for the greatest of `years`, at standard normal `u`."""
    return StatisticsRow("gumbel", 1.0, 1.0, years).at(u) - 1


@dataclass(frozen=True)
class Scatter:
    """Each is one number, or one for each replicate."""

    mean: Array  # of the stations' means
    of_means: Array  # their deviation, which holds some of the scatter between years
    within: Array  # the c.o.v. between the years of one station
    reciprocal: float  # the mean of 1/n, where a station has n years

    @staticmethod
    def of(counts: Array, means: Array, covs: Array) -> "Scatter":
        """From each station's own years [..., station]. Every station counts once in the mean."""
        pooled = np.sqrt(((counts - 1) * covs**2).sum(-1) / (counts - 1).sum(-1))
        of_means = means.std(-1, ddof=int(means.shape[-1] > 1))
        return Scatter(means.mean(-1), of_means, pooled, float((1 / counts).mean()))

    @property
    def between(self) -> Array:
        """The c.o.v. of M. A mean of n years is M·Ȳ, and Ȳ has the variance within²/n."""
        total = 1 + (self.of_means / self.mean) ** 2
        found: Array = np.sqrt(np.maximum(total / (1 + self.within**2 * self.reciprocal) - 1, 0))
        return found

    def coefficient(self, bias: float, cov: float) -> Moments:
        """Of C·(M/mean)², which is lognormal as C is."""
        spread = 1 + self.between**2
        return bias * spread, np.sqrt((1 + cov**2) * spread**4 - 1)

    def load(self, years: int, bias: float, cov: float) -> Moments:
        """Of the greatest W in `years`. `bias` and `cov` are those of C."""
        squares = np.maximum(1 + np.multiply.outer(self.within, _reduced(_U, years)), 0) ** 2
        first, second = squares @ _WEIGHTS, squares**2 @ _WEIGHTS
        lasting, lasting_cov = self.coefficient(bias, cov)
        return lasting * self.mean**2 * first, np.sqrt((1 + lasting_cov**2) * second / first**2 - 1)

    @property
    def growth(self) -> Array:
        """The speed that one year in 50 exceeds, as V_0 is defined, over the station's mean."""
        found: Array = 1 + self.within * _reduced(special.ndtri([1 - 1 / YEARS]))[0]
        return found


class Climate:
    """Of some stations, each given by its yearly maxima over its basic speed."""

    def __init__(self, records: Sequence[Array], coefficient: tuple[float, float]) -> None:
        self.records, self._coefficient = records, coefficient
        self.counts = np.array([len(each) for each in records])
        self.means, self._covs = self._by_station(np.concatenate(records))
        self.scatter = Scatter.of(self.counts, self.means, self._covs)
        self.figures = {key: float(value) for key, value in self._figures(self.scatter).items()}

    @cached_property
    def levelled(self) -> Array:
        """The values of Y, from the least up."""
        return self._levelled(np.concatenate(self.records))

    @cached_property
    def levelled_by_chance(self) -> Array:
        """[replicate, rank]. Short records have shorter tails than Y, about their own means."""
        return self._levelled(self._years(np.random.default_rng(1), _PLOTTED_REPLICATES))

    @property
    def has_a_heavier_tail(self) -> bool:
        """Whether the greatest hundredth of the years lie higher than a Gumbel's would."""
        top = -(-len(self.levelled) // 100)
        own, by_chance = (
            (each[..., -top:].mean(-1) - 1) / each.std(-1)
            for each in (self.levelled, self.levelled_by_chance)
        )
        return bool(own > np.quantile(by_chance, ENDS[1]))

    def _levelled(self, values: Array) -> Array:
        """A year lies nearer its own station's mean than the true one, by √(1 − 1/n)."""
        means, counts = self._by_station(values)[0], np.repeat(self.counts, self.counts)
        departures = (values / np.repeat(means, self.counts, -1) - 1)[..., counts > 1]
        return np.sort(1 + departures / np.sqrt(1 - 1 / counts[counts > 1]))

    def _years(self, generator: np.random.Generator, replicates: int) -> Array:
        u = generator.normal(size=(replicates, self.counts.sum()))
        years: Array = np.maximum(1 + self.scatter.within * _reduced(u), 1e-3)
        return years

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """Of `figures`, at 95 %."""
        ends = {key: np.quantile(each, ENDS) for key, each in self._figures(self._truths).items()}
        return {key: (float(low), float(high)) for key, (low, high) in ends.items()}

    def _figures(self, scatter: Scatter) -> dict[str, Array]:
        rows = {
            "W_1": scatter.load(1, *self._coefficient),
            "W_50": scatter.load(YEARS, *self._coefficient),
            "V_1": (scatter.mean, scatter.within),
            "C_wind": scatter.coefficient(*self._coefficient),
        }
        found = {"cov_between": scatter.between}
        for name, (bias, cov) in rows.items():
            found |= {f"{name}.bias": bias, f"{name}.cov": cov}
        return found

    def _by_station(self, values: Array) -> Moments:
        starts = np.cumsum(self.counts) - self.counts
        means = np.add.reduceat(values, starts, -1) / self.counts
        squares = np.add.reduceat((values - np.repeat(means, self.counts, -1)) ** 2, starts, -1)
        return means, np.sqrt(squares / np.maximum(self.counts - 1, 1)) / means

    def _replicates(self) -> Scatter:
        """What other samples might have given. Many stations are drawn again from themselves,
        which trusts no distribution. A few are simulated."""
        generator, own, count = np.random.default_rng(0), self.scatter, len(self.counts)
        if np.count_nonzero(self.counts > 1) >= _ENOUGH_TO_RESAMPLE:
            picks = generator.integers(count, size=(_REPLICATES, count))
            return Scatter.of(self.counts[picks], self.means[picks], self._covs[picks])
        spread = np.sqrt(np.log1p(own.between**2))
        sites = own.mean * generator.lognormal(-(spread**2) / 2, spread, (_REPLICATES, count))
        values = np.repeat(sites, self.counts, -1) * self._years(generator, _REPLICATES)
        return Scatter.of(self.counts, *self._by_station(values))

    @property
    def _truths(self) -> Scatter:
        """The bootstrap's pivots: our sample may err from the truth as a replicate does from it."""
        own, other = self.scatter, self._replicates()
        within = own.within / other.within
        # Means may lie closer together by chance than their years alone would put them.
        least = own.mean * own.within * np.sqrt(own.reciprocal)
        modelled = np.maximum(own.of_means, least)
        of_means = modelled / other.of_means if len(self.counts) > 1 else 0 * within
        error = np.maximum(own.of_means * of_means, least * within) / modelled
        mean = own.mean * (own.mean / other.mean) ** np.minimum(error, _WIDEST)
        return Scatter(mean, own.of_means * of_means, own.within * within, own.reciprocal)
