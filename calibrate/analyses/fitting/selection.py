"""Which rows of the sheet make the sample, and why each of the others does not."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Literal

import numpy as np

from calibrate.analyses.fitting import expressions
from calibrate.analyses.fitting.expressions import Expression
from calibrate.analyses.fitting.options import Options
from calibrate.arrays import Array
from calibrate.errors import Faults, InputError
from calibrate.inputs.columns import FreeTable, read_columns
from calibrate.inputs.free_column import FreeColumn
from calibrate.inputs.numbers import parse_number
from calibrate.phrases import Phrase

Index = int | np.integer
Cause = Literal["condition", "unusable", "outlier", "days", "short", "repeated"]
_MOST_GROUPS = 60
_NAMED_SHARE = 0.5  # of distinct names: with fewer they name classes, not specimens
_MOST_FAULTS = 5
_LARGEST = 1e30  # its fourth power is still a number


@dataclass(frozen=True)
class LeftOut:
    cause: Cause
    reason: Phrase


@dataclass(frozen=True)
class Terms:
    """What decides whether a row counts, and its value."""

    measured: Expression
    reference: Expression | None
    where: Expression | None
    by: FreeColumn | None

    @property
    def values(self) -> Array:
        with np.errstate(all="ignore"):
            return self.measured.values / (self.reference.values if self.reference else 1)

    def left_out(self, positive: bool) -> dict[int, LeftOut]:
        """By row. `positive` says that a measured value must be so."""
        found: dict[int, LeftOut] = {}
        for index, why in self._exclusions(positive):
            found.setdefault(int(index), why)
        return found

    def _exclusions(self, positive: bool) -> Iterator[tuple[Index, LeftOut]]:
        """A row's first reason is the one that is told."""
        wanted = self.where.values if self.where else np.ones(len(self.measured.values), bool)
        if self.where:
            yield from _faulty(self.where, np.ones(len(self.measured.values), bool))
            yield from _empty(self.where.columns, ~self.where.values)
            unmet = LeftOut("condition", Phrase("it does not meet the condition"))
            yield from ((index, unmet) for index in np.flatnonzero(~self.where.values))
            yield from _marked(self.where, wanted)
        for term in filter(None, (self.measured, self.reference)):
            yield from _marked(term, wanted)
            yield from _faulty(term, wanted)
            yield from _empty(term.columns, ~np.isfinite(term.values))
            for index in np.flatnonzero(~np.isfinite(term.values)):
                yield index, _unusable(Phrase("the formula has no finite value"))
            if positive or term is self.reference:
                what = term.label if len(term.columns) < 2 else Phrase("the formula's value")
                for index in np.flatnonzero(term.values <= 0):
                    value = float(term.values[index])
                    reason = Phrase("{what} is {value}, not positive", what=what, value=value)
                    yield index, _unusable(reason)
        for index in np.flatnonzero(np.abs(self.values) > _LARGEST):
            yield index, _unusable(Phrase("the value is too large to be a measurement"))
        if self.by:
            reason = Phrase("{column} is empty", column=self.by.header)
            yield from ((i, _unusable(reason)) for i, text in enumerate(self.by.texts) if not text)


