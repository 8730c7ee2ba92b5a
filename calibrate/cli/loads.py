"""The commands of the live-load models."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from calibrate.cli.common import Json, Lang, Language, NoFigures, Out, Output, Seed, as_options
from calibrate.errors import Faults
from calibrate.phrases import Phrase, say

if TYPE_CHECKING:
    from calibrate.loads.live.parameters import Library

Parameters = Annotated[Path | None, typer.Option(metavar="FILE", help="Your own parameter rows.")]


def _option(help_text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help_text, metavar=metavar)


def _library(parameters: Path | None, lang: Language) -> "Library":
    from calibrate.inputs.files import read_bytes
    from calibrate.loads.live.parameters import bundled_library, library_with

    if parameters is None:
        return bundled_library()
    library = library_with(str(parameters), read_bytes(parameters))
    # A misspelt name adds a row and replaces none, so users are shown which theirs are.
    changed = ", ".join(f"{row.name} ({row.file})" for row in library.changed_rows())
    notice = Phrase(
        "Rows of {file} that are new or changed: {rows}.",
        file=str(parameters),
        rows=changed or Phrase("none"),
    )
    print(say(notice, lang.value), file=sys.stderr)
    return library


def live_load(
    occupancy: Annotated[str, typer.Argument(metavar="OCCUPANCY", help="Such as office.")],
    area: Annotated[
        float | None, _option("The influence area; 10 to 500 m² if unset.", "M2")
    ] = None,
    intermittent: Annotated[str, _option("jcss, exponential, peir or harris.")] = "jcss",
    sustained: Annotated[str, _option("jcss, or peir for the correlated field.")] = "jcss",
    storeys: Annotated[int, _option("Storeys, each with that area.")] = 1,
    kappa: Annotated[float | None, _option("The peak factor; 2 if unset.")] = None,
    surface: Annotated[
        str | None, _option("κ of column, column-moment or a formula in x and y.")
    ] = None,
    nominal: Annotated[float | None, _option("The nominal load, kN/m², if not NBR 6120's.")] = None,
    period: Annotated[float, _option("Years, for one more maximum and the simulation.")] = 50.0,
    level: Annotated[
        float | None, _option("For excursions, kN/m²; the nominal load if unset.")
    ] = None,
    beta: Annotated[float, _option("The target for γ_L and ψ_0.")] = 3.17,
    samples: Annotated[int | None, _option("Also simulate this many lives.")] = None,
    seed: Seed = 1,
    parameters: Parameters = None,
    write_parameters: Annotated[
        Path | None, _option("Write the parameters to edit.", "XLSX")
    ] = None,
    write_statistics: Annotated[
        Path | None, _option("Write L_apt and L_50 for a study.", "XLSX")
    ] = None,
    out: Out = None,
    as_json: Json = False,
    lang: Lang = Language.ENGLISH,
    no_figures: NoFigures = False,
) -> None:
    """Derive live-load statistics and factors."""
    from calibrate.inputs.records import validate
    from calibrate.loads.live import analysis, mixes
    from calibrate.reports.documents.live_load import at_area_document, over_areas_document
    from calibrate.reports.documents.parameters import with_notices
    from calibrate.reports.folders.report_folder import write_new
    from calibrate.reports.input_files import workbooks

    faults, library = Faults(), _library(parameters, lang)
    if surface and kappa is not None:
        faults.append(Phrase("Found both --kappa and --surface; expected one of them."))
    with faults.gather("--surface"):
        kappa = analysis.kappa_of(surface) if surface else kappa
    if area is None and (samples or level or write_statistics or period != 50):
        faults.append(Phrase("--samples, --period, --level and --write-statistics need --area."))
    for path in (write_parameters, write_statistics):
        if path and path.suffix.lower() != ".xlsx":
            faults.append(
                Phrase("{path}: expected a file name that ends in .xlsx.", path=str(path))
            )
    given = dict(occupancy=occupancy, area=area, intermittent=intermittent, sustained=sustained)
    given |= dict(storeys=storeys, kappa=kappa, nominal=nominal, period=period, level=level)
    given |= dict(beta=beta, samples=samples, seed=seed)
    with faults.gather(), as_options():
        question = validate(analysis.Question, {k: v for k, v in given.items() if v is not None})
    faults.raise_if_any()

    output = Output.of(out, f"live-load-{occupancy}", as_json, lang, no_figures)
    sheets = (
        {write_parameters: workbooks.parameters_workbook(library, lang)} if write_parameters else {}
    )
    if area is None:
        summary = analysis.over_areas(question, library)
        document = over_areas_document(summary)
    else:
        found = analysis.at_area(question, area, library)
        summary, document = found.summary, at_area_document(found)
        if write_statistics:
            rows = mixes.statistics_of(mixes.mix_of(question.as_settings(), library))
            sheets[write_statistics] = workbooks.statistics_workbook(rows, lang)
    write_new(sheets)
    for path in sheets:
        print(say(Phrase("Wrote {path}.", path=str(path)), lang.value), file=sys.stderr)
    output.deliver(with_notices(document, library), summary, name="live-load.json")


def garage(
    bays: Annotated[int, _option("The bays in the influence area.", "N")] = 1,
    bay_area: Annotated[float | None, _option("One bay's area.", "M2")] = None,
    bay: Annotated[str | None, _option("Or its size: small, medium (if unset) or large.")] = None,
    kind: Annotated[str, _option("commercial, residential or airport.")] = "commercial",
    fleet: Annotated[str, _option("2022, or a scenario such as convergence-2035.")] = "2022",
    kappa: Annotated[float, _option("The peak factor.")] = 2.4,
    parameters: Parameters = None,
    out: Out = None,
    as_json: Json = False,
    lang: Lang = Language.ENGLISH,
    no_figures: NoFigures = False,
) -> None:
    """Derive the live load of a car park."""
    from calibrate.inputs.records import validate
    from calibrate.loads.garage import GarageQuestion, garage_summary
    from calibrate.reports.documents.live_load import garage_document
    from calibrate.reports.documents.parameters import with_notices

    with as_options():
        given = dict(bays=bays, bay_area=bay_area, bay=bay, kind=kind, fleet=fleet, kappa=kappa)
        question = validate(GarageQuestion, given)
    library = _library(parameters, lang)
    summary = garage_summary(question, library)
    output = Output.of(out, "garage", as_json, lang, no_figures)
    output.deliver(with_notices(garage_document(summary), library), summary, name="garage.json")
