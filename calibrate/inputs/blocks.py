"""The tables of a sheet whose column names are known: their columns, and what is a note."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache
from typing import ClassVar

from calibrate.errors import Faults
from calibrate.inputs.records import Record, shorten
from calibrate.inputs.sheets.cells import (
    Cell,
    Row,
    Sheet,
    Unusable,
    as_text,
    fold,
    is_blank,
    looks_numeric,
)
from calibrate.inputs.sheets.headers import FEWEST_NAMES, field_spelt
from calibrate.phrases import Phrase


class TableRecord(Record):
    """A row of a table. Its first field names it."""

    other_headers: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    identity: ClassVar[tuple[str, ...]] = ("name",)
    never_percent: ClassVar[tuple[str, ...]] = ()
    fractions: ClassVar[tuple[str, ...]] = ()  # their header may say that they are in per cent
    newer: ClassVar[tuple[str, ...]] = ()  # stored sheets may hold remarks under these names
    tolerates_remarks: ClassVar[bool] = False  # whether text under those names is skipped
    unread: ClassVar[tuple[str, ...]] = ()  # fields and headers that an older release did not know
    repeats_merged_cells: ClassVar[bool] = True
    needs_one_of: ClassVar[tuple[tuple[str, ...], ...]] = ()


Model = type[TableRecord]


@cache
def spellings_of(model: Model) -> dict[str, str]:
    names = {name: (name, *model.other_headers.get(name, ())) for name in model.model_fields}
    return {
        fold(header): name
        for name, headers in names.items()
        for header in headers
        if name not in model.unread and header not in model.unread
    }


@cache
def numeric_fields(model: Model) -> frozenset[str]:
    fields = model.model_fields.items()
    return frozenset(k for k, f in fields if re.search(r"\b(float|int)\b", str(f.annotation)))


def matters(model: Model, key: str) -> bool:
    """Whether a result can depend on the column. The others are remarks."""
    required = model.model_fields[key].is_required()
    return required or key in numeric_fields(model) or key in model.identity


def field_of(model: Model, cell: Cell) -> str | None:
    return field_spelt(spellings_of(model), cell)


@dataclass
class Block:
    """A header and the rows below it."""

    model: Model
    sheet: Sheet
    header: Row
    lines: int  # of the header
    rows: list[Row] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # A column in per cent beside a plain one only restates it.
        for index, cell in sorted(enumerate(self.header.cells), key=lambda c: "%" in str(c[1])):
            key = field_of(self.model, cell)
            if key and ("%" not in str(cell) or key in self.model.fractions):
                self.columns.setdefault(key, index)

    def in_percent(self, key: str) -> bool:
        return "%" in as_text(self.header[self.columns[key]])

    def missing(self) -> list[str]:
        required = [(key,) for key, each in self.model.model_fields.items() if each.is_required()]
        groups = (*required, *self.model.needs_one_of)
        return [group[0] for group in groups if not self.columns.keys() & set(group)]

    def is_glossary(self) -> bool:
        """A table of notes that shares some names with ours, such as variable, unit and source."""
        if not self.missing():
            return False
        older = self.columns.keys() - set(self.model.newer)
        if len(older) < FEWEST_NAMES:
            return True
        if older & numeric_fields(self.model):
            return False
        essential = {key for key in older if self.model.model_fields[key].is_required()} - {"name"}
        return not (essential and any(looks_numeric(c) for row in self.rows for c in row.cells))

    def is_remark(self, row: Row) -> bool:
        """Prose, a heading or a stray cell. A lone name is a row left unfinished."""
        own = row.own()
        filled = {k: own[i] for k, i in self.columns.items() if not is_blank(own.get(i))}
        if not any(matters(self.model, key) for key in filled):
            return True
        shown = (row[index] for index in self.columns.values())
        if len(filled) > 2 or any(looks_numeric(c) or isinstance(c, Unusable) for c in shown):
            return False
        name = as_text(row[self.columns["name"]]) if "name" in self.columns else ""
        is_heading = len(filled) == 1 and name.isalpha() and len(name) > 3 and name[0].isupper()
        return is_heading or not name.isidentifier()

    def is_stray_number(self, row: Row) -> bool:
        """A lone number in a row with no name, such as a sum worked out under the table."""
        filled = [key for key, index in self.columns.items() if not is_blank(row[index])]
        return len(filled) == 1 and filled[0] in numeric_fields(self.model)

    def check_header(self, faults: Faults) -> list[Phrase]:
        """Add the header's faults, and give its warnings."""
        warnings = []
        for index, cell in enumerate(self.header.cells):
            if isinstance(cell, str) and index not in self.columns.values():
                key, fault = self._slip(cell, self.sheet.place(self.header.number, index))
                if key in self.model.newer:
                    warnings.append(fault)
                elif key and matters(self.model, key):
                    faults.append(fault)
        place = self.sheet.place(self.header.number)
        faults += [
            Phrase("{place}: the column {name} is missing.", place=place, name=repr(key))
            for key in self.missing()
        ]
        return warnings

    def _slip(self, header: str, place: str) -> tuple[str | None, Phrase]:
        """The field that a column which is not read was likely meant for, and what is wrong."""
        key, found = field_of(self.model, header), shorten(header)
        if key and "%" in header:
            return None if key in self.columns else key, Phrase(
                "{place}: found the column {found}. Put % in the cells, not in the header.",
                place=place,
                found=found,
            )
        if key:
            return key, Phrase("{place}: found a second column for {name}.", place=place, name=key)
        absent = {text: k for text, k in spellings_of(self.model).items() if k not in self.columns}
        near = get_close_matches(fold(header[:100]), absent, n=1, cutoff=0.8)
        key = absent[near[0]] if near else None
        return key, Phrase(
            "{place}: found the column {found}. Did you mean {name}? If not, rename it.",
            place=place,
            found=found,
            name=repr(key),
        )
