"""The rows of tables so long that XlsxWriter, cell by cell, would take most of a run's time.

XlsxWriter makes the workbook with those rows empty. Their XML is written here (ECMA-376, part 1,
§18.3.1.4 and §18.3.1.73), and put in their place as the workbook is copied.
"""

import html
import io
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from calibrate.reports.formats.cells import Cells, written_rows

LONG = 1_000  # rows from which this is quicker
# Characters that XML forbids are written as _x0001_, and so is an underscore that starts the like.
_BY_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Style:
    """A column's formats, by their index in the workbook."""

    of_numbers: str
    of_text: str

    def cell(self, value: Any) -> str:
        if isinstance(value, (float, int)) and math.isfinite(value):
            return f'<c s="{self.of_numbers}"><v>{value:.16G}</v></c>'
        if isinstance(value, str) and value:
            text = _BY_CODE.sub(lambda c: f"_x{ord(c[0]):04X}_", html.escape(value, quote=False))
            space = ' xml:space="preserve"' if text != text.strip() else ""
            return f'<c s="{self.of_text}" t="inlineStr"><is><t{space}>{text}</t></is></c>'
        return "<c/>"  # cells have no address, so each takes the next column


@dataclass(frozen=True)
class LongTable:
    """The sheet must have a blank cell in its first row and in its last, to mark their place."""

    sheet: int  # from 1
    first_row: int  # from 1
    columns: Sequence[Cells]  # text, numbers and None
    styles: Sequence[Style]


def filled_in(workbook: bytes, tables: Sequence[LongTable]) -> bytes:
    if not tables:
        return workbook
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target,
    ):
        for name in source.namelist():
            own = [each for each in tables if name == f"xl/worksheets/sheet{each.sheet}.xml"]
            with target.open(name, "w") as part:
                part.writelines(_with_rows(source.read(name), own))
    return stream.getvalue()


def _with_rows(sheet: bytes, tables: Sequence[LongTable]) -> Iterator[bytes]:
    for table in tables:
        last_row = table.first_row + len(table.columns[0]) - 1
        start = sheet.index(b'<row r="%d"' % table.first_row)
        end = sheet.index(b"</row>", sheet.index(b'<row r="%d"' % last_row)) + len(b"</row>")
        yield sheet[:start]
        yield from _rows(table)
        sheet = sheet[end:]
    yield sheet


def _rows(table: LongTable) -> Iterator[bytes]:
    first = table.first_row
    for rows in written_rows(table.columns, [style.cell for style in table.styles]):
        yield "".join(f'<row r="{n}">{row}</row>' for n, row in enumerate(rows, first)).encode()
        first += len(rows)
