"""Where a table with unknown column names lies on its sheet, and which of its rows are data."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

from calibrate.inputs.sheets.cells import (
    BRACKETS,
    Cell,
    Row,
    Sheet,
    as_text,
    bare,
    fold,
    is_blank,
    looks_numeric,
)
from calibrate.inputs.sheets.notices import spans
from calibrate.inputs.sheets.summaries import summary_rows
from calibrate.phrases import Phrase

_UNIT = re.compile(
    rf"{BRACKETS}|[-–—%‰°]|°C|(([kMG]?(N|Pa)|kgf|tf|[mck]?m|k?g|t|in|ft|kips?|[kp]si|lbf?|s|h|"
    r"d|days|dias|years|anos)\^?[234²³⁴]?[/.·* ]?){1,3}",
    re.IGNORECASE,
)
_HEADER_WITHIN = 200  # rows that are not empty

# From the strictest. Case goes last, because d and D may both be columns.
SPELLINGS: tuple[Callable[[str], str], ...] = (
    lambda text: " ".join(text.split()),
    lambda text: re.sub(r"[\W_]", "", text),
    lambda text: re.sub(r"[\W_]", "", bare(text)),
    fold,
    lambda text: fold(bare(text)),
)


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


def lay_out(sheet: Sheet, wanted: Collection[str]) -> Layout | None:
    rows = sheet.rows
    headers = [_header(rows, at) for at in range(min(len(rows) - 1, _HEADER_WITHIN))]

    def merit(at: int) -> tuple[int, int, bool]:
        """A header has the wanted names, or else names the most columns of the rows below."""
        names, start = headers[at]
        below = rows[start : start + 3]
        texts = [i for i, name in names.items() if not looks_numeric(name)]
        if not below or 2 * len(texts) <= len(names):
            return _matches(names, wanted) if below else 0, 0, False
        over_numbers = any(looks_numeric(below[0][i]) for i in texts)
        filled = sum(any(row[i] is not None for row in below) for i in names)
        return _matches(names, wanted), filled, over_numbers

    at = max(range(len(headers)), key=merit, default=None)
    if at is None or not any(merit(at)):
        return None
    names, start = headers[at]
    layout = Layout(sheet, rows[at], names, merit(at)[0], remarks=rows[:at])
    _sort_rows(layout, rows[start:])
    return layout if layout.rows else None


def _matches(names: dict[int, str], wanted: Collection[str]) -> int:
    spelt = {spelling(name) for name in names.values() for spelling in SPELLINGS[-2:]} - {""}
    return sum(fold(name) in spelt for name in wanted)


def _header(rows: Sequence[Row], at: int) -> tuple[dict[int, str], int]:
    """The names that row `at` would give, with the lines beside it, and where its data start."""
    row = rows[at]
    names = {i: " ".join(text.split()) for i, c in enumerate(row.cells) if (text := as_text(c))}
    above = rows[at - 1] if at and rows[at - 1].number == row.number - 1 else None
    if above and len(above.own()) > 1 and not any(map(looks_numeric, [*above.cells, *row.cells])):
        counts = Counter(names.values())
        for i in range(max(len(above.cells), len(row.cells))):
            # A group's name, such as "Tested", stands over the first of its columns.
            group = next((text for j in range(i, -1, -1) if (text := as_text(above[j]))), "")
            if i not in names and as_text(above[i]):
                names[i] = group
            elif i in names and counts[names[i]] > 1:
                names[i] = f"{group} {names[i]}".strip()
    if at + 1 < len(rows) and _is_units(below := rows[at + 1]):
        for i, unit in below.own().items():
            if i in names and (text := as_text(unit).strip("()[]-–— ")):
                names[i] += f" ({text})"
        return dict(sorted(names.items())), at + 2
    return dict(sorted(names.items())), at + 1


def _is_units(row: Row) -> bool:
    cells = [c for c in row.own().values() if fold(str(c)) not in ("unit", "units", "unidade")]
    units = [cell for cell in cells if isinstance(cell, str) and _UNIT.fullmatch(cell)]
    # Single letters are more likely names: d, h, N, s, t.
    sure = any(len(unit) > 1 or not unit.isalpha() for unit in units)
    return sure and len(units) == len(cells)


def _sort_rows(layout: Layout, body: Sequence[Row]) -> None:
    names, header = layout.names, layout.header
    own = {fold(as_text(cell)): i for i, cell in enumerate(header.cells) if i in names}
    order: dict[int, int] | None = None  # where the columns are, under a header that came again
    first = min(names)
    for row in body:
        texts = {fold(c): i for i, c in row.own().items() if isinstance(c, str) and c[0] > "9"}
        again = {own[text]: i for text, i in texts.items() if text and text in own}
        if 2 * len(again) > len(names) and not any(isinstance(c, float) for c in row.cells):
            in_place = all(i == at for i, at in again.items()) or row.cells == header.cells
            order = None if in_place and len(again) == len(own) else again
            layout.remarks.append(row)
            continue
        filled = [c for i, c in row.own().items() if i in names and not is_blank(c)]
        if not filled or _is_prose(filled, row, first, len(names)) or _is_units(row):
            layout.remarks.append(row)
        elif order is None:
            layout.rows.append(row)
        else:
            cells = [row[order[i]] if i in order else None for i in range(max(names) + 1)]
            layout.rows.append(replace(row, cells=cells))
    summaries, namesakes = summary_rows(layout.rows)
    if namesakes:
        layout.warnings.append(
            Phrase(
                "{place}: these rows are labelled like a mean or a total, but do not hold that of "
                "the rows above, so they are read as data: {rows}. Delete any that is a summary.",
                place=layout.sheet.place(),
                rows=spans(sorted(namesakes)),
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


def _is_prose(filled: list[Cell], row: Row, first: int, width: int) -> bool:
    """One cell of words. A lone name, or a word in place of a number, is a row left unfinished."""
    if len(filled) > 1 or not isinstance(text := filled[0], str) or looks_numeric(text):
        return False
    if not fold(text):  # a rule of dashes or the like
        return True
    return len(text.split()) > (2 if row[first] == text and width > 1 else 3) or ":" in text
