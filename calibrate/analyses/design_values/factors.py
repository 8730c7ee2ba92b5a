"""The factors that a point's design points imply, each beside today's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.analyses.design_values import implied, matching, products, sides
from calibrate.analyses.design_values.at_target import AtTarget
from calibrate.analyses.design_values.matching import Combination, FactoredLoad
from calibrate.analyses.design_values.sides import DesignEquation, Reality
from calibrate.analyses.design_values.terms import Monomial, alternatives
from calibrate.calibration.one_point import Numbers
from calibrate.inputs.formulas import Tree, names_in
from calibrate.inputs.settings import Loading
from calibrate.loads import cases
from calibrate.study.family import Family

GAMMA_R = "gamma_R"


@dataclass(frozen=True)
class Factors:
    """`today` has the factors of `implied` that the study's own equation has a place for."""

    implied: Numbers
    today: Numbers
    gamma_R: Mapping[str, float]  # by combination
    parts: (
        Mapping[str, Sequence[FactoredLoad]] | None
    )  # None if the loads' terms could not be told apart


def factors_of(
    family: Family, point: int, found: Mapping[str, AtTarget], today: Numbers, fixed: Sequence[str]
) -> Factors:
    """`found` has the governing combination first. `fixed` are the factors with no range."""
    design = sides.design_of(family, point, today)
    each = {label: sides.reality_of(family, label, own) for label, own in found.items() if own.size}
    realities = {label: own for label, own in each.items() if own and own.resistance > 0}
    if design is None or not realities or len(realities) < len(each):
        return Factors({}, {}, {}, None)

    is_stated, governing = not family.has_load_formulas, next(iter(found))
    characteristic = {
        label: _characteristic(design, r, is_stated) for label, r in realities.items()
    }
    gamma_R = {label: characteristic[label] / r.resistance for label, r in realities.items()}
    combinations = _combinations(family, point, found, realities)
    named = [name for name in design.resistance.names if name in design.factors]
    of_resistance, before, scale = {}, {}, 1.0
    if is_stated and not named:
        # The code has no factor for the resistance, so the others must cover it too.
        combinations = {
            label: replace(
                own, terms=[t * Monomial(1 / realities[label].resistance) for t in own.terms]
            )
            for label, own in combinations.items()
        }
        scale = 1 / _resistance(design)
    else:
        if named:
            scale = characteristic[governing] / _resistance(design, **dict.fromkeys(named, 1.0))
        of_resistance = {GAMMA_R: gamma_R[governing]}
        before = {GAMMA_R: characteristic[governing] / (scale * _resistance(design))}
        for name, value in _one_factor(design, named, gamma_R[governing]).items():
            of_resistance.setdefault(name, value)
            before.setdefault(name, design.factors[name])

    parts = _parts(design, design.load, scale, combinations)
    if is_stated and named and _hides_a_load(realities[governing], found[governing], parts):
        return Factors({}, {}, {}, None)
    held = {n: design.factors[n] for n in fixed if n in design.factors}
    of_loads, loads_before = _load_factors(design, parts, held)
    usual = _of_nbr(design, combinations) if family.has_nbr_loads else {}
    return Factors(of_resistance | usual | of_loads, before | loads_before, gamma_R, parts)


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


def _resistance(design: DesignEquation, **factors: float) -> float:
    return float(design.resistance({**design.resistance_values, **design.factors, **factors}))


def _characteristic(design: DesignEquation, reality: Reality, is_stated: bool) -> float:
    """R_k: the design resistance with its factors at 1.

    That fails where a factor is typed as a number, or where a size's formula has its constants on
    the other side. The real resistance at the characteristic values then stands in.
    """
    named = [name for name in design.resistance.names if name in design.factors]
    spelt = {name: matching.characteristic_name(name, design.own) for name in reality.formula.names}
    unexplained = (set(design.resistance.names) & set(design.own)) - set(spelt.values())
    if unexplained or (named and not is_stated):
        return _resistance(design, **dict.fromkeys(named, 1.0))
    values = design.resistance_values
    return float(reality.formula({name: values[other] for name, other in spelt.items()}))


def _one_factor(design: DesignEquation, named: Sequence[str], gamma_R: float) -> dict[str, float]:
    """A resistance with one factor, such as γ_M or φ, is a power of it, which γ_R then settles."""
    if len(named) != 1 or named[0] in names_in(design.load):
        return {}
    steps = np.diff(np.log2([_resistance(design, **{named[0]: x}) for x in (0.5, 1.0, 2.0)]))
    is_power = steps[0] and np.isclose(*steps)
    return {named[0]: float(gamma_R ** (-1 / steps[0]))} if is_power else {}


def _parts(
    design: DesignEquation, load: Tree, scale: float, combinations: Mapping[str, Combination]
) -> dict[str, list[FactoredLoad]] | None:
    branches = alternatives(load, {**design.load_values, **design.factors}, every_max=True)
    scaled = [[term * Monomial(1.0, ((scale, 1.0),)) for term in branch] for branch in branches]
    equation = matching.DesignLoad(scaled, design.factors, design.load_values)
    return implied.parts_of(equation, combinations)


def _load_factors(
    design: DesignEquation, parts: Mapping[str, Sequence[FactoredLoad]] | None, fixed: Numbers
) -> tuple[dict[str, float], dict[str, float]]:
    """Implied and today's. A factor that is typed as a number is named after its load."""
    known = [(p, p.factor) for own in (parts or {}).values() for p in own if p.factor is not None]
    factors = products.solve([(p.powers, value) for p, value in known if p.powers], fixed)
    today = {name: design.factors[name] for name in factors}
    for part, value in known:
        if not part.powers and len(part.loads) == 1 and (load := part.loads[0]):
            factors.setdefault(name := f"gamma_{load[-1]}", value)
            today.setdefault(name, part.today)
    return factors, today


def _of_nbr(design: DesignEquation, combinations: Mapping[str, Combination]) -> dict[str, float]:
    """Under NBR's loads, Eq. 3's factors are given too. The study's own replace them."""
    equation = cases.design_load([Loading()], dead_alone=False)
    # Any values serve that make a companion's factor the smaller.
    factors = {n: 0.5 if "psi" in n else 1.0 for n in equation.names if n not in ("live", "wind")}
    nbr = replace(design, factors=factors)
    found, _ = _load_factors(nbr, _parts(nbr, equation.tree, 1.0, combinations), {})
    # What a ψ multiplies differs from one equation to another, so Eq. 3's never stands in for one.
    return {n: value for n, value in found.items() if not ("psi" in n and n in design.factors)}
