"""From a table of gusts to each station's years, with the reason for any that cannot be used."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from calibrate.analyses.fitting import expressions
from calibrate.analyses.fitting.expressions import Expression
from calibrate.analyses.fitting.selection import LeftOut, Terms, loosely, with_decimal_point
from calibrate.analyses.wind.options import WindOptions
from calibrate.errors import Faults, InputError, suggest
from calibrate.inputs.columns import FreeTable
from calibrate.inputs.dates import When, read_dates
from calibrate.inputs.free_column import FreeColumn
from calibrate.inputs.records import shorten
from calibrate.inputs.sheets.cells import bare, fold
from calibrate.phrases import Phrase, joined

# The usual headers of each option's column, without case, accents and units, the surest first.
_USUAL = {
    "--speed": (
        "(?=.*max).*(gust|rajada|speed|veloc|vento|wind).*|vmax",
        ".*(gust|rajada).*",
        "(wind)?speed|velocidade(dovento)?|vento|wind|v",
    ),
    "--year": ("year|ano", "date|data(medicao)?|day|dia"),
    "--station": ("(station|estacao)(code|id)?|codigo(d?a?estacao|wmo)?", "site|local|posto"),
    "--days": ("(valid)?days|dias(validos)?",),
}
USUAL_HEADERS = ("year", "ano", "date", "data", "station", "estacao")


@dataclass(frozen=True)
class Year:
    """A station's greatest gust in one year. `second` is that of its next windiest day."""

    station: str
    year: int | None
    speed: float
    basic_speed: float
    place: str
    group: str = ""
    days: float = np.nan
    second: float = np.nan
    left_out: LeftOut | None = None

    @property
    def ratio(self) -> float:
        return self.speed / self.basic_speed

    @property
    def label(self) -> str:
        return f"{self.station} {self.year}" if self.year else self.place

    def without(self, why: LeftOut) -> "Year":
        """Its first reason is the one that is told."""
        return self if self.left_out else replace(self, left_out=why)


class GustTable:
    """A row is a station's year, or else one of its days or hours."""

    def __init__(self, table: FreeTable, options: WindOptions, station: str) -> None:
        """`station` names the one station of a table that has no column of them."""
        self.table, self._station, faults = table, station, Faults()
        with faults.gather("--speed"):
            speed = expressions.number(table, options.speed or self._needed("--speed").header)
        with faults.gather("--basic-speed"):
            basic = expressions.number(table, with_decimal_point(options.basic_speed))
        with faults.gather("--year"):
            self.dates = table.column(options.year) if options.year else self._usual_dates()
        with faults.gather("--station"):
            self.stations = self._optional("--station", options.station)
        with faults.gather("--days"):
            self.days = self._optional("--days", options.days)
        with faults.gather("--where"):
            where = expressions.condition(table, options.where) if options.where else None
        with faults.gather("--by"):
            by = table.column(options.by) if options.by else None
        faults.raise_if_any()
        self.speed, self._basic, self._by = speed, basic, by
        self._left_out = Terms(speed, basic, where, None).left_out(positive=True)
        if self.days:
            counted = Expression(self.days.header, self.days.numbers, (self.days,))
            self._left_out = Terms(counted, None, where, None).left_out(False) | self._left_out

    @property
    def warnings(self) -> list[Phrase]:
        used = (*self.speed.columns, *self._basic.columns)
        return [*self.table.warnings, *(each for column in used for each in column.warnings)]

    def _usual(self, option: str, first: int = 0) -> FreeColumn | None:
        for pattern in _USUAL[option][first:]:
            alike = [c for c in self.table.columns if re.fullmatch(pattern, fold(bare(c.header)))]
            if len(alike) > 1:
                raise InputError(
                    Phrase(
                        "{place}: say which of these columns to read: {columns}.",
                        place=self.table.place(),
                        columns=[repr(column.header) for column in alike],
                    )
                )
            if alike:
                return alike[0]
        return None

    def _optional(self, option: str, typed: str) -> FreeColumn | None:
        return self.table.column(typed) if typed else self._usual(option)

    def _needed(self, option: str) -> FreeColumn:
        if (column := self._usual(option)) is None:
            absent = Phrase("{place}: say which column to read.", place=self.table.place())
            headers = [each.header for each in self.table.columns]
            raise InputError(joined(" ", [absent, suggest("", headers)]))
        return column

    def _usual_dates(self) -> FreeColumn:
        """Dates tell more than years, where there are both."""
        dates = self._usual("--year", first=1)
        is_whole = dates and set(dates.dates) <= set(read_dates(dates.dates))
        years = self._needed("--year")
        agree = dates and all(y in d for y, d in zip(years.dates, dates.dates, strict=True))
        return dates if dates and is_whole and agree else years

    def years(self) -> list[Year]:
        by_year: dict[tuple[str, int | None], list[tuple[Year, When]]] = {}
        for row, when in self._rows():
            by_year.setdefault((loosely(row.station), row.year), []).append((row, when))
        days = [len({when.day for _, when in rows}) for rows in by_year.values()]
        if np.median(days) > 1:
            return [_of_days(rows) for rows in by_year.values()]
        return [row for rows in by_year.values() for row, _ in rows]

    def _rows(self) -> Iterator[tuple[Year, When]]:
        texts = self.dates.dates
        dates = read_dates(texts)
        for index, text in enumerate(texts):
            why = self._left_out.get(index)
            station = self.stations.texts[index] if self.stations else self._station
            if not why and (text not in dates or not station):
                raise InputError(self._unplaced(index, station))
            when = dates.get(text, When(0, None))
            row = Year(
                " ".join(station.split()),
                when.year or None,
                float(self.speed.values[index]),
                float(self._basic.values[index]),
                self.table.place(index),
                " ".join(self._by.texts[index].split()) if self._by else "",
                float(self.days.numbers[index]) if self.days else np.nan,
                left_out=why,
            )
            yield row, when

    def _unplaced(self, index: int, station: str) -> Phrase:
        if self.stations and not station:
            return Phrase("{place}: the gust has no station.", place=self.stations.place(index))
        return Phrase(
            "{place}: found {found}; expected a year or a date, such as 2023 or 2023-12-31.",
            place=self.dates.place(index),
            found=shorten(self.dates.dates[index]),
        )


def _of_days(rows: list[tuple[Year, When]]) -> Year:
    usable = sorted((pair for pair in rows if not pair[0].left_out), key=lambda p: p[0].speed)
    if not usable:
        return rows[0][0]
    daily = sorted({when.day: row.speed for row, when in usable}.values())
    return replace(usable[-1][0], days=len(daily), second=daily[-2] if daily[1:] else np.nan)
