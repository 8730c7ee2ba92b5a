"""The study's recommendation, and the rest of its report a section at a time."""

from typing import Any

import streamlit as st

from calibrate.app import fields
from calibrate.app.display import headline, label, plain_errors, progress, show
from calibrate.app.views import edit
from calibrate.app.views.downloads import offer_note
from calibrate.app.visit import Visit
from calibrate.calibration.result import StudyResult
from calibrate.phrases import Phrase
from calibrate.reports.document import Caution, Figure
from calibrate.reports.documents import placeholders, recommendation
from calibrate.reports.documents.run import RunReport


def calibrated(visit: Visit) -> StudyResult | None:
    """The study as it stands. It is calibrated now, if it has changed since the last time."""
    if visit.space.faults:
        show([Caution(Phrase("Nothing is calibrated until that is mended."))])
        return None
    with progress() as advance:
        return visit.calibrated(advance)


def view(visit: Visit, top: Any) -> None:
    if not (result := calibrated(visit)):
        return
    with top:
        offer_note(visit, result)
    document = visit.made("answer", result, lambda: RunReport(result).document())
    first, *others = (section for section in document.sections if section.on_page)
    lead, blocks = recommendation.headline(result.summary), list(first.blocks)
    at = blocks.index(lead)  # any alarm and any edit come before it
    show([*(c for c in placeholders.cautions(result.study) if c not in blocks), *blocks[:at]])
    headline(lead)
    figures = [block for block in blocks[at + 1 :] if isinstance(block, Figure)]
    show(block for block in blocks[at + 1 :] if not isinstance(block, Figure))
    edit.hold_the_target(visit, result)
    keep(visit)
    show(figures)
    fields.sections("report", others)


def keep(visit: Visit) -> None:
    if kept := visit.shelf.each[0].name:
        st.caption(label(Phrase("This calibration is kept as {name}.", name=kept)))
    elif (name := fields.naming(Phrase("Name of this calibration"), Phrase("Keep it"))) is not None:
        with plain_errors():
            visit.shelf.name_the_last(name)
            st.rerun()
