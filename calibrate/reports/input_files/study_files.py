"""A study as files to edit: a commented study.toml, with the workbooks that it names."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
import tomlkit

from calibrate.errors import InputError
from calibrate.inputs.corrections import Correction
from calibrate.inputs.scenarios import files_of
from calibrate.inputs.settings import STUDY_FORMAT, FamilySettings
from calibrate.inputs.source import Source, bundled_sets
from calibrate.phrases import Phrase, Urgent, catalogue, say
from calibrate.reports.input_files.workbooks import parameters_workbook, statistics_workbook
from calibrate.study.study import Study, build_study

STATISTICS_FILE, PARAMETERS_FILE = "statistics.xlsx", "live-load.xlsx"
_WORDED = ("title", "caveat", "notes", "set_notes")
_COMMENTS = {
    "statistics": Phrase(
        "Bundled sets by name, or files beside this one. A later row replaces an earlier one of "
        "the same name and variant."
    ),
    "baseline": Phrase(
        "The bundled sets that differences are listed against. They supply no value."
    ),
    "target_beta": Phrase(
        'A number; "current" for the mean β under today\'s factors; or "baseline" for that mean '
        "under the unedited statistics."
    ),
    "min_beta": Phrase(
        'No point may fall below it: a number, "current" (today\'s weakest) or "none".'
    ),
    "method": Phrase('How β is found: "form", "sorm", "exact" or "process".'),
    "safeguard": Phrase('"families" keeps each family at least as safe as today; or "none".'),
    "objective": Phrase(
        '"least_squares"; "asymmetric" to make a shortfall in β cost more; or "least_risk" for the '
        "least failure probability within resistance_budget."
    ),
    "notes": Phrase("These are printed in the report. Keep them true as you edit the study."),
    "grid": Phrase("The step of the rounded factors."),
    "seed": Phrase("The same seed gives the same numbers."),
    "load_ratios": Phrase(
        "Nominal live and wind load over dead load, with a weight for each ratio. combine says how "
        'the two weights make one: "sum", "product" or "uniform".'
    ),
    "materials": Phrase("Load settings that the families of one material share."),
    "families": Phrase(
        "Each family has a weight. Its members are every combination of its lists. Lengths are in "
        "mm. A family can also have its own target_beta."
    ),
    "fewest_changes": Phrase("Also find the best sets that change one factor, two, and so on."),
    "recommended": Phrase(
        'The set that every report leads with, such as "rounded" or "changes_2".'
    ),
    "scenarios": Phrase(
        "Each is the study with some changes. The safeguard must hold in all of them."
    ),
    "factors": Phrase("A number is held fixed; a pair is the range to search."),
    "factor_sets": Phrase("Sets to evaluate beside the calibrated one. current is today's code."),
}


def study_files(study: Study, language: str) -> dict[str, bytes]:
    """Files that give this study's result, and need no others."""
    document = dict(study.source.document)
    scalars = study.settings.model_dump(
        include={"method", "safeguard", "objective", "grid", "seed"}
    )
    first: dict[str, Any] = {
        "format": STUDY_FORMAT,
        "title": study.settings.title,
        "statistics": [STATISTICS_FILE],
    }
    if study.statistics.baseline_names:
        first["baseline"] = study.statistics.baseline_names
    goal = {"target_beta": document["target_beta"], "min_beta": document.get("min_beta", "none")}
    document = first | goal | scalars | document | first
    files = {STATISTICS_FILE: statistics_workbook(study.statistics.typed_rows(), language)}
    document["families"] = families = dict(document["families"])
    for family in study.families:
        name, own = family.name, family.settings
        if family.is_built_in:
            generic = set(FamilySettings.model_fields)
            families[name] = families[name] | own.model_dump(exclude=generic, warnings=False)
        elif own.members_file:
            file = f"members-{len(files)}{PurePath(own.members_file).suffix}"
            files[file] = study.source.file(own.members_file)
            families[name] = families[name] | {"members": file}
    if study.library and document["live_load"].get("parameters"):
        document["live_load"] = document["live_load"] | {"parameters": PARAMETERS_FILE}
        files[PARAMETERS_FILE] = parameters_workbook(study.library, language)
    if scenarios := study.settings.scenarios:
        document["scenarios"] = {
            name: _with_copies(own, study.source, files) for name, own in scenarios.items()
        }
    top = []
    if study.source.format < STUDY_FORMAT:
        if _means_the_same(study, document, files):
            top = _settled_doubts(study, language)
        else:
            document["format"] = study.source.format
    lines = [*top, *_toml(_in_language(document, language), (), language), ""]
    return {"study.toml": "\n".join(lines).encode(), **files}


