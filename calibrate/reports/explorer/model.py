"""All that the sliders' panel knows of a result, in no language yet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from calibrate.calibration import judge, safety
from calibrate.calibration.result import StudyResult
from calibrate.calibration.solution import Reliability
from calibrate.inputs.goal import CURRENT
from calibrate.phrases import Label, Name, Phrase, Text, joined
from calibrate.reports.documents import original, recommendation
from calibrate.reports.documents.envelopes import axes_of, member_label
from calibrate.reports.explorer.beta_tables import TableEffort, beta_table
from calibrate.reports.explorer.equations import design_of
from calibrate.reports.explorer.packing import pack
from calibrate.reports.explorer.sliders import Slider, sliders_of
from calibrate.study.family import Family
from calibrate.study.study import Study

MOST_POINTS = 100_000  # the tables of that many fill 6 MB, which still goes by e-mail
_FEW_POINTS = 6_000  # up to here, direct solves at many nodes take a few tenths of a second
_FAMILY_AS_POINTS = 400  # what one more call of the solver costs
_CELLS, _NODES = 1_500_000, (49, 257)  # a point has as many nodes as fill 1.5 MB, within these
_TAIL = -10.0, 40.0, 1001  # the β at which ln Φ(−β) is tabulated


@dataclass(frozen=True)
class Explorer:
    """`data` is what the script reads. Its families have tables only if the panel is `live`."""

    sliders: list[Slider]
    sets: dict[str, Any]  # as in summary.json
    start: str
    data: dict[str, Any]
    live: bool
    points: int
    warnings: int
    caveat: Text
    doubts: Sequence[Text]
    edits: Sequence[Text]
    against_original: Sequence[Text]  # the starting set's risk, against that before the edits
    alarms: Sequence[Text]  # of the run's own sets
    remarks: Sequence[Text]  # on the starting set

    @property
    def proposal(self) -> dict[str, Any]:
        figures: dict[str, Any] = self.sets[self.start]
        return figures

    @property
    def today(self) -> dict[str, Any] | None:
        return self.sets.get(CURRENT)

    @property
    def families(self) -> list[dict[str, Any]]:
        """Each with its figures under the starting set."""
        return [each | each["listed"][self.data["start"]] for each in self.data["families"]]


def explorer_of(result: StudyResult, start: str | None = None) -> Explorer:
    """It opens on the set `start`: by default the recommendation, or else the last."""
    study, summary = result.study, result.summary
    sets = {name: each.factors for name, each in result.sets.items()}
    start = start or result.recommended or list(sets)[-1]
    sliders = sliders_of(study.families, sets, study.settings.factors)
    live = study.points <= MOST_POINTS
    axes = _axes(result) if live else []
    families = [_family(result, summary, index) for index in range(len(study.families))]
    for index, family in enumerate(families if live else ()):
        family |= _tables(result, index, sliders, axes)
        if result.original and CURRENT in sets:
            family["original"] = _by_case(result.original, index)
    names = [slider.name for slider in sliders]
    low, high, count = _TAIL
    data = {
        "sets": list(sets),
        "start": list(sets).index(start),
        "today": list(sets).index(CURRENT) if CURRENT in sets else None,
        "floor": summary["min_beta"],
        "budget": study.settings.budget,
        "riskRise": judge.RISK_RISE,
        "betaFall": judge.BETA_FALL,
        "listed": [_about(summary, name) for name in sets],
        "untriedScenarios": _untried(len(result.scenarios)),
        "sliders": [
            {
                "name": slider.name,
                "factor": slider.factor,
                "material": slider.material,
                "symbol": Name(slider.factor),
                "label": _label(slider),
                "digits": slider.digits,
                "values": list(slider.values.values()),
                "leader": _leader(slider, names),
            }
            for slider in sliders
        ],
        "axes": [Name(axis) for axis in axes],
        "families": families,
        "tail": {
            "low": low,
            "high": high,
            "logs": pack(special.log_ndtr(-np.linspace(low, high, count)), 1e-5),
        },
    }
    return Explorer(
        sliders,
        summary["factor_sets"],
        start,
        data,
        live,
        study.points,
        warnings=sum(note not in result.findings.bounds for note in result.notes),
        caveat=Name(study.settings.caveat),
        doubts=result.doubts,
        edits=_edits(result, summary),
        against_original=list(original.against_the_original(summary, start)),
        alarms=[alarm for alarm in result.alarms if alarm not in result.doubts],
        remarks=list(recommendation.effects(summary, start, in_brief=True)),
    )


def _edits(result: StudyResult, summary: dict[str, Any]) -> list[Text]:
    effect = original.what_the_edit_did(summary, result.study.settings.target_beta)
    said = joined(" ", [*original.what_was_edited(result), *effect])
    return [said] if said else []


def _about(summary: dict[str, Any], name: str) -> dict[str, Any]:
    """What heads the panel while the sliders have a listed set, and how it does in scenarios."""
    title = Phrase("The factors “{name}”:", name=Name(name))
    if name in (CURRENT, summary["recommended"]):
        title = Phrase("Today's factors") if name == CURRENT else Phrase("Recommendation:")
    scenarios = recommendation.scenario_sets(summary) if name != CURRENT else {}
    failing = [Name(key) for key, sets in scenarios.items() if safety.less_safe(sets, name)]
    scope: Text = ""
    if failing:
        scope = Phrase(
            "That is under the study's own assumptions. Some family is less safe in these "
            "scenarios: {names}.",
            names=failing,
        )
    elif scenarios:
        scope = Phrase("In its {count} scenario(s), no family is less safe.", count=len(scenarios))
    return {
        "title": title,
        "changes": "" if name == CURRENT else recommendation.in_words(summary["factor_sets"], name),
        "scope": scope,
        "failsInScenarios": bool(failing),
    }


def _untried(scenarios: int) -> Text:
    if not scenarios:
        return ""
    return Phrase(
        "This verdict does not cover the study's {count} scenario(s): evaluate the proposal to "
        "check them.",
        count=scenarios,
    )


def _label(slider: Slider) -> Text:
    whose = Name(slider.material) if slider.material else Phrase("Other families")
    return Phrase("{what} ({whose})", what=Name(slider.factor), whose=whose)


def _leader(slider: Slider, names: list[str]) -> int | None:
    """The slider that this one moves with, for as long as they are equal."""
    choices = (f"{slider.material}.{slider.follows}", slider.follows)
    return next((names.index(name) for name in choices if name in names), None)


def _axes(result: StudyResult) -> list[str]:
    points = result.points
    return axes_of(points[points["weight"] > 0])


def _family(result: StudyResult, summary: dict[str, Any], index: int) -> dict[str, Any]:
    """`listed` has its figures with each set, from the direct solves."""
    family = result.study.families[index]
    sets, listed = summary["factor_sets"], []
    for name, assessment in result.sets.items():
        figures, beta = sets[name]["families"][family.name], assessment.solutions[index].beta
        member, case = np.unravel_index(np.where(family.weights, beta, np.inf).argmin(), beta.shape)
        verdict = judge.verdicts(sets, name, CURRENT)[family.name] if CURRENT in sets else None
        listed.append(
            {key: figures[key] for key in ("mean", "std", "min", "max", "risk")}
            | {
                "riskChange": figures.get("risk_change"),
                "resistanceChange": figures.get("resistance_change"),
                "weakerShare": figures.get("weaker_share"),
                "riskier": bool(verdict and verdict.riskier),
                "weaker": bool(verdict and verdict.weaker),
                "weakest": _point(family, int(member), int(case)),
            }
        )
    return {
        "label": Name(family.name),
        "material": Name(family.settings.material),
        "share": float(result.goal.assessor.weights[index].sum()),
        "target": result.goal.family_targets[index],
        "listed": listed,
    }


def _by_case(result: StudyResult, index: int) -> dict[str, Any]:
    """Today's least, mean and greatest β in each load case, as the script has for a proposal."""
    family = result.study.families[index]
    beta = result.sets[CURRENT].solutions[index].beta[:, family.cases.weights > 0]
    counted = beta[family.member_weights > 0]
    rows = np.round([counted.min(0), family.member_weights @ beta, counted.max(0)], 3).T.tolist()
    return {"byCase": [dict(zip(("min", "mean", "max"), row, strict=True)) for row in rows]}


