"""The page that Streamlit runs, from the top, after every change.

Its arguments are the study to open, and the language or else nothing.
"""

import logging
import sys
from typing import Any

import streamlit as st

from calibrate import bundled
from calibrate.app import browser, fields, side_bar
from calibrate.app.display import label, plain_errors, show, show_faults
from calibrate.app.uploads import asked_source, offered_source
from calibrate.app.views import families
from calibrate.app.visit import Visit, remember, resumed
from calibrate.app.workspace import Workspace
from calibrate.errors import InputError
from calibrate.language import language_of
from calibrate.phrases import ENGLISH, Name, Phrase
from calibrate.reports.document import Caution

_FIRST_STUDY = bundled.IN_FORCE[0]


def _browsers_language() -> str:
    accepted = st.context.headers.get("Accept-Language", "").split(",")
    tags = [st.context.locale or "", *(each.partition(";")[0] for each in accepted)]
    return next(filter(None, map(language_of, tags)), ENGLISH)


def _begin(study: str = "", language: str = "") -> Visit:
    if visit := resumed(st.query_params.get("visit", "")):
        return visit
    language = language or _browsers_language()
    try:
        source = asked_source(study) if study else offered_source(_FIRST_STUDY)
        visit = Visit(Workspace(source), language)
    except InputError as error:  # the file has changed since the command checked it
        visit = Visit(Workspace(offered_source(_FIRST_STUDY)), language)
        visit.news = [*map(Caution, error.faults)]
    st.query_params["visit"] = remember(visit)
    return visit


def _ask(visit: Visit) -> None:
    if not (question := visit.question):
        return
    st.warning(label(question.text))
    with st.container(horizontal=True):
        stay = st.button(label(Phrase("Keep my edits")), type="primary")
        discard = st.button(label(Phrase("Discard them")))
    if stay or discard:
        visit.question = None
        if discard:
            question.go_on()
        st.rerun()


def _draw(visit: Visit, top: Any, messages: Any) -> None:
    space = visit.space
    with top:
        st.subheader(label(Name(space.study.settings.title or space.study.name)), anchor=False)
    with messages:
        with plain_errors():
            _ask(visit)
        at_their_fields = families.faults_shown(visit) if visit.view == "families" else set()
        if faults := [fault for fault in space.faults if fault not in at_their_fields]:
            lead = Phrase("Until this is mended, the study stays as it last was:")
            show_faults(faults, lead)
        show(visit.news)
    with plain_errors():
        side_bar.VIEWS[visit.view][1](visit, top)


def main() -> None:
    st.set_page_config(page_title="calibrate", layout="wide", initial_sidebar_state=250)
    if "visit" not in st.session_state:
        st.session_state["visit"] = _begin(*sys.argv[1:])
    visit: Visit = st.session_state["visit"]
    try:
        fields.collect()
        visit.space.refresh()
        browser.frame(visit.space.unsaved)
        top = st.container(key="title", horizontal=True, vertical_alignment="center")
        messages = st.container(key="messages")
        with st.sidebar:
            side_bar.draw(visit, messages)
        _draw(visit, top, messages)
    except Exception:
        # Its text may hold the paths of this machine, so it goes to the terminal alone.
        logging.getLogger(__name__).exception("calibrate has a fault of its own")
        own = Phrase(
            "calibrate has a fault of its own. The terminal tells where; please report it."
        )
        show_faults([own])


if __name__ == "__main__":
    main()
