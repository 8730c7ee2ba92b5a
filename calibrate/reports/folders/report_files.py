"""A document as the files of its report: the page, the workbook and the figures."""

from dataclasses import replace
from pathlib import Path

from calibrate.phrases import PORTUGUESE
from calibrate.reports.document import Document, Figure, figures_among
from calibrate.reports.folders.atomic_write import (
    FIGURE_LIST,
    PORTUGUESE_POINTS,
)
from calibrate.reports.formats.figure_processes import FigureProcesses
from calibrate.reports.formats.page import page
from calibrate.reports.formats.points import PointsTable, brazilian_csv
from calibrate.reports.formats.workbook import workbook


def report_files(
    document: Document, language: str, with_figures: bool, processes: FigureProcesses | None = None
) -> dict[str, bytes]:
    blocks = [block for section in document.sections for block in section.drawn]
    figures = figures_among(blocks) if with_figures else []
    processes = processes or FigureProcesses()
    processes.order(figures, language)
    processes.close()
    files, book = {}, workbook(document, language)
    for block in blocks:
        if isinstance(block, PointsTable) and language == PORTUGUESE:
            files[PORTUGUESE_POINTS] = brazilian_csv(block.in_language(language))
    if document.opening:  # the sliders' tables take long, so they are made before the wait
        opening = document.opening(language)
        document = replace(document, opening=lambda _: opening)
    files |= _figure_files(figures, language, processes)
    drawings = {each.name: files[f"figures/{each.name}.svg"] for each in figures if not each.minor}
    return {"report.xlsx": book, "report.html": page(document, language, drawings), **files}


def _figure_files(
    figures: list[Figure], language: str, processes: FigureProcesses
) -> dict[str, bytes]:
    if not figures:
        return {}
    files = {
        f"figures/{figure.name}.{kind}": content
        for figure in figures
        for kind, content in processes.collect(figure, language).items()
    }
    return files | {FIGURE_LIST: "\n".join(Path(name).name for name in files).encode()}
