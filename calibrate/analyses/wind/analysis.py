"""The whole of `wind`: the years that count, their climate, and how far it rests on our choices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from calibrate.analyses.fitting.selection import LeftOut
from calibrate.analyses.wind import screening
from calibrate.analyses.wind.climate import YEARS, Climate
from calibrate.analyses.wind.options import WindOptions
from calibrate.analyses.wind.reading import WindRecords
from calibrate.analyses.wind.screening import by_station, usable
from calibrate.analyses.wind.years import Year
from calibrate.bundled import DATA
from calibrate.errors import InputError
from calibrate.inputs.statistic import Statistic
from calibrate.inputs.tables import read_table
from calibrate.phrases import Phrase, joined
from calibrate.probability.fitting.candidates import Fitted

_MOST_GROUPS = 60
_FEWEST_FREEDOMS = 2  # years beyond each station's first
_SHELTER = 1.1  # about one category of terrain, for a gust at 10 m
_TOLD = 5


@cache
def coefficient() -> tuple[float, float]:
    """The bias and c.o.v. of C in W = C·V², which no anemometer measures."""
    path = DATA / "statistics" / "santiago2020.csv"
    rows = read_table(Statistic, path.name, path.read_bytes()).rows.values()
    row = next(row for row in rows if row.name == "C_wind")
    assert row.bias
    assert row.cov
    return row.bias, row.cov


@dataclass(frozen=True)
class Station:
    """`speed_50` takes the c.o.v. of all stations of its group, and `own_speed_50` only its own."""

    station: str
    name: str
    group: str
    years: int
    basic_speed: float
    mean: float
    greatest: float
    speed_50: float
    own_speed_50: float | None


class WindAnalysis:
    def __init__(self, reading: WindRecords, options: WindOptions) -> None:
        self.reading, self.options = reading, options
        years = screening.screened(reading.years, options)
        self._sound = usable(years)
        self.fewest_years = screening.fewest_years(self._sound, options.min_years)
        self._flags = screening.suspects(self._sound)
        years = self._chosen(years, self.fewest_years, options.drop_suspect)
        self.years, self.left_out = usable(years), [year for year in years if year.left_out]
        long = usable(self._chosen(self._sound, self.fewest_years, False))
        self.suspects = {year: self._flags[year] for year in long if year in self._flags}
        if not self.years:
            raise InputError(Phrase("No year can be used."), *self._reasons())
        try:
            self.whole = _climate(self.years)
        except InputError as error:
            raise InputError(*error.faults, *self._reasons()) from None
        self.groups: dict[str, Climate] = {}
        self.unfitted: dict[str, str] = {}
        for name in self._group_names():
            try:
                self.groups[name] = _climate([year for year in self.years if year.group == name])
            except InputError as error:
                self.unfitted[name] = error.faults[0]

    def _chosen(self, years: Sequence[Year], fewest: int, drop_suspect: bool) -> list[Year]:
        """A record's length is counted with its suspect years, so dropping them drops no more."""
        counts = Counter(year.station for year in self._sound)

        def judged(year: Year) -> Year:
            if counts[year.station] < fewest:
                reason = Phrase(
                    "the station's usable years are {count}, and --min-years is {fewest}",
                    count=counts[year.station],
                    fewest=fewest,
                )
                return year.without(LeftOut("short", reason))
            if drop_suspect and year in self._flags:
                reason = Phrase(
                    "it is suspect ({why}), and you asked to drop those", why=self._flags[year]
                )
                return year.without(LeftOut("outlier", reason))
            return year

        return [judged(year) for year in years]

    def _group_names(self) -> list[str]:
        names = sorted({year.group for year in self.years} - {""})
        if len(names) > _MOST_GROUPS:
            raise InputError(
                Phrase(
                    "--by: {column} has {count} different values, and the limit is {most} groups. "
                    "The report has each station's figures without it.",
                    column=self.options.by,
                    count=len(names),
                    most=_MOST_GROUPS,
                )
            )
        return names

    def _reasons(self) -> Iterator[Phrase]:
        """The first few years that are left out for each cause."""
        told: Counter[str] = Counter()
        for year in self.left_out:
            assert year.left_out
            told[year.left_out.cause] += 1
            if told[year.left_out.cause] <= _TOLD:
                label = year.label if year.year else ""
                yield joined(": ", [year.place, label, joined("", [year.left_out.reason, "."])])
        if more := sum(max(count - _TOLD, 0) for count in told.values()):
            yield Phrase("Other years that are left out: {count}.", count=more)

    @cached_property
    def stations(self) -> list[Station]:
        found = []
        for code, years in by_station(self.years).items():
            speeds, groups = np.array([y.speed for y in years]), {y.group for y in years}
            group = groups.pop() if len(groups) == 1 else ""
            growth = float(self.groups.get(group, self.whole).scatter.growth)
            own = None
            if len(years) >= screening.LONG_RECORD and np.ptp(speeds) > 0:
                own = float(Fitted("gumbel", speeds).quantile(1 - 1 / YEARS))
            name, mean = self.reading.names.get(code, ""), float(speeds.mean())
            numbers = (years[0].basic_speed, mean, float(speeds.max()), mean * growth, own)
            found.append(Station(code, name, group, len(years), *numbers))
        return found

    @cached_property
    def alternatives(self) -> dict[str, Climate]:
        """The climate of all stations, with one of our choices made otherwise."""
        drop, found = self.options.drop_suspect, {}
        for key, fewest, dropping in (
            ("with_suspect" if drop else "without_suspect", self.fewest_years, not drop),
            ("with_short_records", 1, drop),
        ):
            years = usable(self._chosen(self._sound, fewest, dropping))
            if len(years) != len(self.years) and _fault(years) is None:
                found[key] = _climate(years)
        sheltered = [_SHELTER * record for record in self.whole.records]
        return found | {"speeds_10_percent_higher": Climate(sheltered, coefficient())}


def _fault(years: Sequence[Year]) -> Phrase | None:
    stations = by_station(years).values()
    if len(years) - len(stations) < _FEWEST_FREEDOMS:
        return Phrase(
            "There are too few years to tell the scatter between them: a station needs three, or "
            "two stations two each. Usable years: {count}, such as {years}.",
            count=len(years),
            years=[
                Phrase("{year} with {speed}", year=y.label, speed=y.speed) for y in years[:_TOLD]
            ],
        )
    if all(len({year.speed for year in own}) == 1 for own in stations):
        return Phrase("No station's gust differs from year to year: there is no scatter to fit.")
    return None


def _climate(years: Sequence[Year]) -> Climate:
    if fault := _fault(years):
        raise InputError(fault)
    records = [np.array([year.ratio for year in own]) for own in by_station(years).values()]
    return Climate(records, coefficient())
