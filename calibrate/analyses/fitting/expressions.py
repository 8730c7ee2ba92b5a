"""Columns, formulas and conditions over a laboratory's table.

A formula names a column by its header without the unit, or by any header in square brackets.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.inputs.columns import FreeTable
from calibrate.inputs.conditions import BRACKETED, QUOTED, Condition, RowFormula
from calibrate.inputs.formulas import NAME
from calibrate.inputs.free_column import FreeColumn
from calibrate.phrases import Phrase, joined


@dataclass(frozen=True)
class Expression:
    """A value for each row, and the columns that were read for it as numbers and as text.

    `stopped` marks the values that are only lower bounds. It is None if those were not allowed.
    """

    label: str
    values: Array
    columns: tuple[FreeColumn, ...]
    text_columns: tuple[FreeColumn, ...] = ()
    stopped: Array | None = None


def names_typed(text: str) -> Iterator[str]:
    """All that may be a column's name in it, by which the reader finds the header."""
    yield text
    yield from (header[1:-1] for header in re.findall(BRACKETED, text))
    yield from re.findall(NAME, re.sub(f"{BRACKETED}|{QUOTED}", " ", text))


def measured(table: FreeTable, text: str) -> Expression:
    """As `number`, but a cell may be a lower bound, as >2400 is of a test that was stopped."""
    found = number(table, text, 0.0)
    if all(np.isnan(column.bounds).all() for column in found.columns):
        return replace(found, stopped=np.zeros(len(table), bool))
    beyond = number(table, text, 1e-6).values
    if (falls := np.flatnonzero(beyond < found.values)).size:
        raise InputError(
            Phrase(
                "{place}: the test was stopped, but the formula falls as its value rises. Give the "
                "measurement itself, or a formula that grows with it.",
                place=table.place(int(falls[0])),
            )
        )
    return replace(found, stopped=beyond > found.values)


def _numbers(column: FreeColumn, beyond: float | None) -> Array:
    """With its bounds too, raised by the fraction `beyond`, unless that is None."""
    if beyond is None:
        return column.numbers
    return np.fmax(column.numbers, column.bounds + beyond * np.fmax(np.abs(column.bounds), 1e-9))


def number(table: FreeTable, text: str, beyond: float | None = None) -> Expression:
    """A column, or else a formula."""
    column = next((c for c in table.columns if c.header.strip() == text.strip()), None)
    if column is None:
        try:
            return _worked_out(table, RowFormula(text), text, beyond)
        except InputError:
            # Headers match without their punctuation, but b*d is not the column b/d.
            column = table.find(text)
            signs = set(text) & set("+-*/")
            if column is None and not signs and not re.search(r"\w\(|\[", text):
                table.column(text)
            if column is None or not signs <= set(column.header):
                raise
    return Expression(column.header, _numbers(column, beyond), (column,))


def condition(table: FreeTable, text: str) -> Expression:
    return _worked_out(table, Condition(text), text, None)


def _worked_out(
    table: FreeTable, formula: RowFormula, text: str, beyond: float | None
) -> Expression:
    numbers, texts = (
        {name: _column(table, name) for name in names}
        for names in (formula.names, formula.text_names)
    )
    values = formula(
        {name: _numbers(column, beyond) for name, column in numbers.items()},
        {name: column.texts for name, column in texts.items()},
    )
    columns, text_columns = (tuple(dict.fromkeys(each.values())) for each in (numbers, texts))
    is_a_column = isinstance(formula.tree, str)
    label = columns[0].header if is_a_column and columns else " ".join(text.split())
    return Expression(label, np.broadcast_to(values, len(table)), columns, text_columns)


def _column(table: FreeTable, name: str) -> FreeColumn:
    try:
        return table.column(name[1:-1] if re.fullmatch(BRACKETED, name) else name)
    except InputError as error:
        # A shell may have eaten the quotation marks.
        texts = (text for c in table.columns if not c.is_numeric for text in c.texts)
        if name.casefold() not in map(str.casefold, texts):
            raise
        hint = Phrase("If {name} is text, put it in quotation marks.", name=name)
        raise InputError(joined(" ", [*error.faults, hint])) from None
