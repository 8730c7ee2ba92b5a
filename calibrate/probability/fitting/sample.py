"""What a sample says with no distribution, or little of one: intervals, outliers and trends."""

import numpy as np
from scipy import stats

from calibrate.arrays import Array
from calibrate.probability.fitting.candidates import Fitted, possible
from calibrate.probability.fitting.predictive import Predictive

CONFIDENCE = 0.95
SIGNIFICANCE = 0.05
ENDS = np.array([1 - CONFIDENCE, 1 + CONFIDENCE]) / 2
_PLAUSIBLE = 5.0  # of ln(likelihood), behind the likeliest distribution
_FEWEST_TO_JUDGE = 3
_MOST_OUTLIERS = 50  # and a tenth of the sample: more than that is a second population


def cov_of(values: Array) -> float:
    return float(values.std(ddof=1) / values.mean())


def mean_interval(values: Array) -> Array:
    """By Student's t."""
    n = len(values)
    interval: Array = values.mean() + stats.t.ppf(ENDS, n - 1) * values.std(ddof=1) / np.sqrt(n)
    return interval


def cov_interval(values: Array, fitted: Fitted) -> Array:
    """By χ², with the degrees of freedom that give the c.o.v. its variance by the delta method.

    That variance grows with the kurtosis. A small sample hides its kurtosis, so the fitted
    distribution's is taken where it gives more.
    """
    modelled = fitted.quantile((np.arange(2000) + 0.5) / 2000)
    freedom = (len(values) - 1) / (2 * max(map(_variance_of_log_cov, (values, modelled))))
    interval: Array = cov_of(values) * np.sqrt(freedom / stats.chi2.isf(ENDS, freedom))
    return interval


def _variance_of_log_cov(values: Array) -> float:
    """Times n, it is (κ − 1)/4 − γ·V + V², with the skewness γ and the kurtosis κ."""
    standard = (values - values.mean()) / values.std()
    return float(np.var(standard**2 / 2 - standard * values.std() / values.mean()))


def outliers(values: Array) -> Array:
    """The indices of the values that no plausible distribution of the others would give.

    Rosner's test alone assumes a lognormal, and so takes a Weibull's long low tail for slips.
    """
    suspects = _by_rosner(values)
    while len(suspects):
        others, odd = np.delete(values, suspects), values[suspects]
        if len(others) < _FEWEST_TO_JUDGE or np.ptp(others) < 1e-6 * np.abs(others).max():
            break
        fits = [Fitted(name, others) for name in possible(values)]
        best = max(each.log_likelihood for each in fits)
        plausible = [Predictive(each) for each in fits if each.log_likelihood > best - _PLAUSIBLE]
        chances = [
            np.minimum(each.beyond(odd, True), each.beyond(odd, False)) for each in plausible
        ]
        is_odd = 2 * len(values) * np.max(chances, 0) < SIGNIFICANCE
        if is_odd.all():
            break
        suspects = suspects[is_odd]
    return suspects


def _by_rosner(values: Array) -> Array:
    """Indices, by Rosner's generalised extreme studentised deviate test.

    It takes out the furthest value again and again, so that two slips cannot hide each other.
    It works on logarithms where it can, since a slipped decimal mark is then as far either way.
    """
    y = np.log(values) if values.min() > 0 else values
    left, taken, count = np.arange(len(y)), [], 0
    sizes = len(y) - np.arange(min(max(1, len(y) // 10), _MOST_OUTLIERS))
    t = stats.t.isf(SIGNIFICANCE / (2 * sizes), sizes - 2)
    for limit in (sizes - 1) * t / np.sqrt(sizes * (sizes - 2 + t**2)):
        if np.ptp(y[left]) == 0:
            break
        deviates = np.abs(y[left] - y[left].mean()) / y[left].std(ddof=1)
        taken.append(left[deviates.argmax()])
        left = np.delete(left, deviates.argmax())
        count = len(taken) if deviates.max() > limit else count
    return np.sort(np.array(taken[:count], int))


def plotting_positions(values: Array, stopped: Array) -> tuple[Array, Array]:
    """The exact values from the least up, and Blom's chance below each.

    A stopped test could have had any rank above its bound, so it raises the ranks of the values
    beyond it (Johnson's adjusted ranks).
    """
    order, n = np.lexsort((stopped, values)), len(values)
    left = (n - np.arange(n))[~stopped[order]]
    ranks = (n + 1) * (1 - np.cumprod(left / (left + 1)))
    return values[order][~stopped[order]], (ranks - 0.375) / (n + 0.25)


def trend(x: Array, values: Array) -> tuple[float, float]:
    """Spearman's rank correlation and its p-value. Ranks need no straight line and no scale."""
    found = stats.spearmanr(x, values)
    # Its t approximation gives a perfect order no chance at all, however few the values.
    least = 2 / float(np.prod(np.arange(1.0, min(len(x), 20) + 1)))
    return float(found.statistic), max(float(found.pvalue), least)


def difference(groups: list[Array]) -> float:
    """The p-value of Kruskal and Wallis's test that the groups are alike."""
    return float(stats.kruskal(*groups).pvalue)
