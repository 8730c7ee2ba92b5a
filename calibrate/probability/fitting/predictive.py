"""The distribution of the next value, given a sample, and the plain distribution that stands in.

The predictive distribution averages the fitted law over all that its parameters may be. Its tails
fall off as a power, so a lognormal's has no mean, and a normal's is too often negative. A study
gets a stand-in: the law itself, with the sample's mean, widened until it meets the predictive
distribution at one far fractile. Short of that fractile the stand-in is the more severe.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import interpolate, optimize, special, stats

from calibrate.arrays import Array
from calibrate.probability.distributions import marginal
from calibrate.probability.fitting.candidates import GEV, Fitted

_WIDEST = 2.0  # c.o.v.: a stand-in that needs more than this says nothing
HEAVIEST_SHAPE = 0.45  # of a GEV in a row: at 0.5 it would have no c.o.v.
_REACH = 10.0  # of ln x from the mean's, beyond which nothing is designed
_NORMAL_GRID = np.linspace(-8, 8, 1601)
_WEIGHTS = special.softmax(-(_NORMAL_GRID**2) / 2)


class Predictive:
    """Of the next value, or of the greatest of the next `maximum_of`, which share their law."""

    def __init__(self, fitted: Fitted, maximum_of: float = 1) -> None:
        self._fitted, self._maximum_of = fitted, maximum_of
        self._parameters, self._weights = fitted.posterior()

    def _beyond(self, y: Any, high: bool) -> Array:
        law, y = self._fitted.law.scipy, np.asarray(y)[..., None]
        with np.errstate(all="ignore"):
            if high:
                chances = -np.expm1(self._maximum_of * np.log1p(-law.sf(y, *self._parameters)))
            else:
                chances = law.cdf(y, *self._parameters) ** self._maximum_of
        beyond: Array = chances @ self._weights
        return beyond

    def beyond(self, x: Array, high: bool) -> Array:
        """The chance of a value above each of `x` if `high`, or else below it."""
        return self._beyond(self._fitted.scaled(x), high)

    def fractile(self, chance: float, high: bool) -> float:
        """The value that has this chance beyond it."""
        middle, above = self._fitted.law.scipy.ppf([0.5, 0.84], *self._fitted.parameters)
        spread = above - middle
        steps = optimize.brentq(
            lambda t: self._beyond(middle + spread * np.sinh(t), high) - chance, -60, 60, xtol=1e-10
        )
        with np.errstate(over="ignore"):
            return float(self._fitted.unscaled(middle + spread * np.sinh(steps)))

    def _interval(self, values: Array, ends: Array) -> Array:
        """Of a quantity that has these values at the posterior's nodes."""
        order = np.argsort(values)
        below = self._weights[order].cumsum() - self._weights[order] / 2
        return np.asarray(np.interp(ends, below, values[order]))

    def moment_intervals(self, ends: Array) -> list[Array]:
        """Of the mean and the c.o.v. `ends` are the chances below an interval's two ends."""
        return [self._interval(each, ends) for each in self._fitted.moments_at(self._parameters)]

    def quantile_interval(self, probability: float, ends: Array) -> Array:
        quantiles = self._fitted.law.scipy.ppf(probability, *self._parameters)
        return self._fitted.unscaled(self._interval(quantiles, ends))

    def shape_interval(self, ends: Array) -> Array:
        """Of a GEV's ξ, which is scipy's −c."""
        return self._interval(-self._parameters[0], ends)


@dataclass(frozen=True)
class StatisticsRow:
    """A distribution as a study reads it from a row of statistics."""

    distribution: str
    mean: float
    cov: float
    maximum_of: float = 1
    shape: float | None = None

    @staticmethod
    def of_gev(shape: float, location: float, scale: float, maximum_of: float) -> "StatisticsRow":
        mean, variance = stats.genextreme.stats(-shape, location, scale)
        return StatisticsRow(GEV, float(mean), float(np.sqrt(variance) / mean), maximum_of, shape)

    def at(self, u: Any) -> Array:
        """The values at standard normal `u`."""
        return _values(self, np.array([self.cov]), u)

    def fractile(self, chance: float, high: bool) -> float:
        return float(self.at(special.ndtri(chance) * (-1 if high else 1))[0])


