"""Where the headers of a sheet are, and which rows stand under each.

`find_headers` serves every table that users type. Its argument says whose the column names are,
ours (`FixedNames`) or the user's (`OwnNames`). The two cannot share their rules. A row with three
of our names is surely a header, wherever it stands. With the user's names, any row of words could
be one, so only the likeliest is taken. Nor may either borrow the other's way of joining two lines:
a stored sheet would then have a column read that was a remark, and give another result.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from calibrate.inputs.sheets.cells import BRACKETS, Cell, Row, as_text, bare, fold, looks_numeric

FEWEST_NAMES = 3  # of ours, that make a row a header
_HEADER_WITHIN = 200  # rows that are not empty
_UNIT = re.compile(
    rf"{BRACKETS}|[-–—%‰°]|°C|(([kMG]?(N|Pa)|kgf|tf|[mck]?m|k?g|t|in|ft|kips?|[kp]si|lbf?|s|h|"
    r"d|days|dias|years|anos)\^?[234²³⁴]?[/.·* ]?){1,3}",
    re.IGNORECASE,
)

Spellings = Mapping[str, str]  # the field that each header stands for, by its folded text


@dataclass
class Header:
    row: Row
    names: dict[int, str]  # what each column holds
    lines: int = 1
    kind: int = 0  # which table it heads, where several are sought
    moved: dict[int, int] | None = None  # in a repeat: where the first header's columns now are
    rows: list[Row] = field(default_factory=list)  # down to the next header


def find_headers(rows: Sequence[Row], names: "FixedNames | OwnNames") -> list[Header]:
    """The rows above the first header are under none."""
    headers: list[Header] = []
    at = names.start(rows)
    while at < len(rows):
        if header := names.header_at(rows, at, headers):
            headers.append(header)
        elif headers:
            headers[-1].rows.append(rows[at])
        at += header.lines if header else 1
    return headers


@dataclass(frozen=True)
class FixedNames:
    """Each header starts a table, of the kind that knows most of its names."""

    kinds: Sequence[Spellings]

    def start(self, rows: Sequence[Row]) -> int:
        """The place of the first header, or the end if there is none."""
        return next((at for at in range(len(rows)) if self.header_at(rows, at)), len(rows))

    def header_at(
        self, rows: Sequence[Row], at: int, earlier: Sequence[Header] = ()
    ) -> Header | None:
        best, most = None, FEWEST_NAMES - 1
        for kind, spellings in enumerate(self.kinds):
            if _fields(spellings, rows[at]):
                both = _with_line_below(spellings, rows, at)
                row, lines = (both, 2) if both else (rows[at], 1)
                names = _fields(spellings, row)
                if (count := len(set(names.values()))) > most:
                    best, most = Header(row, names, lines, kind), count
        return best

    def table_length(self, rows: Sequence[Row]) -> int:
        """It tells which delimiter a CSV file uses."""
        return len(rows) - self.start(rows)


def field_spelt(spellings: Spellings, cell: Cell) -> str | None:
    return spellings.get(fold(bare(cell[:100]))) if isinstance(cell, str) else None


def _fields(spellings: Spellings, row: Row) -> dict[int, str]:
    return {i: key for i, cell in enumerate(row.cells) if (key := field_spelt(spellings, cell))}


def _with_line_below(spellings: Spellings, rows: Sequence[Row], at: int) -> Row | None:
    """One header from a row and the next, if that has units or the names within a group.

    Such a line has no numbers, and nothing under "name".
    """
    if at + 1 == len(rows):
        return None
    upper, lower = rows[at], rows[at + 1]
    name = next((i for i, key in _fields(spellings, upper).items() if key == "name"), None)
    if name is None or lower.number != upper.number + 1 or any(map(looks_numeric, lower.cells)):
        return None
    own = lower.own()
    if fold(bare(as_text(own.get(name)))):
        return None
    cells: list[Cell] = []
    for i in range(max(len(upper.cells), len(lower.cells))):
        top, bottom = as_text(upper[i]), as_text(own.get(i))
        both = f"{top} {bottom}".strip()
        text = next((each for each in (both, bottom, top) if field_spelt(spellings, each)), both)
        cells.append((f"{text} (%)" if "%" in both and "%" not in text else text) or None)
    return Row(upper.number, cells)


@dataclass(frozen=True)
class OwnNames:
    """A sheet has one table. Its header may come again, with the columns in another order."""

    wanted: Collection[str]  # names that the user asked for

    def start(self, rows: Sequence[Row]) -> int:
        """The place of the likeliest header, or the end if there is none."""
        merits = [self._merit(rows, at) for at in range(min(len(rows) - 1, _HEADER_WITHIN))]
        return merits.index(max(merits)) if any(map(any, merits)) else len(rows)

    def header_at(self, rows: Sequence[Row], at: int, earlier: Sequence[Header]) -> Header | None:
        return _repeat_of(earlier[0], rows[at]) if earlier else _with_lines_beside(rows, at)

    def table_length(self, rows: Sequence[Row]) -> int:
        """How many rows are split, from a row of names on. Decimal commas split no names."""
        for at, (row, below) in enumerate(pairwise(rows)):
            if len(row.cells) > 1 and len(below.cells) > 1 and _are_words(row.own().values()):
                return sum(len(each.cells) > 1 for each in rows[at:])
        return 0

    def matches(self, header: Header) -> int:
        """How many of the wanted names it has, with their units or without."""
        spelt = {fold(text) for name in header.names.values() for text in (name, bare(name))} - {""}
        return sum(fold(name) in spelt for name in self.wanted)

    def _merit(self, rows: Sequence[Row], at: int) -> tuple[int, int, bool]:
        """First the wanted names, then the most columns named, then a place right over numbers."""
        header = _with_lines_beside(rows, at)
        names, below = header.names, rows[at + header.lines : at + header.lines + 3]
        if not below:
            return 0, 0, False
        if not _are_words(names.values()):
            return self.matches(header), 0, False
        filled = sum(any(row[i] is not None for row in below) for i in names)
        first_values = (below[0][i] for i, name in names.items() if not looks_numeric(name))
        return self.matches(header), filled, any(map(looks_numeric, first_values))


def _are_words(cells: Collection[Cell]) -> bool:
    """Most of them: a column may be named for a year."""
    return 2 * sum(map(looks_numeric, cells)) < len(cells)


def _with_lines_beside(rows: Sequence[Row], at: int) -> Header:
    """The names of a row, with the groups in the line above it and the units in the line below."""
    row = rows[at]
    names = {i: " ".join(text.split()) for i, c in enumerate(row.cells) if (text := as_text(c))}
    above = rows[at - 1] if at and rows[at - 1].number == row.number - 1 else None
    if above and len(above.own()) > 1 and not any(map(looks_numeric, [*above.cells, *row.cells])):
        counts, group = Counter(names.values()), ""
        for i in range(max(len(above.cells), len(row.cells))):
            # A group's name, such as "Tested", stands over the first of its columns.
            group = as_text(above[i]) or group
            if i not in names and as_text(above[i]):
                names[i] = group
            elif i in names and counts[names[i]] > 1:
                names[i] = f"{group} {names[i]}".strip()
    has_units = at + 1 < len(rows) and is_units(rows[at + 1])
    for i, unit in rows[at + 1].own().items() if has_units else ():
        if i in names and (text := as_text(unit).strip("()[]-–— ")):
            names[i] += f" ({text})"
    return Header(row, dict(sorted(names.items())), lines=2 if has_units else 1)


def is_units(row: Row) -> bool:
    cells = [c for c in row.own().values() if fold(str(c)) not in ("unit", "units", "unidade")]
    units = [cell for cell in cells if isinstance(cell, str) and _UNIT.fullmatch(cell)]
    # Single letters are more likely names: d, h, N, s, t.
    sure = any(len(unit) > 1 or not unit.isalpha() for unit in units)
    return sure and len(units) == len(cells)


def _repeat_of(first: Header, row: Row) -> Header | None:
    """A row with no numbers, and with most of the first header's names."""
    words = {i: c for i, c in row.own().items() if isinstance(c, str) and c[0] > "9"}
    if 2 * len(words) <= len(first.names) or any(isinstance(cell, float) for cell in row.cells):
        return None
    before = {fold(as_text(first.row[i])): i for i in first.names if i < len(first.row.cells)}
    now = {fold(word): i for i, word in words.items()}
    moved = {before[text]: i for text, i in now.items() if text and text in before}
    if 2 * len(moved) <= len(first.names):
        return None
    is_whole = len(moved) == len(before)
    twins = case_twins(first)
    typed = {i: twins[word] for i, word in words.items() if word in twins}
    if typed and len(set(typed.values())) == len(typed):  # D and D have lost their case
        moved = {old: new for old, new in moved.items() if new not in typed}
        moved |= {old: new for new, old in typed.items()}
        is_whole &= moved.keys() >= set(twins.values())
    in_place = all(old == new for old, new in moved.items()) or row.cells == first.row.cells
    return Header(row, first.names, moved=None if in_place and is_whole else moved)


def case_twins(header: Header) -> dict[str, int]:
    """The columns whose names differ only in case or punctuation, such as d and D."""
    names = {cell: i for i, cell in enumerate(header.row.cells) if isinstance(cell, str)}
    counts = Counter(map(fold, names))
    return {name: i for name, i in names.items() if fold(name) and counts[fold(name)] > 1}
