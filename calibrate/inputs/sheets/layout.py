"""Which rows of a table with the user's own column names are data."""

from dataclasses import dataclass, field, replace

from calibrate.inputs.sheets.cells import Row, Sheet, fold, is_blank, looks_numeric
from calibrate.inputs.sheets.headers import Header, OwnNames, case_twins, find_headers, is_units
from calibrate.inputs.sheets.notices import spans
from calibrate.inputs.sheets.summaries import summary_rows
from calibrate.phrases import Phrase


@dataclass
class Layout:
    sheet: Sheet
    header: Row
    names: dict[int, str]  # by column
    matches: int  # how many of the wanted names it has
    rows: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)
    warnings: list[Phrase] = field(default_factory=list)

    @property
    def numbers(self) -> int:
        return sum(looks_numeric(cell) for row in self.rows[:1000] for cell in row.cells)


def lay_out(sheet: Sheet, names: OwnNames) -> Layout | None:
    if not (headers := find_headers(sheet.rows, names)):
        return None
    first = headers[0]
    layout = Layout(sheet, first.row, first.names, names.matches(first))
    layout.remarks += [row for row in sheet.rows if row.number < first.row.number]
    for header in headers:
        if header is not first:
            layout.remarks.append(header.row)
        if header.moved and (twins := case_twins(first)):
            layout.warnings.append(
                Phrase(
                    "{place}: the header comes again with a change, and the rows below it are "
                    "read by the new one. Version 0.1.0 could mix up the columns {columns} there.",
                    place=sheet.place(header.row.number),
                    columns=[*map(repr, twins)],
                )
            )
        for row in header.rows:
            if _is_remark(row, first.names):
                layout.remarks.append(row)
            else:
                layout.rows.append(_in_first_order(row, header))
    _leave_out_summaries(layout)
    return layout if layout.rows else None


def _in_first_order(row: Row, header: Header) -> Row:
    if (moved := header.moved) is None:
        return row
    columns = range(max(header.names) + 1)
    return replace(row, cells=[row[moved[i]] if i in moved else None for i in columns])


def _leave_out_summaries(layout: Layout) -> None:
    summaries, doubtful = summary_rows(layout.rows)
    if doubtful:
        layout.warnings.append(
            Phrase(
                "{place}: these rows are labelled like a mean or a total, but do not hold that of "
                "the rows above, so they are read as data: {rows}. Delete any that is a summary.",
                place=layout.sheet.place(),
                rows=spans(sorted(doubtful)),
            )
        )
    if summaries:
        layout.rows = [row for row in layout.rows if row.number not in summaries]
        layout.warnings.append(
            Phrase(
                "{place}: these rows are taken for summaries, such as a mean or a total, and are "
                "left out: {rows}.",
                place=layout.sheet.place(),
                rows=spans(sorted(summaries)),
            )
        )


def _is_remark(row: Row, names: dict[int, str]) -> bool:
    """No values, or units, or one cell of prose.

    A lone name, or a word in place of a number, is a row left unfinished.
    """
    filled = [cell for i, cell in row.own().items() if i in names and not is_blank(cell)]
    if not filled or is_units(row):
        return True
    if len(filled) > 1 or not isinstance(text := filled[0], str) or looks_numeric(text):
        return False
    if not fold(text):  # a rule of dashes or the like
        return True
    in_column_of_names = row[min(names)] == text and len(names) > 1
    return len(text.split()) > (2 if in_column_of_names else 3) or ":" in text