class Selection:
    """`values` has tested over predicted for every row, and `left_out` those that do not count."""

    def __init__(self, name: str, content: bytes | FreeTable, options: Options) -> None:
        typed = {
            "--tested": options.tested,
            "--values": options.values,
            "--predicted": options.predicted,
            "--nominal": with_decimal_point(options.nominal),
        }
        texts = [*typed.values(), options.where, options.by, *options.against]
        wanted = [each for text in texts if text for each in expressions.names_typed(text)]
        if isinstance(content, bytes):
            content = read_columns(name, content, wanted, options.sheet or None)
        self.table = table = content

        faults, terms = Faults(), []
        self.against: list[Expression] = []
        self.where: Expression | None = None
        self.by: FreeColumn | None = None
        for option, text in typed.items():
            with faults.gather(option):
                is_measured = option in ("--tested", "--values")
                read = expressions.measured if is_measured else expressions.number
                terms += [read(table, text)] if text else []
        for text in dict.fromkeys(options.against):
            with faults.gather("--against"):
                self.against.append(expressions.number(table, text))
        with faults.gather("--where"):
            self.where = expressions.condition(table, options.where) if options.where else None
        with faults.gather("--by"):
            self.by = table.column(options.by) if options.by else None
        faults.raise_if_any()

        self.measured, self.reference = terms[0], terms[1] if options.is_relative else None
        deciding = Terms(self.measured, self.reference, self.where, self.by)
        self.values = deciding.values
        self.stopped = np.zeros(len(table), bool) | np.asarray(self.measured.stopped, bool)
        # Measured values may be zero, as a year's snow is. A capacity of zero is a missing test.
        self.left_out = deciding.left_out(positive=bool(options.tested))

    @property
    def rows(self) -> Array:
        """The indices of the rows that count."""
        return np.setdiff1d(np.arange(len(self.table)), list(self.left_out))

    def groups(self) -> dict[str, Array]:
        """The rows of each group, under its first spelling. Case and spaces part no groups."""
        if self.by is None:
            return {}
        spellings: dict[str, str] = {}
        groups: dict[str, list[int]] = {}
        for index in self.rows:
            text = " ".join(self.by.texts[index].split())
            groups.setdefault(spellings.setdefault(loosely(text), text), []).append(index)
        if len(groups) > _MOST_GROUPS:
            raise InputError(
                Phrase(
                    "--by: {column} has {count} different values, and the limit is {most} groups. "
                    "Add a column of classes, or see whether they differ with --against.",
                    column=self.by.header,
                    count=len(groups),
                    most=_MOST_GROUPS,
                )
            )
        return {name: np.array(rows) for name, rows in groups.items()}

    @property
    def deciding(self) -> list[Expression]:
        """What decides whether a row counts, and its value."""
        return [each for each in (self.measured, self.reference, self.where) if each]

    @property
    def columns(self) -> list[FreeColumn]:
        """All that were read."""
        used = [c for e in (*self.deciding, *self.against) for c in (*e.columns, *e.text_columns)]
        return [c for c in self.table.columns if c is self.by or any(c is u for u in used)]

    @cached_property
    def specimens(self) -> list[str]:
        """Each row's name: what its first two columns of text hold."""
        of_text = (c.texts for c in self.table.columns if not c.is_numeric and any(c.texts))
        naming = list(islice(of_text, 2))
        rows = range(len(self.table))
        return [" ".join(texts[row][:40] for texts in naming).strip() for row in rows]

    def repeats(self) -> list[int]:
        """Rows that are an earlier one again. Only where specimens have names can that be told."""
        rows = self.rows.tolist()
        if len({self.specimens[row] for row in rows}) < _NAMED_SHARE * len(rows):
            return []
        if len({(self.specimens[row], self.values[row]) for row in rows}) == len(rows):
            return []  # which spares turning every cell into text
        firsts: dict[tuple[str, ...], int] = {}
        columns = [column.texts for column in self.table.columns]
        return [r for r in rows if firsts.setdefault(tuple(each[r] for each in columns), r) != r]

    def named(self, index: int) -> str:
        row, specimen = self.table.row_numbers[index], self.specimens[index]
        return f"{row} ({specimen})" if specimen else str(row)


def loosely(text: str) -> str:
    return re.sub(r"[\s\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())


def with_decimal_point(text: str) -> str:
    try:
        return repr(parse_number(text, set()))
    except InputError:
        return text


def _unusable(reason: Phrase) -> LeftOut:
    return LeftOut("unusable", reason)


def _faulty(term: Expression, wanted: Array) -> Iterator[tuple[Index, LeftOut]]:
    """The rows with a word, such as n/a, in place of a number.

    A value that cannot be read is refused. Such cells are seldom a fair share of the sample: they
    are the largest tests, or the ones with a remark.
    """
    for column in term.columns:
        is_fault = np.isnan(column.bounds) | (term.stopped is None)
        if unread := [why for i, why in column.unread.items() if wanted[i] and is_fault[i]]:
            remedy = Phrase(
                "Cells of {column} that cannot be read: {count}. Leaving them out could bias the "
                "result, so mend them, or empty them.",
                column=column.header,
                count=len(unread),
            )
            raise InputError(*unread[:_MOST_FAULTS], remedy)
        yield from ((i, _unusable(why)) for i, why in column.faults.items() if is_fault[i])


def _marked(term: Expression, wanted: Array) -> Iterator[tuple[Index, LeftOut]]:
    """The rows with −9999 or the like. A positive 9999 could be the one extreme, so we ask."""
    for column in term.columns:
        for index in np.flatnonzero(column.markers & wanted):
            found = {"column": column.header, "value": float(column.numbers[index])}
            reason = Phrase("{column} is {value}, the mark of a missing value", **found)
            if column.numbers[index] > 0:
                raise InputError(
                    Phrase(
                        "{place}: {column} is {value}, far above all else. If that marks a missing "
                        'value, add --where "{symbol} != {number}".',
                        place=column.place(int(index)),
                        symbol=column.symbol,
                        number=f"{column.numbers[index]:.10g}",
                        **found,
                    )
                )
            yield index, _unusable(reason)


def _empty(columns: tuple[FreeColumn, ...], among: Array) -> Iterator[tuple[Index, LeftOut]]:
    """An empty cell alone leaves no row out: where() may not need it."""
    empty = np.array([np.isnan(column.numbers) for column in columns]).reshape(-1, len(among))
    for index in np.flatnonzero(empty.any(0) & among):
        headers = [column.header for column, gap in zip(columns, empty, strict=True) if gap[index]]
        yield index, _unusable(Phrase("{column} is empty", column=headers))
