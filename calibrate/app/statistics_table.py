"""The statistics as the page edits them. A number is a float, None, or text that was not read."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from calibrate.app.typed import Kind, read_number, written
from calibrate.inputs.sheets.cells import letters
from calibrate.inputs.statistic import NEWER, SCATTERS, VALUES
from calibrate.inputs.statistics import Statistics
from calibrate.phrases import ENGLISH, Name, Phrase, Text, say
from calibrate.probability.distribution_names import distribution_named
from calibrate.reports.documents.placeholders import TYPED, is_placeholder
from calibrate.reports.documents.statistics import bundled_text

FILE = Phrase("statistics table")  # how a study and its messages name the edited table
COLUMNS = ("name", "variant", *VALUES, "unit", "description", "source")
NUMBERS: dict[str, Kind] = {
    **dict.fromkeys((*SCATTERS, *NEWER), "large"),
    **dict.fromkeys(("cov", "fractile", "std_per_nominal", "presence"), "fraction"),
    **dict.fromkeys(("bias", "shape"), "plain"),
}
_FIRST_ROW = 2  # of the CSV file, under its header
Row = dict[str, Any]


def table_of(statistics: Statistics) -> list[Row]:
    """The rows in use come first."""
    used = statistics.used_rows()
    rows = sorted(statistics.typed_rows(), key=lambda row: row not in used)
    return [{key: getattr(row, key) for key in COLUMNS} for row in rows]


def key_of(row: Mapping[str, Any]) -> str:
    return ".".join(filter(None, (row["name"], row["variant"]))) or Phrase("The row with no name")


def cells_of(row: Row, language: str) -> dict[str, str]:
    def shown(key: str) -> str:
        if key in NUMBERS:
            return written(row[key], language)
        if key == "distribution" and row[key]:
            return say(Name(f"distribution.{row[key]}"), language)
        return say(bundled_text(row[key]), language) if key in COLUMNS[-2:] else str(row[key])

    return {key: shown(key) for key in COLUMNS}


def edited(row: Row | None, cells: Mapping[str, str | None], language: str) -> Row:
    """A row, or a new one, with what was typed in some of its cells."""
    new = dict(row or {key: None if key in NUMBERS else "" for key in COLUMNS})
    texts = {key: (cells[key] or "").strip() for key in COLUMNS if key in cells}
    new |= texts
    for key, text in texts.items():
        if key in NUMBERS:
            label = Phrase("{what} ({whose})", what=key_of(new), whose=Name(f"column.{key}"))
            new[key] = read_number(text, language, label, NUMBERS[key])
        elif key == "distribution" and text:
            new[key] = distribution_named(text)
    return with_values(row, new, language) if row else new


def with_values(row: Row, values: Row, language: str) -> Row:
    """A placeholder that is given other numbers is one no longer."""
    new = row | values
    if is_placeholder(new["source"]) and any(new[key] != row[key] for key in VALUES):
        new["source"] = say(TYPED, language)
    return new


def as_csv(table: Sequence[Row]) -> bytes:
    """So that the table has a spreadsheet's checks. Every number has a point, whoever typed it."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    writer.writerows(
        [written(row[key], ENGLISH) if key in NUMBERS else row[key] for key in COLUMNS]
        for row in table
    )
    return text.getvalue().encode()


def wording(table: Sequence[Row]) -> dict[str, Text]:
    """The page's words for the places that the reader of that file names."""
    names: dict[str, Text] = {key: Name(f"column.{key}") for key in COLUMNS}
    for number, row in enumerate(table, _FIRST_ROW):
        cells = (f"cell {letters(column)}{number}" for column in range(len(COLUMNS)))
        names |= {f"{FILE}, {place}": key_of(row) for place in (f"row {number}", *cells)}
    return names
