"""The note's sections, in the order in which a committee reads them."""

from datetime import date

from calibrate.inputs.goal import CURRENT
from calibrate.phrases import Phrase, Text
from calibrate.reports.document import Block, Document, Paragraphs, Section
from calibrate.reports.documents.note import closing, factors, inputs, results
from calibrate.reports.documents.note.equations import equation_blocks
from calibrate.reports.documents.note.proposal import first_page
from calibrate.reports.documents.note.references import references
from calibrate.reports.documents.note.subject import Subject, translated

_BLANK = "_" * 26


def note_document(subject: Subject, written: date) -> Document:
    """Its author, its addressee and its signature are left for the engineer to fill in."""
    day = {"day": f"{written:%d}", "month": f"{written:%m}", "year": f"{written:%Y}"}
    heading = Phrase(
        "To: {blank}   From: {blank}   Date: {year}-{month}-{day}", blank=_BLANK, **day
    )
    signature = [
        Phrase("Name and professional registration: {blank}", blank=_BLANK * 2),
        Phrase("Signature: {blank}   Date: {blank}", blank=_BLANK),
    ]
    lead = Phrase("Summary") if subject.name == CURRENT else Phrase("Proposal")
    some_stay = subject.is_compared and not all(each.changes for each in factors.values_of(subject))
    has_more_factors = some_stay or factors.is_nbr(subject)
    sections: list[tuple[Text, list[Block]]] = [
        ("", [Paragraphs("form", [heading])]),
        (lead, [*first_page(subject)]),
        (Phrase("Factors"), [*factors.factor_tables(subject)] * has_more_factors),
        (
            Phrase("Results"),
            [
                *results.envelopes_and_families(subject),
                *results.scenario_blocks(subject),
                *results.ladder_blocks(subject),
            ],
        ),
        (Phrase("Method"), [*closing.method(subject)]),
        (Phrase("Combinations and limit states"), [*equation_blocks(subject)]),
        (Phrase("Members and load cases"), [*inputs.member_blocks(subject)]),
        (Phrase("Statistics"), [*inputs.statistic_blocks(subject)]),
        (Phrase("Limits"), [*closing.limits(subject)]),
        (Phrase("References"), [Paragraphs("reference", references(subject))]),
        (Phrase("How to reproduce this note"), [*closing.reproduction(subject)]),
        ("", [Paragraphs("form", signature)]),
    ]
    title = translated(subject.summary["title"] or subject.summary["study"])
    return Document(title, [Section(name, blocks) for name, blocks in sections if blocks])