def _point(family: Family, member: int, case: int) -> Phrase:
    name = member_label(family.name, family.members.each[member].name)
    return joined("; ", [name, Label(family.cases.labels[case])])


def _tables(
    result: StudyResult, index: int, sliders: list[Slider], axes: list[str]
) -> dict[str, Any]:
    family = result.study.families[index]
    cases, counted = family.cases, np.flatnonzero(family.cases.weights)
    own = {s.factor: (place, s) for place, s in enumerate(sliders) if family.name in s.families}
    ends = {factor: (slider.low, slider.high) for factor, (_, slider) in own.items()}
    solved = [(each.sizes[index], each.solutions[index].beta) for each in result.sets.values()]
    reliability = result.goal.assessor.reliabilities[index]
    return {
        "sliders": [place for place, _ in own.values()],
        "members": [member_label(family.name, member.name) for member in family.members.each],
        "cases": [Label(cases.labels[case]) for case in counted.tolist()],
        "memberWeights": family.member_weights.tolist(),
        "weights": cases.weights[counted].tolist(),
        "along": [
            cases.values[axis][counted].tolist() if axis in cases.values else None for axis in axes
        ],
        "design": design_of(family, own, counted),
        "table": beta_table(reliability, ends, solved, _effort(result.study, reliability)),
    }


def _effort(study: Study, reliability: Reliability) -> TableEffort:
    """Direct solves go where they are cheap, or where the search's tables may be wrong."""
    nodes = int(np.clip(_CELLS // study.points, *_NODES))
    small = study.points + _FAMILY_AS_POINTS * len(study.families) <= _FEW_POINTS
    if reliability.solves_quickly:
        if reliability.has_proven_tables and not small:
            return TableEffort(nodes, least_solves=0, most_solves=13)
        return TableEffort(nodes, least_solves=17, most_solves=65 if small else 25)
    return TableEffort(nodes, 9, 33) if small else TableEffort(nodes, 5, 9)
