"""A run's factors, carried into another study to see whether its advice holds there."""

from dataclasses import replace
from typing import Any

from calibrate.errors import InputError
from calibrate.inputs.goal import CALIBRATED, CARRIED, CARRIED_RECOMMENDATION, CURRENT
from calibrate.loads.cases import DEAD_ALONE
from calibrate.phrases import Name, Phrase
from calibrate.reports.folders.run_folder import StoredRun
from calibrate.study.study import Study


def with_sets_from(study: Study, run: StoredRun) -> Study:
    """The study with the run's `calibrated`, `rounded` and recommendation as more listed sets."""
    stored, folder = run.summary["factor_sets"], str(run.folder)
    if CALIBRATED not in stored:
        raise InputError(
            Phrase(
                "--sets-from: {folder} has no calibrated factors; expected a folder that "
                "calibrate run wrote.",
                folder=folder,
            )
        )
    carried_names = {name: carried for name, carried in CARRIED.items() if name in stored}
    if (recommended := run.summary.get("recommended") or CALIBRATED) not in carried_names:
        carried_names[recommended] = CARRIED_RECOMMENDATION
    if taken := [name for name in carried_names.values() if name in study.factor_sets]:
        raise InputError(
            Phrase("--sets-from: the study already has a set {name}; rename it.", name=taken[0])
        )
    theirs = stored[CALIBRATED]["factors"]
    used = dict.fromkeys(
        n for family in study.families for n in (*family.factor_names, *family.tied)
    )
    if not set(used) & set(theirs):
        raise InputError(
            Phrase(
                "--sets-from: the study uses none of the run's factors, which are {names}.",
                names=list(theirs),
            )
        )
    rest, warnings = _not_in_the_run(study, theirs)
    if unused := [Name(name) for name in theirs if name not in used]:
        warnings.append(
            Phrase("This study does not use these factors of the run: {names}.", names=unused)
        )
    changes: dict[str, Any] = {}
    for name, carried in carried_names.items():
        table = _carried(stored[name], study, list(used))
        for key, value in rest.items():
            table[key] = table.get(key, {}) | value if isinstance(value, dict) else value
        changes[f"factor_sets.{carried}"] = table
        changes[f"set_notes.{carried}"] = f"{folder}: {name}"
    study = study.with_changes(changes)
    return replace(study, warnings=(*study.warnings, *warnings))


def _carried(stored: dict[str, Any], study: Study, used: list[str]) -> dict[str, Any]:
    """One of a run's sets as a table of the study, for the factors and materials that it has."""
    materials = {family.settings.material for family in study.families}
    table: dict[str, Any] = {key: value for key, value in stored["factors"].items() if key in used}
    for material, own in stored["material_factors"].items():
        if material in materials:
            table[material] = {key: value for key, value in own.items() if key in used}
    return table


def _not_in_the_run(study: Study, theirs: dict[str, float]) -> tuple[dict[str, Any], list[Phrase]]:
    """The study's other factors, as a set's table. The run proposes no change to them.

    So they stay as today, or else as the study holds them. Dead load alone follows the run's γ_D.
    """
    today, ranges = study.factor_sets.get(CURRENT), study.settings.factors
    table: dict[str, Any] = {}
    kept: dict[str, None] = {}
    for family in study.families:
        for name in family.factor_names:
            if name in theirs or (name == DEAD_ALONE and "gamma_D" in theirs):
                continue
            kept[name], material = None, family.settings.material
            if today:
                by_material = name in today.by_material.get(material, {})
                own = table.setdefault(material, {}) if by_material else table
                own[name] = today.of(family)[name]
            elif ranges[name][0] == ranges[name][1]:
                table[name] = ranges[name][0]
            else:
                raise InputError(
                    Phrase(
                        "--sets-from: the run has no {name}. Hold it at one value under [factors], "
                        "or give [factor_sets.current].",
                        name=name,
                    )
                )
    if not kept:
        return table, []
    names = [*map(Name, kept)]
    if today:
        return table, [Phrase("The run has no {names}, so its sets take today's.", names=names)]
    return table, [Phrase("The run has no {names}, so its sets take the study's.", names=names)]
