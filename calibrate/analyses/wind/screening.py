"""Which years count, and which of their gusts are suspect."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from calibrate.analyses.fitting.selection import LeftOut, loosely
from calibrate.analyses.wind.options import WindOptions
from calibrate.analyses.wind.years import Year
from calibrate.errors import InputError
from calibrate.phrases import Phrase

LONG_RECORD = 10  # years
# Of a gust over the basic speed, which is itself exceeded once in 50 years.
_SAME_UNIT = (0.15, 1.3)  # for the median of all years
_IMPOSSIBLE, _TOO_CALM = 3.0, 0.25
# Of a gust over its station's median. A Gumbel of c.o.v. 0.14 leaves these once in 300 years.
_USUAL = (0.5, 1.6)
_ALONE = 1.5  # times the gust of the year's next windiest day


def by_station(years: Iterable[Year]) -> dict[str, list[Year]]:
    stations: dict[str, list[Year]] = {}
    for year in years:
        stations.setdefault(year.station, []).append(year)
    return stations


def usable(years: Iterable[Year]) -> list[Year]:
    return [year for year in years if not year.left_out]


def screened(years: Sequence[Year], options: WindOptions) -> list[Year]:
    """All years, in order, with a reason for each that is incomplete, impossible or repeated."""
    stations: dict[str, str] = {}
    groups: dict[str, str] = {}
    years = [
        replace(
            year,
            station=stations.setdefault(loosely(year.station), year.station),
            group=groups.setdefault(loosely(year.group), year.group),
        )
        for year in years
    ]
    _check_unit(usable(years))
    found = [_checked(year, options.min_days) for year in years]
    return sorted(_once(found), key=lambda year: (year.station, year.year or 0))


def _check_unit(years: Sequence[Year]) -> None:
    if years and not _SAME_UNIT[0] < np.median([each.ratio for each in years]) < _SAME_UNIT[1]:
        raise InputError(
            Phrase(
                "A year's greatest gust is typically {speed:.4g}, against a basic speed of "
                '{basic:.4g}. Give both in one unit, as with --speed "gust / 3.6" for km/h.',
                speed=float(np.median([each.speed for each in years])),
                basic=float(np.median([each.basic_speed for each in years])),
            )
        )


def _checked(year: Year, fewest_days: int) -> Year:
    if year.days < fewest_days:
        reason = Phrase(
            "only {days:.0f} days were measured, and --min-days is {fewest}",
            days=year.days,
            fewest=fewest_days,
        )
        return year.without(LeftOut("days", reason))
    if not year.left_out and year.ratio > _IMPOSSIBLE:
        reason = Phrase("{speed} is more than three times the basic speed", speed=year.speed)
        return year.without(LeftOut("unusable", reason))
    return year


def _once(years: Sequence[Year]) -> Iterator[Year]:
    firsts: dict[tuple[str, int | None], Year] = {}
    sites: dict[str, Year] = {}
    for year in years:
        if year.left_out or (first := firsts.setdefault((year.station, year.year), year)) is year:
            yield year
        elif first.speed == year.speed:
            yield year.without(LeftOut("repeated", Phrase("it is given twice, and counts once")))
        else:
            raise InputError(
                Phrase(
                    "{year} has two greatest gusts: in {first}, and in {second}. If the rows are "
                    "of several stations, give --station. If they are days, give their dates as "
                    "--year.",
                    year=year.label,
                    first=first.place,
                    second=year.place,
                )
            )
        site = year if year.left_out else sites.setdefault(year.station, year)
        if site is not year and site.basic_speed != year.basic_speed:
            raise InputError(
                Phrase(
                    "{station} has two basic speeds: in {first}, and in {second}. If the rows are "
                    "of several stations, give --station.",
                    station=year.station,
                    first=site.place,
                    second=year.place,
                )
            )


def fewest_years(years: Sequence[Year], asked: int | None) -> int:
    """Unless one is asked for, short records are left out only where long ones hold most years."""
    counts = Counter(year.station for year in years).values()
    in_long_records = sum(count for count in counts if count >= LONG_RECORD)
    return asked or (LONG_RECORD if 2 * in_long_records > len(years) else 1)


def suspects(years: Sequence[Year]) -> dict[Year, Phrase]:
    """A downburst looks just like a fault of the sensor, so these are only doubts."""
    found = {}
    for own in by_station(years).values():
        median = float(np.median([year.speed for year in own]))
        for year in own:
            if year.ratio < _TOO_CALM:
                found[year] = Phrase("under a quarter of the basic speed")
            elif len(own) > 2 and not _USUAL[0] < year.speed / median < _USUAL[1]:
                found[year] = Phrase("the station's median is {median:.3g}", median=median)
            elif year.speed > _ALONE * year.second:
                found[year] = Phrase("no other day is above {second:.3g}", second=year.second)
    return found
