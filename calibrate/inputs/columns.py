"""A table whose columns have the user's own names, such as a laboratory's sheet of tests.

docs/spreadsheets.md tells how its header is found, and which rows are left out.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from numbers import Integral, Real

from calibrate.errors import Faults, InputError, suggest
from calibrate.inputs import limits
from calibrate.inputs.free_column import FrameFloat, FreeColumn
from calibrate.inputs.numbers import decimal_marks
from calibrate.inputs.sheets import notices, read_sheets
from calibrate.inputs.sheets.cells import (
    Cell,
    Row,
    Sheet,
    bare,
    fold,
    tidy,
)
from calibrate.inputs.sheets.delimited import long_rows, split_numbers
from calibrate.inputs.sheets.headers import OwnNames
from calibrate.inputs.sheets.layout import lay_out
from calibrate.phrases import Phrase, joined

# From the strictest. Case goes last, because d and D may both be columns.
_SPELLINGS: tuple[Callable[[str], str], ...] = (
    lambda text: " ".join(text.split()),
    lambda text: re.sub(r"[\W_]", "", text),
    lambda text: re.sub(r"[\W_]", "", bare(text)),
    fold,
    lambda text: fold(bare(text)),
)


@dataclass(frozen=True)
class FreeTable:
    """Rows are counted from 0, in the order of the sheet."""

    columns: list[FreeColumn]
    row_numbers: list[int]  # as the user sees them
    warnings: list[Phrase]  # each column has its own too, which matter if it is used
    skipped: list[Phrase]
    _sheet: Sheet = field(repr=False)

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def sheet(self) -> str | None:
        return self._sheet.name

    def place(self, row: int | None = None) -> str:
        return self._sheet.place(None if row is None else self.row_numbers[row])

    def find(self, typed: str) -> FreeColumn | None:
        """The column that `typed` spells most closely."""
        for spelling in _SPELLINGS:
            sought = spelling(typed)
            alike = [c for c in self.columns if sought and spelling(c.header) == sought]
            if len(alike) > 1:
                raise InputError(
                    Phrase(
                        "{place}: {name} could be any of the columns {columns}. Rename one.",
                        place=self.place(),
                        name=repr(typed),
                        columns=", ".join(repr(column.header) for column in alike),
                    )
                )
            if alike:
                return alike[0]
        return None

    def column(self, typed: str) -> FreeColumn:
        if (found := self.find(typed)) is None:
            absent = Phrase(
                "{place}: there is no column {name}.", place=self.place(), name=repr(typed)
            )
            raise InputError(
                joined(" ", [absent, suggest(typed, [c.header for c in self.columns])])
            )
        return found


def read_columns(
    name: str, content: bytes, wanted: Collection[str] = (), sheet: str | None = None
) -> FreeTable:
    """The table of one sheet. `wanted` has names that help to find the header, and the sheet."""
    names = OwnNames(wanted)
    sheets = read_sheets(
        name, content, names.table_length, limits.FREE_ROWS, limits.FREE_UNPACKED_BYTES
    )
    layouts = [each for s in _named(name, sheets, sheet) if (each := lay_out(s, names))]
    if not layouts:
        raise InputError(
            Phrase("{file}: no row of column names with values below it was found.", file=name)
        )
    best = max(
        layouts, key=lambda t: (t.matches, not t.sheet.hidden, 0 if t.matches else t.numbers)
    )
    own, rows = best.sheet, best.rows

    numeric: set[int] = set()

    def splits(index: int) -> list[Phrase]:
        beside_text = {index} & numeric if index + 1 not in numeric else set()
        return list(split_numbers(own, best.header, rows, beside_text))

    marks = _marks_of(rows)
    columns = [FreeColumn(header, own, rows, i, marks, splits) for i, header in best.names.items()]
    warnings = [*best.warnings, *notices.unseen_rows(own, rows, list(best.names))]
    if own.name is None:
        faults = Faults()
        numeric |= {column._index for column in columns if column.is_numeric}
        warnings += long_rows(own, best.header, rows, numeric, faults)
        faults.raise_if_any()
    rivals = [t.sheet for t in layouts if t is not best and 0 < best.matches == t.matches]
    warnings += [
        Phrase(
            "{place}: this sheet has the same columns, but only the sheet {sheet} is read.",
            place=rival.place(),
            sheet=repr(own.name),
        )
        for rival in rivals
    ]
    skipped = notices.skipped_rows(own, best.remarks)
    unnamed = {index for row in rows for index in row.own()} - set(best.names)
    skipped += [notices.skipped_column(own, Row(0, []), index) for index in sorted(unnamed)]
    skipped += [
        Phrase("{place}: the sheet is not read.", place=other.place())
        for other in sheets
        if not any(other is each for each in (own, *rivals))
    ]
    return FreeTable(columns, [row.number for row in rows], warnings, skipped, own)


def table_of(name: str, headers: Sequence[str], records: Iterable[Iterable[object]]) -> FreeTable:
    """Data that was never a sheet: every row counts, and a number is not read again from text."""

    def cell(value: object) -> Cell:
        if isinstance(value, bool) or not isinstance(value, Real):
            return None if value is None else tidy(str(value)) or None
        # Through text, so that a float32 of 0.1 is 0.1.
        return float(value) if isinstance(value, Integral) else FrameFloat(f"{value!s}")

    rows = [Row(at, [*map(cell, record)]) for at, record in enumerate(records, start=2)]
    sheet, marks = Sheet(name, None, rows), _marks_of(rows)
    columns = [FreeColumn(header, sheet, rows, i, marks) for i, header in enumerate(headers)]
    return FreeTable(columns, [row.number for row in rows], [], [], sheet)


def _marks_of(rows: Sequence[Row]) -> Callable[[], set[str]]:
    """Only a column with no sure decimal mark of its own needs those of the others."""

    @cache
    def all_marks() -> set[str]:
        marks = decimal_marks([cell for row in rows for cell in row.cells])
        return marks if len(marks) == 1 else set()

    return all_marks


def _named(file: str, sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None:
        return sheets
    for spelling in _SPELLINGS[:4]:
        if found := [s for s in sheets if s.name and spelling(s.name) == spelling(name)]:
            return found[:1]
    absent = Phrase("{file}: there is no sheet {name}.", file=file, name=repr(name))
    raise InputError(joined(" ", [absent, suggest(name, [s.name for s in sheets if s.name])]))
