"""A family's design equations as data, from which script/equations.js finds each point's size.

A formula goes as its tree, after those of its steps. A built-in design resistance is a rule of
a code, so it stays in Python and goes as a table over its factors.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.inputs.formulas import Formula, Tree
from calibrate.members.base import Equation
from calibrate.reports.explorer.packing import pack
from calibrate.reports.explorer.sliders import Slider
from calibrate.study.family import Family

# In ln R_d. β moves by up to about ten times as much.
_TOLERANCE, _UNIT = 2e-4, 2e-5
_ENOUGH_CELLS = 1500  # for each member: it leaves 513 nodes for an axis with a kink
_VAST = 1000.0  # in ln R_d: past what a float holds
_LEAST_FACTOR = 0.1  # a built-in resistance divides by its factors

Sliders = Mapping[str, tuple[int, Slider]]  # a family's, by factor, each with its place in the page


def design_of(family: Family, sliders: Sliders, counted: Array) -> dict[str, Any]:
    """size = `over` / `under`, for the `counted` load cases."""
    by_case = {
        name: np.broadcast_to(values, family.shape[1])[counted]
        for name, values in family.case_values.items()
    }
    return {
        "over": _exported(family.design, sliders, family.members_in_design, by_case),
        "under": _exported(family.divisor or Formula("1"), sliders, family.member_values, {}),
    }


def _exported(
    equation: Equation,
    sliders: Sliders,
    by_member: Mapping[str, Array],
    by_case: Mapping[str, Array],
) -> dict[str, Any]:
    if not isinstance(equation, Formula):
        return {"grid": _grid(equation, sliders, by_member)}
    places = {name: place for place, name in enumerate(equation.names)}
    steps = {name: place for place, name in enumerate(equation.steps)}

    def numbered(tree: Tree) -> Tree:
        """The user's names stay behind."""
        if isinstance(tree, list):
            return [tree[0], *map(numbered, tree[1:])]
        if isinstance(tree, str):
            return {"step": steps[tree]} if tree in steps else {"input": places[tree]}
        return tree

    def source(name: str) -> dict[str, Any]:
        for key, values in (("cases", by_case), ("members", by_member)):
            if name in values:
                each = np.ravel(values[name]).tolist()
                return {key: each} if len(each) > 1 else {"number": each[0]}
        return {"slider": sliders[name][0]}

    return {
        "steps": [numbered(step.tree) for step in equation.steps.values()],
        "tree": numbered(equation.tree),
        "inputs": [source(name) for name in places],
    }


def _grid(equation: Equation, sliders: Sliders, values: Mapping[str, Array]) -> dict[str, Any]:
    """ln R_d as [member, node, node, ...], for linear interpolation.

    The axes are the logarithm of the first factor, and of each other's ratio to it. Scaling all
    the factors mostly just scales R_d, so the first axis needs few nodes, and a change of the
    governing mode lies across one axis alone. The axis that is worst is halved
    until all are good enough.
    """
    names = [name for name in equation.names if name not in values]
    ends = [(sliders[name][1].low, sliders[name][1].high) for name in names]
    box = np.log(np.maximum(ends, _LEAST_FACTOR)).reshape(-1, 2)
    box[1:] -= box[:1, ::-1]
    box += [-1e-6, 1e-6]  # so that rounding leaves no slider's end outside

    def table(counts: list[int]) -> Array:
        axes = np.meshgrid(*map(np.linspace, *box.T, counts), indexing="ij")
        logs = [axis + axes[0] * (index > 0) for index, axis in enumerate(axes)]
        factors = {name: np.exp(log).reshape(-1, 1) for name, log in zip(names, logs, strict=True)}
        with np.errstate(all="ignore"):
            found = np.log(equation({**factors, **values})).T
        members = np.broadcast(1, *values.values()).size
        return np.broadcast_to(found, (members, int(np.prod(counts)))).reshape(members, *counts)

    def error(found: Array, axis: int) -> float:
        """A chord misses a kink by about a quarter of the second difference."""
        bend = np.diff(found, n=2, axis=axis + 1)
        return float(np.nan_to_num(np.abs(bend), posinf=0).max()) / 4

    counts = [3] * len(names)
    while True:
        found = table(counts)
        errors = [error(found, axis) for axis in range(len(names))]
        if max(errors, default=0) < _TOLERANCE or np.prod(counts) > _ENOUGH_CELLS:
            break
        counts[int(np.argmax(errors))] = 2 * counts[int(np.argmax(errors))] - 1
    # Where the rule gives no resistance, the page finds one of zero and says that it is outside.
    found = np.nan_to_num(found, nan=-_VAST, posinf=-_VAST, neginf=-_VAST)
    return {
        "sliders": [sliders[name][0] for name in names],
        "box": box.tolist(),
        "counts": counts,
        "members": len(found),
        "logs": pack(found.reshape(-1, counts[-1] if counts else 1), _UNIT),
    }
