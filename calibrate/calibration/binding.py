"""Most families of most scenarios never bind, and a search is much quicker without them."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.problem import EXACT, Problem

T = TypeVar("T")
_NEAR = 0.01


def heeding_what_binds(
    problem: Problem, start: Array, search: Callable[[Problem], tuple[T, Sequence[Array]]]
) -> T:
    """Run a search with the study's families, and those of scenarios that nearly bind at `start`.

    `search` gives its answer, and the positions that must meet every constraint. If they break
    one that was left out, it runs again with that one too.
    """
    if not (of_scenarios := np.array([bool(term.scenario) for term in problem.terms])).any():
        return search(problem)[0]
    # Where a family nearly binds in the study too, as under dead load alone, that mostly suffices.
    families = np.array([term.family.name for term in problem.terms])
    near = _margins(problem, ~of_scenarios, [start]) < _NEAR
    others = of_scenarios & ~np.isin(families, families[near])
    chosen = ~of_scenarios | (_margins(problem, others, [start]) < _NEAR)
    while True:
        answer, ends = search(problem.heeding(chosen))
        if not (broken := _margins(problem, ~chosen, ends) < -EXACT).any():
            return answer
        chosen |= broken


def _margins(problem: Problem, terms: Array, positions: Sequence[Array]) -> Array:
    """The least margin of each of these `terms`, over the positions. The others' is infinite."""
    margins = np.full(len(terms), np.inf)
    if terms.any() and len(positions):
        margins[terms] = problem.heeding(terms).term_margins(np.array(positions))
    return margins
