"""The technical note as a Word file, from a result or from a run's folder."""

import io
import os
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from inspect import Parameter, Signature
from pathlib import Path
from typing import Any

import pandas as pd

from calibrate import __version__
from calibrate.calibration.result import StudyResult
from calibrate.calibration.run import evaluate
from calibrate.errors import InputError, suggest
from calibrate.inputs.corrections import Correction
from calibrate.inputs.goal import CALIBRATED, CURRENT, ROUNDED
from calibrate.inputs.python_function import PythonFunction
from calibrate.phrases import (
    ENGLISH,
    PORTUGUESE,
    Bilingual,
    Name,
    Phrase,
    Text,
    Urgent,
    joined,
    say,
    urgent,
)
from calibrate.reports.documents.note.document import note_document
from calibrate.reports.documents.note.subject import Subject
from calibrate.reports.folders.earlier_summaries import completed
from calibrate.reports.folders.report_folder import write_new
from calibrate.reports.folders.run_folder import StoredRun
from calibrate.reports.formats.figures import png_of
from calibrate.reports.formats.word import word_file
from calibrate.study.cache import Cache
from calibrate.study.study import Study, build_study

# The archive's comment. Word and Writer drop it when they save, so it marks an unedited note.
_UNEDITED = b"calibrate note, as written"
# The note says these itself, for its own set. The run's are about its other sets too.
_SAID_ANEW = re.compile("less safe than today|(lower|upper) bound, ")
_DIP = re.compile("the factors “(.*?)” let β dip")
# Version 0.1.0 did not mark its doubts about the numbers.
_EARLIER_DOUBTS = re.compile("and the table differ|β is beyond|so are too low")


def note_bytes(
    result: StudyResult, proposal: str | Mapping[str, Any] | None = None, language: str = ENGLISH
) -> bytes:
    """The note for the recommendation, for a set of that name, or for a table of factors."""
    if isinstance(proposal, Mapping):
        result = evaluate(result.study.with_changes({"factor_sets.proposal": proposal}))
        proposal = "proposal"
    study = result.study
    statistics = {row.key: row.describe() for row in study.statistics.used_rows()}
    stored = result.summary, result.lean_points(), statistics
    return _note(study, *stored, [*result.alarms, *result.notes], proposal, language)


def stored_note_bytes(run: StoredRun, factor_set: str | None, language: str) -> bytes:
    """The numbers are the folder's, whichever release wrote it. Nothing is solved again."""
    _chosen(run.summary, factor_set)  # before the study is built, which takes a moment
    prefix = "statistics."
    statistics = {k.removeprefix(prefix): v for k, v in run.inputs.items() if k.startswith(prefix)}
    random = {key.partition(".")[0] for key in statistics}
    source = replace(run.source, document=_with_stand_ins(run.source.document, random))
    study = build_study(source, Cache())
    stored = completed(run.summary, run.points, study), run.points, statistics
    warnings = list(_stored_warnings(run, study))
    return _note(study, *stored, warnings, factor_set, language)


def _with_stand_ins(setting: Any, random: set[str]) -> Any:
    """A folder describes a Python limit state, and holds no code. A note needs only its names."""
    if isinstance(setting, dict):
        return {key: _with_stand_ins(each, random) for key, each in setting.items()}
    if not (isinstance(setting, str) and PythonFunction.describes(setting)):
        return setting
    named, takes_any, _ = setting.rpartition("(")[2].partition("**")
    names = re.findall(r"\w+", named)
    parameters = [  # one with a default is passed only if the study has its name
        Parameter(name, Parameter.KEYWORD_ONLY, default=Parameter.empty if name in random else 0)
        for name in dict.fromkeys([*names, "z"])
    ]
    if takes_any:
        parameters.append(Parameter("_any", Parameter.VAR_KEYWORD))

    def stand_in(**values: Any) -> Any:
        return values["z"]

    # Its description must list the names too: they tell a statistic R from a value r.
    vars(stand_in)["__signature__"] = Signature(parameters)
    return PythonFunction(stand_in)


def _stored_warnings(run: StoredRun, study: Study) -> Iterator[Text]:
    """A correction since the run's release casts doubt on its numbers."""
    if run.summary["version"] != __version__:
        for notice in (each for each in study.warnings if isinstance(each, Correction)):
            *what_moved, _how_to_end_the_warning = notice.values.values()
            yield urgent(joined(" ", what_moved))
    again = {str(each): each for each in study.warnings}
    for stored in run.warnings:
        english = stored[ENGLISH]
        is_urgent = stored.get("urgent", _EARLIER_DOUBTS.search(english))
        quoted = Phrase("Stored in English: {warning}", warning=english)
        warning = Bilingual(english, stored.get(PORTUGUESE, quoted))
        yield again.get(english) or (Urgent("{it}", it=warning) if is_urgent else warning)


def _note(
    study: Study,
    summary: Mapping[str, Any],
    points: pd.DataFrame,
    statistics: Mapping[str, str],
    warnings: Sequence[Text],
    factor_set: str | None,
    language: str,
) -> bytes:
    name = _chosen(summary, factor_set)
    own = list(_about(name, warnings))
    subject = Subject(summary, points, statistics, study, name, own, bool(factor_set))
    document = note_document(subject, date.today())
    pictures = {figure.name: png_of(figure, language) for figure in document.figures}
    content = io.BytesIO(word_file(document, language, pictures, Phrase("Technical note")))
    with zipfile.ZipFile(content, "a") as archive:
        archive.comment = _UNEDITED
    return content.getvalue()


def _about(name: str, warnings: Sequence[Text]) -> Iterator[Text]:
    """Those that bear on this set. That its β dips between the load cases must lead the note."""
    for warning in warnings:
        if dip := _DIP.search(warning):
            if dip[1] == say(Name(name), ENGLISH):
                yield Urgent("{it}", it=warning)
        elif not (_SAID_ANEW.search(warning) or isinstance(warning, Correction)):
            yield warning


def _chosen(summary: Mapping[str, Any], name: str | None) -> str:
    """With no name: the recommendation, or else the last set listed beside today's."""
    sets = summary["factor_sets"]
    if name is None:
        listed = [each for each in reversed(sets) if each != CURRENT]
        usual = (summary.get("recommended"), ROUNDED, CALIBRATED, *listed, CURRENT)
        return str(next(each for each in usual if each in sets))
    if name not in sets:
        fault = Phrase("The run has no factor set {name}.", name=repr(name))
        raise InputError(joined(" ", [fault, suggest(name, sets)]))
    return name


def save_note(path: Path, content: bytes) -> None:
    """It replaces a note that nobody has edited, and no other file."""
    if not path.exists():
        write_new({path: content})
        return
    if not (path.is_file() and path.read_bytes().endswith(_UNEDITED)):
        raise InputError(
            Phrase(
                "{file} exists, and may hold your own changes. Move it, or give another name with "
                "--out.",
                file=str(path),
            )
        )
    write_new({(draft := path.with_name(f".{path.name}.{os.getpid()}")): content})
    try:
        draft.replace(path)
    except OSError:
        draft.unlink()
        raise InputError(
            Phrase("{file} cannot be replaced. Is it open in Word?", file=str(path))
        ) from None
