"""Records from the tables of a spreadsheet, as people really type them.

A table starts at a row of column names, on any sheet and below any title. A sheet with no such row
is taken for notes. What could be read in two ways is refused, with its cell.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from calibrate.errors import Faults, InputError, suggest
from calibrate.inputs.blocks import Block, TableRecord, matters, numeric_fields, spellings_of
from calibrate.inputs.numbers import decimal_marks, number_in
from calibrate.inputs.records import explain, shorten
from calibrate.inputs.sheets import notices, read_sheets
from calibrate.inputs.sheets.cells import (
    Cell,
    Percent,
    Row,
    Sheet,
    Unusable,
    as_text,
    fold,
    is_blank,
    looks_numeric,
)
from calibrate.inputs.sheets.delimited import long_rows, split_numbers
from calibrate.inputs.sheets.headers import FixedNames, Header, find_headers
from calibrate.phrases import Phrase, joined

__all__ = [
    "RecordTable",
    "TableRecord",
    "choose",
    "fold",
    "read_records",
    "read_table",
    "read_tables",
]

_NOTES_TRIED = 200  # rows of a sheet

T = TypeVar("T", bound=TableRecord)


@dataclass(frozen=True)
class SpareColumn:
    """A column that is not read. `rows` are the places of those that have a number in it."""

    place: str
    header: str
    rows: list[str]


@dataclass
class RecordTable(Generic[T]):
    """The good rows by their place in the file, and the names of the others."""

    rows: dict[str, T] = field(default_factory=dict)
    faulty_names: set[str] = field(default_factory=set)
    faults: Faults = field(default_factory=Faults)
    warnings: list[Phrase] = field(default_factory=list)
    skipped: list[Phrase] = field(default_factory=list)  # sheets, columns and rows not read
    headers: dict[str, str] = field(default_factory=dict)  # as typed, for each field that has one
    spare_columns: list[SpareColumn] = field(default_factory=list)
    has_merged_cells: bool = False


def read_tables(models: Sequence[type[T]], name: str, content: bytes) -> list[RecordTable[T]]:
    """A table for each model. A header belongs to the model that knows most of its columns.

    Faults of single rows are gathered in the tables; one that spoils the file is raised. The first
    table tells what was skipped.
    """
    names = FixedNames([spellings_of(model) for model in models])
    sheets = read_sheets(name, content, names.table_length)
    found = [
        _block(models[header.kind], sheet, header)
        for sheet in sheets
        for header in find_headers(sheet.rows, names)
    ]
    # With no other table, the user is told what a glossary lacks to be one.
    found = [block for block in found if not block.is_glossary()] or found
    blocks = [block for block in found if block.rows] or found
    spoilt = Faults()
    tables: dict[type[TableRecord], RecordTable[T]] = {model: RecordTable() for model in models}
    for block in blocks:
        tables[block.model].warnings += _check(block, spoilt)
    if not found:
        spoilt.append(
            Phrase(
                "{file}: no row of column names was found; expected {names}.",
                file=name,
                names=", ".join(list(models[0].model_fields)[:8]),
            )
        )
    elif not any(block.rows for block in blocks):
        spoilt.append(Phrase("{file}: there are no rows below the column names.", file=name))
    spoilt.raise_if_any()
    for model in models:
        _fill(tables[model], model, [block for block in blocks if block.model is model])
    for sheet in sheets:
        own = [block for block in blocks if block.sheet is sheet]
        tables[models[0]].skipped += _skipped(sheet, own)
        above = [row for row in sheet.rows if not own or row.number < own[0].header.number]
        tables[models[0]].warnings += _headless(sheet, above, blocks[0])
    return list(tables.values())


def read_table(model: type[T], name: str, content: bytes) -> RecordTable[T]:
    return read_tables([model], name, content)[0]


def read_records(model: type[T], name: str, content: bytes) -> list[T]:
    table = read_table(model, name, content)
    table.faults.raise_if_any()
    return list(table.rows.values())


def _block(model: type[T], sheet: Sheet, header: Header) -> Block:
    block = Block(model, sheet, header.row, header.lines)
    rows = [row for row in header.rows if not block.is_remark(row)]
    block.rows = rows if model.repeats_merged_cells else [*map(_unmerged, rows)]
    return block


def _unmerged(row: Row) -> Row:
    return replace(row, cells=[*map(row.own().get, range(len(row.cells)))])


def _check(block: Block, faults: Faults) -> list[Phrase]:
    """Add the faults that spoil a whole table, drop its stray numbers, and give its warnings."""
    sheet, warnings = block.sheet, block.check_header(faults)
    warnings += [
        Phrase("{place}: a number with no name is not read.", place=sheet.place(row.number))
        for row in block.rows
        if block.is_stray_number(row)
    ]
    block.rows = [row for row in block.rows if not block.is_stray_number(row)]
    numeric = {i for key, i in block.columns.items() if key in numeric_fields(block.model)}
    beside_text = {i for i in numeric if i + 1 not in numeric}
    warnings += long_rows(sheet, block.header, block.rows, numeric, faults)
    return [*warnings, *split_numbers(sheet, block.header, block.rows, beside_text)]


def _skipped(sheet: Sheet, blocks: list[Block]) -> list[Phrase]:
    if not blocks:
        return [notices.skipped_sheet(sheet)]
    skipped, read = [], set()
    for block in blocks:
        filled = {index for row in (block.header, *block.rows) for index in row.own()}
        unread = sorted(filled - set(block.columns.values()))
        skipped += [notices.skipped_column(sheet, block.header, index) for index in unread]
        read |= {row.number for row in block.rows}
        read |= set(range(block.header.number, block.header.number + block.lines))
    return skipped + notices.skipped_rows(sheet, [r for r in sheet.rows if r.number not in read])


def _headless(sheet: Sheet, rows: list[Row], like: Block) -> list[Phrase]:
    """Rows that are taken for notes, but would be good under the header of another table."""
    numbered = (row for row in rows[:_NOTES_TRIED] if any(map(looks_numeric, row.cells)))
    good = [row.number for row in numbered if _record(like.model, like, row, set())[0]]
    warning = Phrase(
        "{place}: these rows are not read, as no row of column names is above them: {rows}.",
        place=sheet.place(),
        rows=notices.spans(good),
    )
    return [warning] if good else []


def _fill(table: RecordTable[T], model: type[T], blocks: list[Block]) -> None:
    numeric = numeric_fields(model) - set(model.newer)
    marks = decimal_marks(
        [row[i] for b in blocks for k, i in b.columns.items() if k in numeric for row in b.rows]
    )
    seen: dict[tuple[str, ...], str] = {}
    for block in _without_drafts(table, blocks):
        sheet = block.sheet
        table.headers |= {key: as_text(block.header[i]) for key, i in block.columns.items()}
        table.spare_columns += _spare_columns(block)
        table.has_merged_cells |= any(row.merged for row in block.rows)
        used = {key: index for key, index in block.columns.items() if matters(model, key)}
        table.warnings += notices.unseen_rows(sheet, block.rows, list(used.values()))
        table.warnings += notices.unseen_cells(sheet, block.rows, used)
        for row in block.rows:
            place, identity = sheet.place(row.number), _identity(block, row)
            record, faults, remarks = _record(model, block, row, marks)
            if identity[0] and seen.setdefault(_key(identity), place) != place:
                faults[model.identity[0]] = Phrase(
                    "found {name} again; it is also in {place}.",
                    name=repr(" ".join(identity).strip()),
                    place=seen[_key(identity)],
                )
            for messages, texts in ((table.faults, faults), (table.warnings, remarks)):
                messages.extend(
                    notices.about(sheet.place(row.number, block.columns.get(key)), key, text)
                    for key, text in texts.items()
                )
            if faults or record is None:
                table.faulty_names.add(identity[0])
            else:
                table.rows[place] = record


def _spare_columns(block: Block) -> list[SpareColumn]:
    sheet, header = block.sheet, block.header
    return [
        SpareColumn(
            sheet.place(header.number, index),
            as_text(cell),
            [sheet.place(row.number) for row in block.rows if looks_numeric(row[index])],
        )
        for index, cell in header.own().items()
        if index not in block.columns.values()
    ]


def _identity(block: Block, row: Row) -> list[str]:
    columns = block.columns
    return [as_text(row[columns[key]]) if key in columns else "" for key in block.model.identity]


def _key(identity: list[str]) -> tuple[str, ...]:
    # Names of one letter differ by their case: d is a depth, and D the dead load.
    return tuple(part if len(part) == 1 else fold(part) for part in identity)


def _without_drafts(table: RecordTable[T], blocks: list[Block]) -> list[Block]:
    """A hidden row gives way to one of the same name that is shown."""

    def is_hidden(block: Block, row: Row) -> bool:
        return block.sheet.hidden or row.number in block.sheet.hidden_rows

    shown = {_key(_identity(b, row)) for b in blocks for row in b.rows if not is_hidden(b, row)}
    for block in blocks:
        hidden = (row for row in block.rows if is_hidden(block, row))
        if drafts := {row.number for row in hidden if _key(_identity(block, row)) in shown}:
            block.rows = [row for row in block.rows if row.number not in drafts]
            table.warnings.append(
                Phrase(
                    "{place}: these hidden rows are not read, as rows that are shown have the "
                    "same names: {rows}.",
                    place=block.sheet.place(),
                    rows=notices.spans(sorted(drafts)),
                )
            )
    return blocks


def _record(
    model: type[T], block: Block, row: Row, marks: set[str]
) -> tuple[T | None, dict[str, str], dict[str, str]]:
    """The row's record, then its faults and its warnings by column."""
    values: dict[str, Any] = {}
    faults: dict[str, str] = {}
    optional = model.newer if model.tolerates_remarks else ()
    for key, index in block.columns.items():
        if is_blank(cell := row[index]):
            continue
        try:
            if key in numeric_fields(model):
                values[key] = _number(block, key, cell, marks)
            elif not isinstance(cell, Unusable):
                values[key] = as_text(cell)
            elif matters(model, key):
                faults[key] = Phrase("found {found}; expected text.", found=cell.found)
        except InputError as error:
            faults[key] = error.faults[0]
            if key not in optional:
                values[key] = str(cell)  # so that the model does not report it as missing too
    remarks = {key: faults[key] for key in optional if key in faults}
    record = None
    try:
        record = model.model_validate(values)
    except ValidationError as failure:
        for each in failure.errors():
            faults.setdefault(str(each["loc"][0]) if each["loc"] else "name", explain(model, each))
    if record is None or faults.keys() != remarks.keys():
        return None, faults, {}
    remark = Phrase("The cell is taken for a remark, and is not read.")
    return record, {}, {key: joined(" ", [fault, remark]) for key, fault in remarks.items()}