def _values(row: StatisticsRow, covs: Array, u: Any) -> Array:
    of_one = special.ndtri_exp(special.log_ndtr(u) / row.maximum_of)
    of_one, rows = np.broadcast_arrays(of_one, np.arange(len(covs)))
    means, shapes = (np.full(len(covs), each) for each in (row.mean, row.shape or 0.0))
    return marginal(row.distribution, means, row.mean * covs, shape=shapes)(of_one, rows)


def widened(
    least: StatisticsRow, predictive: Predictive, beta: float, high: bool
) -> StatisticsRow | None:
    """The narrowest stand-in, from `least` up, whose fractile of Φ(−β) is the predictive's.

    None if there is none. With the mean held, a high fractile does not grow without end, so the
    root is bracketed on a grid.
    """
    sign = 1 if high else -1
    wanted = predictive.fractile(special.ndtr(-beta), high)

    def excess(covs: Array) -> Array:
        values = _values(least, covs, sign * beta)
        return sign * (values - wanted)

    covs = np.geomspace(least.cov, max(_WIDEST, 2 * least.cov), 40)
    (enough,) = np.nonzero(excess(covs) >= 0)
    if not len(enough):
        return None
    if enough[0] == 0:
        return least
    cov = optimize.brentq(lambda v: excess(np.array([v]))[0], *covs[enough[0] - 1 : enough[0] + 1])
    return replace(least, cov=cov)


def heavier(
    gev: Fitted, predictive: Predictive, beta: float, maximum_of: float
) -> StatisticsRow | None:
    """A GEV's stand-in. The doubt is mostly in its shape, so that is raised before its c.o.v."""
    c, location, scale = gev.parameters
    wanted = predictive.fractile(special.ndtr(-beta), True)

    def row(shape: float) -> StatisticsRow:
        return StatisticsRow.of_gev(shape, location, scale, maximum_of)

    def excess(shape: float) -> float:
        return float(row(shape).at(beta)[0]) - wanted

    if -c > HEAVIEST_SHAPE:
        return None
    if excess(HEAVIEST_SHAPE) < 0:
        return widened(row(HEAVIEST_SHAPE), predictive, beta, True)
    return row(-c if excess(-c) >= 0 else optimize.brentq(excess, -c, HEAVIEST_SHAPE))


def true_betas(
    stand_in: StatisticsRow, predictive: Predictive, high: bool, betas: Array, others: Array
) -> Array:
    """β by the predictive distribution [beta, other], of designs that the stand-in gives `betas`.

    The variable stands against one lognormal, for all else in a limit state, of each c.o.v. in
    `others`. A chance of failure is the integral, over that lognormal, of the chance beyond it.
    Where no design reaches a β, because the stand-in is too often negative, the result is NaN.
    """
    sign = 1 if high else -1
    own = sign * np.log(np.maximum(stand_in.at(_NORMAL_GRID), 1e-300))  # greater is worse
    middle, unit = sign * np.log(stand_in.mean), min(stand_in.cov, 0.1)
    # The predictive is costly, so it is tabulated: finest at the middle, and as β, which is smooth.
    nodes = middle + unit * np.sinh(np.linspace(-1, 1, 61) * np.arcsinh(_REACH / unit))
    beyond = np.clip(predictive.beyond(np.exp(sign * nodes), high), 1e-300, 1 - 1e-16)
    index = interpolate.PchipInterpolator(nodes, special.ndtri(beyond))

    def true_beta(beta: float, spread: float) -> float:
        def excess(size: float) -> float:
            return float(_WEIGHTS @ special.ndtr((own - size) / spread) - special.ndtr(-beta))

        if excess(nodes[-1]) > 0:
            return np.nan
        against = optimize.brentq(excess, nodes[0], nodes[-1]) + spread * _NORMAL_GRID
        chances = special.ndtr(index(np.clip(against, nodes[0], nodes[-1])))
        return -float(special.ndtri(_WEIGHTS @ chances))

    spreads = np.sqrt(np.log1p(others**2))
    return np.array([[true_beta(beta, spread) for spread in spreads] for beta in betas])
