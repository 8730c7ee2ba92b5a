"""A long table kept by column, since a million rows of Python's numbers would fill the memory."""

from collections.abc import Callable, Iterator, Sequence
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


def written_rows(
    columns: Sequence[Cells], writers: Sequence[Callable[[Any], str]], separator: str = ""
) -> Iterator[list[str]]:
    """Each row as text, for some of the rows at a time. Each column has a writer of its cells."""
    for first in range(0, len(columns[0]), _ROWS_AT_ONCE):
        if len(columns[0]) > _HUGE:  # the file that grows from these leaves its old copies behind
            return_freed_memory()
        texts = [
            _written(cells[first : first + _ROWS_AT_ONCE], write)
            for cells, write in zip(columns, writers, strict=True)
        ]
        yield list(map(separator.join, zip(*texts, strict=True)))


def _written(cells: Cells, write: Callable[[Any], str]) -> list[str]:
    """Each distinct value is written once, as most columns have few."""
    if isinstance(cells, list):
        return list(map({cell: write(cell) for cell in set(cells)}.__getitem__, cells))
    distinct, places = np.unique(cells, return_inverse=True)
    texts: list[str] = np.array(list(map(write, distinct.tolist())), object)[places].tolist()
    return texts
