"""The `sweep` command."""

import sys
from typing import Annotated

import typer

from calibrate.cli.common import (
    Changes,
    Json,
    Lang,
    Language,
    NoFigures,
    Out,
    Output,
    Seed,
    StudyName,
    parse_changes,
)
from calibrate.errors import InputError


def sweep(
    study: StudyName,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=V1,V2,...", help="Try each of these values.")
    ] = None,
    ranges: Annotated[
        list[str] | None, typer.Option("--range", metavar="KEY=LOW:HIGH", help="Sample this range.")
    ] = None,
    samples: Annotated[int, typer.Option(help="How many cases to draw from the ranges.")] = 50,
    seed: Seed = 1,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Local processes; all cores if unset.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler.")
    ] = None,
    out: Out = None,
    changes: Changes = None,
    as_json: Json = False,
    lang: Lang = Language.ENGLISH,
    no_figures: NoFigures = False,
) -> None:
    """Calibrate again and again, with inputs varied."""
    from calibrate.analyses.sweeps import runner
    from calibrate.analyses.sweeps.cases import grid_cases, parse_ranges, sampled_cases
    from calibrate.analyses.sweeps.effects import effects
    from calibrate.inputs.source import parse_assignments, read_source
    from calibrate.phrases import Phrase, say
    from calibrate.reports.documents.sweep import sweep_document
    from calibrate.reports.folders.report_folder import as_json as to_json

    if bool(vary) == bool(ranges):
        raise InputError(Phrase("Expected either --vary KEY=V1,V2 or --range KEY=LOW:HIGH."))
    varied = parse_assignments(vary or ranges or [], "--vary" if vary else "--range")
    ends = parse_ranges(varied) if ranges else {}
    cases = grid_cases(varied) if vary else sampled_cases(ends, samples, seed)
    source = read_source(study).changed(parse_changes(changes))
    output = Output.of(out, f"{source.name}-sweep", as_json, lang, no_figures)

    with output.progress() as progress:

        def report(done: int, reused: int) -> None:
            if reused and done == reused:
                saved = Phrase(
                    "{reused} of {all} cases were saved earlier, and are reused.",
                    reused=reused,
                    all=len(cases),
                )
                print(say(saved, output.language), file=sys.stderr)
            progress(Phrase("Calibrating the cases"), done / len(cases))

        store = output.folder / "cases"
        try:
            outcomes = runner.sweep(source, cases, store, report, workers, scheduler)
        except KeyboardInterrupt:
            stopped = Phrase("Stopped. The same command resumes from the finished cases.")
            print(say(stopped, output.language), file=sys.stderr)
            raise
    if all(outcome.get("bad_input") for outcome in outcomes):
        raise InputError(*(fault for each in outcomes for fault in each["error"].values.values()))

    good = [outcome for outcome in outcomes if "error" not in outcome]
    found = effects(good, ends) if ranges else None
    document = sweep_document(source.name, outcomes, list(varied), bool(ranges), found)
    output.deliver(document, outcomes, {"effects.json": to_json(found).encode()}, "sweep.json")
    if len(good) < len(outcomes):
        raise typer.Exit(1)
