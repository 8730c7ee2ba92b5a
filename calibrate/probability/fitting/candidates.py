"""The distributions that a sample is fitted to, each with two parameters.

Each is one of four laws, of the values or of their logarithms. A law gives its parameters in the
order that scipy.stats takes them: by maximum likelihood, and as their posterior distribution.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats
from scipy.optimize.elementwise import find_root

from calibrate.arrays import Array

Parameters = tuple[Any, ...]
Posterior = tuple[Parameters, Array]  # nodes [spread, location], and ln of each spread's density

# The posterior's nodes. Those of ln(spread) are counted in its standard errors, and reach 22 of
# them because with four values the spread has a tail like σ⁻³.
_STEPS = np.linspace(-3.8, 3.8, 61)[:, None]
_SPREADS = np.sinh(_STEPS)
_LOCATIONS, _LOCATION_WEIGHTS = special.roots_hermitenorm(20)
_NEGLIGIBLE = 1e-13  # a node's weight, against the 1e-9 of β = 6


def _spreads(best: float, count: int) -> Array:
    spreads: Array = best * np.exp(_SPREADS / np.sqrt(2 * count))
    return spreads


def _fit_normal(y: Array) -> Parameters:
    return y.mean(-1, keepdims=True), y.std(-1, keepdims=True)


def _normal_posterior(y: Array) -> Posterior:
    n, scale = len(y), _spreads(y.std(), len(y))
    density = -(n - 1) * np.log(scale) - n * y.var() / (2 * scale**2)
    return (y.mean() + scale * _LOCATIONS / np.sqrt(n), scale), density


def _fit_gumbel(y: Array) -> Parameters:
    """The scale solves σ = mean(y) − Σ y·exp(−y/σ) / Σ exp(−y/σ), which has one root."""
    least = y.min(-1, keepdims=True)
    above = np.atleast_2d(y - least)
    mean = above.mean(-1)

    def excess(scale: Array, rows: Array) -> Array:
        weights = np.exp(-above[rows] / scale[:, None])
        found: Array = scale - mean[rows] + (weights * above[rows]).sum(-1) / weights.sum(-1)
        return found

    root = find_root(excess, (mean * 1e-6, mean * 1.01), args=(np.arange(len(above)),))
    scale = root.x.reshape(least.shape)
    return least - scale * np.log(np.exp((least - y) / scale).mean(-1, keepdims=True)), scale


def _gumbel_posterior(y: Array) -> Posterior:
    """Given σ, exp(μ/σ)·Σ exp(−y/σ) is gamma of shape n."""
    n, scale = len(y), _spreads(_fit_gumbel(y)[1], len(y))
    log_sum = special.logsumexp((y.mean() - y) / scale, axis=-1, keepdims=True)
    location = y.mean() + scale * (np.log(_gamma_nodes(np.array(n))) - log_sum)
    return (location, scale), -(n - 1) * np.log(scale) - n * log_sum


def _fit_gumbel_of_minima(y: Array) -> Parameters:
    location, scale = _fit_gumbel(-y)
    return -location, scale


def _gumbel_of_minima_posterior(y: Array) -> Posterior:
    (location, scale), density = _gumbel_posterior(-y)
    return (-location, scale), density


def _fit_gamma(y: Array) -> Parameters:
    """The shape k solves ln k − ψ(k) = s, and lies between 1/2s and 1/s."""
    mean = y.mean(-1, keepdims=True)
    s = -np.log(y / mean).mean(-1, keepdims=True)
    shape = find_root(
        lambda k, s: np.log(k) - special.digamma(k) - s, (0.4 / s, 1.1 / s), args=(s,)
    )
    return shape.x, 0.0, mean / shape.x


def _gamma_posterior(y: Array) -> Posterior:
    """Given the shape k, Σy over the scale is gamma of shape n·k."""
    n, shape = len(y), _spreads(_fit_gamma(y)[0] ** -0.5, len(y)) ** -2
    density = special.gammaln(n * shape) - n * special.gammaln(shape)
    density += shape * np.log(y / y.sum()).sum()
    return (shape, 0.0, y.sum() / np.maximum(_gamma_nodes(n * shape), 1e-200)), density


def _gamma_nodes(shape: Array) -> Array:
    tail = special.ndtr(-np.abs(_LOCATIONS))
    lower, upper = special.gammaincinv(shape, tail), special.gammainccinv(shape, tail)
    nodes: Array = np.where(_LOCATIONS < 0, lower, upper)
    return nodes


@dataclass(frozen=True)
class Fittable:
    """`fit` takes samples [..., value] and gives parameters [..., 1]: the p-values need thousands
    of fits, which scipy's own `fit` makes one at a time."""

    scipy: Any
    fit: Callable[[Array], Parameters]
    posterior: Callable[[Array], Posterior]


