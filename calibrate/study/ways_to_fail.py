"""The branches of a limit state that a point can reach. Each costs a search of every point.

A real check has many caps, such as min(χ, 1), that never act in a given family.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calibrate.arrays import Array
from calibrate.inputs.branches import Option, branches, options_taken
from calibrate.inputs.formulas import Formula
from calibrate.members.base import Equation
from calibrate.probability.sized import SizedLimitState
from calibrate.study.margin import Margin

# Along any direction, the furthest of these samples lies about 10 out, and beyond 5 in all but
# one direction of 20,000. The search's own probes look for whatever they leave out.
_SAMPLES, _WIDTH = 64, 4.5
_POINTS_AT_ONCE = 256


def with_branches(limit_state: SizedLimitState, low: Array, high: Array) -> SizedLimitState:
    """`low` and `high` are each point's least and greatest size."""
    if not _branches(limit_state, None):
        return limit_state
    equation = limit_state.function.function
    sides = [equation.resistance, equation.load] if isinstance(equation, Margin) else [equation]
    half = np.random.default_rng(0).standard_normal((len(limit_state.names), _SAMPLES // 2, 1))
    u, taken = _WIDTH * np.hstack([half, -half]), set[Option]()
    for first in range(0, len(low), _POINTS_AT_ONCE):
        points = np.arange(first, min(first + _POINTS_AT_ONCE, len(low)))
        with np.errstate(all="ignore"):
            values = limit_state.values(points, low[points], u * np.ones(len(points)))
        values[limit_state.size_name] = np.array([low[points], high[points]])[:, None]
        for side in sides:
            taken |= options_taken(side, values) if isinstance(side, Formula) else set()
    smooth = _branches(limit_state, taken)
    varying = [each for each in smooth if set(each.names) & set(limit_state.names)]
    return replace(limit_state, branches=varying)


def _branches(limit_state: SizedLimitState, taken: set[Option] | None) -> Sequence[Equation]:
    equation, random = limit_state.function.function, limit_state.names
    if isinstance(equation, Margin):
        return equation.branches(random, taken)
    found = branches(equation, random, taken=taken) if isinstance(equation, Formula) else []
    return found if len(found) > 1 else []
