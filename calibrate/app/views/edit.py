"""What the edits of the statistics do under today's factors, and holding the target."""

from dataclasses import replace

import streamlit as st

from calibrate.app.display import label, show
from calibrate.app.visit import Visit
from calibrate.calibration.result import StudyResult
from calibrate.calibration.run import evaluate_alone
from calibrate.phrases import Name, Phrase
from calibrate.reports.document import Figure
from calibrate.reports.documents import original
from calibrate.reports.documents.envelopes import curve_of, envelope_figure

_SAME = 0.005  # in β


def effect(visit: Visit) -> None:
    """Before any edit it draws today's envelopes, which the first edit then need not solve."""
    space = visit.space
    if not (sets := space.reference_set()):
        show([Phrase("Calibrate once, and an edit is then shown under the factors found.")])
        return
    study, before = space.study, space.before_edits()
    result, told, figures = visit.made("edit", (study, before, sets), lambda: _effect(visit))
    left, right = st.columns([1, 2], gap="medium")
    with left:
        show(told)
        hold_the_target(visit, result)
    with right:
        show(figures)


def _effect(visit: Visit) -> tuple[StudyResult, list[Phrase], list[Figure]]:
    space = visit.space
    sets = space.reference_set()
    result = evaluate_alone(space.study, sets)
    if before := space.before_edits():
        result = replace(result, original=evaluate_alone(before, sets))
    if not (edits := list(original.what_was_edited(result))):
        (name,) = sets
        curve = curve_of(result.lean_points(), name, Name(name), 0)
        hint = Phrase("No statistic in use is edited. After an edit, β is drawn before and after.")
        return result, [hint], envelope_figure("envelopes", [curve], [])
    told = [*edits, *original.what_the_edit_did(result.summary)]
    return result, told, original.before_and_after(result)


def hold_the_target(visit: Visit, result: StudyResult) -> None:
    """Offered where the edits have moved it."""
    if not result.original or result.study.settings.objective == "least_risk":
        return
    if abs((before := result.original.goal.target) - result.goal.target) < _SAME:
        return
    if st.button(label(Phrase("Hold the target at {target:.2f}", target=before)), type="primary"):
        visit.space.hold_target(before)
        st.rerun()
