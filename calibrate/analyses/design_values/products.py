"""Single factors from their products, as ψ_W from γ_W and γ_W·ψ_W.

In logarithms each product is one linear equation in the factors.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from calibrate.arrays import Array

Powers = tuple[tuple[str, float], ...]  # a product of factors: each name, with its exponent


def solve(products: Sequence[tuple[Powers, float]], fixed: Mapping[str, float]) -> dict[str, float]:
    """The factors that the products settle. Where two products disagree, the earlier one holds.

    A factor in `fixed` keeps its value if the products leave it open, as one on all the loads is.
    It is then not among the results.
    """
    names = list(dict.fromkeys(name for powers, _ in products for name, _ in powers))
    equations = _Equations(names)
    for powers, value in products:
        equations.add(powers, value)
    held = [n for n, value in fixed.items() if n in names and equations.add(((n, 1.0),), value)]
    return {name: value for name, value in equations.settled().items() if name not in held}


class _Equations:
    def __init__(self, names: Sequence[str]) -> None:
        self._names, self._exponents = names, np.zeros((0, len(names)))
        self._logs: list[complex] = []  # a companion load's design value may be negative

    def add(self, powers: Powers, value: float) -> bool:
        """Whether it said anything new. If not, it is left out."""
        row = np.array([dict(powers).get(name, 0.0) for name in self._names])
        if not value or self._settle(row):
            return False
        self._exponents = np.vstack([self._exponents, row])
        self._logs.append(np.log(complex(value)))
        return True

    def settled(self) -> dict[str, float]:
        values = np.exp(np.linalg.pinv(self._exponents) @ np.array(self._logs)).real
        alone = zip(self._names, values, np.eye(len(self._names)), strict=True)
        return {name: float(value) for name, value, row in alone if self._settle(row)}

    def _settle(self, row: Array) -> bool:
        """Whether the product with these exponents follows from those that are known."""
        rank = np.linalg.matrix_rank(np.vstack([self._exponents, row]))
        return bool(rank == len(self._exponents))
