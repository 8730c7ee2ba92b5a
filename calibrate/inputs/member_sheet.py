"""A family's members from a spreadsheet: a row for each, and a column for each of its values."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from calibrate.errors import Faults
from calibrate.inputs import limits
from calibrate.inputs.columns import read_columns
from calibrate.inputs.free_column import FreeColumn
from calibrate.inputs.settings import WEIGHT, Entry, check_count
from calibrate.inputs.tables import fold
from calibrate.phrases import Phrase, joined, urgent

_NAMES = ("name", "nome", "member", "elemento")
_WEIGHTS = ("weight", "weights", "peso", "participacao")
_VARIANTS = r"variante?s?\d*"


@dataclass(frozen=True)
class MemberSheet:
    entries: list[Entry]
    warnings: list[Phrase]


@dataclass(frozen=True)
class Wanted:
    """`names` are those that the formulas read. A cell holds a number, or one of `factors`.

    Names of one letter differ by their case: d is a depth, and D the dead load. So only those of
    `either_case` may come from a column of the other case, and only if none has their own.
    """

    names: Collection[str]
    either_case: Collection[str]
    factors: Collection[str]
    weights: bool  # whether a column of weights is read. Under format 1 it was a remark


def read_members(file: str, content: bytes, sheet: str | None, wanted: Wanted) -> MemberSheet:
    table = read_columns(file, content, [*wanted.names, *_NAMES], sheet)
    check_count(len(table), limits.MEMBERS, Phrase("members"))
    entries: list[Entry] = [{} for _ in range(len(table))]
    faults, warnings = Faults(), [*table.warnings, *table.skipped]
    keys = [_name_of(column, wanted.names) for column in table.columns]
    lacking = set(wanted.names) - set(keys)
    for column, key in zip(table.columns, keys, strict=True):
        where = {"place": table.place(), "name": repr(column.header)}
        other = column.symbol.swapcase()
        if not key and other in lacking and other in wanted.either_case:
            key = other
            warnings.append(
                Phrase("{place}: the column {name} is read as {key}.", **where, key=key)
            )
        if key:
            if key in entries[0]:
                faults.append(_given_twice(table.place(), key))
            warnings += column.warnings
            for row, entry in enumerate(entries):
                entry[key] = _value(column, row, wanted.factors, faults)
        elif _has_weights(column) and wanted.weights and WEIGHT not in wanted.names:
            if WEIGHT in entries[0]:
                faults.append(_given_twice(table.place(), WEIGHT))
            warnings += column.warnings
            for row, entry in enumerate(entries):
                entry[WEIGHT] = _weight(column, row, faults)
        elif _has_weights(column) and WEIGHT not in wanted.names:
            unread = Phrase(
                "{place}: the column {name} is skipped, and all members count alike. If it says "
                "how much each counts, write format = 2 in the study.",
                **where,
            )
            warnings.append(urgent(unread))
        elif fold(column.header) in _NAMES:
            for entry, text in zip(entries, column.texts, strict=True):
                entry |= {"name": text} if text else {}
        elif re.fullmatch(_VARIANTS, fold(column.header)):
            for entry, text in zip(entries, column.texts, strict=True):
                variants = filter(None, map(str.strip, re.split(r"[;+]|, |,(?!\d)", text)))
                entry["variant"] = [*entry.get("variant", ()), *variants]
        else:
            skipped = Phrase(
                "{place}: no formula uses the column {name}, so it is skipped.", **where
            )
            hint = Phrase("If it holds the formulas' {key}, name it so.", key=other)
            warnings.append(joined(" ", [skipped, hint]) if other in lacking else skipped)
    faults.raise_if_any()
    return MemberSheet(entries, warnings)


def _given_twice(place: str, name: str) -> Phrase:
    return Phrase("{place}: two columns give {name}.", place=place, name=name)


def _has_weights(column: FreeColumn) -> bool:
    """With a unit other than %, as in "weight (kg/m)", it is the member's mass."""
    return fold(column.header) in _WEIGHTS


def _weight(column: FreeColumn, row: int, faults: Faults) -> float:
    if (weight := float(_value(column, row, (), faults))) < 0:
        faults.append(
            Phrase(
                "{place} ({name}): found {found}; expected a weight that is not negative.",
                place=column.place(row),
                name=column.header,
                found=weight,
            )
        )
    return weight


def _name_of(column: FreeColumn, names: Collection[str]) -> str | None:
    if exact := [name for name in (column.header, column.symbol) if name in names]:
        return exact[0]
    alike = [name for name in names if len(name) > 1 and fold(name) == fold(column.symbol)]
    return alike[0] if len(alike) == 1 else None


def _value(column: FreeColumn, row: int, factors: Collection[str], faults: Faults) -> float | str:
    if (text := column.texts[row]) in factors:
        return text
    if np.isnan(number := float(column.numbers[row])):
        empty = Phrase(
            "{place} ({name}): the cell is empty; expected a number.",
            place=column.place(row),
            name=column.header,
        )
        faults.append(column.faults.get(row, empty))
    return number
