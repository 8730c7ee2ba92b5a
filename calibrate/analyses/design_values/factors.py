"""The factors that a point's design points imply, each beside today's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from calibrate.analyses.design_values import implied, matching, products, sides
from calibrate.analyses.design_values.at_target import AtTarget
from calibrate.analyses.design_values.matching import Combination, FactoredLoad
from calibrate.analyses.design_values.sides import DesignEquation, Reality
from calibrate.analyses.design_values.terms import Monomial, alternatives, times
from calibrate.calibration.one_point import Numbers
from calibrate.inputs.formulas import Tree, names_in
from calibrate.inputs.settings import Loading
from calibrate.loads import cases
from calibrate.study.family import Family

GAMMA_R = "gamma_R"


class FactorPairs(NamedTuple):
    implied: dict[str, float]
    today: dict[str, float]


@dataclass(frozen=True)
class Factors:
    """`today` has the factors of `implied` that the study's own equation has a place for.

    `gamma_R` and `parts` are by combination. `parts` is None if the loads' terms cannot be matched.
    """

    implied: Numbers
    today: Numbers
    gamma_R: Mapping[str, float]
    parts: Mapping[str, Sequence[FactoredLoad]] | None


_NONE = Factors({}, {}, {}, None)


def factors_of(
    family: Family, point: int, found: Mapping[str, AtTarget], today: Numbers, fixed: Sequence[str]
) -> Factors:
    """`found` has the governing combination first. `fixed` are the factors with no range."""
    design, realities = sides.design_of(family, point, today), _realities(family, found)
    if design is None or not realities:
        return _NONE
    governing, is_a_limit_state = next(iter(found)), not family.has_load_formulas
    combinations = _combinations(family, point, found, realities)

    # The resistance: γ_R = R_k/R*.
    R_k = {
        label: _characteristic(design, own, is_a_limit_state) for label, own in realities.items()
    }
    gamma_R = {label: R_k[label] / own.resistance for label, own in realities.items()}
    if is_a_limit_state and not design.resistance_factors:
        # The code has no factor for it, so the loads' must cover it too. Each load is taken over
        # its resistance, in reality and in the design.
        of_resistance, scale = FactorPairs({}, {}), 1 / design.resistance_today
        combinations = {
            label: replace(own, terms=times(own.terms, 1 / realities[label].resistance))
            for label, own in combinations.items()
        }
    else:
        # A size's formula may have among its divisors a constant that is the load's in reality.
        scale = R_k[governing] / design.unfactored_resistance if design.resistance_factors else 1.0
        gamma_R_today = R_k[governing] / (scale * design.resistance_today)
        of_resistance = _resistance_factors(design, gamma_R[governing], gamma_R_today)

    # The loads: each factor is a design effect over a characteristic one.
    parts = _parts(design, design.load, scale, combinations)
    has_own_factor = is_a_limit_state and design.resistance_factors
    if has_own_factor and _hides_a_load(realities[governing], found[governing], parts):
        return _NONE
    of_loads = _load_factors(design, parts, fixed)
    of_nbr = _of_nbr(design, combinations) if family.has_nbr_loads else {}
    every = of_resistance.implied | of_nbr | of_loads.implied
    return Factors(every, of_resistance.today | of_loads.today, gamma_R, parts)


def _realities(family: Family, found: Mapping[str, AtTarget]) -> dict[str, Reality]:
    """The combinations that need a resistance, as z·R − S. None at all if one is not so."""
    realities = {}
    for label, own in found.items():
        if own.size:
            reality = sides.reality_of(family, label, own)
            if not (reality and reality.resistance > 0):
                return {}
            realities[label] = reality
    return realities


def _hides_a_load(reality: Reality, found: AtTarget, parts: object) -> bool:
    """Whether what z multiplies has a variable that does harm, and the rest are not the loads.

    The resistance's factor would then stand for that load too.
    """
    harmful = any(found.alpha.get(name, 0) < 0 for name in reality.formula.names)
    has_loads = any(name in found.alpha for term in reality.load for name in term.names)
    return harmful and not (parts and has_loads)


def _combinations(
    family: Family, point: int, found: Mapping[str, AtTarget], realities: Mapping[str, Reality]
) -> Mapping[str, Combination]:
    if family.has_lifetime_load:
        return sides.under_process(family, point % family.shape[1], found["lifetime"])
    return {label: sides.combination_of(own, found[label]) for label, own in realities.items()}


def _characteristic(design: DesignEquation, reality: Reality, is_a_limit_state: bool) -> float:
    """R_k: the design resistance with its factors at 1.

    That fails where a factor is typed as a number, or where a size's formula has its constants on
    the other side. The real resistance at the characteristic values then stands in.
    """
    spelt = {name: matching.characteristic_name(name, design.own) for name in reality.formula.names}
    unexplained = (set(design.resistance.names) & set(design.own)) - set(spelt.values())
    if unexplained or (design.resistance_factors and not is_a_limit_state):
        return design.unfactored_resistance
    values = design.resistance_values
    return float(reality.formula({name: values[other] for name, other in spelt.items()}))


def _resistance_factors(design: DesignEquation, gamma_R: float, today: float) -> FactorPairs:
    """γ_R, and the code's own factor if it has just one, as R_d = R_k/γ_M or φ·R_k has."""
    factors, names = FactorPairs({GAMMA_R: gamma_R}, {GAMMA_R: today}), design.resistance_factors
    if len(names) == 1 and (name := names[0]) not in names_in(design.load):
        # R_d = R_k·factor^p if each doubling of the factor adds the same p to log₂ R_d.
        p, next_p = np.diff(np.log2([design.resistance_with({name: x}) for x in (0.5, 1.0, 2.0)]))
        if p and np.isclose(p, next_p):
            factors.implied.setdefault(name, float(gamma_R ** (-1 / p)))
            factors.today.setdefault(name, design.factors[name])
    return factors


