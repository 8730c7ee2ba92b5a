"""The report's sliders, over the study as it stands."""

from functools import partial
from typing import Any

import streamlit as st

from calibrate.app import browser, fields
from calibrate.app.display import label, markup, plain_errors, show
from calibrate.app.views.downloads import offer_note
from calibrate.app.visit import Visit
from calibrate.calibration.result import StudyResult
from calibrate.inputs.goal import CURRENT
from calibrate.phrases import Phrase
from calibrate.reports.documents.basis import basis
from calibrate.reports.documents.run import caution
from calibrate.reports.explorer.model import explorer_of
from calibrate.reports.explorer.panel import panel
from calibrate.study.cache import fingerprint

NO_SETS = Phrase("This study lists no set of factors. Calibrate it to get one.")


def view(visit: Visit, top: Any) -> None:
    space = visit.space
    if not space.sets:
        show([NO_SETS])
        return
    with top:
        name = fields.naming(Phrase("Name of this set"), Phrase("Keep this set"))
    with st.container(), plain_errors():
        if name is not None:
            space.keep(name)
            visit.news = [Phrase("The set {name} is kept.", name=name)]
            st.rerun()
    with st.spinner(label(Phrase("Tabulating β"))):
        result = space.evaluated()
        page, version = visit.made(
            "sliders", (result, visit.language), lambda: _page(result, visit)
        )
    address = space.proposal.address_among(result.sets)
    browser.sliders(page, version, address, partial(setattr, space, "proposal"))
    if (table := space.proposal.factors) and not space.faults:
        with top:
            offer_note(visit, result, table)


def _page(result: StudyResult, visit: Visit) -> tuple[str, str]:
    start = next((name for name in (result.recommended, CURRENT) if name in result.sets), None)
    explorer = visit.made("explorer", result, lambda: explorer_of(result, start))
    accuracy = Phrase(
        "Listed sets are solved directly. Any other proposal is interpolated, to about 0.01 in β. "
        "Keep it, or compare it, to have it solved directly."
    )
    notes = markup([*map(caution, result.notes), accuracy, *basis(result)])
    content = f'{panel(explorer, visit.language, "warnings")}<div id="warnings">{notes}</div>'
    return browser.sliders_page(content), fingerprint(content)
