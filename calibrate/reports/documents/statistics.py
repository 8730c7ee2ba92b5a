"""A study's statistics, for `check`, for reports and for the workbook that users edit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from calibrate.inputs.statistic import LOCATIONS, NEWER, VALUES, Statistic
from calibrate.inputs.statistics import Statistics, key_of
from calibrate.phrases import PORTUGUESE, Bilingual, Name, Phrase, Text, catalogue, joined
from calibrate.reports.document import Block, Column, Table
from calibrate.reports.documents.notation import variant_in_words
from calibrate.study.study import Study

# A sheet's columns as a sentence names them.
_COLUMNS_IN_WORDS = {
    "cov": Phrase("c.o.v."),
    "std": Phrase("standard deviation"),
    "std_per_nominal": Phrase("standard deviation over the nominal value"),
    "maximum_of": Phrase("number of periods"),
    "lower": Phrase("lower bound"),
    "upper": Phrase("upper bound"),
}


@cache
def _bundled_texts() -> dict[str, Name]:
    """The bundled descriptions and sources in either language, as a workbook may hold them."""
    names = catalogue(PORTUGUESE)["names"]
    names = {key: text for key, text in names.items() if re.match(r"[A-Z]|\w+ |illustrative", key)}
    return {each: Name(key) for key, text in names.items() for each in (text, key)}


def bundled_text(text: str) -> Text:
    """A bundled description or source, which then has its translation; or the user's own text."""
    return _bundled_texts().get(text, text)


def _cell(row: Statistic, key: str) -> Any:
    value = getattr(row, key)
    if key == "distribution":
        return Name(f"distribution.{value}")
    return bundled_text(value) if key in ("description", "source") else value


def _columns(keys: Sequence[str]) -> list[Column]:
    return [Column(Name(f"column.{key}")) for key in keys]


def sheet_table(rows: Sequence[Statistic]) -> Table:
    """Every column and every number as typed, so that the table reads back as these rows."""
    keys = ["name", "variant", *VALUES, "unit", "description", "source"]
    cells = [[_cell(row, key) for key in keys] for row in rows]
    return Table(Phrase("Random variables"), _columns(keys), cells)


def statistics_table(
    statistics: Statistics, keys: Sequence[str] = ("unit", "description", "source", "origin")
) -> Table:
    """The rows in use. The columns are named as in a sheet, and end with `keys`."""
    rows = statistics.used_rows()
    shown = [k for k in VALUES if k not in NEWER or any(k in row.values() for row in rows)]
    cells = [
        [
            row.name,
            Bilingual(row.variant, variant_in_words(row.variant)),
            *(_cell(row, key) if key in row.values() else None for key in shown),
            *(statistics.origins[key_of(row)] if k == "origin" else _cell(row, k) for k in keys),
        ]
        for row in rows
    ]
    return Table(Phrase("Random variables"), _columns(["name", "variant", *shown, *keys]), cells)


def resulting_moments(statistics: Statistics) -> list[Block]:
    """What a fractile, a truncation or a maximum makes of a row, to set beside other sources."""
    rows = [
        [
            statistic_label(statistics.rows[key].key, ""),
            nominal,
            mean,
            std,
            mean / nominal if nominal else None,
            std / abs(mean) if abs(mean) > 1e-9 * std else None,
        ]
        for key, (nominal, mean, std) in statistics.resulting.items()
    ]
    columns = [
        Column(Phrase("Statistic")),
        Column(Phrase("nominal value")),
        *(Column(Name(f"column.{key}"), ".4g") for key in ("mean", "std", "bias", "cov")),
    ]
    note = Phrase(
        "A row's own numbers describe one period, before any truncation. These are the moments "
        "of the variable that the analysis uses."
    )
    return [Table(Phrase("Resulting moments"), columns, rows, note)] if rows else []


def statistic_label(key: str, description: str) -> Text:
    """Such as "Yield strength (f_y, A36)", for the key f_y.A36."""
    name, _, variant = key.partition(".")
    label: Text = Phrase("{parts}", parts=[name, variant_in_words(variant)]) if variant else name
    if description:
        return Phrase("{what} ({whose})", what=bundled_text(description), whose=label)
    return label


def row_in_words(values: Mapping[str, Any]) -> Phrase:
    """`values` is as `Statistic.values` gives it, and empty where there is no row."""
    if not values:
        return Phrase("absent")
    parts = [
        Phrase("{column} {value:.6g}", column=Name(f"column.{key}"), value=values[key])
        for key in dict.fromkeys([*LOCATIONS, *VALUES[1:]])
        if key in values
    ]
    return Phrase("{parts}", parts=[Name(f"distribution.{values['distribution']}"), *parts])


def _value_in_words(column: str, values: Mapping[str, Any]) -> Text:
    if column not in values:
        return "—"
    if column == "distribution":
        return Name(f"distribution.{values[column]}")
    value = float(f"{values[column]:.6g}")  # as `Statistic.differs_from` tells rows apart
    if column in ("bias", "cov") and value == round(value, 2):
        return Phrase("{value:.2f}", value=value)
    return Phrase("{value:.6g}", value=value)


def edit_in_words(
    key: str, description: str, before: Mapping[str, Any], after: Mapping[str, Any]
) -> Phrase:
    """Such as "Greatest wind load in 50 years (W_50): c.o.v. 0.34 → 0.42".

    `before` and `after` are as `Statistic.values` gives them, and empty where there is no row.
    """
    label = statistic_label(key, description)
    if not after:
        return Phrase("{statistic}: removed", statistic=label)
    parts = []
    for column in dict.fromkeys([*after, *before]):
        old, new = (_value_in_words(column, values) for values in (before, after))
        if old != new:
            words = _COLUMNS_IN_WORDS.get(column, Name(f"column.{column}"))
            parts.append(joined(" ", [words, joined(" → ", [old if before else "", new])]))
    if not before:
        return Phrase("{statistic}: added, with {values}", statistic=label, values=parts)
    return Phrase("{statistic}: {values}", statistic=label, values=parts)


def _edited_rows(study: Study) -> Iterator[tuple[str, str, dict[str, Any], dict[str, Any]]]:
    """The key and description of each, and its values in the baseline and in the study."""
    for each in study.statistics.differences():
        rows = [row for row in (each.study, each.baseline) if row]
        description = next((row.description for row in rows if row.description), "")
        before, after = (row.values() if row else {} for row in (each.baseline, each.study))
        yield rows[0].key, description, before, after


def edits(study: Study) -> list[Phrase]:
    """Each statistic that is not as in the study's baseline, in words and with no full stop."""
    return [edit_in_words(*each) for each in _edited_rows(study)]


def differences(study: Study) -> list[Block]:
    if not (sets := study.statistics.baseline_names):
        return []
    rows = [
        [statistic_label(key, description), row_in_words(before), row_in_words(after)]
        for key, description, before, after in _edited_rows(study)
    ]
    if not rows:
        return [Phrase("The statistics are those of {sets}.", sets=sets)]
    columns = [Column(Phrase("Statistic")), Column(Phrase("Bundled")), Column(Phrase("This study"))]
    return [Table(Phrase("Differences from {sets}", sets=sets), columns, rows)]
