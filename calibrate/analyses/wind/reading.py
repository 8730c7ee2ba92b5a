"""The years in all the files that `wind` is given, whether tables or INMET's own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from calibrate.analyses.fitting.expressions import names_typed
from calibrate.analyses.fitting.selection import LeftOut, loosely
from calibrate.analyses.wind.options import WindOptions
from calibrate.analyses.wind.years import USUAL_HEADERS, GustTable, Year
from calibrate.errors import InputError
from calibrate.inputs.columns import FreeTable, read_columns, table_of
from calibrate.inputs.downloads import Download
from calibrate.inputs.inmet import ABOUT, Days, StationRecord, read_inmet
from calibrate.inputs.sheets.cells import fold
from calibrate.phrases import Phrase

Progress = Callable[[Phrase, float], None]
_OF_INMET = {"speed": "gust", "station": "station", "year": "year", "days": "days"}


class WindRecords:
    """`columns` says what was read, by the header of the speeds. `stations` is a sheet with a row
    for each of INMET's stations, whose columns the options may name."""

    def __init__(
        self,
        files: Sequence[Download],
        options: WindOptions,
        stations: Download | None,
        progress: Progress,
    ) -> None:
        self.years: list[Year] = []
        self.warnings: list[Phrase] = []
        self.skipped: list[Phrase] = []
        self.columns: dict[str, None] = {}
        self.names: dict[str, str] = {}  # by a station's code
        self._options = options
        self._about: dict[str, dict[str, str]] = {}
        self._days: dict[tuple[str, int], tuple[str, Days]] = {}
        for done, file in enumerate(files):
            progress(Phrase("Reading the files"), 0.8 * done / len(files))
            content = file.read()
            if record := read_inmet(file.name, content, options.speed):
                self._add_record(file.name, record)
            else:
                self._add_table(file.name, content)
        if stations and not self._about:
            raise InputError(
                Phrase("--stations is for INMET's files. A table can hold those columns itself.")
            )
        if self._days:
            self.years += self._inmet_years(stations)

    def _add_table(self, name: str, content: bytes) -> None:
        options = self._options
        typed = [options.speed, options.basic_speed, options.station, options.year, options.days]
        typed += [options.where, options.by, *USUAL_HEADERS]
        wanted = [each for text in typed if text for each in names_typed(text)]
        gusts = GustTable(read_columns(name, content, wanted), options, PurePath(name).stem)
        self.years += gusts.years()
        self.warnings += gusts.warnings
        self.skipped += gusts.table.skipped
        self.columns[gusts.speed.label] = None

    def _add_record(self, name: str, record: StationRecord) -> None:
        code = record.about["station"].upper()
        self._about.setdefault(code, {}).update(record.about | {"station": code})
        self.names[code] = self._about[code].get("name", "")
        self.columns[record.column] = None
        for year, days in record.years.items():
            self._days.setdefault((code, year), (name, days))[1].add(days)
        if not record.years:
            empty = LeftOut("unusable", Phrase("the file has no rows below its header"))
            self.years.append(Year(code, None, np.nan, np.nan, name, left_out=empty))

    def _inmet_years(self, stations: Download | None) -> Iterator[Year]:
        """As a table of years, so that the options mean the same as for one of the user's."""
        headers, more = _by_station(stations) if stations else ([], {})
        own = [key for key in ABOUT if key == "station" or key not in map(fold, headers)]
        rows, seconds = [], {}
        for (code, year), (_, days) in self._days.items():
            gusts = np.sort(days.gusts[np.isfinite(days.gusts)]).tolist()
            seconds[code, year] = gusts[-2] if gusts[1:] else np.nan
            row = [year, int(days.whole.sum()), gusts[-1] if gusts else None]
            row += [self._about[code].get(key) for key in own]
            rows.append(row + more.get(loosely(code), [None] * len(headers)))
        table = table_of("INMET", ["year", "days", "gust", *own, *headers], rows)
        self._check_basic_speed(table, stations)
        for each in GustTable(table, replace(self._options, **_OF_INMET), "").years():  # type: ignore[arg-type]
            key = (each.station, each.year or 0)
            why = each.left_out
            if why and why.cause == "unusable" and np.isnan(each.speed):
                why = LeftOut("unusable", Phrase("no gust was measured"))
            yield replace(each, place=self._days[key][0], second=seconds[key], left_out=why)

    def _check_basic_speed(self, table: FreeTable, stations: Download | None) -> None:
        typed = self._options.basic_speed
        if typed.isidentifier() and not (stations or table.find(typed)):
            raise InputError(
                Phrase(
                    "--basic-speed: INMET's files have no column {name}. Give a number, or with "
                    "--stations a sheet that has each station's code and that column.",
                    name=repr(typed),
                )
            )


def _by_station(file: Download) -> tuple[list[str], dict[str, list[str | None]]]:
    """The headers of the sheet's other columns, and their cells for each station."""
    spellings = ("station", "estacao", "codigo", "code", "CD_ESTACAO")
    table = read_columns(file.name, file.read(), spellings)
    codes = next(filter(None, map(table.find, spellings)), None) or table.column("station")
    others = [c for c in table.columns if c is not codes and fold(c.header) not in _OF_INMET]
    rows: dict[str, list[str | None]] = {}
    for at, code in enumerate(codes.texts):
        cells: list[str | None] = [column.texts[at] for column in others]
        if code and rows.setdefault(loosely(code), cells) != cells:
            raise InputError(
                Phrase("{place}: {station} is listed twice.", place=table.place(at), station=code)
            )
    return [column.header for column in others], rows
