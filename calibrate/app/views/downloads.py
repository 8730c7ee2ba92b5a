"""The study and its report, as they stand on the page."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from calibrate.app.display import heading, label, plain_errors, progress, show, words
from calibrate.app.uploads import zipped
from calibrate.app.visit import Visit
from calibrate.calibration.result import StudyResult
from calibrate.calibration.run import run
from calibrate.errors import AnalysisError, InputError
from calibrate.phrases import Phrase, Text
from calibrate.reports.document import Caution
from calibrate.reports.documents import recommendation
from calibrate.reports.folders.report_files import report_files
from calibrate.reports.folders.run_folder import data_files
from calibrate.reports.input_files.study_files import study_files
from calibrate.reports.run_report import report_of
from calibrate.reports.technical_note import note_bytes
from calibrate.study.study import Study


def offer(
    name: str, content: bytes | Callable[[], bytes], title: Text = "", taken: Any = "ignore"
) -> None:
    st.download_button(
        label(title or name), content, file_name=name, on_click=taken, icon=":material/download:"
    )


def offer_note(
    visit: Visit, result: StudyResult, proposal: Mapping[str, Any] | None = None
) -> None:
    """For the recommendation, or for a table of factors. It is written when it is asked for."""
    title = Phrase("Note on this proposal") if proposal else Phrase("Technical note")
    name = Phrase("note-proposal.docx") if proposal else Phrase("note-recommendation.docx")
    language = visit.language

    def write() -> bytes:
        try:
            return note_bytes(result, proposal, language)
        except (InputError, AnalysisError) as error:
            # Streamlit says only that it failed, so the page's next run gives the cause.
            visit.news = [*map(Caution, error.args)]
            raise

    offer(words(name), write, title)


def view(visit: Visit, top: Any) -> None:
    space = visit.space
    if space.faults:
        show([Caution(Phrase("There is nothing to download until that is mended."))])
        return
    study = space.whole()
    state = space.state(), visit.language
    files = visit.made("study files", state, lambda: study_files(study, visit.language))
    taken = visit.made("files taken", state, set[str])

    def took(*names: str) -> Callable[[], None]:
        def note() -> None:
            taken.update(names)
            if taken >= set(files) and state[0] == space.state():
                space.mark_saved()

        return note

    heading(Phrase("The study"))
    if space.proposal.changed:
        name = next(iter(space.proposal.sets))
        show([Phrase("The factors on the sliders are in it, as the set {name}.", name=name)])
    show([Phrase("Save these files in one folder. This command then gives the same report:")])
    st.code("calibrate run study.toml", language=None, width="content")
    with st.container(horizontal=True):
        for name, content in files.items():
            offer(name, content, taken=took(name))
        offer("study.zip", zipped(files), Phrase("All of them, in a ZIP file"), took(*files))

    heading(Phrase("The report"))
    made = visit.made("report", state, dict[str, Any])
    if not made:
        button = st.empty()
        if not button.button(label(Phrase("Make the report and the note")), type="primary"):
            return
        with plain_errors():
            made["files"], made["result"] = _report(visit, study)
            button.empty()
    if made:
        with st.container(horizontal=True):
            for name in ("report.html", "report.xlsx"):
                offer(name, made["files"][name])
            whole = files | {f"report/{name}": each for name, each in made["files"].items()}
            title = Phrase("The study and the whole report, in a ZIP file")
            offer("study-and-report.zip", lambda: zipped(whole), title, took(*files))

        heading(Phrase("The technical note"))
        with st.container(horizontal=True):
            offer_note(visit, made["result"])
            if space.proposal.changed:
                offer_note(visit, made["result"], space.proposal.factors)
        show([recommendation.headline(made["result"].summary)])


def _report(visit: Visit, study: Study) -> tuple[dict[str, bytes], StudyResult]:
    """The files of a run's folder."""
    with progress() as advance:
        result = visit.calibrated(advance) if study is visit.space.study else None
        if not result or result.study is not study:  # it has sets that the calibration lacks
            result = run(study, progress=advance)
        advance(Phrase("Writing the report"), 0.9)
        files = report_files(report_of(result), visit.language, with_figures=True)
    return files | data_files(result), result
