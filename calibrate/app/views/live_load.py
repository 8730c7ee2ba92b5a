"""The live-load model for one floor, which the study can take its live load from."""

from typing import Any

import streamlit as st

from calibrate.app import fields
from calibrate.app.display import label, plain_errors, show
from calibrate.app.typed import check_read
from calibrate.app.visit import Visit
from calibrate.inputs.records import validate
from calibrate.inputs.settings import LiveLoadModel
from calibrate.loads.live.analysis import Question, at_area
from calibrate.loads.live.parameters import Occupancy, bundled_library
from calibrate.phrases import Name, Phrase
from calibrate.reports.document import Caution
from calibrate.reports.documents.live_load import at_area_document
from calibrate.reports.documents.run import caution

_FIRST_FLOOR = {"occupancy": "office", "area": 110.0, "nominal": None}
_TITLES = {
    "occupancy": Phrase("Occupancy"),
    "area": Phrase("Influence area, m²"),
    "intermittent": Phrase("Intermittent load"),
    "nominal": Phrase("Nominal load, kN/m², if not NBR 6120's"),
}
_INTERMITTENT = {
    "jcss": "JCSS",
    "exponential": Name("distribution.exponential"),
    "peir": "Peir",
    "harris": "Harris",
}


def view(visit: Visit, top: Any) -> None:
    space = visit.space
    library, linked = space.study.library or bundled_library(), space.study.settings.live_load
    in_study = _FIRST_FLOOR | LiveLoadModel().model_dump()
    if linked:
        in_study |= linked.model_dump(include=set(LiveLoadModel.model_fields))
        in_study |= linked.floors[0].model_dump(include=set(_FIRST_FLOOR))
    asked = visit.choices.setdefault("live load", dict(in_study))
    space.labels |= _TITLES

    left, right = st.columns([1, 3], gap="medium")
    with left:
        occupancies = {row.name: Name(row.name) for row in library.all(Occupancy)}
        fields.choice(_TITLES["occupancy"], *fields.held(asked, "occupancy"), occupancies)
        fields.number(_TITLES["area"], *fields.held(asked, "area"), kind="large")
        fields.choice(_TITLES["intermittent"], *fields.held(asked, "intermittent"), _INTERMITTENT)
        fields.number(_TITLES["nominal"], *fields.held(asked, "nominal"), optional=True)
    with right, plain_errors():
        check_read(asked)
        given = {key: value for key, value in asked.items() if value is not None}
        question = validate(Question, given)
        inputs = question, library
        summary, plots = visit.made(
            "live load",
            inputs,
            lambda: at_area_document(at_area(question, given["area"], library)).sections,
        )
        with left, plain_errors():
            _link(visit, given, is_sent=bool(linked and not linked.mix and asked == in_study))
        show([*summary.blocks[:-1], *plots.blocks])


def _link(visit: Visit, given: dict[str, Any], is_sent: bool) -> None:
    space = visit.space
    opened = space.opened.get("live_load")
    if is_sent:
        st.success(label(Phrase("The study now takes its live load from this model.")))
    else:
        show([Caution(Phrase("The study and its downloads do not use this until you send it."))])
        if (linked := space.study.settings.live_load) and linked.mix:
            show([Phrase("The study has a mix of floors, which this one would replace.")])
        if st.button(label(Phrase("Send to the study")), type="primary"):
            file = (opened or {}).get("parameters")
            before = space.study.warnings
            space.change("live_load", given | ({"parameters": file} if file else {}))
            visit.news = [caution(each) for each in space.study.warnings if each not in before]
            st.rerun()
    if space.draft.get("live_load") != opened and st.button(label(Phrase("Undo my changes"))):
        space.change("live_load", opened)
        st.rerun()
