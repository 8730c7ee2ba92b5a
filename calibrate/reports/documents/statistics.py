"""A study's statistics, for `check`, for reports and for the workbook that users edit."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from calibrate.inputs.statistic import NEWER, VALUES, Statistic
from calibrate.inputs.statistics import Statistics, key_of
from calibrate.phrases import PORTUGUESE, Name, Phrase, Text, catalogue, joined
from calibrate.reports.document import Block, Column, Table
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
    names = {key: text for key, text in catalogue(PORTUGUESE)["names"].items() if key[0].isupper()}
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
            row.variant,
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
            statistics.rows[key].key,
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


def _described(row: Statistic | None) -> Text:
    if row is None:
        return Phrase("absent")
    values = row.values()
    parts = [
        Phrase("{column} {value:.6g}", column=Name(f"column.{key}"), value=values[key])
        for key in dict.fromkeys([row.location, *VALUES[1:]])
        if key in values
    ]
    return Phrase("{parts}", parts=[_cell(row, "distribution"), *parts])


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
    name, _, variant = key.partition(".")
    label: Text = Phrase("{parts}", parts=[name, Name(variant)]) if variant else name
    if description:
        label = Phrase("{what} ({whose})", what=bundled_text(description), whose=label)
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


def edits(study: Study) -> list[Phrase]:
    """Each statistic that is not as in the study's baseline, in words and with no full stop."""
    found = []
    for each in study.statistics.differences():
        rows = [row for row in (each.study, each.baseline) if row]
        description = next((row.description for row in rows if row.description), "")
        before, after = (row.values() if row else {} for row in (each.baseline, each.study))
        found.append(edit_in_words(rows[0].key, description, before, after))
    return found


def differences(study: Study) -> list[Block]:
    statistics = study.statistics
    if not statistics.baseline_names:
        return []
    rows = [
        [
            next(filter(None, (each.study, each.baseline))).key,
            _described(each.baseline),
            _described(each.study),
        ]
        for each in statistics.differences()
    ]
    if not rows:
        return [Phrase("The statistics are those of {sets}.", sets=statistics.baseline_names)]
    columns = [Column(Phrase("Statistic")), Column(Phrase("Bundled")), Column(Phrase("This study"))]
    return [Table(Phrase("Differences from {sets}", sets=statistics.baseline_names), columns, rows)]