def _with_copies(
    scenario: Mapping[str, Any], source: Source, files: dict[str, bytes]
) -> dict[str, Any]:
    """The scenario, with each file of the user's that it names added to `files`."""
    copies = {}
    for entry in files_of({"": dict(scenario)}):
        if entry not in bundled_sets():
            copies[entry] = f"scenario-{len(files)}{PurePath(entry).suffix}"
            files[copies[entry]] = source.file(entry)

    def renamed(value: Any) -> Any:
        if isinstance(value, list):
            return [*map(renamed, value)]
        return copies.get(value, value) if isinstance(value, str) else value

    return {key: renamed(value) for key, value in scenario.items()}


def _means_the_same(study: Study, document: dict[str, Any], files: dict[str, bytes]) -> bool:
    """Whether the newer format leaves each family its variables, values and weights."""
    if all(family.is_built_in for family in study.families):
        return True
    source = replace(study.source, document=document, files=dict(files), changes={})
    try:
        copy = build_study(source, study.cache)
    except InputError:
        return False
    return all(
        old.with_statistics == new.with_statistics
        and old.member_values.keys() == new.member_values.keys()
        and np.array_equal(old.weights, new.weights)
        for old, new in zip(study.families, copy.families, strict=True)
    )


def _settled_doubts(study: Study, language: str) -> list[str]:
    """Comments with the notices of format 1, which the copy will no longer give."""
    of_sheets = study.statistics.notices
    notices = [
        each
        for each in study.warnings
        if isinstance(each, Correction) or (isinstance(each, Urgent) and each in of_sheets)
    ]
    lead = Phrase("This copy has the numbers of its original, of which these warnings were given:")
    texts = [say(each, language) for each in (lead, *notices)] if notices else []
    return [f"# {line}" for text in texts for line in textwrap.wrap(text, 96)]


def _in_language(document: Mapping[str, Any], language: str) -> dict[str, Any]:
    """With a bundled study's title and notes translated. A user's own stay as they are."""

    def said(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: said(each) for key, each in value.items()}
        if isinstance(value, list):
            return [*map(said, value)]
        return catalogue(language)["names"].get(value, value) if " " in value else value

    study = {**document, **{key: said(document[key]) for key in _WORDED if key in document}}
    if "scenarios" in study:
        study["scenarios"] = {
            name: own | {"note": said(own["note"])} if "note" in own else own
            for name, own in study["scenarios"].items()
        }
    return study


def _value(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(k).as_string()} = {_value(v)}" for k, v in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if not isinstance(value, list):
        return str(tomlkit.item(value).as_string())
    items = [_value(each) for each in value]
    if len(line := ", ".join(items)) <= 80:
        return f"[{line}]"
    step = 1 if max(map(len, items)) > 15 else 6
    lines = (f"  {', '.join(items[i : i + step])},\n" for i in range(0, len(items), step))
    return f"[\n{''.join(lines)}]"


def _toml(table: Mapping[str, Any], path: tuple[str, ...], language: str) -> Iterator[str]:
    def is_table(value: Any) -> bool:
        return isinstance(value, dict) and "count" not in value

    for key, value in sorted(table.items(), key=lambda item: is_table(item[1])):
        name = tomlkit.key(key).as_string()
        comment = say(_COMMENTS.get(key, "") if not path else "", language)
        lines = [f"# {line}" for line in textwrap.wrap(comment, 96)]
        if not is_table(value):
            yield from [""] * bool(lines) + lines + [f"{name} = {_value(value)}"]
        elif value and all(map(is_table, value.values())):
            yield from [""] * bool(lines) + lines + list(_toml(value, (*path, name), language))
        else:
            yield from ["", *lines, f"[{'.'.join((*path, name))}]"]
            yield from _toml(value, (*path, name), language)
