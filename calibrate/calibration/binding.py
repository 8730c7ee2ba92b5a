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
    chosen = ~of_scenarios | (problem.term_margins(start[None]) < _NEAR)
    while True:
        answer, ends = search(problem.heeding(chosen))
        if not len(ends) or chosen.all():
            return answer
        margins = problem.term_margins(np.array(ends))
        if not (margins[~chosen] < -EXACT).any():
            return answer
        chosen |= margins < _NEAR
