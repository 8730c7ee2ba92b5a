"""Years and dates, as records of the weather write them."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

_TIME = r"(?:[T ,]+\d{1,2}[:h]?\d\d.*)?"
_YEAR = re.compile(r"(\d{4})(?:[.,]0+)?")
_YEAR_FIRST = re.compile(rf"(\d{{4}})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d)){_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_TIME}")
_YEARS = range(1800, 2200)


class When(NamedTuple):
    year: int
    day: int | None  # of the year, from 0


def read_dates(texts: Iterable[str]) -> dict[str, When]:
    """Of each text that is a year or a date.

    The day comes before the month, unless only the other order makes sense of the column. The
    year, which is what groups the records, is the same either way.
    """
    distinct = set(texts)
    year_last = {text: found for text in distinct if (found := _YEAR_LAST.fullmatch(text))}
    is_month_first = any(int(each[2]) > 12 for each in year_last.values()) and not any(
        int(each[1]) > 12 for each in year_last.values()
    )
    dates = {}
    for text in distinct:
        if found := _YEAR.fullmatch(text):
            dates[text] = When(int(found[1]), None)
            continue
        if found := year_last.get(text):
            parts = found.group(3, 1, 2) if is_month_first else found.group(3, 2, 1)
        elif found := _YEAR_FIRST.fullmatch(text):
            parts = tuple(filter(None, found.groups()))
        else:
            continue
        with suppress(ValueError):
            date = datetime.date(*map(int, parts))
            dates[text] = When(date.year, date.timetuple().tm_yday - 1)
    return {text: when for text, when in dates.items() if when.year in _YEARS}
