"""Workbooks for users to edit: the statistics, and the live-load parameters."""

import io
from collections.abc import Sequence
from typing import Any

from calibrate.inputs.statistic import Statistic
from calibrate.loads.live.parameters import MODELS, Library
from calibrate.phrases import Name, Phrase, joined, say
from calibrate.probability.distribution_names import NAMES
from calibrate.reports.document import Column, Document, Section, Table
from calibrate.reports.documents.statistics import sheet_table
from calibrate.reports.formats.workbook import new_workbook, workbook

_SPARE_ROWS = 200
_INSTRUCTIONS = (
    Phrase(
        "Each row is one random variable. After editing, save and run: calibrate check study.toml"
    ),
    Phrase(
        "bias is the mean over the nominal value. In its place you may give the mean itself, in "
        "the row's unit, or the fractile: the chance that the variable is below its nominal value."
    ),
    Phrase(
        "Give the scatter in one way only: as cov (0.12 or 12%), or as std in the row's unit. "
        "std_per_nominal times the nominal value is added to std. A scatter of 0 makes a constant."
    ),
    Phrase(
        "lower and upper are the ends of a beta, and truncate any other distribution. They are "
        "absolute beside a mean, and otherwise multiples of the nominal value."
    ),
    Phrase(
        "maximum_of makes the variable the greatest in that many periods: 50 for 50 years from "
        "one, or 0.3 for 15 years from 50. The rest of the row then describes one period."
    ),
    Phrase(
        "presence is the chance that the variable acts in a period, as 0.4 or 40%. Otherwise it is "
        "zero. The rest of the row describes it when it acts."
    ),
    Phrase(
        "shape is ξ of a gev, the degrees of freedom of a student, the skewness of a lognormal3, "
        "or where a triangular peaks, from 0 to 1."
    ),
    Phrase(
        "A variant says where a row applies: to a concrete class, a steel, a family or a material. "
        "A row with none applies everywhere else. For a new class or steel, add a row."
    ),
    Phrase("Note your source in the last column. You may add columns, and sheets of notes."),
)


def _checks(language: str) -> dict[str, tuple[dict[str, Any], Phrase]]:
    """What Excel lets be typed in the columns that every row uses, and what it says otherwise."""
    at_least_zero = {"validate": "decimal", "criteria": ">=", "value": 0}
    names = [say(Name(f"distribution.{name}"), language) for name in NAMES]
    return {
        "distribution": ({"validate": "list", "source": names}, Phrase("Pick one from the list.")),
        "bias": (at_least_zero | {"criteria": ">"}, Phrase("Type a number above zero.")),
        "cov": (
            {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1.999},
            Phrase("Type a fraction such as 0.12, or 12%."),
        ),
        **dict.fromkeys(
            ("std", "std_per_nominal"),
            (at_least_zero, Phrase("Type a number that is not negative.")),
        ),
    }


def statistics_workbook(rows: Sequence[Statistic], language: str) -> bytes:
    groups: dict[str, list[Statistic]] = {}
    for row in rows:
        known = row.group in ("loads", "concrete", "steel", "resistance", "model errors")
        groups.setdefault(row.group if known else "other", []).append(row)
    stream = io.BytesIO()
    with new_workbook(stream, language) as writer:
        writer.section(Section(Phrase("Instructions"), _INSTRUCTIONS))
        for group, own in groups.items():
            table = sheet_table(own)
            sheet = writer.section(Section(Name(f"sheet.{group}"), [table]))
            sheet.freeze_panes(1, 2)  # the names stay in view beside the last columns
            labels = [column.label for column in table.columns]
            for key, (rule, message) in _checks(language).items():
                column = labels.index(f"column.{key}")
                rule = rule | {"error_message": say(message, language)}
                sheet.data_validation(1, column, len(own) + _SPARE_ROWS, column, rule)
    return stream.getvalue()


def parameters_workbook(library: Library, language: str) -> bytes:
    legend = [joined(": ", [model.file, model.legend]) for model in MODELS]
    lead = Phrase("A row here replaces the bundled row of the same name; a new name adds one.")
    sections = [Section(Phrase("Instructions"), [lead, *legend])]
    for model in MODELS:
        rows = [list(row.model_dump().values()) for row in library.all(model)]
        sections.append(
            Section(model.file, [Table("", [Column(k) for k in model.model_fields], rows)])
        )
    return workbook(Document(Phrase("Live-load parameters"), sections), language)
