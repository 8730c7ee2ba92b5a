"""The side bar: the language, the view, and the ways to open a study."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from calibrate.app import fields
from calibrate.app.display import label, plain_errors
from calibrate.app.uploads import offered, offered_source
from calibrate.app.views import (
    calibration,
    calibrations,
    downloads,
    factors,
    families,
    fit,
    live_load,
    recommendation,
    sets,
    statistics,
    weights,
)
from calibrate.app.visit import Visit
from calibrate.phrases import ENGLISH, PORTUGUESE, Phrase
from calibrate.reports.documents.run import DISCLAIMER

# A view is given the row of the title too, for its chief control.
VIEWS: dict[str, tuple[Phrase, Callable[[Visit, Any], None]]] = {
    "recommendation": (Phrase("Recommendation"), recommendation.view),
    "statistics": (Phrase("Statistics"), statistics.view),
    "calibrations": (Phrase("Compare calibrations"), calibrations.view),
    "factors": (Phrase("Try a proposal"), factors.view),
    "sets": (Phrase("Compare sets"), sets.view),
    "calibration": (Phrase("Target and free factors"), calibration.view),
    "families": (Phrase("Families and members"), families.view),
    "weights": (Phrase("Weights and load ratios"), weights.view),
    "live load": (Phrase("Live load"), live_load.view),
    "tests": (Phrase("From tests to a factor"), fit.view),
    "downloads": (Phrase("Download"), downloads.view),
}


def draw(visit: Visit, messages: Any) -> None:
    bare: dict[str, Any] = {"radio": True, "label_visibility": "collapsed"}
    names = {ENGLISH: "English", PORTUGUESE: "Português"}
    speak = partial(setattr, visit, "language")
    fields.choice(
        "Language / Idioma", "language", visit.language, speak, names, horizontal=True, **bare
    )
    titles = {key: title for key, (title, _) in VIEWS.items()}
    fields.choice(Phrase("View"), "view", visit.view, visit.go_to, titles, **bare)

    studies, name = offered(), visit.space.study.name
    visit.choices.setdefault("study", name if name in studies else "")
    picked = fields.held(visit.choices, "study")
    options = dict(zip(studies, studies, strict=True))
    fields.choice(Phrase("Bundled study"), *picked, ({} if picked[1] else {"": "–"}) | options)
    if st.button(label(Phrase("Open it")), disabled=not picked[1]):
        with plain_errors(messages):
            visit.open(offered_source(visit.choices["study"]))
            st.rerun()
    files = st.file_uploader(
        label(Phrase("Or upload a study with its files, or statistics alone")),
        accept_multiple_files=True,
        key=f"upload {visit.edition}",
    )
    if files and st.button(label(Phrase("Open the upload")), type="primary"):
        with plain_errors(messages):
            visit.upload({file.name: file.getvalue() for file in files})
            st.rerun()
    st.caption(label(DISCLAIMER))
