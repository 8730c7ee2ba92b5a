"""The evidence: β against the load ratios, by family, in each scenario, and along the ladder."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from calibrate.calibration.judge import verdicts
from calibrate.inputs.goal import CURRENT, ROUNDED
from calibrate.phrases import Name, Phrase, joined
from calibrate.reports.document import Block, Column, Paragraphs, Table
from calibrate.reports.documents import ladder, notation, recommendation, scenarios
from calibrate.reports.documents.envelopes import curve_of, envelope_figure, family_figure
from calibrate.reports.documents.note.subject import Subject

_TODAY_COLOUR, _PROPOSED_COLOUR = 0, 2
_ACROSS = 7  # columns of numbers that fit across a page


def envelopes_and_families(subject: Subject) -> Iterator[Block]:
    curves = [
        curve_of(
            subject.points, name, label, _TODAY_COLOUR if name == CURRENT else _PROPOSED_COLOUR
        )
        for name, label in subject.shown.items()
    ]
    targets = {name: each["target"] for name, each in subject.proposed["families"].items()}
    weighted = [target for name, target in targets.items() if subject.shares[name]]
    yield from envelope_figure("envelopes", curves, weighted)
    if len(weighted) > 1:
        yield family_figure(curves, targets)
    yield _family_table(subject)


def _family_table(subject: Subject) -> Table:
    columns = [Column(Phrase("Family"))]
    for group in (Phrase("Mean β"), Phrase("Least β")):
        columns += [Column(heading, ".2f", group) for heading in subject.shown.values()]

    def row(label: Any, of_sets: list[Any], own: Any) -> list[Any]:
        betas = [each[key] for key in ("mean", "min") for each in of_sets]
        if not subject.is_compared:
            return [label, *betas, own["risk"]]
        return [label, *betas, own["risk_change"], own["resistance_change"]]

    sets = [subject.sets[name] for name in subject.shown]
    rows = [
        row(Name(name), [each["families"][name] for each in sets], own)
        for name, own in subject.proposed["families"].items()
    ]
    if subject.is_compared:
        change = Phrase("Change")
        columns += [
            Column(Phrase("Risk"), "+.1%", change),
            Column(Phrase("Resistance"), "+.1%", change),
            Column(Phrase("Less safe?")),
        ]
        judged = verdicts(subject.sets, subject.name, CURRENT).values()
        for cells, verdict in zip(rows, judged, strict=True):
            cells.append(Phrase("YES") if verdict.less_safe else Phrase("no"))
    else:
        columns.append(Column(Phrase("Failure probability"), ".1e"))
    if len(rows) > 1:
        total = row(Phrase("All points"), [each["beta"] for each in sets], subject.proposed)
        rows.append(total + [""] * subject.is_compared)
    note = ""
    if not all(subject.shares.values()):
        note = Phrase("The last row and the figures leave out the families that have no weight.")
    return Table(Phrase("Reliability by family"), columns, rows, note)


def scenario_blocks(subject: Subject) -> Iterator[Block]:
    if not subject.scenarios:
        return
    summary, name = subject.summary, subject.name
    yield Paragraphs("heading", [Phrase("Scenarios")])
    yield Phrase(
        "A scenario repeats the check under other statistics, weights, loads or members, wherever "
        "the study's own are in doubt."
    )
    overview = scenarios.overview(summary, name)
    changes: list[Any] = [{}, *(each["changes"] for each in summary["scenarios"].values())]
    rows = [
        [label, note or _changes_in_words(subject, own), *figures]
        for (label, note, *figures), own in zip(overview.rows, changes, strict=True)
    ]
    yield replace(overview, title=Phrase("The proposal in each scenario"), rows=rows)
    yield from scenarios.holding(summary) if subject.was_searched else ()
    by_family = scenarios.risk_by_family(summary, name)
    yield from _in_parts(replace(by_family, note=Phrase("Any rise makes a family less safe.")))


def _changes_in_words(subject: Subject, changes: dict[str, Any]) -> list[Any]:
    """For a scenario that has no note."""
    listed = [
        joined(" = ", [notation.setting_in_words(key), notation.value_in_words(key, value)])
        for key, value in changes.items()
    ]
    return [subject.in_words(each) for each in listed]


def _in_parts(table: Table) -> Iterator[Table]:
    """As several tables that each fit across a page, all with its first column."""
    others = np.arange(1, len(table.columns))
    for part in np.array_split(others, math.ceil(len(others) / _ACROSS)):
        kept = [0, *part]
        rows = [[row[index] for index in kept] for row in table.rows]
        title = table.title
        if part[0] > 1:
            title = Phrase("{what} ({whose})", what=title, whose=Phrase("continued"))
        yield Table(title, [table.columns[index] for index in kept], rows, table.note)


def ladder_blocks(subject: Subject) -> Iterator[Block]:
    if not (subject.is_compared and (blocks := ladder.ladder(subject.summary))):
        return
    yield Paragraphs("heading", [Phrase("Fewer or more changes")])
    table, *figures = blocks
    assert isinstance(table, Table)
    steps = [*ladder.steps_of(subject.summary), ROUNDED]
    # One change to a line. The last column, the objective, is for the report's readers.
    rows = [
        [label, _changes_by_line(subject, name), *numbers]
        for name, (label, _, *numbers, _) in zip(steps, table.rows, strict=False)
    ]
    note = Phrase("Each row is the best set that changes no more than so many factors.")
    yield Table(table.title, table.columns[:-1], rows, note)
    yield from figures


def _changes_by_line(subject: Subject, name: str) -> Any:
    changes = map(recommendation.change_in_words, recommendation.changes(subject.sets, name))
    return subject.in_words(joined("\n", changes))
