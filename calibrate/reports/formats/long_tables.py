"""Tables of thousands of rows, which XlsxWriter is too slow to write cell by cell.

It is given each distinct text of a column once, and one number. The XML that it makes of those
samples is then repeated down the sheet, so all the escaping and the formats remain its own.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from calibrate.reports.formats.cells import Cells, in_blocks, is_numeric

LONG = 1_000  # rows from which this is quicker


@dataclass(frozen=True)
class LongTable:
    sheet: int  # from 1
    first_row: int  # from 1
    columns: Sequence[Cells]  # text, numbers and None


def samples(cells: Cells) -> list[Any]:
    """What to write at the top of a column in its place: a number if it has any, then its texts."""
    if is_numeric(cells):
        return [0]
    distinct = dict.fromkeys(cells)
    texts = [cell for cell in distinct if cell and isinstance(cell, str)]
    return [0] * any(isinstance(cell, int | float) for cell in distinct) + texts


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
            content = source.read(name)
            if name == "xl/sharedStrings.xml":
                content = _recounted(content, tables)
            with target.open(name, "w") as part:
                part.writelines(_pieces(content, own))
    return stream.getvalue()


def _recounted(strings: bytes, tables: Sequence[LongTable]) -> bytes:
    """Its `count` is of all the cells that hold text, and XlsxWriter saw only the samples."""

    def texts(cells: Cells) -> int:
        return sum(isinstance(cell, str) and cell != "" for cell in cells)

    columns = [cells for table in tables for cells in table.columns if not is_numeric(cells)]
    more = sum(texts(cells) - texts(samples(cells)) for cells in columns)
    return re.sub(
        rb'(?<= count=")\d+', lambda seen: b"%d" % (int(seen[0]) + more), strings, count=1
    )


def _pieces(sheet: bytes, tables: Sequence[LongTable]) -> Iterator[bytes]:
    """The sheet must have a cell in each table's first row and in its last."""
    for table in tables:
        last_row = table.first_row + len(table.columns[0]) - 1
        start = sheet.index(b'<row r="%d"' % table.first_row)
        end = sheet.index(b"</row>", sheet.index(b'<row r="%d"' % last_row)) + len(b"</row>")
        yield sheet[:start]
        yield from _rows(sheet[start:end].decode(), table)
        sheet = sheet[end:]
    yield sheet


def _rows(sampled: str, table: LongTable) -> Iterator[bytes]:
    written = dict(re.findall(r'<c r="(\w+)("[^/>]*>.*?</c>)', sampled))
    letters, first = list(map(xl_col_to_name, range(len(table.columns)))), table.first_row
    # The XML of each sample, from after the cell's address.
    models = [
        {cell: written[f"{letter}{n}"] for n, cell in enumerate(samples(cells), first)}
        for letter, cells in zip(letters, table.columns, strict=True)
    ]
    for block in in_blocks(table.columns):
        labels = list(map(str, range(first, first := first + len(block[0]))))
        columns = []
        for letter, model, cells in zip(letters, models, block, strict=True):
            ends = dict(model)
            before, _, after = ends.pop(0, "").partition("<v>0</v>")
            for cell in set(cells):
                if isinstance(cell, int | float) and math.isfinite(cell):
                    ends[cell] = f"{before}<v>{cell:.16G}</v>{after}"
            pairs = zip(labels, map(ends.get, cells), strict=True)
            columns.append([f'<c r="{letter}{n}{xml}' if xml else "" for n, xml in pairs])
        rows = zip(labels, map("".join, zip(*columns, strict=True)), strict=True)
        yield "".join(f'<row r="{n}">{xml}</row>' for n, xml in rows).encode()
