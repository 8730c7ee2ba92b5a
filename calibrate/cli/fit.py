"""The `fit` command."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from calibrate.cli.common import Json, Lang, Language, NoFigures, Out, Output, start_drawing
from calibrate.errors import InputError
from calibrate.phrases import Phrase, say

EXAMPLES = """\b
Examples:
  calibrate fit beams.xlsx --tested M_test --predicted "f_y * Z / 1e6" --against span
  calibrate fit cylinders.csv --values f_c --nominal f_ck --by class --tail low
  calibrate fit wind.csv --values "speed**2" --nominal "35**2" --maximum-of 50

A formula names a column by its header without the unit, or by the whole header in square
brackets: "[V test (kN)] / 9.81".
"""


def text_option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A spreadsheet, one test a row.")],
    tested: Annotated[
        str, text_option("COLUMN", "The capacity in each test; >2400 if it was stopped.")
    ] = "",
    predicted: Annotated[
        str, text_option("COLUMN_OR_FORMULA", "The model's, with no factor.")
    ] = "",
    values: Annotated[
        str, text_option("COLUMN", "Or measurements, such as strengths or winds.")
    ] = "",
    nominal: Annotated[str, text_option("NUMBER_OR_COLUMN", "What --values are divided by.")] = "",
    where: Annotated[str, text_option("CONDITION", 'The rows to use, such as "d >= 100".')] = "",
    by: Annotated[str, text_option("COLUMN", "Fit each group as a variant.")] = "",
    against: Annotated[
        list[str] | None, text_option("COLUMN", "Look for a trend. Repeatable.")
    ] = None,
    sheet: Annotated[str, text_option("NAME", "The sheet, if several have the columns.")] = "",
    tail: Annotated[str, text_option("low|high|both", "Which values cause failure.")] = "",
    distribution: Annotated[
        str, text_option("NAME", "lognormal, normal, gamma, weibull, gumbel, frechet or gev.")
    ] = "",
    known_cov: Annotated[
        float | None, text_option("V", "The c.o.v., if earlier tests have established it.")
    ] = None,
    maximum_of: Annotated[
        int, text_option("N", "The study needs the greatest of N, as 50 from yearly maxima.")
    ] = 1,
    target_beta: Annotated[
        float, typer.Option(metavar="BETA", help="The β up to which the row must be safe.")
    ] = 3.1,
    no_uncertainty: Annotated[
        bool, typer.Option("--no-uncertainty", help="Write the sample's own c.o.v.")
    ] = False,
    drop_outliers: Annotated[
        bool, typer.Option("--drop-outliers", help="Leave out the rows that are flagged.")
    ] = False,
    write_statistics: Annotated[
        Path | None, text_option("FILE", "A new .csv or .xlsx file, for a study to list.")
    ] = None,
    name: Annotated[str, text_option("E_mr", "The variable's name in that file.")] = "",
    variant: Annotated[str, text_option("TEXT", "Its variant, without --by.")] = "",
    source: Annotated[str, text_option("TEXT", "Whose tests these are.")] = "",
    out: Out = None,
    as_json: Json = False,
    lang: Lang = Language.ENGLISH,
    no_figures: NoFigures = False,
) -> None:
    """Turn a sheet of test results into statistics."""
    processes = start_drawing(no_figures)
    from calibrate.api import fit as api

    output = Output.of(out, f"{file.stem}-fit", as_json, lang, no_figures, processes=processes)
    check_nothing_is_lost([file], write_statistics, output.folder)
    found = api.fit(
        file,
        tested=tested,
        predicted=predicted,
        values=values,
        nominal=nominal,
        where=where,
        by=by,
        against=against or (),
        sheet=sheet,
        name=name,
        variant=variant,
        source=source,
        distribution=distribution,
        tail=tail,
        maximum_of=maximum_of,
        target_beta=target_beta,
        uncertainty=not no_uncertainty,
        drop_outliers=drop_outliers,
        known_cov=known_cov,
    )
    rows = found.statistics_file(str(write_statistics), lang.value) if write_statistics else b""
    output.deliver(found.document(), found.summary, name=api.SUMMARY_FILE)
    write_rows(write_statistics, rows, lang)


def write_rows(file: Path | None, rows: bytes, lang: Language) -> None:
    from calibrate.reports.folders.report_folder import write_new

    if file:
        write_new({file: rows})
        done = Phrase("The statistics are in {file}", file=str(file))
        print(say(done, lang.value), file=sys.stderr)


def check_nothing_is_lost(files: list[Path | None], statistics: Path | None, folder: Path) -> None:
    """Before the work."""
    from calibrate.api.fit import check_spared
    from calibrate.reports.folders.report_folder import check_writable
    from calibrate.reports.input_files.fit_statistics import check_kind

    for path in filter(None, (*files, statistics)):
        check_spared(path, folder)
    if statistics:
        check_kind(str(statistics))
        check_writable(statistics.parent)
        if statistics.exists() or statistics.is_symlink():
            raise InputError(
                Phrase(
                    "{file} exists already, and is never replaced. Choose another name.",
                    file=str(statistics),
                )
            )
