"""A long table kept by column, since a million rows of Python's numbers would fill the memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.arrays import Array, return_freed_memory
from calibrate.reports.document import Table

Cells = list[Any] | Array  # one column; an array holds numbers alone
_ROWS_AT_ONCE = 8_192
_HUGE = 100_000  # rows, from which a file runs to tens of megabytes


@dataclass(frozen=True)
class ByColumn(Sequence[Any]):
    """It serves as a table's rows."""

    columns: Sequence[Cells]

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, row: Any) -> Any:
        return [cells[row] for cells in self.columns]


def columns_of(table: Table) -> Sequence[Cells]:
    if isinstance(table.rows, ByColumn):
        return table.rows.columns
    return [[row[index] for row in table.rows] for index in range(len(table.columns))]


def is_numeric(cells: Cells) -> bool:
    return isinstance(cells, np.ndarray)


def in_blocks(columns: Sequence[Cells]) -> Iterator[list[list[Any]]]:
    """All the columns, for some of the rows at a time, as Python's own values."""
    for first in range(0, len(columns[0]), _ROWS_AT_ONCE):
        if len(columns[0]) > _HUGE:  # the file that grows from these leaves its old copies behind
            return_freed_memory()
        parts = (cells[first : first + _ROWS_AT_ONCE] for cells in columns)
        yield [part if isinstance(part, list) else part.tolist() for part in parts]
