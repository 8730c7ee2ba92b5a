"""The rows that sum up a table. A mean under the last test is no test.

A label alone proves nothing: "média" is also a class, between "alta" and "baixa". So a row with
the label of a summary is one only if

1. it lacks a cell that every test has; or
2. it closes the table beside a summary of another kind, as "Mean" does beside "CV"; or
3. it holds the mean or the sum of the tests above it; or
4. it comes right under a summary, as a deviation does under its mean.

The full rows of one label are judged together: if one of them is a test, the label is a class.
A row with no label is a summary only near the foot of the table, and by its numbers.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache

from calibrate.inputs.sheets.cells import Cell, Row, as_text, bare, fold, looks_numeric

# Labels of the rows that sum up a sheet. The second kind could also name a specimen or a member.
_MEANS = {"mean", "average", "avg", "media", "medias", "valormedio", "meanvalue", "total", "sum"}
_MEANS |= {"soma", "subtotal", "desviopadrao", "desvpad", "standarddeviation", "stdev", "stddev"}
_SUMMARIES = _MEANS | {"std", "sd", "dp", "desvio", "cov", "cv", "coeficientedevariacao", "coefvar"}
_SUMMARIES |= {"coefficientofvariation", "min", "max", "minimo", "maximo", "minimum", "maximum"}
_SUMMARIES |= {"median", "mediana", "n", "count", "contagem", "variance", "variancia", "bias"}
_LONGEST_FOOT = 10  # rows of summaries under a table
_ROUNDED = 2e-3  # how near, relatively, a mean typed with three digits or more is to the exact one
_EXACT = 1e-9  # likewise for a formula's result


def summary_rows(rows: Sequence[Row]) -> tuple[set[int], set[int]]:
    """The row numbers of the summaries, and of doubtful rows, which are kept with a warning."""
    labelled, doubtful = _with_a_label(rows)
    others = [row for row in rows if row.number not in labelled]
    return labelled | _with_no_label(others), doubtful


def _with_a_label(rows: Sequence[Row]) -> tuple[set[int], set[int]]:
    """By the four rules above. A place is an index into `rows`."""
    labels = [_label(row) for row in rows]
    if not _MEANS & set(labels):
        return set(), set()
    full = _full_rows(rows, labels)
    summaries = {at for at, label in enumerate(labels) if label}.difference(*full.values())  # 1
    closing = _closing_labels(labels, full)
    for label, places in full.items():
        closes_the_table = label in closing and len(closing) > 1  # 2
        if closes_the_table or all(_sums_up(rows, labels, at) for at in places):  # 3
            summaries.update(places)
    for places in full.values():
        if all(at - 1 in summaries for at in places):  # 4
            summaries.update(places)
    # A lone "Mean" in the last row, with the wrong numbers, may be one that was not kept up.
    last = len(rows) - 1
    is_doubtful = labels[last] in _MEANS and last not in summaries and full[labels[last]] == [last]
    return {rows[at].number for at in summaries}, {rows[last].number} if is_doubtful else set()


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


def _full_rows(rows: Sequence[Row], labels: Sequence[str]) -> dict[str, list[int]]:
    """By label, the places of the rows that have every cell that all the tests have."""
    of_tests = [set(row.own()) for row, label in zip(rows, labels, strict=True) if not label]
    needed = set.intersection(*of_tests) if of_tests else set()
    full = defaultdict(list)
    for at, (row, label) in enumerate(zip(rows, labels, strict=True)):
        if label and len(row.own()) > 1 and needed <= set(row.own()):
            full[label].append(at)
    return dict(full)


def _closing_labels(labels: Sequence[str], full: Mapping[str, list[int]]) -> set[str]:
    """Those under the last test. A label that several full rows have may be a class of tests."""
    closing = set()
    for label in reversed(labels):
        if not label or len(full.get(label, ())) > 1:
            break
        closing.add(label)
    return closing


def _sums_up(rows: Sequence[Row], labels: Sequence[str], at: int) -> bool:
    """Whether a row sums up all the tests above it, or the group of them since the last label."""
    all_tests = [rows[above] for above in range(at) if not labels[above]]
    group_start = max((above + 1 for above in range(at) if labels[above]), default=0)
    return any(
        all(
            _is_sum_or_mean(value, _values(tests, column))
            for column, value in _numbers(rows[at]).items()
        )
        for tests in (all_tests, rows[group_start:at])
    )


def _is_sum_or_mean(value: float, values: Sequence[float]) -> bool:
    """A rounded one must agree to its last digit."""
    last_digit = 10.0 ** -len(f"{value:.10g}".partition(".")[2])
    return len(values) > 1 and any(
        abs(value - exact) <= min(0.51 * last_digit, _ROUNDED * abs(exact))
        for exact in _sum_and_mean(values)
    )


def _with_no_label(rows: Sequence[Row]) -> set[int]:
    """The last rows, from one with numbers alone that holds a column's mean or sum."""
    first = max(3, len(rows) - _LONGEST_FOOT)
    above_foot = cache(lambda column: _values(rows[:first], column))  # it may be very long
    for at in range(first, len(rows)):
        if any(isinstance(cell, str) and not looks_numeric(cell) for cell in rows[at].cells):
            continue
        for column, value in _numbers(rows[at]).items():
            if tolerance := _tolerance(value, rows[at], rows[at - 1]):
                above = above_foot(column) + _values(rows[first:at], column)
                results = _sum_and_mean(above) if len(set(above)) > 2 else ()
                if any(math.isclose(value, exact, rel_tol=tolerance) for exact in results):
                    return {row.number for row in rows[at:]}
    return set()


def _tolerance(value: float, row: Row, previous: Row) -> float | None:
    """How near a mean a number with no label must be, to be taken for it. None is never.

    A test can equal the mean by chance, so something else must set the row apart.
    """
    cells, before = row.own(), previous.own()
    after_a_gap = row.number > previous.number + 1
    starts_further_right = min(cells) > min(before, default=math.inf)
    if after_a_gap or starts_further_right:
        return _ROUNDED if len(cells) < len(before) else _EXACT
    has_a_formulas_digits = round(value, 6) != value
    return _EXACT if has_a_formulas_digits else None


def _sum_and_mean(values: Sequence[float]) -> tuple[float, float]:
    return sum(values), sum(values) / len(values)


def _numbers(row: Row) -> dict[int, float]:
    return {i: value for i, cell in row.own().items() if (value := _value(cell)) is not None}


def _values(rows: Sequence[Row], column: int) -> list[float]:
    return [value for row in rows if (value := _value(row[column])) is not None]


def _value(cell: Cell) -> float | None:
    with suppress(ValueError):
        return cell if isinstance(cell, float) else float(as_text(cell).replace(",", "."))
    return None
