"""A user's sheet of statistics, read as its study's format asks.

Format 1 is read as the second release read it, since that is what its users last saw. The first
release took more columns for remarks: its reading serves its own run folders, and the sheets that
it alone accepted. docs/compatibility.md gives the rules.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from calibrate.errors import InputError
from calibrate.inputs.blocks import field_of
from calibrate.inputs.corrections import moved
from calibrate.inputs.releases import Release
from calibrate.inputs.source import TYPED_TABLE, Source
from calibrate.inputs.statistic import LATEST, LATEST_HEADERS, MODIFIERS, NEWER, Statistic
from calibrate.inputs.tables import RecordTable, read_table
from calibrate.phrases import Phrase, joined, urgent

_SOURCE_OF_A_FIT = r"n = \d+;"  # how `fit --write-statistics` starts a row's source


class _AsSecondRelease(Statistic):
    unread = (*LATEST, *LATEST_HEADERS)
    tolerates_remarks = True


class _AsFirstRelease(Statistic):
    unread = (*NEWER, *LATEST_HEADERS)
    repeats_merged_cells = False


@dataclass(frozen=True)
class Reading:
    """Each notice is given if the study uses one of its rows, which are named by their places."""

    table: RecordTable[Statistic]
    notices: dict[Phrase, list[str]] = field(default_factory=dict)


@lru_cache(maxsize=32)
def table_of(
    name: str, content: bytes, model: type[Statistic] = Statistic
) -> RecordTable[Statistic]:
    """A changed copy of a study has the same files, and a workbook is slow to parse."""
    return read_table(model, name, content)


def _if_faultless(
    name: str, content: bytes, model: type[Statistic]
) -> RecordTable[Statistic] | None:
    try:
        table = table_of(name, content, model)
    except InputError:
        return None
    older = model is not _AsFirstRelease or all(r.needs_no_newer for r in table.rows.values())
    return table if older and not table.faults else None


def read_sheet(source: Source, name: str) -> Reading:
    content = source.file(name)
    if source.stored_by:
        model = _AsFirstRelease if source.stored_by is Release.FIRST else _AsSecondRelease
        return Reading(table_of(name, content, model))
    if source.format > 1 or name == TYPED_TABLE:
        return Reading(table_of(name, content))
    if second := _if_faultless(name, content, _AsSecondRelease):
        notices = [*_unread(second), *_against_the_first(source, name, second)]
        return Reading(second, dict(notices))
    if source.suits_first_release and (first := _if_faultless(name, content, _AsFirstRelease)):
        notices = [(_only_the_first(name, content), [*first.rows]), *_unread(first)]
        return Reading(first, dict(notices))
    # No release accepted it, so the newest headers take nothing away.
    try:
        newest = _if_faultless(name, content, Statistic)
        return Reading(newest or table_of(name, content, _AsSecondRelease))
    except InputError:
        return Reading(table_of(name, content))


def _unread(table: RecordTable[Statistic]) -> Iterator[tuple[Phrase, list[str]]]:
    """Columns of numbers that format 2 would read, and that could change a whole row."""
    for column in table.spare_columns:
        key = field_of(Statistic, column.header)
        if key not in (None, *table.headers, "mean", "fractile", "shape"):
            notice = Phrase(
                "{place}: the column {column} is not read, as it is a remark in a study of format "
                "1. To have it read, write format = 2 in the study, or add --set format=2. If it "
                "is a remark, rename it.",
                place=column.place,
                column=repr(column.header),
            )
            yield urgent(notice), column.rows


def _against_the_first(
    source: Source, name: str, second: RecordTable[Statistic]
) -> Iterator[tuple[Phrase, list[str]]]:
    """Where the first release accepted the sheet too, and made other variables of it."""
    rows = {place: row.without_remarks() for place, row in second.rows.items()}
    doubtful = second.has_merged_cells or any(
        row.values().keys() & MODIFIERS or not row.needs_no_newer for row in rows.values()
    )
    if not (doubtful and (first := _if_faultless(name, source.file(name), _AsFirstRelease))):
        return
    ours = second.headers.keys() >= set(NEWER) - set(LATEST)  # as `init` wrote it
    for place, row in rows.items():
        old, where = first.rows.get(place), {"place": place, "name": row.key}
        keys = [key for key in MODIFIERS if key in row.values()]
        if old is None:
            notice = Phrase(
                "{place}: this row is ambiguous. It is read as the statistics of {name}, but the "
                "first release of calibrate took its table for notes. If it is meant, write "
                "format = 2 in the study, or add --set format=2. If it is a note, delete it.",
                **where,
            )
            yield urgent(notice), [place]
        elif keys and row.varies and not (ours or re.match(_SOURCE_OF_A_FIT, row.source)):
            yield urgent(_ambiguous(place, row, [second.headers[key] for key in keys])), [place]
        elif not keys and (old.key != row.key or old.differs_from(row)):
            change = Phrase(
                "{place}: a cell merged down several rows counts in each of them, and so for "
                "{name}. The first release counted it in the top row alone.",
                **where,
            )
            yield moved(change), [place]


def _ambiguous(place: str, row: Statistic, headers: list[str]) -> Phrase:
    where = {"place": place, "name": row.key, "columns": [*map(repr, headers)]}
    parts = [Phrase("{place}: what stands under {columns} is ambiguous.", **where)]
    if (row.lower, row.upper) != (None, None):
        parts.append(Phrase("This run cuts off the distribution of {name} there.", **where))
    if row.maximum_of is not None:
        parts.append(
            Phrase(
                "This run takes {name} as the greatest in {count:g} periods like the row's.",
                name=row.key,
                count=row.maximum_of,
            )
        )
    choice = Phrase(
        "The first release of calibrate took such cells for remarks, and gave another β. If they "
        "are remarks, rename or delete {columns}. If they are meant, write format = 2 in the "
        "study, or add --set format=2.",
        **where,
    )
    return joined(" ", [*parts, choice])


def _only_the_first(name: str, content: bytes) -> Phrase:
    try:
        faults = tuple(table_of(name, content, _AsSecondRelease).faults)
    except InputError as error:
        faults = error.faults
    return Phrase(
        "{file} is read as the first release of calibrate read it, which took more tables and "
        "columns for notes. With format = 2 it would be refused: {fault}",
        file=name,
        fault=faults[0],
    )
