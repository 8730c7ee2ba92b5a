"""A family's load cases, design equation and load combinations.

NBR's are the defaults. They are formulas like any user's, over the ratios `live` = L_n/D_n and
`wind` = W_n/D_n.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import Faults, InputError
from calibrate.inputs import limits
from calibrate.inputs.formulas import Formula
from calibrate.inputs.settings import Entry, Loading, all_zero, every_combination, variants_of
from calibrate.phrases import Phrase, joined

# Santiago et al. (2020), Eqs. 3 and 2, over D_n.
_DESIGN_EQUATIONS = {
    "eq3": "gamma_D + max(gamma_L * live + gamma_W * psi_W * wind, "
    "gamma_W * wind + gamma_L * psi_L * live)",
    "eq2": "gamma_D + max(gamma_L * (live + psi_W * wind), gamma_W * (wind + psi_L * live))",
}
# Eq. 6: Turkstra's rule.
TURKSTRA = {
    "L_50 + W_1": "D + live * L_50 + wind * W_1",
    "L_apt + W_50": "D + live * L_apt + wind * W_50",
}
DEAD_ALONE = "gamma_D_alone"
_FORMULA_KEYS = ("design_load", "design_equation", "combinations")


class Gap(NamedTuple):
    """Two neighbouring load cases that differ in the value `axis` alone."""

    left: int
    right: int
    axis: str


def along(gaps: Sequence[Gap], fractions: Array) -> Callable[[Array], Array]:
    """Interpolation from values [..., case] to `fractions` [gap, place] of the way, flattened."""
    left, right = np.array([gap[:2] for gap in gaps]).T

    def interpolated(values: Array) -> Array:
        start, end = values[..., left, None], values[..., right, None]
        between: Array = (start + (end - start) * fractions).reshape(*values.shape[:-1], -1)
        return between

    return interpolated


@dataclass(frozen=True)
class LoadCases:
    """Each array has a value for each case. Results are drawn against the values in `axes`."""

    values: Mapping[str, Array]
    axes: tuple[str, ...]
    labels: Sequence[str]
    variants: Sequence[tuple[str, ...]]
    weights: Array  # they sum to 1
    usual: Array
    with_factors: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # values that name one

    @cached_property
    def gaps(self) -> list[Gap]:
        columns: dict[str, Any] = {**self.values, **self.with_factors}
        gaps = []
        for axis in self.axes:
            values, others = self.values[axis], (v for name, v in columns.items() if name != axis)
            lines = defaultdict(list)  # the cases that differ in this value alone
            for case, the_rest in enumerate(zip(self.variants, *others, strict=True)):
                lines[the_rest].append(case)
            for line in lines.values():
                neighbours = pairwise(sorted(line, key=values.__getitem__))
                gaps += [Gap(a, b, axis) for a, b in neighbours if values[a] < values[b]]
        return gaps

    def within(self, gaps: Sequence[Gap], fractions: Array) -> "LoadCases":
        """A load case in each gap, at that fraction of the way."""
        interpolated = along(gaps, fractions[:, None])
        values = {name: interpolated(each) for name, each in self.values.items()}
        labels = [
            re.sub(rf"(\b{axis}=)[^,]+", rf"\g<1>{values[axis][index]:.3g}", self.labels[left])
            for index, (left, _, axis) in enumerate(gaps)
        ]
        variants = [self.variants[gap.left] for gap in gaps]
        named = {name: [own[gap.left] for gap in gaps] for name, own in self.with_factors.items()}
        weights, usual = np.full(len(gaps), 1 / len(gaps)), np.ones(len(gaps), bool)
        return LoadCases(values, self.axes, labels, variants, weights, usual, named)


def _most_specific(levels: Sequence[Loading], *keys: str) -> tuple[str, Any]:
    """The first of `keys` that is set, looking from the family outwards, and its value."""
    found = ((key, getattr(level, key)) for level in levels for key in keys)
    return next((pair for pair in found if pair[1] is not None), ("", None))


def design_load(levels: Sequence[Loading], dead_alone: bool) -> Formula:
    """`dead_alone` adds to NBR's equation a combination of dead load alone, with its own factor.

    Every case is checked for it, so that a little live load never lowers the design load.
    """
    key, value = _most_specific(levels, "design_load", "design_equation")
    if key == "design_load":
        return Formula(value)
    equation = _DESIGN_EQUATIONS[value or "eq3"]
    if dead_alone:
        equation = f"where(live + wind > 0, max({equation}, {DEAD_ALONE}), {DEAD_ALONE})"
    return Formula(equation)


def combinations(levels: Sequence[Loading]) -> Mapping[str, str]:
    return _most_specific(levels, "combinations")[1] or TURKSTRA


def own_formulas(levels: Sequence[Loading]) -> list[str]:
    """The design load and the combinations, where they are not NBR's."""
    key, design = _most_specific(levels, "design_load", "design_equation")
    own = _most_specific(levels, "combinations")[1] or {}
    return [*[design] * (key == "design_load"), *own.values()]


def load_cases(levels: Sequence[Loading], optional: bool) -> LoadCases:
    """With none given there is one case, unless NBR's combinations need their ratios."""
    kind, _ = _most_specific(levels, "load_ratios", "load_cases")
    merged: dict[str, Any] = {}
    for level in reversed(levels):
        if kind == "load_cases":
            merged |= level.load_cases or {}
        elif level.load_ratios:
            merged |= level.load_ratios.model_dump(exclude_none=True)
    if not merged and not optional and combinations(levels) is TURKSTRA:
        raise InputError(Phrase("there are no load cases; expected [load_ratios] or [load_cases]."))
    return _from_ratios(merged) if kind == "load_ratios" else _from_axes(merged)