def _number(block: Block, key: str, cell: Cell, marks: set[str]) -> float:
    number = number_in(cell, marks)
    has_sign = isinstance(cell, Percent) or as_text(cell).endswith("%")
    if has_sign and key in block.model.never_percent and number:
        found = shorten(f"{100 * cell:g}%" if isinstance(cell, float) else cell)
        raise InputError(Phrase("found {found}; expected a number in the row's unit.", found=found))
    if has_sign or not number or not block.in_percent(key):
        return number
    # Under "CV (%)", a column of 0.12 and 0.25 more likely holds fractions than tiny percentages.
    column = (as_text(row[block.columns[key]]) for row in block.rows)
    if not any(looks_numeric(c) and "%" not in c and c[0] not in "0.," for c in column):
        raise InputError(
            Phrase(
                "found {found} under a header with %, which could be either. Put % in the cells, "
                "not in the header.",
                found=shorten(cell),
            )
        )
    return float(f"{number / 100:.15g}")


def choose(found: str, spellings: Mapping[str, tuple[str, ...]]) -> str:
    """The choice that `found` spells, for a validator."""
    for choice, others in spellings.items():
        if fold(found) in map(fold, (choice, *others)):
            return choice
    unknown = Phrase("found {found}, which is not known.", found=shorten(found))
    raise ValueError(joined(" ", [unknown, suggest(found, spellings)]))
