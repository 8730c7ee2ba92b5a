"""A study's doubts. Each scenario is the study with some changes, and so a study itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from calibrate import bundled
from calibrate.errors import Faults
from calibrate.inputs import limits
from calibrate.inputs.scenarios import NOTE, OVERLAY, files_of, parts_of
from calibrate.inputs.settings import check_count
from calibrate.inputs.source import Source
from calibrate.inputs.statistic_changes import target_of
from calibrate.inputs.statistics import read_statistics
from calibrate.members.registry import KINDS
from calibrate.phrases import Bilingual, Name, Phrase, Urgent, urgent
from calibrate.study.study import Study, build_study


@dataclass(frozen=True)
class Scenarios:
    studies: Mapping[str, Study]
    warnings: tuple[Phrase, ...]


def scenarios_of(study: Study) -> Scenarios:
    """Every fault of every scenario is raised at once, each with its scenario's name."""
    studies, warnings, faults = dict[str, Study](), list[Phrase](), Faults()
    study.cache.make_room(1 + len(study.settings.scenarios))
    for name, changes in study.settings.scenarios.items():
        own = Faults()
        with own.gather(f"{study.source.place}: scenarios.{name}"):
            studies[name] = _build(study, name, changes)
            warnings += _new_warnings(study, name, studies[name])
        if own and _is_as_bundled(study.source, name):
            warnings.append(_left_out(name, own[0]))
        else:
            faults += own
    points = study.points + sum(each.points for each in studies.values())
    with faults.gather(f"{study.source.place}: scenarios"):
        check_count(points, limits.POINTS, Phrase("points in the study and its scenarios"))
    faults.raise_if_any()
    return Scenarios(studies, tuple(warnings))


def in_scenario(name: str, text: str) -> Phrase:
    said = Phrase("In the scenario “{name}”: {text}", name=Bilingual(name, Name(name)), text=text)
    return urgent(said) if isinstance(text, Urgent) else said


def _build(study: Study, name: str, scenario: Mapping[str, Any]) -> Study:
    for entry in files_of({name: dict(scenario)}):
        study.source.file(entry)  # so that a run's folder keeps it
    source = without_proposals(study.source)
    changes = {
        key: value
        for key, value in scenario.items()
        if key not in (NOTE, OVERLAY) and not _drops_absent_family(study, key, value)
    }
    if overlay := scenario.get(OVERLAY):
        layers = changes.get("statistics", study.settings.statistics)
        changes["statistics"] = [*(layers if isinstance(layers, list) else [layers]), *overlay]
        source = _yielding_to(overlay, study, source)
    # The study's floor is for its own statistics. A scenario may give another.
    source = source.changed({"min_beta": "none"} | changes)
    return build_study(replace(source, place=""), study.cache)


def without_proposals(source: Source) -> Source:
    """For a study that only judges another's factors."""
    dropped = ("scenarios", "fewest_changes", "recommended")
    document = {key: value for key, value in source.document.items() if key not in dropped}
    return replace(source, document=document, parent=source)


def _drops_absent_family(study: Study, key: str, value: Any) -> bool:
    """To give no weight to a built-in family that the study lacks must not add that family."""
    match parts_of(key):
        case ["families", family, "weight"]:
            return value == 0 and family in KINDS and family not in study.settings.families
    return False


def _yielding_to(overlay: list[str], study: Study, source: Source) -> Source:
    """An overlay replaces a row that the study edits by `--set`, as it does one of a sheet."""
    if not source.statistic_changes:
        return source
    laid = read_statistics(source, overlay, None, (), Faults()).rows
    lost = {k for k in source.statistic_changes if target_of(k, study.statistics.rows)[0] in laid}
    return replace(source, changes={k: v for k, v in source.changes.items() if k not in lost})


def _new_warnings(study: Study, name: str, scenario: Study) -> list[Phrase]:
    """It is no news that a scenario replaces, or leaves idle, a row that the study edits."""

    def row_of(text: str) -> str:
        return re.split(r": | \+ ", text)[0]

    own_rows = {row_of(study.statistics.origins[key]) for key in study.statistics.users_places}
    return [
        in_scenario(name, warning)
        for warning in scenario.warnings
        if warning not in study.warnings and row_of(warning) not in own_rows
    ]


def _is_as_bundled(source: Source, name: str) -> bool:
    """A script may reshape a bundled study without knowing of its scenarios."""
    keys = map(parts_of, source.changes)
    touched = any(key[0] == "scenarios" and key[1:2] in ([], [name]) for key in keys)
    return source.place in bundled.study_names() and bool(source.changes) and not touched


def _left_out(name: str, fault: str) -> Phrase:
    return urgent(
        Phrase(
            "The scenario “{name}” does not fit the study as it was changed, so the factors are "
            "not checked in it. {fault}",
            name=name,
            fault=fault,
        )
    )
