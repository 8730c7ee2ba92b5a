"""An earlier calibration beside that of the study as it stands."""

from typing import Any

import streamlit as st

from calibrate.app import fields
from calibrate.app.display import show
from calibrate.app.views.recommendation import calibrated, keep
from calibrate.app.visit import Visit
from calibrate.phrases import Phrase
from calibrate.reports.document import Figure, Table


def view(visit: Visit, top: Any) -> None:
    if not calibrated(visit):
        return
    shelf = visit.shelf
    if not (others := {kept.number: kept for kept in shelf.each[1:]}):
        alone = Phrase(
            "There is only one calibration so far. Change a statistic or a setting and come back: "
            "the new one is then set beside it. To keep one for longer, give it a name."
        )
        show([alone])
        keep(visit)
        return
    last, language = shelf.each[0], visit.language
    if visit.choices.get("beside") not in others:
        visit.choices["beside"] = next(iter(others))
    with top:
        titles = {n: Phrase("Beside: {name}", name=kept.title) for n, kept in others.items()}
        name, number, put = fields.held(visit.choices, "beside")
        looks: dict[str, Any] = {"width": 240, "label_visibility": "collapsed"}
        fields.choice(Phrase("Calibration"), (name, last.number), number, put, titles, **looks)
    other = others[number]
    inputs = last, last.name, other, language
    first, *rest = visit.made("beside", inputs, lambda: shelf.beside(other, language)).sections
    blocks = first.blocks
    at = next((i for i, block in enumerate(blocks) if isinstance(block, Figure | Table)), 0)
    left, right = st.columns([5, 7], gap="medium")
    with left:
        show(blocks[:at])
    with right:
        show(block for block in blocks[at:] if isinstance(block, Figure))
    show(block for block in blocks[at:] if not isinstance(block, Figure))
    keep(visit)
    fields.sections("comparison", rest)