def _parts(
    design: DesignEquation, load: Tree, scale: float, combinations: Mapping[str, Combination]
) -> dict[str, list[FactoredLoad]] | None:
    branches = alternatives(load, {**design.load_values, **design.factors}, every_max=True)
    # As a base, and not as the term's number, which would be taken for a typed factor.
    scaled = [[term * Monomial(1.0, ((scale, 1.0),)) for term in branch] for branch in branches]
    equation = matching.DesignLoad(scaled, design.factors, design.load_values)
    return implied.factored_loads(equation, combinations)


def _load_factors(
    design: DesignEquation, parts: Mapping[str, Sequence[FactoredLoad]] | None, fixed: Sequence[str]
) -> FactorPairs:
    """A factor that is typed as a number is named after its load."""
    known = [(p, p.factor) for own in (parts or {}).values() for p in own if p.factor is not None]
    held = {name: design.factors[name] for name in fixed if name in design.factors}
    factors = products.solve([(p.powers, value) for p, value in known if p.powers], held)
    today = {name: design.factors[name] for name in factors}
    for part, value in known:
        if not part.powers and len(part.loads) == 1 and (load := part.loads[0]):
            factors.setdefault(name := f"gamma_{load[-1]}", value)
            today.setdefault(name, part.today)
    return FactorPairs(factors, today)


def _of_nbr(design: DesignEquation, combinations: Mapping[str, Combination]) -> dict[str, float]:
    """Under NBR's loads, Eq. 3's factors are given too. The study's own replace them."""
    equation = cases.design_load([Loading()], dead_alone=False)
    # Any values serve that make a companion's factor the smaller.
    factors = {n: 0.5 if "psi" in n else 1.0 for n in equation.names if n not in ("live", "wind")}
    nbr = replace(design, factors=factors)
    found = _load_factors(nbr, _parts(nbr, equation.tree, 1.0, combinations), ()).implied
    # What a ψ multiplies differs from one equation to another, so Eq. 3's never stands in for one.
    return {n: value for n, value in found.items() if not ("psi" in n and n in design.factors)}
