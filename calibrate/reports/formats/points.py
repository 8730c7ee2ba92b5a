"""A run's points as a table for the workbook, and as CSV files."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from calibrate.phrases import ENGLISH, Label, Name, Phrase, Text, say
from calibrate.reports.document import Column, Table
from calibrate.reports.formats.cells import ByColumn, Cells, columns_of, written_rows

if TYPE_CHECKING:
    import pandas as pd

TEXT_COLUMNS = {"family": Name, "material": Name, "member": Label, "load_case": Label}
# A spreadsheet would run a cell that starts like this; an apostrophe before it keeps it text.
FORMULA_START = r"(?='*[=+\-@\t\r])"
_HEADERS = {
    "family": Phrase("Family"),
    "material": Phrase("Material"),
    "member": Phrase("Member"),
    "load_case": Phrase("Load case"),
    "weight": Phrase("Weight"),
}


@dataclass(frozen=True)
class PointsTable(Table):
    """In English it has the names of points.csv, which users' formulas may rely on."""

    def in_language(self, language: str) -> Table:
        if language == ENGLISH:
            return self
        columns, cells = [], []
        for column, values in zip(self.columns, columns_of(self), strict=True):
            columns.append(Column(say(_header(column.label), language), column.format))
            if kind := TEXT_COLUMNS.get(column.label):
                said = {text: say(kind(text), language) for text in set(values)}
                values = list(map(said.__getitem__, values))
            cells.append(values)
        return Table(self.title, columns, ByColumn(cells))


def points_table(points: "pd.DataFrame") -> PointsTable:
    kept = {name: column for name, column in points.items() if column.notna().any()}
    columns = [
        Column(name, ".3f" if name.startswith("beta_") else ".2e" if name == "weight" else "")
        for name in map(str, kept)
    ]
    return PointsTable(Phrase("Points"), columns, ByColumn(list(map(_cells, kept.values()))))


def _cells(column: "pd.Series[Any]") -> Cells:
    if column.dtype.kind == "f":
        return column.to_numpy()
    codes, texts = column.factorize(use_na_sentinel=False)  # so that equal texts are one object
    cells: list[Any] = np.asarray(texts, object)[codes].tolist()
    return cells


def _header(name: str) -> Text:
    if name.startswith("beta_"):
        return Phrase("{what} ({whose})", what="β", whose=Name(name.removeprefix("beta_")))
    return _HEADERS.get(name, Name(name))


def plain_csv(points: "pd.DataFrame") -> bytes:
    """For programs: it is the same in every language."""
    columns = [_cells(points[name]) for name in points.columns]
    return _csv(points.columns, columns, ",", repr, "\n")


def brazilian_csv(table: Table) -> bytes:
    """As Excel in Brazil opens it by a double click. The byte-order mark tells it of UTF-8."""
    names = [column.label for column in table.columns]

    def number(value: float) -> str:
        return f"{value:.15G}".replace(".", ",")

    return _csv(names, columns_of(table), ";", number, "\r\n", codecs.BOM_UTF8)


def _csv(
    names: Iterable[str],
    columns: Sequence[Cells],
    separator: str,
    number: Callable[[Any], str],
    newline: str,
    mark: bytes = b"",
) -> bytes:
    def field(cell: Any) -> str:
        if not isinstance(cell, str):
            return number(cell) if cell is not None and cell == cell else ""
        text = re.sub(f"^{FORMULA_START}", "'", cell)
        return (
            '"' + text.replace('"', '""') + '"' if re.search(f'[{separator}"\r\n]', text) else text
        )

    stream = io.BytesIO()
    stream.write(mark + (separator.join(map(field, names)) + newline).encode())
    for lines in written_rows(columns, [field] * len(columns), separator):
        stream.write((newline.join(lines) + newline).encode())
    return stream.getvalue()
