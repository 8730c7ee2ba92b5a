"""The commands that check a result, or help to choose a target."""

import math
from pathlib import Path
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
    open_study,
)
from calibrate.errors import InputError, suggest
from calibrate.phrases import Phrase, joined

FrameFile = Annotated[
    Path | None, typer.Argument(metavar="[FILE]", help="The loads; the paper's frame if unset.")
]
Elements = Annotated[int, typer.Option(metavar="N", help="The elements of the system.")]
Failures = Annotated[int, typer.Option(metavar="M", help="How many must fail for it to fail.")]


def verify(
    folder: Annotated[Path, typer.Argument(metavar="RUN_DIR")],
    factor_set: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="If unset, the set that the study recommends, or calibrated."
        ),
    ] = None,
    weakest: Annotated[int, typer.Option(help="How many of the weakest points.")] = 10,
    others: Annotated[int, typer.Option(help="How many to draw from the rest.")] = 20,
    samples: Annotated[int, typer.Option(help="For each point and combination.")] = 100_000,
    seed: Seed = 1,
    out: Out = None,
    as_json: Json = False,
    lang: Lang = Language.ENGLISH,
    no_figures: NoFigures = False,
) -> None:
    """Check a run's points by FORM, SORM and sampling."""
    from calibrate.analyses import verification
    from calibrate.reports.documents.verification import has_failed, verification_document
    from calibrate.reports.folders.run_folder import read_run
    from calibrate.study.cache import Cache
    from calibrate.study.corrections import since_the_run
    from calibrate.study.study import build_study

    run = read_run(folder)
    sets = run.summary["factor_sets"]
    # `rounded` is only the default recommendation, beside which scripts expect `calibrated`.
    choices: list[str] = [run.summary.get("recommended", ""), "calibrated", *sets]
    name = factor_set or next(each for each in choices if each in sets and each != "rounded")
    if name not in sets:
        raise InputError(
            joined(
                " ",
                [Phrase("The run has no factor set {name}.", name=repr(name)), suggest(name, sets)],
            )
        )
    output = Output.of(out, f"{folder.resolve().name}-verification", as_json, lang, no_figures)
    plan = verification.Plan(weakest, others, samples, seed)
    study = build_study(run.source, Cache())
    points = verification.verify(study, sets[name], run.betas(study, name), plan)
    summary = {
        "format": 1,
        "study": study.name,
        "method": study.settings.method,
        "factor_set": name,
    }
    summary |= {"samples": samples, "seed": seed, "points": points}
    summary["warnings"] = since_the_run(run.source, study.settings.method, study.warnings, points)
    output.deliver(verification_document(summary), summary, name="verification.json")
    if has_failed(study.settings.method, points):
        raise typer.Exit(1)


def load_factors(
    file: FrameFile = None, out: Out = None, as_json: Json = False, lang: Lang = Language.ENGLISH
) -> None:
    """Load factors in closed form, after Tang et al."""
    from calibrate.analyses import closed_form
    from calibrate.reports.documents.closed_form import load_factors_document

    frame = closed_form.read_frame(file)
    entries = closed_form.load_factors(frame)
    output = Output.of(out, "load-factors", as_json, lang)
    output.deliver(load_factors_document(frame, entries), entries, name="load-factors.json")


def design_values(
    study: StudyName,
    family: Annotated[
        str | None, typer.Option(help="The point's family, if there are several.")
    ] = None,
    member: Annotated[
        str | None, typer.Option(help="Its member, by name or by number from 1.")
    ] = None,
    case: Annotated[
        str | None, typer.Option(help="Its load case, such as live=1,wind=0.5.")
    ] = None,
    out: Out = None,
    changes: Changes = None,
    as_json: Json = False,
    lang: Lang = Language.ENGLISH,
) -> None:
    """The design of one point that just meets the target."""
    from calibrate.analyses.design_values.summary import design_values as work
    from calibrate.reports.documents.design_values import design_values_document

    loaded = open_study(study, changes)
    summary = work(loaded, family, member, case)
    output = Output.of(out, f"{loaded.name}-design-values", as_json, lang)
    output.deliver(design_values_document(summary), summary, name="design-values.json")


def system(
    elements: Elements,
    failures: Failures = 1,
    reliability: Annotated[float | None, typer.Option(help="Such as 0.9999.")] = None,
    beta: Annotated[float | None, typer.Option(help="Or the reliability index.")] = None,
    of_system: Annotated[
        bool, typer.Option("--of-system", help="It is the system's, not an element's.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Convert between element and system reliability."""
    from calibrate.probability.systems import System
    from calibrate.reports.documents.closed_form import system_table
    from calibrate.reports.folders.report_folder import as_json as to_json
    from calibrate.reports.formats.terminal import show

    if (reliability is None) == (beta is None):
        raise InputError(Phrase("Expected either --reliability or --beta."))
    pf = 1 - reliability if reliability is not None else math.erfc((beta or 0) / math.sqrt(2)) / 2
    if not 0 < pf < 1:
        raise InputError(
            Phrase("Expected a reliability between 0 and 1, such as 0.9999, or its index.")
        )
    found = System(elements, failures).conversions(pf, of_system)
    if as_json:
        print(to_json({"format": 1, "elements": elements, "failures": failures, **found}), end="")
    else:
        show([system_table(elements, failures, found)], Language.ENGLISH)


def cost_analysis(
    file: FrameFile = None,
    elements: Elements = 4,
    failures: Failures = 2,
    dead_share: Annotated[
        float, typer.Option(help="The mean dead load over the design load; 0 keeps the file's.")
    ] = 0.2,
    out: Out = None,
    as_json: Json = False,
    lang: Lang = Language.ENGLISH,
    no_figures: NoFigures = False,
) -> None:
    """The reliability that costs least, after Tang et al."""
    from calibrate.analyses import closed_form
    from calibrate.reports.documents.closed_form import cost_analysis_document

    frame = closed_form.read_frame(file)
    summary = closed_form.cost_analysis(frame, elements, failures, dead_share)
    output = Output.of(out, "cost-analysis", as_json, lang, no_figures)
    output.deliver(cost_analysis_document(frame, summary), summary, name="cost-analysis.json")


def economic_target(
    study: StudyName,
    cost_ratio: Annotated[float, typer.Option(help="A failure's cost over that of building.")],
    lowest: Annotated[float, typer.Option(help="The lowest target to try.")] = 2.5,
    highest: Annotated[float, typer.Option(help="The highest.")] = 4.2,
    steps: Annotated[int, typer.Option(min=3, max=100, help="How many targets.")] = 10,
    out: Out = None,
    changes: Changes = None,
    as_json: Json = False,
    lang: Lang = Language.ENGLISH,
    no_figures: NoFigures = False,
) -> None:
    """The target that costs least for a study."""
    from calibrate.analyses import economy
    from calibrate.reports.documents.economy import economy_document

    if not 0 <= lowest <= highest - 0.02 * steps <= 8 - 0.02 * steps:
        raise InputError(
            Phrase("Expected targets from 0 to 8, the lowest first, at least 0.02 apart.")
        )
    targets = [round(lowest + (highest - lowest) * step / (steps - 1), 2) for step in range(steps)]
    loaded = open_study(study, changes)
    output = Output.of(out, f"{loaded.name}-economic-target", as_json, lang, no_figures)
    with output.progress() as progress:
        summary = economy.economic_target(loaded, cost_ratio, targets, progress)
    output.deliver(economy_document(summary), summary, name="economic-target.json")
