"""A family's named steps at one point, for a check by hand."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from calibrate.analyses.design_values.at_target import AtTarget
from calibrate.calibration.one_point import Numbers, Side, numbers
from calibrate.inputs.formulas import Formula, Steps
from calibrate.inputs.statistics import Statistics
from calibrate.study.family import Family
from calibrate.study.margin import Margin


def at_design_point(
    family: Family, label: str, found: AtTarget, statistics: Statistics
) -> dict[str, dict[str, Any]]:
    """A step has no nominal value if one of its variables has only a mean."""
    by_mean = {row.name for row in statistics.used_rows() if row.location == "mean"}
    rows = {}
    for steps, side in _sides(family, label, found):
        nominal = {n: np.nan if n in by_mean and v == 1 else v for n, v in side.nominal.items()}
        usual, design = _worked(steps, {**side.design, **nominal}), _worked(steps, side.design)
        for name in steps:
            has_nominal = not any(np.isnan(nominal.get(n, 0)) for n in Formula(name, steps).names)
            rows[name] = {
                "nominal": usual[name] if has_nominal else None,
                "design_value": design[name],
            }
    return {name: rows[name] for name in family.steps if name in rows}


def in_the_design(family: Family, point: int, factors: Numbers) -> dict[str, float | None]:
    """The steps that size the member, with nominal values and these factors."""
    member, case = divmod(point, family.shape[1])
    of_member, of_case = numbers(family.member_values, member), numbers(family.case_values, case)
    found: dict[str, float | None] = {}
    for equation, values in ((family.divisor, of_member), (family.design, of_member | of_case)):
        if isinstance(equation, Formula):
            found |= _worked(equation.steps, family.with_tied(factors) | values)
    return {name: found[name] for name in family.steps if name in found}


def _sides(family: Family, label: str, found: AtTarget) -> Iterator[tuple[Steps, Side]]:
    whole = family.limit_state(label)
    equations = [whole.resistance, whole.load] if isinstance(whole, Margin) else [whole]
    for equation, side in zip(equations, (found.resistance, found.load), strict=False):
        yield getattr(equation, "steps", {}), side


def _worked(steps: Steps, values: Numbers) -> dict[str, float | None]:
    """A step in a branch that is not taken may have no value."""
    with np.errstate(all="ignore"):
        found = Formula.of("", ["", *steps], steps).with_steps(values)
    return {name: float(found[name]) if np.isfinite(found[name]) else None for name in steps}
