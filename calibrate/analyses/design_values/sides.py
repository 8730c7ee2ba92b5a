"""A family's formulas parted into resistance and load, as the code has them and as they are."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from calibrate.analyses.design_values.at_target import AtTarget
from calibrate.analyses.design_values.matching import Combination
from calibrate.analyses.design_values.terms import Sum, alternatives, times, total
from calibrate.calibration.one_point import Numbers, numbers
from calibrate.inputs.formulas import Formula, Tree, names_in
from calibrate.loads.lifetime import LifetimeMaximum
from calibrate.members.base import SIZE, Equation
from calibrate.phrases import Phrase
from calibrate.study.family import Family
from calibrate.study.margin import Margin
from calibrate.study.process_load import LIFETIME

# A member or a load case may carry a partial factor as a plain value.
_FACTOR = re.compile(r"gamma|γ|psi_|ψ|(phi|φ)$")


@dataclass(frozen=True)
class DesignEquation:
    """The size is `load` over `resistance`. Each side has the point's values, and no factors."""

    load: Tree
    resistance: Equation
    load_values: Numbers
    resistance_values: Numbers
    factors: Numbers  # today's
    own: Collection[str]  # the names that only the design reads, and that are no factors

    @property
    def resistance_factors(self) -> list[str]:
        return [name for name in self.resistance.names if name in self.factors]

    def resistance_with(self, changes: Numbers) -> float:
        return float(self.resistance({**self.resistance_values, **self.factors, **changes}))

    @property
    def resistance_today(self) -> float:
        return self.resistance_with({})

    @property
    def unfactored_resistance(self) -> float:
        return self.resistance_with(dict.fromkeys(self.resistance_factors, 1.0))


@dataclass(frozen=True)
class Reality:
    """One combination as z·R − S. `resistance` is R, at its design point."""

    resistance: float
    formula: Equation
    load: Sum


def design_of(family: Family, point: int, factors: Numbers) -> DesignEquation | None:
    """There is none for a design of so many steps that it cannot be written out."""
    member, case = divmod(point, family.shape[1])
    of_member, of_case = numbers(family.member_values, member), numbers(family.case_values, case)
    real = {name for f in family.functions for name in (*f.marginals, *f.constants)}
    read = {name for equation in family.design_equations for name in equation.names}
    values = of_member | of_case
    typed = {n: values[n] for n in sorted(read - real) if n in values and _FACTOR.match(n)}
    tied = {name: factors[other] for name, other in family.tied.items()}
    today = {name: value for name, value in {**tied, **factors, **typed}.items() if name in read}
    if (name := family.settings.responsibility) in today:
        # It keeps today's value, as the other factors must serve members of every class.
        values[name] = of_case[name] = today.pop(name)
    own = read - real - today.keys()
    if (tree := family.design.written_out()) is None:
        return None
    if family.divisor:
        of_load = numbers(family.members_in_design, member) | of_case
        return DesignEquation(tree, family.divisor, of_load, of_member, today, own)
    load, divisor = tree[1:] if family.has_load_formulas else _parted(tree, today)
    return DesignEquation(load, Formula.of("", divisor), values, values, today, own)


def _parted(tree: Tree, factors: Collection[str]) -> tuple[Tree, Tree]:
    """A size as a load over a resistance.

    What divides the whole size is the resistance. So is a lone factor on a sum of factored loads:
    γ_M·(γ_G·G + γ_Q·Q)/f_k has the resistance f_k/γ_M.
    """
    above, below = _fraction(tree)

    def has_factors(part: Tree) -> bool:
        return any(name in factors for name in names_in(part))

    lone = [p for p in above if isinstance(p, str) and p in factors]
    sums = any(isinstance(part, list) and has_factors(part) for part in above)
    if len(lone) == 1 and sums and not any(map(has_factors, below)):
        above, below = [p for p in above if p != lone[0]], [*below, ["/", 1.0, lone[0]]]
    return _product(above), _product(below)


def _product(parts: Sequence[Tree]) -> Tree:
    return ["*", _product(parts[:-1]), parts[-1]] if parts else 1.0


