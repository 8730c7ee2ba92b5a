"""The rows that sum up a table. A mean under the last test is no test."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import takewhile

from calibrate.inputs.sheets.cells import Cell, Row, as_text, bare, fold, looks_numeric

# Labels of the rows that sum up a sheet. The second kind could also name a specimen or a member.
_MEANS = {"mean", "average", "avg", "media", "medias", "valormedio", "meanvalue", "total", "sum"}
_MEANS |= {"soma", "subtotal", "desviopadrao", "desvpad", "standarddeviation", "stdev", "stddev"}
_SUMMARIES = _MEANS | {"std", "sd", "dp", "desvio", "cov", "cv", "coeficientedevariacao", "coefvar"}
_SUMMARIES |= {"coefficientofvariation", "min", "max", "minimo", "maximo", "minimum", "maximum"}
_SUMMARIES |= {"median", "mediana", "n", "count", "contagem", "variance", "variancia", "bias"}
_LONGEST_FOOT = 10  # rows of summaries under a table
_TYPED = 2e-3  # how near a mean that was rounded to three digits or more is to the exact one


def summary_rows(rows: Sequence[Row]) -> tuple[set[int], set[int]]:
    """The numbers of the summaries, and of the rows that are labelled as one but are kept."""
    labelled, kept = _labelled(rows)
    return labelled | _foot([row for row in rows if row.number not in labelled]), kept


def _label(row: Row) -> str:
    """The text before the row's first number, if it begins as a summary's does."""
    for cell in row.own().values():
        if looks_numeric(cell):
            break
        text = bare(as_text(cell))
        if fold(text) in _SUMMARIES:
            return fold(text)
        if (word := fold(text.partition(" ")[0])) in _MEANS:
            return word
    return ""


def _labelled(rows: Sequence[Row]) -> tuple[set[int], set[int]]:
    """A label alone proves nothing: "média" is also a class, between "alta" and "baixa".

    So a summary must lack a cell that every test has, or hold the mean or the sum of the rows
    above it, or close the table beside a summary of another kind.
    """
    labels = {row.number: _label(row) for row in rows}
    if not _MEANS & set(labels.values()):
        return set(), set()
    tests = [set(row.own()) for row in rows if not labels[row.number]]
    needed = set.intersection(*tests) if tests else set()
    whole: dict[str, list[int]] = {}  # where the rows of each label are, that look like tests
    for at, row in enumerate(rows):
        if labels[row.number] and len(row.own()) > 1 and needed <= set(row.own()):
            whole.setdefault(labels[row.number], []).append(at)
    classes = {text for text, places in whole.items() if len(places) > 1}
    foot = takewhile(lambda row: labels[row.number] not in {"", *classes}, reversed(rows))
    closing = {labels[row.number] for row in foot}
    kept: set[int] = set()
    doubted: set[int] = set()
    for text, places in whole.items():
        if not (text in closing and len(closing) > 1):
            proven = takewhile(lambda at: _sums_up(rows, at, labels), places)
            if len(list(proven)) < len(places):
                kept |= {rows[at].number for at in places}
    # Under each group's mean may come its deviation, which _sums_up does not know.
    summaries = {number for number, text in labels.items() if text} - kept
    for text, places in whole.items():
        if all(at and rows[at - 1].number in summaries for at in places):
            summaries |= {rows[at].number for at in places}
        elif text in _MEANS and places == [len(rows) - 1]:
            doubted |= {rows[at].number for at in places} - summaries
    return summaries, doubted


def _sums_up(rows: Sequence[Row], at: int, labels: Mapping[int, str]) -> bool:
    """Whether each number of a row is the mean or the sum of the tests above, or of their last run.

    A rounded one must agree to its last digit.
    """
    tests = [row for row in rows[:at] if not labels[row.number]]
    run = list(takewhile(lambda row: not labels[row.number], reversed(rows[:at])))
    numbers = {i: v for i, cell in rows[at].own().items() if (v := _value(cell)) is not None}

    def agrees(above: Sequence[Row], index: int, value: float) -> bool:
        own = [each for row in above if (each := _value(row[index])) is not None]
        last_digit = 10.0 ** -len(f"{value:.10g}".partition(".")[2])
        results = (sum(own), sum(own) / len(own)) if len(own) > 1 else ()
        return any(
            abs(value - each) <= min(0.51 * last_digit, _TYPED * abs(each)) for each in results
        )

    return any(all(agrees(above, *each) for each in numbers.items()) for above in (tests, run))


def _foot(rows: Sequence[Row]) -> set[int]:
    """The last rows, from one with no label that holds the mean or the sum of those above it.

    A test can equal the mean by chance. So the row must stand apart, or else lack the others' text
    or have the digits of a formula's result.
    """
    column = cache(lambda index: [_value(row[index]) for row in rows])
    for at in range(max(3, len(rows) - _LONGEST_FOOT), len(rows)):
        row, last = rows[at], rows[at - 1]
        if any(isinstance(cell, str) and not looks_numeric(cell) for cell in row.cells):
            continue
        apart = row.number > last.number + 1 or min(row.own()) > min(last.own())
        for index, cell in row.own().items():
            value = _value(cell)
            if value is None or not (apart or round(value, 6) != value):
                continue
            above = [each for each in column(index)[:at] if each is not None]
            results = (sum(above), sum(above) / len(above)) if len(set(above)) > 2 else ()
            # Only a row that is short of cells is trusted to hold a rounded result.
            short = apart and len(row.own()) < len(last.own())
            if any(math.isclose(value, r, rel_tol=_TYPED if short else 1e-9) for r in results):
                return {each.number for each in rows[at:]}
    return set()


def _value(cell: Cell) -> float | None:
    with suppress(ValueError):
        return cell if isinstance(cell, float) else float(as_text(cell).replace(",", "."))
    return None
