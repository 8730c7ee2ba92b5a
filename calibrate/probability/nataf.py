"""Correlated variables by Nataf's model (Liu and Der Kiureghian 1986)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.phrases import Phrase
from calibrate.probability.distributions import Marginal
from calibrate.probability.functions import RandomFunction
from calibrate.probability.truncation import is_intermittent


def checked_correlation(matrix: ArrayLike, size: int) -> Array:
    try:
        pearson = np.array(matrix, dtype=float)
    except (TypeError, ValueError):
        raise InputError(Phrase("The correlation matrix must be a table of numbers.")) from None
    if pearson.shape != (size, size):
        raise InputError(
            Phrase("The correlation matrix must be {size} × {size}, one row a variable.", size=size)
        )
    if not (np.abs(pearson) <= 1 + 1e-12).all():
        raise InputError(Phrase("Correlations must lie between −1 and 1."))
    if not (np.allclose(pearson, pearson.T, atol=1e-9) and np.allclose(pearson.diagonal(), 1)):
        raise InputError(
            Phrase("The correlation matrix must be symmetric, with ones on its diagonal.")
        )
    if np.linalg.eigvalsh(pearson)[0] < 1e-10:
        raise InputError(
            Phrase(
                "The correlations are perfect or contradict one another: "
                "their matrix is not positive definite."
            )
        )
    return pearson


@dataclass(frozen=True)
class Correlated:
    """`function` of the normal values z = L·u.

    `lower` is L, as [n, n] if all problems share it, and else as [n, n, problems].
    """

    function: RandomFunction
    lower: Array

    def _times(self, lower: Array, vectors: Array, rows: Array) -> Array:
        if lower.ndim == 2:
            return np.tensordot(lower, vectors, axes=1)
        product: Array = np.einsum("ijb,j...b->i...b", lower[..., rows], vectors)
        return product

    def normals(self, u: Array, rows: Array) -> Array:
        return self._times(self.lower, u, rows)

    def value(self, u: Array, rows: Array) -> Array:
        return self.function.value(self.normals(u, rows), rows)

    def gradient(self, u: Array, rows: Array) -> tuple[Array, Array]:
        value, by_normal = self.function.gradient(self.normals(u, rows), rows)
        return value, self._times(self.lower.swapaxes(0, 1), by_normal, rows)


def correlate(function: RandomFunction, matrix: ArrayLike) -> Correlated:
    """`matrix` holds Pearson's correlations of the variables themselves, in their order."""
    names, rows = list(function.marginals), np.arange(function.size)
    pearson = checked_correlation(matrix, len(names))
    normal = np.tile(np.eye(len(names)), (function.size, 1, 1))
    for i, j in combinations(range(len(names)), 2):
        if pearson[i, j]:
            pair = function.marginals[names[i]], function.marginals[names[j]]
            if any(map(is_intermittent, pair)):  # its jump is beyond the series below
                raise InputError(
                    Phrase(
                        "{one} and {other} cannot be correlated, as one of them has a presence.",
                        one=names[i],
                        other=names[j],
                    )
                )
            found = _normal_correlation(*pair, pearson[i, j], rows)
            if (np.abs(found) > 1 - 1e-6).any():
                raise InputError(
                    Phrase(
                        "The distributions of {one} and {other} cannot have a correlation of "
                        "{value}.",
                        one=names[i],
                        other=names[j],
                        value=float(pearson[i, j]),
                    )
                )
            normal[:, i, j] = normal[:, j, i] = found
    try:
        lower = np.linalg.cholesky(normal)
    except np.linalg.LinAlgError:
        raise InputError(
            Phrase("These distributions cannot have all of these correlations.")
        ) from None
    shared = np.ptp(lower, axis=0).max() < 1e-10
    return Correlated(function, lower[0] if shared else np.moveaxis(lower, 0, -1))


def _normal_correlation(first: Marginal, second: Marginal, pearson: float, rows: Array) -> Array:
    """The correlation of two normal values that gives their images the correlation `pearson`.

    With a_k and b_k the Hermite coefficients of the two maps, Mehler's formula makes the
    covariance Σ a_k·b_k·ρ^k, which rises with ρ.
    """
    nodes, weights = special.roots_hermitenorm(64)
    orders = np.arange(1, 25)[:, None]
    basis = special.eval_hermitenorm(orders, nodes) / np.sqrt(special.factorial(orders))
    u = np.broadcast_to(nodes[:, None], (len(nodes), len(rows)))
    a, b = (basis * weights @ (x - x[0]) for x in (first(u, rows), second(u, rows)))
    scale = np.sqrt((a * a).sum(axis=0) * (b * b).sum(axis=0))
    low, high = np.full(len(rows), -1.0), np.ones(len(rows))
    for _ in range(45):
        middle: Array = (low + high) / 2
        above = (a * b * middle**orders).sum(axis=0) > pearson * scale
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return np.where(scale > 0, middle, 0)  # a constant is correlated with nothing
