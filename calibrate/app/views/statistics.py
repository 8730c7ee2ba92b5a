"""The statistics, as a table to edit."""

from functools import partial
from typing import Any

import streamlit as st

from calibrate.app import fields
from calibrate.app.display import label, plain_errors, show, words
from calibrate.app.statistics_table import COLUMNS, Row, cells_of, edited
from calibrate.app.views import edit
from calibrate.app.visit import Visit
from calibrate.phrases import Name, Phrase
from calibrate.probability.distribution_names import NAMES
from calibrate.reports.documents import placeholders
from calibrate.reports.documents.run import caution
from calibrate.reports.documents.statistics import differences, resulting_moments

_MEANINGS = {
    "variant": Phrase("The family, material or class that the row is for. Empty is for all."),
    "bias": Phrase("The mean over the nominal value."),
    "cov": Phrase("The standard deviation over the mean."),
    "std": Phrase("The standard deviation, in the variable's unit."),
    "std_per_nominal": Phrase("The standard deviation over the nominal value."),
    "mean": Phrase("In place of bias: the mean, in the variable's unit."),
    "fractile": Phrase("In place of bias: the chance of a value below the nominal one."),
    "maximum_of": Phrase("The variable is the greatest of this many, as for 50 years from one."),
    "presence": Phrase("The chance that the load acts at all. Otherwise it is zero."),
    "shape": Phrase("ξ of gev, or the degrees of freedom of student."),
} | dict.fromkeys(
    ("lower", "upper"),
    Phrase("Where the distribution ends: times the nominal value, or absolute beside a mean."),
)
_MOST_ROWS = 7  # so that what an edit does is in sight beneath
_PIXELS = {"description": 290, "std_per_nominal": 150}


def view(visit: Visit, top: Any) -> None:
    space, language = visit.space, visit.language
    hint = Phrase(
        "Double-click a cell to edit it. Give the scatter as cov (0.12 or 12%) or as std."
    )
    st.caption(label(hint))

    def take(rows: list[tuple[Row | None, dict[str, Any]]]) -> None:
        space.table = [edited(row, cells, language) for row, cells in rows]

    columns = {key: _column(key) for key in (*COLUMNS[:2], "description", *COLUMNS)}
    cells = partial(cells_of, language=language)
    fields.grid("statistics", space.table, cells, take, columns, _MOST_ROWS)
    study = space.study
    if not space.faults:
        show(map(caution, study.warnings))
        with plain_errors():
            edit.effect(visit)
    show([*placeholders.cautions(study), *differences(study), *resulting_moments(study.statistics)])


def _column(key: str) -> Any:
    title = words(Name(f"column.{key}"))
    if key == "distribution":
        options = [words(Name(f"distribution.{name}")) for name in NAMES]
        return st.column_config.SelectboxColumn(title, options=options)
    hint = label(_MEANINGS[key]) if key in _MEANINGS else None
    width = _PIXELS.get(key)
    return st.column_config.TextColumn(title, help=hint, width=width, pinned=key in COLUMNS[:2])