def _fraction(tree: Tree) -> tuple[list[Tree], list[Tree]]:
    """What multiplies, and what divides."""
    match tree:
        case ["/", above, below]:
            return _fraction(above)[0], [*_fraction(above)[1], below]
        case ["*", left, right]:
            one, other = _fraction(left), _fraction(right)
            return one[0] + other[0], one[1] + other[1]
        case ["max", *operands]:
            parts = [_fraction(part) for part in operands if part != 0]
            if len(parts) == 1:
                return parts[0]
            if parts and all(part[1] == parts[0][1] for part in parts):
                return [["max", *(_product(part[0]) for part in parts)]], parts[0][1]
    return [tree], []


def reality_of(family: Family, label: str, found: AtTarget) -> Reality | None:
    """There is none for a limit state that is not a straight line in the size, or is too long."""
    equation, values = family.limit_state(label), found.load.design
    if isinstance(equation, Margin) and (load := equation.load.written_out()) is not None:
        resistance = float(equation.resistance(found.resistance.design))
        return Reality(resistance, equation.resistance, alternatives(load, values)[0])
    if isinstance(equation, Formula) and (tree := equation.written_out()) is not None:
        return _of_limit_state(_as_a_margin(tree, SIZE, found.load.nominal), SIZE, values)
    return None


def _as_a_margin(tree: Tree, size: str, variables: Collection[str]) -> Tree:
    """R/S − 1 and 1 − S/R as R − S, which fails where they do. Any other form is left."""
    match tree:
        case ["-", ratio, float() as limit]:
            resistance, load = map(_product, _fraction(ratio))
            load = ["*", limit, load]
        case ["-", float() as limit, ratio]:
            load, resistance = map(_product, _fraction(ratio))
            resistance = ["*", limit, resistance]
        case _:
            return tree
    in_the_load = set(names_in(load))
    is_a_ratio = size not in in_the_load and not in_the_load.isdisjoint(variables)
    return ["-", resistance, load] if is_a_ratio else tree


def _of_limit_state(tree: Tree, size: str, values: Numbers) -> Reality | None:
    """The terms that are in proportion to the size are z·R, and the others −S."""
    terms = alternatives(tree, values)[0]
    sized = [term for term in terms if size in term.names]
    if not sized or any(t.power_of(size) != 1 or size in t.without([size]).names for t in sized):
        return None
    resistance = [term.without([size]) for term in sized]
    trees = [_product([t.number, *(["**", base, p] for base, p in t.powers)]) for t in resistance]
    formula = Formula.of("", reduce(lambda one, other: ["+", one, other], trees))
    load = times((term for term in terms if size not in term.names), -1.0)
    return Reality(float(total(resistance, values)), formula, load) if load else None


def combination_of(reality: Reality, found: AtTarget) -> Combination:
    side = found.load
    design, medians = ({n: each[n] for n in side.nominal} for each in (side.design, side.medians))
    return Combination(reality.load, design, medians)


def under_process(family: Family, case: int, found: AtTarget) -> Mapping[str, Combination]:
    """The greatest sum, shared out between live load and wind once with each of them leading.

    The leading load is as rare on its own as the sum is at the design point. Its companion makes up
    the rest, so both combinations give the design point's load.
    """
    _, load = family.functions
    lifetime = load.marginals[LIFETIME]
    assert isinstance(lifetime, LifetimeMaximum)
    ratios = {"L": float(lifetime.live[case]), "W": float(lifetime.wind[case])}
    alone = LifetimeMaximum([lifetime.sites[case]] * 2, np.array([1.0, 0]), np.array([0, 1.0]))
    leading = alone(np.full(2, found.u[LIFETIME]), np.arange(2)).tolist()
    error = family.settings.load_model_error
    effect = Formula(f"{error or 1} * (D + live * L + wind * W)")
    terms, values = alternatives(effect.tree, {})[0], found.load.design
    rest = Combination(terms, {n: values[n] for n in found.load.nominal if n != LIFETIME}, {})
    labels = Phrase("live load leading"), Phrase("wind leading")
    combinations: dict[str, Combination] = {}
    for label, one, other, value in zip(labels, "LW", "WL", leading, strict=True):
        if ratios[one] or (one == "W" and not ratios[other]):
            left = values[LIFETIME] - ratios[one] * value
            design = {**rest.design, one: value, other: left / (ratios[other] or np.inf)}
            medians = {**rest.design, one: 1.0, other: 0.0}  # they only tell which load leads
            combinations[label] = replace(rest, design=design, medians=medians)
    return combinations
