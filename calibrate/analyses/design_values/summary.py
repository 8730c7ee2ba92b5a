"""What `design-values` reports. A design point belongs to FORM, whatever the study's method."""

from typing import Any

from calibrate.analyses.design_values import step_values
from calibrate.analyses.design_values.at_target import AtTarget, at_target, by_method, governing_of
from calibrate.analyses.design_values.factors import Factors, factors_of
from calibrate.analyses.design_values.matching import FactoredLoad
from calibrate.calibration.assessment import Assessor
from calibrate.calibration.goal import goal_of
from calibrate.errors import InputError, suggest
from calibrate.inputs.formulas import Formula
from calibrate.inputs.goal import BASELINE, CURRENT
from calibrate.phrases import Phrase, joined, urgent
from calibrate.study.factor_sets import FactorSet
from calibrate.study.family import Family
from calibrate.study.study import Study

_LISTED = 100


def _choose(option: str, wanted: str | None, names: list[str]) -> int:
    """By name, or by number from 1. An only one need not be named."""
    squeezed = [name.replace(" ", "") for name in names]
    if wanted is None and len(names) == 1:
        return 0
    if wanted is not None and wanted.replace(" ", "") in squeezed:
        return squeezed.index(wanted.replace(" ", ""))
    if wanted is not None and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    fault: str = Phrase("{option} is missing.", option=option)
    if wanted is not None:
        fault = {
            "--family": joined(
                " ",
                [
                    Phrase("The study has no family {name}.", name=repr(wanted)),
                    suggest(wanted, names),
                ],
            ),
            "--member": Phrase("There is no member {name}.", name=repr(wanted)),
            "--case": Phrase("There is no load case {name}.", name=repr(wanted)),
        }[option]
    listed = "".join(f"\n  {n}: {name}" for n, name in enumerate(names[:_LISTED], start=1))
    raise InputError(
        joined(" ", [fault, Phrase("Give its name or its number:{listed}", listed=listed)])
    )


def design_values(
    study: Study, family_name: str | None, member_name: str | None, case_name: str | None
) -> dict[str, Any]:
    index = _choose("--family", family_name, [family.name for family in study.families])
    family, settings, assessor = study.families[index], study.settings, Assessor(study)
    member = _choose("--member", member_name, [each.name for each in family.members.each])
    case = _choose("--case", case_name, list(family.cases.labels))
    point, reliability = member * family.shape[1] + case, assessor.reliabilities[index]
    today, target = study.factor_sets.get(CURRENT), family.settings.target_beta
    target = settings.target_beta if target is None else target
    if today and target in (CURRENT, BASELINE):
        target = goal_of(assessor, assessor.assess(CURRENT, today)).family_targets[index]

    found = at_target(reliability, point, target := float(target))
    governing = governing_of(family, point, found)
    # With no code of today, the middle of each range tells the branches of the equation apart.
    middle = FactorSet({name: sum(ends) / 2 for name, ends in settings.factors.items()})
    reference = (today or middle).of(family)
    fixed = [name for name, (low, high) in settings.factors.items() if low == high]
    factors = factors_of(family, point, {governing: found[governing]} | found, reference, fixed)
    size, sizes = found[governing].size, family.checked_sizes(reference)
    size_today = float(sizes.flat[point]) if today else None
    beta, own_size = found[governing].beta, size
    if settings.method != "form":
        beta, own_size = by_method(reliability, sizes, point, size, target)

    def dead_load(size: float | None) -> float | None:
        return 1 / size if size and family.has_load_formulas else None

    return {
        "format": 1,
        "family": family.name,
        "member": family.members.each[member].name,
        "load_case": family.cases.labels[case],
        "target_beta": target,
        "governing": governing,
        "dead_load": dead_load(size),
        "dead_load_today": dead_load(size_today),
        # Only NBR's ratios are known to be over the dead load. Other loads may be in any unit.
        "over_dead_load": family.has_nbr_loads,
        "size": size,
        "size_today": size_today,
        "by_method": {
            "method": settings.method,
            "beta": beta,
            "size": own_size,
            "dead_load": dead_load(own_size),
        },
        "factors": dict(factors.implied),
        "factors_today": {name: value if today else None for name, value in factors.today.items()},
        "loads": {
            label: [_load(part, bool(today)) for part in parts]
            for label, parts in (factors.parts or {}).items()
        },
        "combinations": {
            label: {
                "dead_load": dead_load(own.size),
                "size": own.size,
                "beta": own.beta,
                "falls": own.falls,
                "gamma_R": factors.gamma_R.get(label),
                "variables": _variables(own),
                "steps": step_values.at_design_point(family, label, own, study.statistics),
            }
            for label, own in found.items()
        },
        "design_steps": step_values.in_the_design(family, point, reference) if today else {},
        "warnings": [
            *_of_a_system(family),
            *study.warnings,
            *(_doubts(family, factors) if size else ()),
        ],
    }


def _variables(found: AtTarget) -> dict[str, dict[str, float | None]]:
    return {
        name: {
            "nominal": float(nominal),
            "design_value": side.design[name],
            "ratio": side.design[name] / nominal if nominal else None,
            "alpha": found.alpha.get(name, 0.0),
        }
        for side in (found.resistance, found.load)
        for name, nominal in side.nominal.items()
    }


def _load(part: FactoredLoad, has_today: bool) -> dict[str, Any]:
    return {
        "variables": [list(load) for load in part.loads],
        "factors": dict(part.powers),
        "characteristic": part.characteristic,
        "design_value": part.design,
        "factor": part.factor,
        "today": part.today if has_today else None,
    }


def _of_a_system(family: Family) -> list[Phrase]:
    warning = Phrase(
        "These values are those of each limit state alone. The family is a system, whose own β "
        "is lower in series and higher in parallel, so this design does not put it on the target."
    )
    return [urgent(warning)] if family.settings.system and len(family.combinations) > 1 else []


def _doubts(family: Family, factors: Factors) -> list[Phrase]:
    if family.calls_python:
        return [
            Phrase(
                "A Python function cannot be parted into a resistance and loads, so it implies no "
                "partial factors. The design values hold."
            )
        ]
    formulas = [*family.design_equations, *(each.function for each in family.functions)]
    if not factors.gamma_R and any(
        isinstance(each, Formula) and each.written_out() is None for each in formulas
    ):
        return [
            Phrase(
                "The check has too many steps to be parted into a resistance and loads, so it "
                "implies no partial factors. The design values hold."
            )
        ]
    if not factors.gamma_R:
        return [
            Phrase(
                "The limit state is not z times a resistance, less loads, so it implies no "
                "partial factors. The design values hold."
            )
        ]
    if factors.parts is None:
        return [
            Phrase(
                "The terms of the design equation cannot be matched with the loads, so no load "
                "factors are implied. The design values hold."
            )
        ]
    return [
        Phrase(
            "The design equation has no term for {load} in {combination}, so the implied factors "
            "alone do not give this design.",
            load=" · ".join(part.loads[0]) or format(part.design, "g"),
            combination=label,
        )
        for label, parts in factors.parts.items()
        for part in parts
        if part.factor is None
    ]
