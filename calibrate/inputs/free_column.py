"""One column of a table with the user's own names: its cells as numbers, text or dates."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.inputs.numbers import decimal_marks, may_be_thousands, number_in
from calibrate.inputs.sheets import notices
from calibrate.inputs.sheets.cells import (
    Cell,
    Percent,
    Row,
    Sheet,
    Unusable,
    as_text,
    bare,
    is_blank,
    looks_numeric,
)
from calibrate.phrases import Phrase, joined, urgent

_NINES = re.compile(r"-?9{3,}(\.9+)?|-99\.9+")
_BOUND = re.compile(r"(>=?|≥)\s*")
_FAR = 10  # times the greatest of the other values


class FrameFloat(float):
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
        return [
            repr(cell) if isinstance(cell, FrameFloat) else as_text(cell) for cell in self._cells
        ]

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
