"""Which branch of a design equation was written for which load combination.

NBR's design load is the greater of a branch in which live load leads and one in which wind leads.
Each combination can be matched with either, as matching.py does it. Its own branch is the one that
puts the highest factors on its heaviest loads, and two combinations take two branches if they can.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from calibrate.analyses.design_values import matching
from calibrate.analyses.design_values.matching import (
    Combination,
    DesignLoad,
    FactoredLoad,
    LoadShapes,
)
from calibrate.arrays import Array

# The score of a branch that fits is about 1.
_LACKS_THE_LEADING_LOAD, _NO_FIT = -1e3, -2e3


def parts_of(
    equation: DesignLoad, combinations: Mapping[str, Combination]
) -> dict[str, list[FactoredLoad]] | None:
    """Each combination's loads with their factors. It is None if one fits no branch.

    The first combination governs. Another counts only if some load is heavier in it than there.
    """
    trials = matching.trials_of(equation, list(combinations.values()))
    every = {name: matching.loads_of(equation, each, trials) for name, each in combinations.items()}
    first = next(iter(every.values()))
    counted = {name: own for name, own in every.items() if own is first or own.heavier(first).any()}

    scale = float(np.abs(first.design).sum()) or 1.0
    matches, scores = [], []
    for own in counted.values():
        row = [matching.match(each, equation.factors, own, trials) for each in equation.branches]
        if all(parts is None for parts in row):
            return None
        others = [other for other in counted.values() if other is not own]
        matches.append(row)
        scores.append([_score(parts, own, others, scale) for parts in row])
    chosen = zip(counted, matches, _assigned(np.array(scores)), strict=True)
    return {name: row[branch] or [] for name, row, branch in chosen}


def _score(
    parts: list[FactoredLoad] | None, own: LoadShapes, others: Sequence[LoadShapes], scale: float
) -> float:
    """Today's factored load, over `scale`. A lone combination so takes the branch that governs."""
    if parts is None:
        return _NO_FIT
    if others:
        leads = np.any([own.heavier(other) for other in others], axis=0)
        factored = sum(part.today * part.median for part in parts)
    else:
        leads = own.design != 0
        factored = sum(part.today * part.characteristic for part in parts)
    leading = {own.names[index] for index in np.flatnonzero(leads).tolist()}
    lacks_one = any(part.factor is None and part.loads[0] in leading for part in parts)
    return factored / scale + (_LACKS_THE_LEADING_LOAD if lacks_one else 0)


def _assigned(scores: Array) -> Array:
    """A branch for each row of `scores`: a different one for each, unless that one would not do."""
    chosen: Array = scores.argmax(axis=1)
    for row, branch in zip(*linear_sum_assignment(scores, maximize=True), strict=True):
        if scores[row, branch] > scores[row].max() + _LACKS_THE_LEADING_LOAD / 2:
            chosen[row] = branch
    return chosen
