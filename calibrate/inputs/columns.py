"""A table whose columns have the user's own names, such as a laboratory's sheet of tests.

docs/spreadsheets.md tells how its header is found, and which rows are left out.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from numbers import Integral, Real

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import Faults, InputError, suggest
from calibrate.inputs import limits
from calibrate.inputs.numbers import decimal_marks, may_be_thousands, number_in
from calibrate.inputs.sheets import notices, read_sheets
from calibrate.inputs.sheets.cells import (
    Cell,
    Percent,
    Row,
    Sheet,
    Unusable,
    as_text,
    bare,
    fold,
    is_blank,
    looks_numeric,
    tidy,
)
from calibrate.inputs.sheets.delimited import long_rows, split_numbers
from calibrate.inputs.sheets.headers import OwnNames
from calibrate.inputs.sheets.layout import lay_out
from calibrate.phrases import Phrase, joined, urgent

_NINES = re.compile(r"-?9{3,}(\.9+)?|-99\.9+")
_BOUND = re.compile(r"(>=?|≥)\s*")
_FAR = 10  # times the greatest of the other values
# From the strictest. Case goes last, because d and D may both be columns.
_SPELLINGS: tuple[Callable[[str], str], ...] = (
    lambda text: " ".join(text.split()),
    lambda text: re.sub(r"[\W_]", "", text),
    lambda text: re.sub(r"[\W_]", "", bare(text)),
    fold,
    lambda text: fold(bare(text)),
)


class _Float(float):
    """Of a frame. As text it keeps its point, as 20.0."""


@dataclass(frozen=True, eq=False)
class FreeColumn:
    header: str
    _sheet: Sheet = field(repr=False)
    _rows: Sequence[Row] = field(repr=False)
    _index: int = field(repr=False)
    _marks: Callable[[], set[str]] = field(repr=False)
    _splits: Callable[[int], list[Phrase]] = field(repr=False, default=lambda _: [])

    @property
    def symbol(self) -> str:
        """Its name in a formula: "V test (kN)" is V_test."""
        letters = unicodedata.normalize("NFKD", bare(self.header) or self.header)
        words = re.findall(r"\w+", "".join(c for c in letters if not unicodedata.combining(c)))
        return re.sub(r"^(?=\d|$)", "_", "_".join(words))

    def place(self, row: int) -> str:
        return self._sheet.place(self._rows[row].number, self._index)

    @cached_property
    def _cells(self) -> list[Cell]:
        return [row[self._index] for row in self._rows]

    @cached_property
    def _unbounded(self) -> list[Cell]:
        """With 2400 in place of ">2400"."""
        found = (_BOUND.match(cell) if isinstance(cell, str) else None for cell in self._cells)
        return [f.string[f.end() :] if f else c for c, f in zip(self._cells, found, strict=True)]

    @property
    def bounds(self) -> Array:
        """The 2400 of each ">2400", and NaN elsewhere. Such cells are among the `faults` too."""
        return self._parsed[2]

    @cached_property
    def texts(self) -> list[str]:
        return [repr(cell) if isinstance(cell, _Float) else as_text(cell) for cell in self._cells]

    @cached_property
    def dates(self) -> list[str]:
        """As `texts`, but with those of the cells that hold a date."""
        return [text_of(cell) for cell in self._cells]

    @cached_property
    def is_numeric(self) -> bool:
        filled = [cell for cell in self._unbounded if not is_blank(cell)]
        return 2 * sum(map(looks_numeric, filled)) > len(filled)

    @property
    def numbers(self) -> Array:
        """NaN where a cell is empty, or is among the `faults`."""
        return self._parsed[0]

    @property
    def faults(self) -> dict[int, Phrase]:
        """By row, why a cell that is filled is no number."""
        return self._parsed[1]

    @cached_property
    def unread(self) -> dict[int, Phrase]:
        """Those of the `faults` that hold a value, such as "12,5*", unlike "n/a"."""

        def holds_a_value(cell: Cell) -> bool:
            if isinstance(cell, Unusable):
                return not _detail(cell, "code")
            return bool(re.match(r"(?!#).*\d", str(cell), re.DOTALL))

        return {row: why for row, why in self.faults.items() if holds_a_value(self._cells[row])}

    @cached_property
    def markers(self) -> Array:
        """Which rows hold nines, such as −9999, where no other value is near: the sign of a gap."""
        nines = np.array([bool(_NINES.fullmatch(f"{x:.10g}")) for x in self.numbers.tolist()], bool)
        others = self.numbers[~nines & np.isfinite(self.numbers)]
        if not len(others):
            return np.asarray(nines & (self.numbers < 0))
        far = (self.numbers < _FAR * min(others.min(), 0)) | (
            self.numbers > _FAR * np.abs(others).max()
        )
        return np.asarray(nines & far)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Its own, or else the file's if it needs them."""
        cells = self._unbounded
        return decimal_marks(cells) or (
            self._marks() if any(map(may_be_thousands, cells)) else set()
        )

    @cached_property
    def _parsed(self) -> tuple[Array, dict[int, Phrase], Array]:
        numbers, faults = np.full(len(self._rows), np.nan), {}
        bounds, cells = numbers.copy(), self._unbounded
        own, marks = decimal_marks(cells), self._decimal_marks
        # Among 965 and 410, 1.250 is hardly one and a quarter.
        hundreds = any(
            re.fullmatch(r"\d{3,}([.,]\d+)?" if own else r"\d{3,}", t) for t in self.texts
        )
        for row, cell in enumerate(cells):
            try:
                if hundreds and may_be_thousands(cell):
                    cell = _among_hundreds(str(cell), marks, has_decimals=bool(own))
                numbers[row] = np.nan if is_blank(cell) else number_in(cell, marks)
                if cells[row] is not self._cells[row]:
                    bounds[row], numbers[row] = numbers[row], np.nan
                    found = repr(self._cells[row])
                    raise InputError(
                        Phrase(
                            "found {found}, which is only a bound; expected a number.", found=found
                        )
                    )
            except InputError as error:
                faults[row] = notices.about(self.place(row), self.header, error.faults[0])
        return numbers, faults, bounds

    @cached_property
    def warnings(self) -> list[Phrase]:
        found = list(notices.unseen_cells(self._sheet, self._rows, {self.header: self._index}))
        if splits := self._splits(self._index):
            more = Phrase("Cells like it in that column: {count}.", count=len(splits) - 1)
            found.append(joined(" ", [splits[0], more if splits[1:] else ""]))
        percent = [
            isinstance(cell, Percent) or (isinstance(cell, str) and cell.endswith("%"))
            for cell in self._cells
        ]
        usable = np.isfinite(self.numbers)
        first = next(iter(np.flatnonzero(usable & percent)), None)
        mixed = (usable & ~np.array(percent) & (self.numbers != 0)).any()
        if first is not None and (mixed or re.search("(?i)%|percent|pct", self.header)):
            doubt = Phrase(
                "{shown:.6g}% is read as the fraction {value:.6g}, whereas a number with no per "
                "cent sign is read as it stands.",
                shown=100 * float(self.numbers[first]),
                value=float(self.numbers[first]),
            )
            found.append(notices.about(self.place(int(first)), self.header, doubt))
        return found + self._unsure_decimals()

    def _unsure_decimals(self) -> list[Phrase]:
        """The text "3,600" is read as 3.6, but only other numbers can show that this is meant."""
        rows = () if self._decimal_marks else np.flatnonzero(np.isfinite(self.numbers)).tolist()
        if (row := next((r for r in rows if may_be_thousands(self._cells[r])), None)) is None:
            return []
        text = self.texts[row]
        doubt = Phrase(
            "found {found}, which is read as {value}, though no other number shows the file's "
            "decimal mark. If it is {large}, type this column's numbers with no separator of "
            "thousands.",
            found=repr(text),
            value=float(self.numbers[row]),
            large=text.replace(text[-4], ""),
        )
        return [urgent(notices.about(self.place(row), self.header, doubt))]


def text_of(cell: Cell) -> str:
    """A date is as 2023-12-31, and any other cell with no usable value says what it holds."""
    return (_detail(cell, "date") or cell.found) if isinstance(cell, Unusable) else as_text(cell)


def _detail(cell: Unusable, key: str) -> str:
    return str(getattr(cell.found, "values", {}).get(key, ""))


def _among_hundreds(text: str, marks: set[str], has_decimals: bool) -> str:
    """It is in thousands if the file's decimals have the other mark, too."""
    if len(marks) == 1 and text[-4] not in marks:
        return text.replace(text[-4], "")
    if has_decimals:
        return text
    raise InputError(
        Phrase(
            "found {found} among whole numbers; if it is in thousands, type it with no separator.",
            found=repr(text),
        )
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
        return float(value) if isinstance(value, Integral) else _Float(f"{value!s}")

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