def keys_of(level: Loading) -> list[str]:
    """The load settings that one table gives, as dotted keys."""
    ratios = level.load_ratios.model_dump(exclude_none=True) if level.load_ratios else ()
    return [
        *(key for key in _FORMULA_KEYS if getattr(level, key)),
        *(f"load_ratios.{key}" for key in ratios),
        *(f"load_cases.{key}" for key in level.load_cases or ()),
    ]


def keys_read(levels: Sequence[Loading], with_formulas: bool) -> list[tuple[Loading, str]]:
    """Each key that a family takes, with the table that it takes it from."""
    winners = {key: level for level in reversed(levels) for key in keys_of(level)}
    kinds = [_most_specific(levels, "load_ratios", "load_cases")[0]]
    if with_formulas:
        kinds += [_most_specific(levels, "design_load", "design_equation")[0], "combinations"]
    return [(level, key) for key, level in winners.items() if key.split(".")[0] in kinds]


def _normalised(weights: Any, key: str) -> Array:
    if not np.any(weights):
        raise InputError(all_zero(key))
    normalised: Array = np.divide(weights, np.sum(weights))
    return normalised


def _from_ratios(ratios: Mapping[str, Any]) -> LoadCases:
    combine = ratios.get("combine")
    needed = ["live", "wind", "combine"] + ["live_weights", "wind_weights"] * (combine != "uniform")
    faults = Faults(
        joined(": ", [f"load_ratios.{key}", Phrase("this is missing.")])
        for key in needed
        if key not in ratios
    )
    faults.raise_if_any()
    for load in ("live", "wind"):
        count, weights = len(ratios[load]), ratios.get(f"{load}_weights")
        if len(set(ratios[load])) < count:
            faults.append(
                Phrase("load_ratios.{load}: found a ratio twice; expected each once.", load=load)
            )
        if combine != "uniform" and len(weights or []) != count:
            faults.append(
                Phrase(
                    "load_ratios.{load}_weights: found {found} weights; expected {count}, one for "
                    "each ratio.",
                    load=load,
                    found=len(weights or []),
                    count=count,
                )
            )
        elif combine != "uniform":
            with faults.gather():
                _normalised(weights, f"load_ratios.{load}_weights")
    faults.raise_if_any()

    pairs = every_combination(
        [ratios["live"], ratios["wind"]], limits.LOAD_CASES, Phrase("load cases")
    )
    values = dict(zip(("live", "wind"), np.array(pairs).T, strict=True))
    weights = np.ones(len(pairs))
    if combine != "uniform":
        join = np.add if combine == "sum" else np.multiply
        weights = join.outer(ratios["live_weights"], ratios["wind_weights"]).ravel()
    usual = weights > 0
    for load, ratio in values.items():
        low, high = ratios.get(f"usual_{load}", (0, np.inf))
        usual &= (ratio >= low) & (ratio <= high)
    labels = [f"live={live:g}, wind={wind:g}" for live, wind in pairs]
    weights = _normalised(weights, "load_ratios")
    return LoadCases(values, ("live", "wind"), labels, [()] * len(pairs), weights, usual)


def _from_axes(axes: Mapping[str, list[Entry]]) -> LoadCases:
    """Every combination of one entry from each axis. Their weights multiply."""
    faults, owners = Faults(), dict[str, str]()
    for axis, entries in axes.items():
        keys = dict.fromkeys(key for entry in entries for key in entry if key != "name")
        for key in keys:
            where = {"place": f"load_cases.{axis}", "key": key}
            if not all(key in entry for entry in entries):
                faults.append(
                    Phrase("{place}: some entries lack {key}; expected it in all.", **where)
                )
            if key in ("family", "material", "member", "load_case"):
                faults.append(
                    Phrase("{place}: {key} names a column of the results; rename it.", **where)
                )
            if key not in ("variant", "weight") and owners.setdefault(key, axis) != axis:
                faults.append(
                    Phrase("{place}: {key} is also set by {other}.", **where, other=owners[key])
                )
    faults.raise_if_any()

    cases = every_combination(list(axes.values()), limits.LOAD_CASES, Phrase("load cases"))
    merged = [{key: value for entry in case for key, value in entry.items()} for case in cases]
    columns = {key: [case[key] for case in merged] for key in owners}
    with_factors = {k: v for k, v in columns.items() if any(isinstance(x, str) for x in v)}
    values = {key: np.array(each) for key, each in columns.items() if key not in with_factors}
    varying = [key for key, each in values.items() if np.ptp(each) > 0]
    variants = [tuple(name for entry in case for name in variants_of(entry)) for case in cases]
    # Numbers that only go along with a variant, such as its characteristic value, are no axis.
    drawn = tuple(key for key in varying if "variant" not in axes[owners[key]][0])
    labels = [
        ", ".join(
            [*filter(None, map(_title, case)), *(f"{key}={numbers[key]:.4g}" for key in drawn)]
        )
        or ", ".join(f"{key}={numbers[key]:.4g}" for key in values)
        or "1"
        for case, numbers in zip(cases, merged, strict=True)
    ]
    weights = _normalised([math.prod(e.get("weight", 1) for e in c) for c in cases], "load_cases")
    return LoadCases(values, drawn, labels, variants, weights, weights > 0, with_factors)


def _title(entry: Entry) -> str:
    """Its name, or else its variants, or else the factors that it names."""
    factors = [value for value in entry.values() if isinstance(value, str)]
    return entry.get("name") or ", ".join(variants_of(entry) or factors)
