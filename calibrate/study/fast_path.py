"""Whether the fast path can take a user's resistance or load.

That path reduces each side to one curve in the logarithm of its value. So a side must be finite,
and must move one way with each variable, with no jump and no corner that hides the design point.
A side that is not so goes to the general path, which solves z·R − S as it was typed.
"""

from collections.abc import Iterator

import numpy as np

from calibrate.arrays import Array
from calibrate.inputs.branches import branches
from calibrate.inputs.formulas import Formula
from calibrate.loads.cases import TURKSTRA
from calibrate.probability.functions import RandomFunction
from calibrate.probability.tabulation.curves import LOAD, RESISTANCE, medians
from calibrate.study.family import Factors, SeparableFamily
from calibrate.study.floors import floors

_ALONG_AN_AXIS = np.linspace(-4, 4, 17)[:, None]  # in u: as far as one variable goes in design
_NEXT_TO_NOTHING = 0.002  # of the design load: a load this small has no logarithm worth tracing
_ROUNDING = 1e-9


def takes(family: SeparableFamily, factors: Factors) -> bool:
    """`factors` are any usual ones. They only give the loads their scale."""
    loads = [load.function for load in family.loads.values()]
    least = _NEXT_TO_NOTHING * np.maximum(family.design_loads(factors), 0)
    are_sums = family.combinations is TURKSTRA
    return (
        all((medians(load) > least).all() for load in loads)
        and (are_sums or all(_follows(load, LOAD) for load in loads))
        and _follows(family.resistance.function, RESISTANCE)
    )


def _follows(side: RandomFunction, sense: int) -> bool:
    if not isinstance(formula := side.function, Formula):
        return True  # the tests hold the built-in resistances to the general path
    if sense == LOAD and _hides_a_favourable_load(formula, side):
        return False
    return _is_regular(formula, side, sense)


def _hides_a_favourable_load(formula: Formula, load: RandomFunction) -> bool:
    """As max(W − D, 0.04) does, or max(W, D + 0.04) − D."""
    values, options = _at_the_medians(load), branches(formula, load.marginals, ["max"])
    return any(floors(formula)) or any((each(values) < 0).any() for each in options)


def _is_regular(formula: Formula, side: RandomFunction, sense: int) -> bool:
    """`sense` is 1 if a greater value is the worse, and -1 if a smaller one is."""
    if len(branches(formula, side.marginals, ("where",))) > 1:
        return False
    options = branches(formula, side.marginals)
    for values in _along_each_axis(side):
        found = sense * formula(values) * np.ones_like(_ALONG_AN_AXIS)
        rounding = _ROUNDING * np.abs(found).max(axis=0)
        if not np.isfinite(found).all() or _turns(found, rounding):
            return False
        # A corner is harmless where the worst branch counts, as in a least strength.
        if len(options) > 1 and any((sense * o(values) > found + rounding).any() for o in options):
            return False
    return True


def _turns(along: Array, rounding: Array) -> bool:
    """Whether some row both rises and falls, as at a pole or under an abs or a square."""
    changes = np.diff(along, axis=0)
    return bool(((changes > rounding).any(axis=0) & (changes < -rounding).any(axis=0)).any())


def _at_the_medians(side: RandomFunction) -> dict[str, Array]:
    return side.arguments(np.zeros((len(side.marginals), side.size)), np.arange(side.size))


def _along_each_axis(side: RandomFunction) -> Iterator[dict[str, Array]]:
    """The side's arguments, with one variable at a time moved, as [move, row]."""
    usual, rows = _at_the_medians(side), np.arange(side.size)
    for name, marginal in side.marginals.items():
        yield usual | {name: marginal(_ALONG_AN_AXIS * np.ones(side.size), rows)}
