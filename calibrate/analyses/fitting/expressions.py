"""Columns, formulas and conditions over a laboratory's table.

A formula names a column by its header without the unit, or by any header in square brackets.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.inputs.columns import Column, FreeTable
from calibrate.inputs.conditions import Condition
from calibrate.inputs.formulas import NAME, Formula
from calibrate.phrases import Phrase, joined

_QUOTED = r"\"[^\"]*\"|'[^']*'"
_BRACKETED = r"\[((?:[^\[\]]|\[[^\[\]]*\])*)\]"
# The first argument of where(), with up to two levels of parentheses in it.
_FIRST_OF_WHERE = re.compile(
    rf"(?<=\bwhere\()(?:{_QUOTED}|[^(),\"']|\((?:[^()]|\([^()]*\))*\))++(?=,)"
)
_BEYOND_A_FORMULA = re.compile(r"[\"']|(?<![<>])=|<>|\b(and|or|not)\b|[<>].*[<>]")


@dataclass(frozen=True)
class Expression:
    """A value for each row, and the columns that were read for it as numbers and as text.

    `stopped` marks the values that are only lower bounds. It is None if those were not allowed.
    """

    label: str
    values: Array
    columns: tuple[Column, ...]
    text_columns: tuple[Column, ...] = ()
    stopped: Array | None = None


def names_typed(text: str) -> Iterator[str]:
    """All that may be a column's name in it, by which the reader finds the header."""
    yield text
    yield from re.findall(_BRACKETED, text)
    yield from re.findall(NAME, re.sub(f"{_BRACKETED}|{_QUOTED}", " ", text))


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


def _numbers(column: Column, beyond: float | None) -> Array:
    """With its bounds too, raised by the fraction `beyond`, unless that is None."""
    if beyond is None:
        return column.numbers
    return np.fmax(column.numbers, column.bounds + beyond * np.fmax(np.abs(column.bounds), 1e-9))


def number(table: FreeTable, text: str, beyond: float | None = None) -> Expression:
    """A column, or else a formula."""
    column = next((c for c in table.columns if c.header.strip() == text.strip()), None)
    if column is None:
        try:
            return _Scope(table, beyond).formula(text)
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
    scope = _Scope(table)
    return scope.expression(text, scope.holds(scope.plain(text)))


class _Scope:
    def __init__(self, table: FreeTable, beyond: float | None = None) -> None:
        self._table, self._beyond = table, beyond
        self._bracketed: dict[str, Column] = {}
        self._tests: dict[str, Array] = {}
        self._numbers: dict[int, Column] = {}
        self._texts: dict[int, Column] = {}

    def expression(self, text: str, values: Array) -> Expression:
        values = np.broadcast_to(values, len(self._table))
        columns = tuple(self._numbers.values())
        named = len(columns) == 1 and re.fullmatch(f"{NAME}|{_BRACKETED}", text.strip())
        label = columns[0].header if named else " ".join(text.split())
        return Expression(label, values, columns, tuple(self._texts.values()))

    def plain(self, text: str) -> str:
        """With a name in place of each header in brackets."""

        def named(found: re.Match[str]) -> str:
            if found[1] is None:
                return found[0]
            name = _unused("column", text, len(self._bracketed))
            self._bracketed[name] = self._table.column(found[1])
            return name

        return re.sub(f"{_QUOTED}|{_BRACKETED}", named, text)

    def formula(self, text: str) -> Expression:
        def tested(found: re.Match[str]) -> str:
            if not _BEYOND_A_FORMULA.search(found[0]):
                return found[0]
            name = _unused("condition", text, len(self._tests))
            self._tests[name] = self.holds(found[0])
            return f"{name} > 0"

        formula = Formula(_FIRST_OF_WHERE.sub(tested, self.plain(text)))
        names = [name for name in formula.names if name not in self._tests]
        numbers = {name: self._read(name) for name in names}
        return self.expression(text, formula(numbers | self._tests))

    def holds(self, text: str) -> Array:
        test = Condition(text)
        return test(
            {name: self._read(name) for name in test.names},
            {name: self._column(name, self._texts).texts for name in test.text_names},
        )

    def _read(self, name: str) -> Array:
        return _numbers(self._column(name, self._numbers), self._beyond)

    def _column(self, name: str, used: dict[int, Column]) -> Column:
        try:
            column = self._bracketed[name] if name in self._bracketed else self._table.column(name)
        except InputError as error:
            # A shell may have eaten the quotation marks.
            texts = (text for c in self._table.columns if not c.is_numeric for text in c.texts)
            if name.casefold() not in map(str.casefold, texts):
                raise
            hint = Phrase("If {name} is text, put it in quotation marks.", name=name)
            raise InputError(joined(" ", [*error.faults, hint])) from None
        return used.setdefault(id(column), column)


def _unused(stem: str, text: str, count: int) -> str:
    while stem in text:
        stem += "_"
    return f"{stem}{count + 1}"
