"""What is made of a result: its whole report, and its summary and figures for a notebook."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from calibrate.calibration.result import StudyResult
from calibrate.inputs.goal import CALIBRATED
from calibrate.reports.document import Document
from calibrate.reports.documents.run import RunReport
from calibrate.reports.explorer.model import explorer_of
from calibrate.reports.explorer.panel import panel
from calibrate.reports.folders.kept_calibration import keep_calibration
from calibrate.reports.folders.report_files import report_files
from calibrate.reports.folders.report_folder import check_writable, write_folder
from calibrate.reports.folders.run_folder import data_files
from calibrate.reports.formats import notebook

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def report_of(result: StudyResult) -> Document:
    return with_sliders(RunReport(result).document(), result)


def with_sliders(document: Document, result: StudyResult) -> Document:
    """Only a page needs their tables. A study may have no factor to move."""
    if not any(family.factor_names for family in result.study.families):
        return document
    return replace(
        document, opening=lambda language: panel(explorer_of(result), language, "section-1")
    )


def summary_html(result: StudyResult) -> str:
    return notebook.summary_html(RunReport(result).document())


def figures_of(result: StudyResult, lang: str) -> dict[str, "Figure"]:
    return notebook.figures_of(RunReport(result).document(), lang)


def save_report(result: StudyResult, folder: str | Path, lang: str, figures: bool) -> Path:
    """Write the folder that `calibrate run` would, and give the path of its report.html."""
    folder, language = Path(folder).expanduser(), notebook.known_language(lang)
    check_writable(folder)
    report = report_files(report_of(result), language, figures)
    if CALIBRATED not in result.sets:
        keep_calibration(folder)
    write_folder(folder, report | data_files(result))
    return folder / "report.html"
