"""The `wind` command."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.common import Json, Lang, Language, NoFigures, Out, Output, start_drawing
from calibrate.cli.fit import check_nothing_is_lost, text_option, write_rows

EXAMPLES = """\b
Examples:
  calibrate wind maxima.csv --speed gust --basic-speed V_0 --by region
  calibrate wind dados_A801_D.csv --basic-speed 45 --write-statistics wind.csv
  calibrate wind 2021.zip 2022.zip 2023.zip --stations stations.xlsx --basic-speed V_0

Columns with usual names, such as station, year and gust, are found without their options.
"""


def wind(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Tables of gusts, or INMET's files, folders or ZIPs."
        ),
    ],
    basic_speed: Annotated[str, text_option("NUMBER_OR_COLUMN", "The code's V_0.")],
    speed: Annotated[str, text_option("COLUMN", "A table's gusts, in the unit of V_0.")] = "",
    station: Annotated[str, text_option("COLUMN", "Its stations.")] = "",
    year: Annotated[str, text_option("COLUMN", "Its years or dates.")] = "",
    days: Annotated[str, text_option("COLUMN", "The days measured in each of its years.")] = "",
    stations: Annotated[
        Path | None, text_option("FILE", "For INMET's files: a sheet of each station's V_0.")
    ] = None,
    where: Annotated[str, text_option("CONDITION", 'The rows to use, as "year >= 2008".')] = "",
    by: Annotated[str, text_option("COLUMN", "Also give each group, such as a region.")] = "",
    min_days: Annotated[int, typer.Option(metavar="N", help="For a year to count.")] = 300,
    min_years: Annotated[
        int | None, text_option("N", "For a station to count: 10, if those hold most years.")
    ] = None,
    drop_suspect: Annotated[
        bool, typer.Option("--drop-suspect", help="Leave out the years that are flagged.")
    ] = False,
    write_statistics: Annotated[
        Path | None, text_option("FILE", "A new .csv or .xlsx file, for a study to list.")
    ] = None,
    source: Annotated[str, text_option("TEXT", "Whose measurements these are.")] = "",
    out: Out = None,
    as_json: Json = False,
    lang: Lang = Language.ENGLISH,
    no_figures: NoFigures = False,
) -> None:
    """Derive wind statistics from measured gusts."""
    processes = start_drawing(no_figures)
    from calibrate.analyses.wind.analysis import WindAnalysis
    from calibrate.analyses.wind.options import WindOptions
    from calibrate.analyses.wind.reading import WindRecords
    from calibrate.analyses.wind.summary import summary_of
    from calibrate.inputs.downloads import downloads
    from calibrate.reports.documents.wind import wind_document
    from calibrate.reports.input_files.wind_statistics import statistics_file

    options = WindOptions(
        basic_speed=basic_speed,
        speed=speed,
        station=station,
        year=year,
        days=days,
        where=where,
        by=by,
        source=source,
        min_days=min_days,
        min_years=min_years,
        drop_suspect=drop_suspect,
    )
    output = Output.of(out, "wind", as_json, lang, no_figures, processes=processes)
    check_nothing_is_lost([*files, stations], write_statistics, output.folder)
    sheet = downloads([stations])[0] if stations else None
    # The sheet of stations may lie in the folder of the measurements.
    measured = [
        each
        for each in downloads(files)
        if not (stations and Path(each.name).resolve() == stations.resolve())
    ]
    with output.progress() as progress:
        analysis = WindAnalysis(WindRecords(measured, options, sheet, progress), options)
    rows = statistics_file(analysis, str(write_statistics), lang.value) if write_statistics else b""
    output.deliver(wind_document(analysis), summary_of(analysis), name="wind.json")
    write_rows(write_statistics, rows, lang)
