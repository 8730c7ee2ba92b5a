"""The evidence: β against the load ratios, by family, in each scenario, and along the ladder."""

from collections.abc import Iterator
from typing import Any

from calibrate.calibration.judge import verdicts
from calibrate.inputs.goal import CURRENT
from calibrate.phrases import Name, Phrase
from calibrate.reports.document import Block, Column, Table
from calibrate.reports.documents.envelopes import curve_of, envelope_figure, family_figure
from calibrate.reports.documents.note.subject import Subject

_TODAY_COLOUR, _PROPOSED_COLOUR = 0, 2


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
