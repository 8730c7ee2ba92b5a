"""What a reader needs who has only the report: what its numbers mean, and where they end."""

import re
from collections.abc import Iterator

from calibrate.calibration.result import StudyResult
from calibrate.inputs.goal import BASELINE, CALIBRATED, CURRENT, ROUNDED
from calibrate.phrases import Name, Phrase, Text
from calibrate.reports.document import Block, Column, Table
from calibrate.study.study import Study


def basis(result: StudyResult) -> Iterator[Block]:
    study = result.study
    yield period(study)
    yield from objective(study)
    yield _method(study.settings.method)
    yield Phrase(
        "A point is one member under one load case, designed exactly to the code. Its failure "
        "probability is notional: it leaves out human error and the rest of the structure, so it "
        "serves to compare factors, not to forecast failures."
    )
    yield Phrase(
        "The resistance required is each member's size for the same loads, over today's, as a "
        "weighted mean. It is not a cost in money."
    )
    if study.settings.scenarios:
        yield Phrase(
            "The scenarios are the doubts that this study lists, each taken alone. Where the "
            "safeguard binds, it holds between the load cases too. Under other doubts, or several "
            "at once, a family can still be less safe."
        )
    elif study.settings.safeguard == "families":
        yield Phrase(
            "The safeguard holds under this study's statistics and weights. A family that is left "
            "at today's risk has nothing to spare, and can be less safe under others: list those "
            "as scenarios."
        )
    # As names, the bundled studies' notes find their translations.
    yield from map(Name, study.settings.notes)
    rows = [[Name(name), _origin(study, name)] for name in result.sets]
    yield Table(
        Phrase("Where each set of factors comes from"),
        [Column(Phrase("Set")), Column(Phrase("Origin"))],
        rows,
    )


def period(study: Study) -> Phrase:
    if study.settings.method == "process":
        return Phrase(
            "β and the failure probability are for a reference period of {years} years.",
            years=study.settings.reference_period,
        )
    # The statistics name a load's greatest value by its years, as in L_50.
    formulas = " ".join(text for family in study.families for text in family.combinations.values())
    found = {name: int(years) for name, years in re.findall(r"\b([LW]_(50|140))\b", formulas)}
    if len(periods := set(found.values())) == 1:
        return Phrase(
            "β and the failure probability are for a reference period of {years} years, that of "
            "{loads}.",
            years=periods.pop(),
            loads=[*map(Name, sorted(found))],
        )
    return Phrase(
        "β and the failure probability are for the period over which the statistics give the "
        "greatest loads."
    )


def objective(study: Study) -> Iterator[Phrase]:
    settings = study.settings
    if settings.objective == "least_risk":
        yield Phrase(
            "The objective is the weighted mean failure probability. The calibration makes it as "
            "small as the budget for the resistance required allows."
        )
        return
    yield Phrase(
        "The objective is the weighted mean of (β − target)². A lower one means a more uniform β "
        "about the target, not a safer code: it counts a β above the target as a fault too."
    )
    if settings.objective == "asymmetric":
        yield Phrase(
            "A β below the target counts {cost} times as much.", cost=settings.shortfall_cost
        )
    if settings.target_beta == CURRENT:
        yield Phrase("The target is the mean β under today's factors.")
    elif settings.target_beta == BASELINE:
        yield Phrase("The target is the mean β under today's factors and the unedited statistics.")


def _method(method: str) -> Phrase:
    if method == "process":
        return Phrase(
            "Live load and wind are random processes in time, and the failure probability is "
            "integrated numerically."
        )
    if method == "exact":
        return Phrase(
            "The failure probability is integrated numerically for each load combination, and the "
            "worst combination governs. Adding up the combinations would give a lower β."
        )
    return Phrase(
        "{method} approximates the failure probability of each load combination, and the worst "
        "combination governs. The exact β can be a few tenths lower; calibrate verify checks it.",
        method=Name(f"method.{method}"),
    )


def _origin(study: Study, name: str) -> Text:
    if note := study.settings.set_notes.get(name):
        prefix = f"factor_sets.{name}."
        if changed := [key for key in study.source.changes if key.startswith(prefix)]:
            return Phrase("{note} Changed for this run: {keys}.", note=Name(note), keys=changed)
        return Name(note)
    if name in study.settings.ladder:
        count = study.settings.ladder.index(name) + 1
        return Phrase(
            "The best on the grid with at most {count} change(s) from today.", count=count
        )
    return {
        CURRENT: Phrase("Today's code, as the study lists it."),
        CALIBRATED: Phrase("The best that this run found within the ranges and the constraints."),
        ROUNDED: Phrase("The same, in steps of {grid}.", grid=study.settings.grid),
    }.get(name, Phrase("Listed in the study, which gives no source."))
