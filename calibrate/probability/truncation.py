"""A variable cut off at bounds, one that is at times absent, and the greatest of several."""

import numpy as np
from scipy import special

from calibrate.arrays import Array, take
from calibrate.probability.distributions import Marginal, shared
from calibrate.probability.quantiles import FURTHEST_U


def normal_value(variable: Marginal, x: Array) -> Array:
    """The u at which each row reaches its `x`, by bisection; ±inf if `x` is beyond its range."""
    rows = np.arange(len(x))
    if not np.isfinite(x).any():
        return x
    low, high = np.full(len(x), -FURTHEST_U), np.full(len(x), FURTHEST_U)
    for _ in range(56):  # to the last bit of u
        middle = (low + high) / 2
        with np.errstate(all="ignore"):
            found = variable(middle, rows)
        # Rounding can put a stretch of one tail exactly on x: take its outer end.
        beyond = np.where(middle < 0, found >= x, found > x)
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return np.select([low == -FURTHEST_U, high == FURTHEST_U], [-np.inf, np.inf], low)


class Truncated:
    """The variable, given that it lies between `lower` and `upper`, which may be infinite.

    `below`, `kept` and `above` are each row's shares of the whole distribution.
    """

    def __init__(self, variable: Marginal, lower: Array, upper: Array) -> None:
        first, last = normal_value(variable, lower), normal_value(variable, upper)
        self.below, self.above = special.ndtr(first), special.ndtr(-last)
        self.kept = np.where(
            first < 0, special.ndtr(last) - self.below, special.ndtr(-first) - self.above
        )
        self._variable = variable
        self._parameters = [shared(p) for p in (self.below, self.kept, self.above, lower, upper)]

    def __call__(self, u: Array, rows: Array) -> Array:
        below, kept, above, lower, upper = (take(p, rows) for p in self._parameters)
        u = np.clip(u, -FURTHEST_U, FURTHEST_U)
        under, over = below + kept * special.ndtr(u), above + kept * special.ndtr(-u)
        whole = special.ndtri(np.minimum(under, over)) * np.where(under < over, 1, -1)
        x: Array = np.clip(self._variable(whole, rows), lower, upper)
        return x


class Intermittent:
    """The variable with the chance `presence`, and otherwise zero.

    Its values below zero lie in the lowest `presence` of the new distribution, and those above
    zero in the highest. All that is left between the two is zero.
    """

    def __init__(self, variable: Marginal, presence: Array) -> None:
        self._variable, self._log_presence = variable, shared(np.log(presence))

    def __call__(self, u: Array, rows: Array) -> Array:
        low, high = (self._in_tail(side, u, rows) for side in (-1, 1))
        x: Array = np.minimum(low, 0) + np.maximum(high, 0)
        return x

    def _in_tail(self, side: int, u: Array, rows: Array) -> Array:
        """The value that is passed on that side with the same chance as u, or 0 if none is."""
        log_chance = special.log_ndtr(-side * u) - take(self._log_presence, rows)
        own = -side * special.ndtri_exp(np.minimum(log_chance, 0))
        x = self._variable(np.clip(own, -FURTHEST_U, FURTHEST_U), rows)
        return np.where(log_chance < 0, x, 0)


class Greatest:
    """The greatest of `count` independent values of the variable: F(x) to the power of `count`.

    A `count` below 1 gives the greatest in that share of the period.
    """

    def __init__(self, variable: Marginal, count: Array) -> None:
        self.period, self._count = variable, shared(count)

    def __call__(self, u: Array, rows: Array) -> Array:
        log_chance = special.log_ndtr(np.minimum(u, FURTHEST_U)) / take(self._count, rows)
        return self.period(np.maximum(special.ndtri_exp(log_chance), -FURTHEST_U), rows)


def is_intermittent(variable: Marginal) -> bool:
    return isinstance(variable.period if isinstance(variable, Greatest) else variable, Intermittent)
