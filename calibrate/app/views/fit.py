"""From a sheet of tests to a row of statistics, and so into the study."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import PurePath
from typing import Any

import streamlit as st

from calibrate.analyses.fitting.estimate import distribution_name
from calibrate.api.fit import Fit
from calibrate.app import fields
from calibrate.app.display import heading, label, plain_errors, show, words
from calibrate.app.laboratory import LABELS, RATIOS, VALUES, Laboratory
from calibrate.app.views import resistance_factor
from calibrate.app.views.downloads import offer
from calibrate.app.visit import Visit
from calibrate.errors import InputError
from calibrate.inputs.free_column import FreeColumn
from calibrate.inputs.statistic import Statistic
from calibrate.inputs.tables import read_records
from calibrate.phrases import Phrase, Text, joined
from calibrate.probability.fitting.candidates import DISTRIBUTIONS
from calibrate.reports.document import Block, Caution, Document
from calibrate.reports.documents.statistics import bundled_text
from calibrate.reports.folders.report_files import report_files
from calibrate.reports.formats.workbook import workbook

Field = tuple[Text, object, Any, fields.Setter]  # the first arguments of any field
_TERMS = {RATIOS: Phrase("Tested against predicted"), VALUES: Phrase("Measured values")}
_WELCOME = Phrase(
    "Upload a laboratory's sheet, with one test a row and any names for the columns. Say which "
    "columns hold the tested and the predicted strength. You get the resistance factor, as γ_m or "
    "φ, and the statistics of the tests, which you can also lay on the open study."
)
_TAILS = {
    "": Phrase("not stated"),
    "low": Phrase("low ones, as of a resistance"),
    "high": Phrase("high ones, as of a load"),
    "both": Phrase("both"),
}


def view(visit: Visit, top: Any) -> None:
    left, right = st.columns([1, 2], gap="medium")
    with left:
        heading(Phrase("1. Upload the tests"))
        _pick_file(visit)
    lab = visit.laboratory
    if not lab.file:
        with right:
            show([_WELCOME])
        return
    with plain_errors(right):
        with left:
            heading(Phrase("2. Say which columns to use"))
            _choices(visit, lab)
        with right:
            heading(Phrase("3. Read the factor"))
            if not lab.is_ready:
                show([Phrase("Pick the columns, or type a formula over them.")])
                return
            fit = lab.fit(visit.language)
            with st.container(), plain_errors():
                _factor(visit, lab, fit)
            st.divider()
            heading(Phrase("The statistics of the tests"))
            _row(visit, lab.choices)
            document = visit.made("fit", fit, fit.document)
            with st.container(), plain_errors():
                _deliver(visit, fit, document)
            fields.sections("section", document.sections)


def _factor(visit: Visit, lab: Laboratory, fit: Fit) -> None:
    if lab.is_of_a_load:
        show([Phrase("These are a load's values. For its factor, lay the row on the study below.")])
        return

    def row_and_doubts() -> tuple[Statistic, list[Block]]:
        row, whole = lab.resistance_row(visit.language)
        blocks = whole.document().sections[0].blocks
        read = next(each for each in blocks if isinstance(each, str))
        together = (
            Phrase("This factor is for all the groups together.") if lab.choices["by"] else ""
        )
        return row, [*(b for b in blocks if isinstance(b, Caution)), joined(" ", [read, together])]

    resistance_factor.step(visit, *visit.made("tested", (fit, visit.language), row_and_doubts))


def _pick_file(visit: Visit) -> None:
    count = visit.choices.setdefault("sheets sent", 0)
    file = st.file_uploader(label(Phrase("A sheet of tests")), key=fields.key_for(f"tests {count}"))
    if file:
        visit.laboratory.file, visit.laboratory.content = file.name, file.getvalue()
        visit.choices["sheets sent"] += 1  # the visit holds the file, and the box is emptied
        st.rerun()
    if visit.laboratory.file:
        st.caption(label(visit.laboratory.file))
    elif st.button(label(Phrase("Try it on made-up tests of slabs"))):
        visit.laboratory = Laboratory.example()
        st.rerun()


def _choices(visit: Visit, lab: Laboratory) -> None:
    def field(key: str) -> Field:
        name, value, put = fields.held(lab.choices, key)
        return LABELS[key], (name, lab.file, lab.choices["sheet"] * (key != "sheet")), value, put

    if len(lab.sheets) > 1:
        lab.choices["sheet"] *= lab.choices["sheet"] in lab.sheets
        sheets = {name: name for name in lab.sheets}
        fields.choice(*field("sheet"), {"": Phrase("the one with the most numbers")} | sheets)
    columns = lab.columns()
    headers: dict[str, Text] = {column.header: column.header for column in columns}
    choose = partial(setattr, lab, "terms")
    looks: dict[str, Any] = {"radio": True, "label_visibility": "collapsed"}
    fields.choice(Phrase("What the sheet holds"), "terms", lab.terms, choose, _TERMS, **looks)
    names = Phrase("Names for formulas: {names}", names=", ".join(c.symbol for c in columns))
    for key in lab.terms:
        typed = Phrase("a number, or none") if key == "nominal" else Phrase("a formula")
        fields.choice(*field(key), {"": Phrase("pick a column, or type below")} | headers)
        if not lab.choices[key]:
            lab.formulas.setdefault(key, "")
            title = Phrase("{what} ({whose})", what=LABELS[key], whose=typed)
            looks = {"placeholder": words(typed), "label_visibility": "collapsed"}
            fields.formula(title, *fields.held(lab.formulas, key), **looks)
    st.caption(label(names))
    st.caption(
        label(Phrase("In the sheet, write a test that was stopped before failure as >2400."))
    )
    fields.text(*field("where"), placeholder="d >= 100 and f_c < 90")
    with st.expander(label(Phrase("More options")), key=fields.key_for("more options")):
        _options(lab, columns, field)


def _options(lab: Laboratory, columns: list[FreeColumn], field: Callable[[str], Field]) -> None:
    headers: dict[str, Text] = {column.header: column.header for column in columns}
    fields.several(*field("against"), {c.header: c.header for c in columns if c.is_numeric})
    fields.choice(*field("by"), {"": Phrase("none")} | headers)
    fields.choice(*field("tail"), _TAILS)
    if lab.terms == VALUES:
        fields.number(*field("maximum_of"), kind="large")
    laws: Mapping[str, Text] = {name: distribution_name(name) for name in DISTRIBUTIONS}
    fields.choice(*field("distribution"), {"": Phrase("the one that the data favour"), **laws})
    fields.number(*field("known_cov"), kind="fraction", optional=True)
    fields.tick(*field("uncertainty"))
    fields.number(*field("target_beta"))
    fields.tick(*field("drop_outliers"))
    fields.text(*field("source"))


def _row(visit: Visit, choices: dict[str, Any]) -> None:
    """A row of the study to replace, or any other name."""
    rows: dict[tuple[str, str], Text] = {("", ""): Phrase("by the name that I type")} | {
        (row.name, row.variant): joined(" · ", [row.key, bundled_text(row.description)])
        for row in visit.space.study.statistics.used_rows()
    }
    own = choices["name"], choices["variant"]

    def choose(row: tuple[str, str]) -> None:
        choices["name"], choices["variant"] = row

    title = Phrase("Row of the study that it replaces")
    picker, first, second = st.columns([2, 1, 1])
    with picker:
        fields.choice(title, ("row", *rows), own if own in rows else ("", ""), choose, rows)
    with first:
        fields.text(
            LABELS["name"],
            *fields.held(choices, "name"),
            placeholder="E_mr" if visit.laboratory.terms == RATIOS else None,
        )
    with second:
        fields.text(
            LABELS["variant"], *fields.held(choices, "variant"), disabled=bool(choices["by"])
        )


def _deliver(visit: Visit, fit: Fit, document: Document) -> None:
    language, stem = visit.language, PurePath(visit.laboratory.file).stem
    file = f"{stem}-statistics.xlsx"
    rows = visit.made("rows", (fit, language), lambda: fit.statistics_file(file, language))
    with st.container(horizontal=True):
        lay = st.button(label(Phrase("Lay the row on the study")), type="primary")
        offer(file, rows, Phrase("Statistics file"))
        offer(
            f"{stem}-report.html",
            lambda: report_files(document, language, with_figures=True)["report.html"],
            "report.html",
        )
        offer(f"{stem}-report.xlsx", lambda: workbook(document, language), "report.xlsx")
    if lay:
        _check_use(visit, read_records(Statistic, file, rows))
        visit.lay({file: rows})
        st.rerun()


def _check_use(visit: Visit, rows: list[Statistic]) -> None:
    if not {row.name for row in rows} & {r.name for r in visit.space.study.statistics.used_rows()}:
        raise InputError(
            Phrase(
                "This study has no variable {name}. Pick the row that the tests are to replace.",
                name=repr(rows[0].name),
            )
        )
