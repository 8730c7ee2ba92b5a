"""The daily and hourly files of INMET, Brazil's weather service, as they are downloaded.

A preamble names the station. A header follows, and then a row for each day or hour.
"""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import PurePath

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.inputs.dates import When, read_dates
from calibrate.inputs.files import decode
from calibrate.inputs.free_column import text_of
from calibrate.inputs.numbers import parse_number
from calibrate.inputs.records import shorten
from calibrate.inputs.sheets import read_workbook
from calibrate.inputs.sheets.cells import Sheet, fold
from calibrate.phrases import Phrase, joined

HOURS_IN_A_DAY = 18  # with a gust, for the day to count
# What the preamble says, by its keys without case, accents and punctuation.
ABOUT = {
    "station": "codigo.*",
    "name": "nome|esta[cao]*",
    "region": "regia?o",
    "uf": "uf",
    "latitude": "latitude",
    "longitude": "longitude",
    "altitude": "altitude",
}
_GUST = "ventorajadamaxima.*|rajvento.*"
_DATE = "data(medicao|yyyymmdd)?"
_HEADER_WITHIN = 40  # lines
_MISSING = {"", "null", "nan", "na", "nd", "none"}
_LEAST_MARK = 999  # a gust this large, like a negative one, is a mark for a missing value

Rows = Iterator[tuple[int, list[str]]]


@dataclass
class Days:
    """Of one year, by the day: its greatest gust, and whether enough of it was measured."""

    gusts: Array = field(default_factory=lambda: np.full(366, np.nan))
    whole: Array = field(default_factory=lambda: np.zeros(366, bool))

    def add(self, other: "Days") -> None:
        """Files may overlap, or each hold part of a year."""
        self.gusts, self.whole = np.fmax(self.gusts, other.gusts), self.whole | other.whole


@dataclass(frozen=True)
class StationRecord:
    about: dict[str, str]  # by the keys of ABOUT
    column: str
    years: dict[int, Days]


def read_inmet(name: str, content: bytes, column: str = "") -> StationRecord | None:
    """None if the file is not INMET's. `column` is read in place of the gust's, if it is there."""
    rows, about = _rows(name, content), dict[str, str]()
    for _, cells in islice(rows, _HEADER_WITHIN):
        keys = [fold(cell) for cell in cells]
        if any(re.fullmatch(_DATE, key) for key in keys) and len(keys) > 1:
            break
        key, colon, value = ",".join(filter(None, cells)).partition(":")
        known = (each for each, pattern in ABOUT.items() if re.fullmatch(pattern, fold(key)))
        about |= dict.fromkeys(known, value.strip(" ,;\t")) if colon else {}
    else:
        keys, cells = [], []
    gusts = [at for at, key in enumerate(keys) if column and key == fold(column)]
    gusts += [at for at, key in enumerate(keys) if re.fullmatch(_GUST, key)]
    if not {"station", "latitude"} <= set(about):
        # INMET's table of one station has no preamble. One of several stations is the user's own.
        has_stations = any(re.match("esta|station|codigo", key) for key in keys)
        if has_stations or not any(re.fullmatch(_GUST, key) for key in keys):
            return None
    if not gusts:
        raise InputError(
            Phrase(
                "{file}: this file of INMET's has no column of gusts. Download it again, from an "
                'automatic station, with "VENTO, RAJADA MAXIMA".',
                file=name,
            )
        )
    code = re.search(r"(?<![A-Za-z])[A-Z]\d{3}(?!\d)", PurePath(name).stem)
    about["station"] = about.get("station") or (code[0] if code else PurePath(name).stem)
    return StationRecord(about, cells[gusts[0]], _years(name, rows, keys, gusts[0]))


def _rows(name: str, content: bytes) -> Rows:
    if (sheets := read_workbook(name, content)) is not None:
        for row in chain.from_iterable(sheet.rows for sheet in sheets[:1]):
            yield row.number, [text_of(cell) for cell in row.cells]
        return
    text = decode(name, content)
    start = text[:20_000]
    # Commas are also in the header's names, and in the numbers.
    lines = start.count("\n")
    delimiter = next((mark for mark in ";\t|" if start.count(mark) > lines / 2), ",")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from enumerate(reader, start=1)
    except csv.Error:
        place = Sheet(name, None).place(reader.line_num)
        raise InputError(Phrase("{place}: a quotation mark is not closed.", place=place)) from None


def _years(name: str, rows: Rows, keys: list[str], gust: int) -> dict[int, Days]:
    measured = _by_day(name, rows, keys, gust)
    dates, years = read_dates(measured), defaultdict[int, Days](Days)
    is_hourly = any(key.startswith("hora") for key in keys)
    for day, (number, speeds) in measured.items():
        year, at = dates.get(day, When(0, None))
        if at is None and speeds:
            found = Phrase(
                "found {found}; expected a date, such as 2023-12-31.", found=shorten(day)
            )
            raise _fault(name, number, found)
        if at is not None:
            days = years[year]
            # A day with no gust above zero is that of a stuck anemometer.
            if greatest := max(speeds.values(), default=0):
                days.gusts[at] = max(greatest, days.gusts[at])
                days.whole[at] |= len(speeds) >= (HOURS_IN_A_DAY if is_hourly else 1)
    return dict(years)


def _by_day(
    name: str, rows: Rows, keys: list[str], gust: int
) -> dict[str, tuple[int, dict[str, float]]]:
    """Each date's first row, and its gusts by the hour. This loop meets millions of rows."""
    date = next(at for at, key in enumerate(keys) if re.fullmatch(_DATE, key))
    hour = next((at for at, key in enumerate(keys) if key.startswith("hora")), date)
    width, last = max(at for at, key in enumerate(keys) if key) + 1, max(date, hour, gust)
    speeds: dict[str, float] = {}  # the few distinct texts are each parsed once
    days: dict[str, tuple[int, dict[str, float]]] = {}
    day, own = None, dict[str, float]()
    for number, cells in rows:
        if len(cells) <= last:
            continue  # empty, or cut short by the end of a download
        if "".join(cells[width:]).strip():
            raise _fault(name, number, Phrase("the row has more cells than the header."))
        if cells[date] != day:
            day = cells[date]
            own = days.setdefault(day.strip(), (number, {}))[1]
        if (text := cells[gust]) not in speeds:
            if fold(text) == keys[gust]:
                raise _fault(name, number, Phrase("another table starts. Give each its own file."))
            speeds[text] = _speed(name, number, text)
        if (speed := speeds[text]) > own.get(cells[hour], -1):
            own[cells[hour]] = speed
    return days


def _speed(name: str, number: int, text: str) -> float:
    """NaN where it is missing."""
    try:
        speed = math.nan if fold(text) in _MISSING else parse_number(text.strip(), set())
    except InputError as error:
        raise _fault(name, number, error.faults[0]) from None
    return speed if 0 <= speed < _LEAST_MARK else math.nan


def _fault(name: str, number: int, cause: str) -> InputError:
    return InputError(joined(": ", [Sheet(name, None).place(number), cause]))
