"""Which loads each factor of a design equation stands on.

Take the design load γ_D + γ_L·live and the load effect D + live·L. Nothing says that γ_L belongs
to L, except that both terms grow with the load ratio `live`. So the two formulas are worked out at
many trial values of the ratios, with each variable at its nominal value. A load's *shape* is its
effect over those trials. A term of the design load, without its factor, is a characteristic effect,
and belongs to the loads whose shapes add up to it. The implied factor is their design effect over
that characteristic one.
"""

import math
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from calibrate.analyses.design_values.products import Powers
from calibrate.analyses.design_values.terms import Monomial, Sum, total
from calibrate.arrays import Array
from calibrate.calibration.one_point import Numbers

Key = TypeVar("Key", bound=Hashable)
Trials = Mapping[str, Array]
_TRIALS = 40
_ROUNDING = 1e-8


@dataclass(frozen=True)
class Combination:
    """Its load effect, and its variables at its design point and at their medians."""

    terms: Sum
    design: Numbers
    medians: Numbers


@dataclass(frozen=True)
class DesignLoad:
    """The branches of the design load. `factors` has today's values, and `values` the point's."""

    branches: Sequence[Sum]
    factors: Numbers
    values: Numbers


def characteristic_name(variable: str, used: Collection[str]) -> str:
    """A value named X_k or Xk is the characteristic value of X. Else its nominal value is."""
    return next((n for n in (variable, f"{variable}_k", f"{variable}k") if n in used), variable)


@dataclass(frozen=True)
class FactoredLoad:
    """The loads that take one factor. With no `powers`, that is a number in the equation."""

    loads: tuple[tuple[str, ...], ...]  # each by its variables
    powers: Powers
    today: float
    characteristic: float
    design: float
    median: float

    @property
    def factor(self) -> float | None:
        """There is none for a load that the equation leaves out."""
        return self.design / self.characteristic if self.characteristic else None


@dataclass(frozen=True, eq=False)
class LoadShapes:
    """A combination's loads, each named by its variables. `shapes` is [trial, load].

    `design` and `medians` are their effects at the design point and at the medians.
    """

    names: Sequence[tuple[str, ...]]
    shapes: Array
    design: Array
    medians: Array

    def heavier(self, other: "LoadShapes") -> Array:
        """Which of them have a greater median than the loads of their shape in `other`."""
        alike = np.isclose(self.shapes[:, :, None], other.shapes[:, None]).all(axis=0)
        found: Array = np.abs(self.medians) > alike @ np.abs(other.medians) * (1 + _ROUNDING)
        return found

    def part(
        self, indices: Sequence[int], powers: Powers, today: float, effect: float
    ) -> FactoredLoad:
        names, chosen = tuple(self.names[index] for index in indices), list(indices)
        design, median = float(self.design[chosen].sum()), float(self.medians[chosen].sum())
        return FactoredLoad(names, powers, today, float(effect), design, median)


def trials_of(equation: DesignLoad, combinations: Sequence[Combination]) -> Trials:
    """Other values for the names that the two sides share. The first trial is the point itself."""
    loads = {name for each in combinations for term in each.terms for name in term.names}
    design = {name for branch in equation.branches for term in branch for name in term.names}
    design, generator = design - set(equation.factors), np.random.default_rng(0)
    # A load with no nominal value of its own has 1.
    values = {**dict.fromkeys(loads, 1.0), **equation.values}
    trials = {name: np.full(_TRIALS, value) for name, value in values.items()}
    for name in sorted(loads):
        is_variable = any(name in each.design for each in combinations)
        if (shared := characteristic_name(name, design) if is_variable else name) in design:
            trials[shared][1:] = generator.uniform(0.2, 0.8, _TRIALS - 1)
            trials[name] = trials[shared]
    return trials


def loads_of(equation: DesignLoad, combination: Combination, trials: Trials) -> LoadShapes:
    loads = _grouped(
        combination.terms, lambda term: tuple(n for n in term.names if n in combination.design)
    )
    shapes = np.column_stack([total(terms, trials) * np.ones(_TRIALS) for terms in loads.values()])
    shapes = np.nan_to_num(shapes, posinf=0, neginf=0)
    design, medians = (
        np.array([total(terms, {**equation.values, **own}) for terms in loads.values()])
        for own in (combination.design, combination.medians)
    )
    return LoadShapes(
        list(loads), shapes / np.abs(shapes).max(axis=0).clip(1e-300), design, medians
    )


def match(
    branch: Sum, factors: Numbers, loads: LoadShapes, trials: Trials
) -> list[FactoredLoad] | None:
    """One branch of the design load against one combination. It is None if they do not fit.

    They fit if each term is a sum of some loads' shapes, and no load has two factors.
    """
    if any(name in factors for term in branch for name in term.without(factors).names):
        return None  # a factor inside a function

    def factor_of(term: Monomial) -> tuple[Powers, float]:
        """In a term with no named factor, the number is the factor."""
        powers = tuple((name, term.power_of(name)) for name in factors if term.power_of(name))
        return powers, 1.0 if powers else abs(term.number)

    parts, matched = list[FactoredLoad](), set[int]()
    for (powers, number), terms in _grouped(branch, factor_of).items():
        bare = [term.without(factors) for term in terms]
        effect = total(bare, trials) * np.ones(_TRIALS) / (number or 1)
        if effect[0] == 0:
            continue  # this point has none of that load
        shares = _shares(effect, loads)
        if shares is None or not matched.isdisjoint(shares):
            return None
        matched.update(shares)
        if powers or np.linalg.matrix_rank(loads.shapes, rtol=_ROUNDING) < len(loads.names):
            today = number * math.prod(np.power(factors[name], power) for name, power in powers)
            parts.append(loads.part(list(shares), powers, float(today), effect[0]))
        else:  # loads that happen to take the same number need not take the same factor
            own = {index: share * loads.shapes[0, index] for index, share in shares.items()}
            parts += [loads.part([index], (), number, each) for index, each in own.items() if each]
    left_out = [index for index in np.flatnonzero(loads.design).tolist() if index not in matched]
    return parts + [loads.part([index], (), 0.0, 0.0) for index in left_out]


def _shares(effect: Array, loads: LoadShapes) -> dict[int, float] | None:
    """How much of each load's shape adds up to `effect`, if any sum of them does."""
    if not np.isfinite(effect).all():
        return None
    shares = np.linalg.lstsq(loads.shapes, effect, rcond=_ROUNDING)[0]
    least = _ROUNDING * np.abs(effect).max()
    if np.abs(loads.shapes @ shares - effect).max() > least:
        return None
    return {index: share for index, share in enumerate(shares.tolist()) if abs(share) > least}


def _grouped(terms: Sum, key: Callable[[Monomial], Key]) -> dict[Key, list[Monomial]]:
    groups: dict[Key, list[Monomial]] = {}
    for term in terms:
        groups.setdefault(key(term), []).append(term)
    return groups
