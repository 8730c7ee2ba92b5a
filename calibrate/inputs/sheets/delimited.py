"""CSV files: their delimiter, and the slips that only a text editor allows."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise

from calibrate.errors import Faults, InputError
from calibrate.inputs.sheets.cells import Book, Row, Sheet, looks_numeric, tidy
from calibrate.phrases import Phrase

# How well some first rows, split at one delimiter, make the table that is sought. 0 is not at all.
Score = Callable[[list[Row]], int]
_ONE_COLUMN = "\x1f"  # a delimiter that no text has
_FIRST_ROWS = 200
_SPLIT = r"[+-]?\d+,(?!(19|20)\d\d$)0*[1-9]\d*%?"


def read_delimited(book: Book, text: str, score: Score) -> None:
    scores = {mark: score(_first_rows(text, mark)) for mark in ";\t,|"}
    best = max(scores, key=scores.__getitem__)
    sheet = book.start(None)
    sheet.delimiter = best if scores[best] else _ONE_COLUMN
    lines, start = text.split("\n"), 0
    reader = csv.reader(io.StringIO(text), delimiter=sheet.delimiter, skipinitialspace=True)
    for number, cells in enumerate(reader, start=1):
        own, start = lines[start : reader.line_num], reader.line_num
        if len(own) > 1 and _swallows_rows(own, cells, sheet.delimiter):
            raise InputError(
                Phrase("{place}: a quotation mark is not closed.", place=sheet.place(number))
            )
        book.add(number, [*cells])


def _first_rows(text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text[:200_000]), delimiter=delimiter, skipinitialspace=True)
    rows = []
    with suppress(csv.Error):
        for number, cells in enumerate(islice(reader, _FIRST_ROWS), start=1):
            rows.append(Row(number, [tidy(cell) or None for cell in cells[:300]]))
    return [row for row in rows if row.own()]


def _swallows_rows(lines: list[str], cells: list[str], delimiter: str) -> bool:
    """Whether a record of several lines comes from a lone quotation mark, such as a ditto."""
    trimmed = re.sub(rf'" +(?=[{delimiter}\n]|$)', '"', "\n".join(lines))
    try:
        list(csv.reader([trimmed], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    at = next(index for index, cell in enumerate(cells) if "\n" in cell)
    # The first line shows where a row has its numbers. A swallowed row has them there too.
    first, *others = ([cell.strip(' "') for cell in line.split(delimiter)] for line in lines)
    model = [cell.strip() for cell in cells[:at]] if any(map(looks_numeric, cells[:at])) else first
    for line in others:
        pairs = [(looks_numeric(a), looks_numeric(b)) for a, b in zip(model, line) if a and b]  # noqa: B905
        if len(line) >= len(model) and (True, True) in pairs and all(a == b for a, b in pairs):
            return True
    return False


def long_rows(
    sheet: Sheet, header: Row, body: Sequence[Row], numeric: Collection[int], faults: Faults
) -> Iterator[Phrase]:
    """Refuse rows that a delimiter inside a cell has shifted, and warn of those that may be.

    `numeric` has the columns of numbers.
    """
    if sheet.name is not None:
        return
    width = len(header.cells)
    splits = {r.number: _splits(r, numeric) if sheet.delimiter == "," else [] for r in body}
    # Some programs end every row with a delimiter.
    usual = {len(row.cells) for row in body if not splits[row.number]} if len(body) > 1 else set()
    for row in body:
        extra, place = any(row.cells[width:]), sheet.place
        odd = len(row.cells) > width and usual != {len(row.cells)}
        strays = any(map(looks_numeric, row.cells[width:]))
        if strays or (splits[row.number] and (extra or odd)):
            faults.append(
                Phrase(
                    "{place}: the row has more cells than the header. Put decimal commas in "
                    "quotation marks, or separate cells with semicolons.",
                    place=place(row.number),
                )
            )
        elif extra:
            yield Phrase(
                "{place}: the row has more cells than the header, and the last are not read. "
                "Check that each value is in its column.",
                place=place(row.number),
            )


def split_numbers(
    sheet: Sheet, header: Row, body: Sequence[Row], columns: Collection[int]
) -> Iterator[Phrase]:
    """Numbers in `columns` whose decimals may have landed in the column of text beside them."""
    for row in body if sheet.delimiter == "," else ():
        for at in _splits(row, columns) if len(row.cells) <= len(header.cells) else ():
            yield Phrase(
                "{place}: {whole} is read as a whole number. If it is {whole},{decimals}, put "
                "that in quotation marks.",
                place=sheet.place(row.number, at),
                whole=row[at],
                decimals=row[at + 1],
            )


def _splits(row: Row, numeric: Collection[int]) -> list[int]:
    """The columns where a whole number is followed by what could be its decimals, and no year."""
    return [
        at
        for at, (whole, decimals) in enumerate(pairwise(row.cells))
        if at in numeric and re.fullmatch(_SPLIT, f"{whole},{decimals}")
    ]
