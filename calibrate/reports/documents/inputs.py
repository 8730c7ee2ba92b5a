"""What was read: a study's settings, families and statistics, for `check` and for reports."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from calibrate import __version__
from calibrate.phrases import Bilingual, Name, Phrase, Text, joined
from calibrate.reports.document import Block, Caution, Column, Table
from calibrate.reports.documents import statistics
from calibrate.reports.documents.notation import (
    change_in_words,
    in_symbols,
    setting_in_words,
    value_in_words,
)
from calibrate.study.scenarios import scenarios_of
from calibrate.study.study import Study


def what_changed(study: Study) -> list[Block]:
    """The verdict, what may be a slip, and the edits."""
    scenarios = scenarios_of(study)
    verdict = [Phrase("The study is valid. It has {points} points.", points=study.points)]
    if names := [Name(name) for name in scenarios.studies]:
        verdict.append(Phrase("Its scenarios are valid too: {names}.", names=names))
    if warnings := [*study.warnings, *scenarios.warnings]:
        verdict.append(
            Phrase("Read the {count} warning(s) before you run it.", count=len(warnings))
        )
    return [
        joined(" ", verdict),
        *(Caution(Phrase("Warning: {warning}", warning=warning)) for warning in warnings),
        *study.statistics.skipped,
        *_edits(study),
    ]


def _edits(study: Study) -> Iterator[Block]:
    sets = study.statistics.baseline_names
    if edits := statistics.edits(study):
        yield Phrase("Statistics that differ from {sets}:", sets=sets)
        yield from (Phrase("  {edit}", edit=edit) for edit in edits)
    elif sets:
        yield Phrase("The statistics are those of {sets}.", sets=sets)
    else:
        yield Phrase("The study names no baseline, so its statistics are compared with none.")
    changes = {k: v for k, v in study.source.changes.items() if not k.startswith("statistics.")}
    if said := [change_in_words(key, value) for key, value in changes.items()]:
        yield Phrase("Changed by --set: {changes}", changes=said)


def what_was_read(study: Study) -> list[Block]:
    return [
        families_table(study),
        equations_table(study),
        statistics.statistics_table(study.statistics, ["unit", "origin"]),
        *statistics.resulting_moments(study.statistics),
        settings_table(study),
    ]


def _flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        elif value not in (None, ""):
            plain = isinstance(value, str | int | float) and not isinstance(value, bool)
            yield prefix + key, value if plain else json.dumps(value, ensure_ascii=False)


def settings_of(study: Study) -> dict[str, Any]:
    """Every setting by its dotted key, the defaults too. A list is JSON text."""
    settings = study.settings.model_dump(warnings=False)
    settings["families"] = {f.name: f.settings.model_dump(warnings=False) for f in study.families}
    settings["factors"] = {
        n: a if a == b else [a, b] for n, (a, b) in study.settings.factors.items()
    }
    if study.settings.objective != "asymmetric":
        del settings["shortfall_cost"]
    for row in study.library.changed_rows() if study.library else ():
        settings["live_load"][" ".join([row.file, *(getattr(row, k) for k in row.identity)])] = (
            row.model_dump(exclude={"source", *row.identity})
        )
    return dict(_flatten(settings))


def settings_table(study: Study) -> Table:
    """In English it has the keys and values as they are typed, and in Portuguese words."""

    def cell(key: str, value: Any) -> Any:
        return value if type(value) is float else Bilingual(str(value), value_in_words(key, value))

    settings = {"version": __version__, **settings_of(study)}
    rows = [[Bilingual(key, setting_in_words(key)), cell(key, v)] for key, v in settings.items()]
    return Table(Phrase("Settings"), [Column(Phrase("Setting")), Column(Phrase("Value"))], rows)


def families_table(study: Study) -> Table:
    labels = (
        Phrase("Family"),
        Phrase("Weight"),
        Phrase("Members"),
        Phrase("Load cases"),
        Phrase("Random variables"),
    )
    rows = [
        [
            Name(family.name),
            family.settings.weight,
            *family.shape,
            ", ".join(dict.fromkeys(name for f in family.functions for name in f.marginals)),
        ]
        for family in study.families
    ]
    return Table(Phrase("Families"), [Column(label) for label in labels], rows)


def equations_table(study: Study) -> Table:
    users: dict[tuple[Text, str], list[Name]] = {}
    for family in study.families:
        design = setting_in_words("design_load" if family.divisor else "design")
        combinations = [(Name(name), text) for name, text in family.combinations.items()]
        steps = [(name, step.text) for name, step in family.steps.items()]
        for row in [*steps, (design, family.design_equations[-1].text), *combinations]:
            users.setdefault(row, []).append(Name(family.name))
    rows = [
        [
            label,
            in_symbols(text),
            Phrase("all") if len(names) == len(study.families) else Phrase("{parts}", parts=names),
        ]
        for (label, text), names in users.items()
    ]
    columns = [Column(Phrase("Name")), Column(Phrase("Formula")), Column(Phrase("Families"))]
    return Table(Phrase("Designs, load combinations and limit states"), columns, rows)
