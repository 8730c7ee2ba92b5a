"""The last step from a sheet of tests: the resistance factor that they call for."""

from typing import Any

import streamlit as st

from calibrate.app import fields
from calibrate.app.display import headline, label, show
from calibrate.app.resistance_factor import ASCE, GAMMA, NBR, PHI, ResistanceFactor, starters_rows
from calibrate.app.visit import Visit
from calibrate.calibration.result import StudyResult
from calibrate.calibration.run import run
from calibrate.inputs.goal import CALIBRATED, CURRENT, ROUNDED
from calibrate.inputs.statistic import Statistic
from calibrate.phrases import Name, Phrase, joined
from calibrate.reports.document import Block, Column, Table
from calibrate.reports.documents import placeholders
from calibrate.reports.documents.run import caution
from calibrate.reports.documents.statistics import bundled_text
from calibrate.study.cache import Cache
from calibrate.study.study import build_study

_FACTORS = {
    GAMMA: Phrase("γ_m, which divides the resistance"),
    PHI: Phrase("φ, which multiplies the resistance"),
}
_LOADS = {NBR: "NBR 8681", ASCE: "ASCE 7"}
_TITLES = {"target_beta": Phrase("Target β"), "in use": Phrase("Value in use, if any")}


def step(visit: Visit, tested: Statistic, doubts: list[Block]) -> None:
    """`doubts` are the warnings of the fit, which must be read with the factor."""
    asked = visit.laboratory.factor
    _question(asked)
    answer, others = st.container(), st.container()
    with others:
        _statistics(asked, tested)
    source = asked.source(tested, visit.language)
    visit.space.labels["target_beta"] = _TITLES["target_beta"]
    inputs = source.document, dict(source.files)
    result = visit.made("factor", inputs, lambda: run(build_study(source, Cache())))
    factor = asked.choices["factor"]
    with answer:
        headline(_answer(result, factor))
        warnings = map(caution, (*result.alarms, *result.notes))
        show([*placeholders.cautions(result.study), *doubts, *warnings])
    show([_by_loading(result, factor)])
    if st.button(label(Phrase("Open this as a study, for its report and its technical note"))):
        visit.open(source, view="recommendation")
        st.rerun()


def _question(asked: ResistanceFactor) -> None:
    choices, columns = asked.choices, st.columns([7, 4, 3, 4], vertical_alignment="bottom")

    def express(factor: str) -> None:
        """The value in use stays the same factor, written the other way."""
        if isinstance(in_use := choices["in use"], float) and in_use > 0:
            choices["in use"] = round(1 / in_use, 3)
        choices["factor"] = factor

    with columns[0]:
        fields.choice(Phrase("Factor"), "factor", choices["factor"], express, _FACTORS)
    with columns[1]:
        fields.choice(Phrase("Load combinations"), *fields.held(choices, "loads"), _LOADS)
    with columns[2]:
        fields.number(_TITLES["target_beta"], *fields.held(choices, "target"))
    with columns[3]:
        fields.number(_TITLES["in use"], *fields.held(choices, "in use"), optional=True)


def _statistics(asked: ResistanceFactor, tested: Statistic) -> None:
    widths, hidden = [7, 3, 3, 4], dict[str, Any](label_visibility="collapsed")
    titles = {"bias": Phrase("Bias"), "cov": Phrase("c.o.v.")}
    for column, title in zip(st.columns(widths)[1:], titles.values(), strict=False):
        column.caption(label(title))
    for name, row in starters_rows().items():
        about, *boxes, mark = st.columns(widths, vertical_alignment="center")
        with about:
            show([joined(" · ", [name, bundled_text(row["description"])])])
        for (key, what), box in zip(titles.items(), boxes, strict=True):
            title = Phrase("{what} ({whose})", what=name, whose=what)
            with box:
                if name == tested.name:
                    value = getattr(tested, key) or (tested.std_per_nominal or 0) / (
                        tested.bias or 1
                    )
                    show([Phrase("{value:.3f}", value=value)])
                else:
                    own = fields.held(asked.moments[name], key)
                    fields.number(
                        title, *own, kind="fraction" if key == "cov" else "plain", **hidden
                    )
        is_tested = name == tested.name
        if placeholders.is_placeholder(tested.source) if is_tested else asked.is_placeholder(name):
            mark.badge(label(Phrase("placeholder")), color="orange")
        elif is_tested:
            mark.badge(label(Phrase("from your tests")), color="green")
        else:
            mark.badge(label(Phrase("typed by you")), color="blue")
    hint = Phrase(
        "M and F apply if the prediction used each specimen's measured strength and sizes. If it "
        "used nominal ones, the tests hold their scatter already: give them 1 and 0."
    )
    if tested.name == "P":
        st.caption(label(hint))


def _chosen(result: StudyResult) -> dict[str, Any]:
    sets: dict[str, dict[str, Any]] = result.summary["factor_sets"]
    return sets.get(ROUNDED) or sets[CALIBRATED]


def _answer(result: StudyResult, factor: str) -> Phrase:
    chosen = _chosen(result)
    return Phrase(
        "{factor} = {value:.2f} best fits the target: mean β {mean:.2f}, least β {least:.2f}.",
        factor=Name(factor),
        value=chosen["factors"][factor],
        mean=chosen["beta"]["mean"],
        least=chosen["beta"]["min"],
    )


def _by_loading(result: StudyResult, factor: str) -> Table:
    chosen, today = _chosen(result), result.summary["factor_sets"].get(CURRENT)
    total = sum(family.settings.weight for family in result.study.families)
    columns = [Column(Phrase("Loading")), Column(Phrase("Weight"), ".0%")]
    columns += [Column(Phrase("Mean β"), ".2f"), Column(Phrase("Least β"), ".2f")]
    columns += [Column(Phrase("Mean β with the value in use"), ".2f")] if today else []
    rows = [
        [
            Name(family.name),
            family.settings.weight / total,
            *(chosen["families"][family.name][key] for key in ("mean", "min")),
            *([today["families"][family.name]["mean"]] if today else []),
        ]
        for family in result.study.families
    ]
    note = Phrase(
        "The load ratios, these weights and the first target are our assumptions. One {factor} "
        "serves all three loadings, so look at the least β before you adopt it.",
        factor=Name(factor),
    )
    return Table("", columns, rows, note)
