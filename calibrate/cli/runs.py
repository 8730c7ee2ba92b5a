"""The commands that calibrate, evaluate and compare studies."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from calibrate.cli.common import (
    Changes,
    Json,
    Lang,
    Language,
    NoFigures,
    Out,
    Output,
    StudyName,
    open_study,
    start_drawing,
)
from calibrate.phrases import Phrase, say

if TYPE_CHECKING:
    from calibrate.study.study import Study

StatisticsFiles = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="Lay this sheet over the study's statistics."),
]


def run(
    study: StudyName,
    out: Out = None,
    changes: Changes = None,
    statistics: StatisticsFiles = None,
    as_json: Json = False,
    lang: Lang = Language.ENGLISH,
    no_figures: NoFigures = False,
) -> None:
    """Calibrate a study, and write its report."""
    processes = start_drawing(no_figures)
    loaded = open_study(study, changes, statistics)
    output = Output.of(
        out, loaded.name, as_json, lang, no_figures, of_a_run=True, processes=processes
    )
    _report("run", loaded, output)


def evaluate(
    study: StudyName,
    sets_from: Annotated[
        Path | None,
        typer.Option(metavar="RUN_DIR", help="Add this run's calibrated and rounded factors."),
    ] = None,
    out: Out = None,
    changes: Changes = None,
    statistics: StatisticsFiles = None,
    as_json: Json = False,
    lang: Lang = Language.ENGLISH,
    no_figures: NoFigures = False,
) -> None:
    """Find β for a study's factor sets, with no search."""
    processes = start_drawing(no_figures)
    from calibrate.reports.folders.carried_sets import with_sets_from
    from calibrate.reports.folders.run_folder import read_run

    loaded = open_study(study, changes, statistics)
    name = loaded.name
    if sets_from:
        # The study's usual folder may be the very run that the factors come from.
        loaded, name = with_sets_from(loaded, read_run(sets_from)), f"{name}-evaluated"
    output = Output.of(out, name, as_json, lang, no_figures, of_a_run=True, processes=processes)
    _report("evaluate", loaded, output)


def _report(work: str, study: "Study", output: Output) -> None:
    import calibrate
    from calibrate.reports.documents.run import RunReport
    from calibrate.reports.explorer.model import MOST_POINTS

    with output.progress() as progress:
        result = getattr(calibrate, work)(study, progress=progress)
    if study.points > MOST_POINTS:  # it has no sliders, and the report needs the memory
        result.forget_tables()
    document = RunReport(result).document(when_ready=output.start_on_figures)
    output.show(document, result.summary)

    # These load while the figures are drawn.
    from calibrate.reports.folders.kept_calibration import keep_calibration
    from calibrate.reports.folders.run_folder import data_files
    from calibrate.reports.run_report import with_sliders

    kept = keep_calibration(output.folder) if work == "evaluate" else None
    output.write(with_sliders(document, result), data_files(result))
    if kept:
        where = Phrase("The calibration that was there is kept in {folder}", folder=str(kept))
        print(say(where, output.language), file=sys.stderr)


def compare(
    folders: Annotated[list[Path], typer.Argument(metavar="RUN_DIR...")],
    out: Out = None,
    factor_sets: Annotated[
        list[str] | None,
        typer.Option(
            "--factor-set",
            metavar="NAME",
            help="Compare this set, not today's and the recommendation.",
        ),
    ] = None,
    lang: Lang = Language.ENGLISH,
    no_figures: NoFigures = False,
) -> None:
    """Overlay the β envelopes of two or more runs."""
    from calibrate.reports.documents.comparison import comparison
    from calibrate.reports.folders.run_folder import read_run

    document = comparison([read_run(folder) for folder in folders], factor_sets or [])
    Output.of(out, "comparison", False, lang, no_figures).deliver(document, None)
