"""Which branch of a design equation was written for which load combination.

NBR's design load is the greater of a branch in which live load leads and one in which wind leads.
Each combination can be matched with either, as matching.py does it. Its own branch is the one that
puts the highest factors on its heaviest loads, and two combinations take two branches if they can.
"""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from calibrate.analyses.design_values import matching
from calibrate.analyses.design_values.matching import (
    Combination,
    DesignLoad,
    FactoredLoad,
    LoadShapes,
)

_UNSUITED = -1e3  # the score of a branch that does not suit. That of one which does is about 1


class _Match(NamedTuple):
    """A combination's loads under one branch. It suits if it has a term for each leading load."""

    loads: list[FactoredLoad]
    suits: bool
    factored: float  # the load under today's factors


def factored_loads(
    equation: DesignLoad, combinations: Mapping[str, Combination]
) -> dict[str, list[FactoredLoad]] | None:
    """Each combination's loads with their factors. It is None if one fits no branch.

    The first combination governs. Another counts only if some load is heavier in it than there.
    """
    trials = matching.trials_of(equation, list(combinations.values()))
    every = {name: matching.loads_of(equation, each, trials) for name, each in combinations.items()}
    first = next(iter(every.values()))
    counted = {name: own for name, own in every.items() if own is first or own.heavier(first).any()}

    matches = []  # [combination][branch]
    for own in counted.values():
        others = [other for other in counted.values() if other is not own]
        fits = [matching.match(each, equation.factors, own, trials) for each in equation.branches]
        if all(loads is None for loads in fits):
            return None
        matches.append([None if loads is None else _judged(loads, own, others) for loads in fits])
    scale = float(np.abs(first.design).sum()) or 1.0
    return dict(zip(counted, _chosen(matches, scale), strict=True))


def _judged(loads: list[FactoredLoad], own: LoadShapes, others: Sequence[LoadShapes]) -> _Match:
    if others:  # a load leads if it is heavier here than in another combination
        leads = np.any([own.heavier(other) for other in others], axis=0)
        factored = sum(load.today * load.median for load in loads)
    else:  # a lone combination takes the branch that governs today's design
        leads = own.design != 0
        factored = sum(load.today * load.characteristic for load in loads)
    leading = set(compress(own.names, leads))
    left_out = {load.loads[0] for load in loads if load.factor is None}
    return _Match(loads, leading.isdisjoint(left_out), factored)


def _chosen(matches: Sequence[Sequence[_Match | None]], scale: float) -> list[list[FactoredLoad]]:
    """A different branch for each combination, so that their factored loads have the greatest sum.

    One that is left with no branch, or with a worse kind than it could have, takes its own best.
    """

    def faults(match: _Match | None) -> int:
        """No fit at all is worse than a fit that does not suit."""
        return 2 if match is None else int(not match.suits)

    def score(match: _Match | None) -> float:
        return _UNSUITED * faults(match) + (match.factored / scale if match else 0)

    scores = [[*map(score, row)] for row in matches]
    chosen = [max(row, key=score) for row in matches]
    for combination, branch in zip(*linear_sum_assignment(scores, maximize=True), strict=True):
        if faults(assigned := matches[combination][branch]) == faults(chosen[combination]):
            chosen[combination] = assigned
    return [match.loads if match else [] for match in chosen]