NORMAL = Fittable(stats.norm, _fit_normal, _normal_posterior)
GUMBEL = Fittable(stats.gumbel_r, _fit_gumbel, _gumbel_posterior)
GUMBEL_OF_MINIMA = Fittable(stats.gumbel_l, _fit_gumbel_of_minima, _gumbel_of_minima_posterior)
GAMMA = Fittable(stats.gamma, _fit_gamma, _gamma_posterior)
# The law of each, and whether it is that of the logarithms.
CANDIDATES = {
    "lognormal": (NORMAL, True),
    "normal": (NORMAL, False),
    "gamma": (GAMMA, False),
    "weibull": (GUMBEL_OF_MINIMA, True),
    "gumbel": (GUMBEL, False),
    "frechet": (GUMBEL, True),
}
GEV = "gev"  # with a third parameter, and only if it is asked for
DISTRIBUTIONS = (*CANDIDATES, GEV)


def possible(values: Array) -> list[str]:
    return list(CANDIDATES) if values.min() > 0 else ["normal", "gumbel"]


class Fitted:
    """A candidate with the parameters of greatest likelihood. `sample` is on its law's scale."""

    def __init__(self, name: str, values: Array) -> None:
        self.name = name
        self.law, self.of_logarithms = CANDIDATES[name]
        self.sample = self.scaled(np.sort(values))
        self.parameters = tuple(float(np.squeeze(each)) for each in self.law.fit(self.sample))

    def scaled(self, x: Array) -> Array:
        return np.log(x) if self.of_logarithms else x

    def unscaled(self, y: Array) -> Array:
        return np.exp(y) if self.of_logarithms else y

    def quantile(self, probability: Any) -> Array:
        return self.unscaled(self.law.scipy.ppf(probability, *self.parameters))

    def density(self, x: Array) -> Array:
        density: Array = self.law.scipy.pdf(self.scaled(x), *self.parameters)
        return density / x if self.of_logarithms else density

    def moments(self) -> tuple[float, float]:
        """Its mean and c.o.v., which need not be the sample's."""
        mean, cov = self.moments_at(self.parameters)
        return float(mean), float(cov)

    def moments_at(self, parameters: Parameters) -> tuple[Array, Array]:
        if not self.of_logarithms:
            mean, variance = self.law.scipy.stats(*parameters)
            return mean, np.sqrt(variance) / mean
        u = np.linspace(-7, 7, 57)
        quantiles = self.law.scipy.ppf(special.ndtr(u), *(np.c_[each] for each in parameters))
        with np.errstate(all="ignore"):
            values, weights = np.exp(quantiles).squeeze(), special.softmax(-u * u / 2)
            mean = values @ weights
            return mean, np.sqrt((values / mean[..., None] - 1) ** 2 @ weights)

    @property
    def log_likelihood(self) -> float:
        with np.errstate(over="ignore"):
            own = self.law.scipy.logpdf(self.sample, *self.parameters).sum()
        return float(own - self.sample.sum() if self.of_logarithms else own)

    def posterior(self) -> tuple[Parameters, Array]:
        """The parameters at each node of a quadrature [node], and its weight.

        The prior is flat in the location and in ln(spread). It leads to Student's t for the normal,
        and for every law but the gamma its fractiles have exactly their stated chance.
        """
        parameters, log_density = self.law.posterior(self.sample)
        weights = np.exp(log_density - log_density.max()) * np.cosh(_STEPS) * _LOCATION_WEIGHTS
        weights /= weights.sum()
        kept = weights > _NEGLIGIBLE
        return tuple(np.broadcast_to(each, kept.shape)[kept] for each in parameters), weights[kept]
