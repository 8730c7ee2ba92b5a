"""Fits with no closed form: tests that were stopped, a c.o.v. that is known, and the GEV.

The likelihood is maximised numerically, and the posterior is sampled. Both work on a point whose
coordinates are the location, ln(spread) unless that is known, and the GEV's shape ξ.
"""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from calibrate.arrays import Array
from calibrate.errors import AnalysisError
from calibrate.phrases import Phrase
from calibrate.probability import quantiles
from calibrate.probability.fitting.candidates import CANDIDATES, GEV, GUMBEL, Fitted, Parameters

# Below −1 the likelihood has no maximum, and above 1 the GEV has no mean.
_WIDEST_SHAPE = 1.0
_FREEDOM = 4  # of the Student's t that is sampled, whose tails are longer than any posterior's
# Powers of two: the samples that find the posterior's centre and spread, and then those kept.
_ROUNDS, _KEPT, _KEPT_IF_MANY = (9, 9, 9), 13, 11
_MANY = 300  # values
_CELLS = 1_000_000  # of points times values, at a time


def _spread(name: str, mean: float, cov: float) -> float:
    """The scale of the law, of the values or of their logarithms. A gamma's is its c.o.v."""
    if name in ("weibull", "frechet"):
        end = 20.0 if name == "weibull" else -0.5
        return abs(float(quantiles.power_of_exponential(np.ones(1), np.full(1, cov), end)[1][0]))
    of_each = {"lognormal": np.sqrt(np.log1p(cov**2)), "gamma": cov, "normal": cov * mean}
    return float(of_each.get(name, cov * mean * np.sqrt(6) / np.pi))


@cache
def _students(power: int, dimensions: int) -> tuple[Array, Array]:
    """Evenly spread points of Student's t [point, dimension], and ln of their density."""
    uniform = stats.qmc.Sobol(dimensions, scramble=False).random_base2(power) + 0.5 ** (power + 1)
    points = special.stdtrit(_FREEDOM, uniform)
    return points, stats.t.logpdf(points, _FREEDOM).sum(-1)


class ByLikelihood(Fitted):
    """`stopped` marks the values that are only lower bounds."""

    def __init__(self, name: str, values: Array, stopped: Array, cov: float | None = None) -> None:
        self.name = name
        gev = (replace(GUMBEL, scipy=stats.genextreme), False)
        self.law, self.of_logarithms = gev if name == GEV else CANDIDATES[name]
        self.sample = self.scaled(np.sort(values))
        self._exact, self._bounds = self.scaled(values[~stopped]), self.scaled(values[stopped])
        self._is_known, self._dimensions = cov is not None, 1 + (cov is None) + (name == GEV)
        mean = float(values.mean())
        self._maximise(mean, cov or float(values.std()) / mean)
        # A normal's known deviation is V times its mean, which stopped tests put higher.
        for _ in range(3 if cov and stopped.any() else 0):
            self._maximise(self.moments()[0], cov or 0)

    def _maximise(self, mean: float, cov: float) -> None:
        self._unit: Any = _spread(self.name, mean, cov)
        self._origin: Any = np.log(mean) if self.of_logarithms or self.name == "gamma" else mean
        best = np.zeros(self._dimensions)
        for step in (0.3, 0.02):  # a simplex can collapse short of the top, so it starts again
            simplex = best + step * np.eye(len(best) + 1, len(best), -1)
            found = optimize.minimize(
                lambda point: min(-self._log_likelihood(point[None])[0], 1e300),
                best,
                method="Nelder-Mead",
                options={"initial_simplex": simplex, "xatol": 1e-5, "fatol": 1e-7, "maxfev": 3000},
            )
            best = found.x
        if not found.success:
            raise AnalysisError(
                Phrase("The likelihood of the {name} distribution has no maximum.", name=self.name)
            )
        self.parameters = tuple(float(each) for each in self._parameters(best))
        # The posterior is sampled about the maximum, where its coordinates are nearly independent.
        self._origin, self._unit = self._location_and_spread(best)
        self._best = np.where(np.arange(len(best)) < 2, 0, best)

    def _location_and_spread(self, points: Array) -> tuple[Array, Array]:
        """The first coordinate counts in spreads, as the location's own error does."""
        spread = self._unit * np.exp(0 * points[..., 0] if self._is_known else points[..., 1])
        return self._origin + spread * points[..., 0], spread

    def _parameters(self, points: Array) -> Parameters:
        location, spread = self._location_and_spread(points)
        if self.name == "gamma":
            return spread**-2, 0 * spread, np.exp(location) * spread**2
        return (-points[..., 2], location, spread) if self.name == GEV else (location, spread)

    def _log_likelihood(self, points: Array) -> Array:
        law, found = self.law.scipy, []
        for part in np.array_split(points, -(-len(points) * len(self.sample) // _CELLS)):
            with np.errstate(all="ignore"):
                parameters = self._parameters(part[:, None])
                own = law.logpdf(self._exact, *parameters).sum(-1)
                found.append(own + law.logsf(self._bounds, *parameters).sum(-1))
        total = np.concatenate(found)
        is_possible = np.isfinite(total) & (np.abs(points[:, 2:]) < _WIDEST_SHAPE).all(-1)
        return np.where(is_possible, total, -np.inf)

    @property
    def log_likelihood(self) -> float:
        own = self._log_likelihood(self._best[None])[0]
        return float(own - self._exact.sum() if self.of_logarithms else own)

    def posterior(self) -> tuple[Parameters, Array]:
        """By importance sampling. The prior is flat in the location, ln(spread) and the shape."""
        centre, covariance = self._best, np.eye(self._dimensions) / len(self._exact)
        for power in (*_ROUNDS, _KEPT if len(self.sample) < _MANY else _KEPT_IF_MANY):
            steps, log_density = _students(power, self._dimensions)
            points = centre + steps @ np.linalg.cholesky(covariance).T
            jacobian = 0 if self._is_known else points[:, 1]  # from spreads back to the location
            weights = special.softmax(self._log_likelihood(points) + jacobian - log_density)
            centre = weights @ points
            covariance = 0.1 * covariance + (weights * (points - centre).T) @ (points - centre)
        kept = weights > 1e-13
        return self._parameters(points[kept]), weights[kept]
